//! The model's maps: `GenericMap` with and without a summary, and `BTreeMap` as their reference.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use jointree::map::{Change, CursorMut, Patch};
use jointree::{GenericMap, Summary};
use rayon::prelude::*;

use super::cursors::{CursorOp, Edit, Move, near};
use super::digest::Digest;
use super::item::{Item, Row, VALUES, Visit, blend, tick};
use super::op::*;
use super::oracle;
use super::orders::KeyOrder;
use super::patches::{self, PatchOp};
use super::places::PlaceOp;
use super::pool::{Collection, Pool, Subject};
use super::rows;
use super::tree_calls::Face;
use super::turn::{Turn, limit, queries};
use support::Tagged;

macro_rules! holds_pairs {
    ($key:ty, $value:ty) => {
        type Key = $key;
        type Entry = ($key, $value);
        const VALUED: bool = true;

        fn make_entry(row: Row) -> Self::Entry {
            (<$key>::make(row.key, row.tag), <$value>::of(row.value))
        }

        fn rows(&self) -> Vec<Row> {
            self.iter().map(Visit::visit).collect()
        }
    };
}

impl Collection for BTreeMap<Tagged, u64> {
    holds_pairs!(Tagged, u64);
    clones!();

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        use std::collections::btree_map::Entry;
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(map, pool, op, turn),
            Op::Mut(op) => mut_calls!(pool, op, turn, Tagged, u64, scan_mut),
            _ => return oracle::apply(pool, op, turn),
        }
        true
    }
}

/// `get_mut_by`, for std's map.
fn scan_mut(
    map: &mut BTreeMap<Tagged, u64>,
    place: impl Fn(&Tagged) -> Ordering,
) -> Option<(&Tagged, &mut u64)> {
    map.iter_mut().find(|(key, _)| place(key).is_eq())
}

/// What depends on the summary: `()` has the calls that hand out `&mut V`, and `Digest` the queries.
pub trait Flavour<K: Item + Clone, V: Item + Clone>: Summary<K, V> + Send + Sync {
    const LENDS_VALUES: bool = false;

    fn apply<const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>>(
        pool: &mut Pool<GenericMap<K, V, Self, SCHEME, BYTES, O>>,
        op: &Op,
        turn: &mut Turn,
    ) -> bool;

    /// The row on one side of the cursor, which passes it or stays.
    fn look<const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>>(
        cursor: &mut CursorMut<'_, K, V, Self, SCHEME, BYTES, O>,
        forward: bool,
        passes: bool,
    ) -> Option<Row> {
        match (forward, passes) {
            (true, true) => cursor.skip_next().map(Visit::visit),
            (false, true) => cursor.skip_prev().map(Visit::visit),
            (true, false) => cursor.as_cursor().peek_next().map(Visit::visit),
            (false, false) => cursor.as_cursor().peek_prev().map(Visit::visit),
        }
    }

    fn check(&self, _rows: &[Row]) {}
}

impl<K: Item + Clone, V: Item + Clone + Default> Flavour<K, V> for () {
    const LENDS_VALUES: bool = true;

    fn apply<const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>>(
        pool: &mut Pool<GenericMap<K, V, (), SCHEME, BYTES, O>>,
        op: &Op,
        turn: &mut Turn,
    ) -> bool {
        use jointree::map::Entry;
        let Op::Mut(op) = op else { return false };
        mut_calls!(pool, op, turn, K, V, GenericMap::get_mut_by);
        true
    }

    fn look<const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>>(
        cursor: &mut CursorMut<'_, K, V, Self, SCHEME, BYTES, O>,
        forward: bool,
        passes: bool,
    ) -> Option<Row> {
        // Without a summary, it has the same calls as a set's.
        look!(set, cursor, forward, passes)
    }
}

impl<K: Item + Clone, V: Item + Clone> Flavour<K, V> for Digest<V> {
    fn apply<const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>>(
        pool: &mut Pool<GenericMap<K, V, Self, SCHEME, BYTES, O>>,
        op: &Op,
        turn: &mut Turn,
    ) -> bool {
        let Op::Summary(op) = op else { return false };
        let map = pool.target();
        match *op {
            SummaryOp::Range(span) => {
                let span = turn.span::<K>(span);
                map.summary_range::<K::Query, _>(queries(&span)).log(turn);
            }
            SummaryOp::Where(span, least, walk) => {
                let may_match = |sum: &Self| sum.greatest() >= Some(u64::from(least) % VALUES);
                match span.map(|span| turn.span::<K>(span)) {
                    None => walk.any(map.iter_where(may_match), turn),
                    Some(span) => {
                        walk.any(
                            map.range_where::<K::Query, _>(queries(&span), may_match),
                            turn,
                        );
                    }
                }
            }
            SummaryOp::Find { count, from_top } => {
                let count = turn.index(count) + 1;
                let reached = |sum: &Self| sum.count >= count;
                let found = match from_top {
                    true => map.rfind_by_summary(reached),
                    false => map.find_by_summary(reached),
                };
                if let Some((passed, key, value)) = found {
                    passed.log(turn);
                    turn.see((key, value));
                }
            }
        }
        true
    }

    fn check(&self, rows: &[Row]) {
        assert_eq!(self.numbers(), Self::fold(rows).numbers(), "stale summary");
    }
}

impl<
    K: Item + Clone,
    V: Item + Clone,
    S: Flavour<K, V>,
    const SCHEME: u8,
    const BYTES: usize,
    O: KeyOrder<K>,
> Collection for GenericMap<K, V, S, SCHEME, BYTES, O>
{
    holds_pairs!(K, V);
    clones!();

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(map, pool, op, turn),
            Op::Order(op) => order_calls!(pool, op, turn),
            Op::Bulk(op) => bulk_calls!(pool, op, turn),
            Op::Algebra(op) => algebra_calls!(pool, op, turn),
            Op::Place(op) => place_calls!(pool, op, turn),
            Op::Cursor(op) => cursor_calls!(map, pool, op, turn),
            Op::Patch(op) => patch_calls!(pool, op, turn),
            Op::Map(op) => map_calls(pool, op, turn),
            Op::Mut(_) | Op::Summary(_) => return S::apply(pool, op, turn),
            Op::Set(_) => return false,
        }
        true
    }
}

fn map_calls<
    K: Item + Clone,
    V: Item + Clone,
    S: Flavour<K, V>,
    const SCHEME: u8,
    const BYTES: usize,
    O: KeyOrder<K>,
>(
    pool: &mut Pool<GenericMap<K, V, S, SCHEME, BYTES, O>>,
    op: &MapOp,
    turn: &mut Turn,
) {
    let merge = |key: &K, left: &V, right: &V| {
        tick();
        V::of(rows::merge((key, left).visit(), right.number()).value)
    };
    match *op {
        MapOp::UnionWith => pool.output(pool.target().union_with(pool.other(), merge)),
        MapOp::IntersectionWith => {
            pool.output(pool.target().intersection_with(pool.other(), merge));
        }
        MapOp::DifferenceWith(filter) => {
            let merge = |key: &K, left: &V, right: &V| {
                filter.accepts(key.visit()).then(|| merge(key, left, right))
            };
            pool.output(pool.target().difference_with(pool.other(), merge));
        }
        MapOp::Modify(key) => {
            let key = turn.key::<K>(key);
            turn.maybe(pool.edit().modify(key.query(), |value| {
                let old = value.visit();
                tick();
                old
            }));
        }
        MapOp::Alter { key, keep } => {
            let row = turn.row(key);
            pool.edit().alter(K::make(row.key, row.tag), |old| {
                tick();
                turn.maybe(old);
                keep.then(|| V::of(row.value))
            });
        }
        MapOp::MapValues => {
            let mapped = pool
                .target()
                .map_values(|key, value| merge(key, value, value));
            mapped.validate().unwrap();
            pool.output(mapped.with_summary());
        }
        MapOp::ZipWith => {
            let number = |key: &K, left: &V, right: &V| merge(key, left, right).number();
            let zipped = pool.target().zip_with(pool.other(), number);
            zipped.validate().unwrap();
            turn.all(&zipped);
        }
        MapOp::DiffBy => {
            let same = |old: &V, new: &V| {
                tick();
                old.number() % 2 == new.number() % 2
            };
            let changes = pool.target().diff_by(pool.other(), same);
            turn.all(changes.map(|change| change.key().number()));
        }
        MapOp::KeySet => {
            let keys = pool.target().key_set();
            keys.validate().unwrap();
            turn.all(&keys);
        }
        MapOp::Project {
            values,
            owned,
            walk,
        } => match (values, owned) {
            (false, false) => walk.shared(pool.target().keys(), turn),
            (true, false) => walk.shared(pool.target().values(), turn),
            (false, true) => walk.exact(pool.owned_target().into_keys(), turn),
            (true, true) => walk.exact(pool.owned_target().into_values(), turn),
        },
    }
}

impl<
    K: Item + Clone,
    V: Item + Clone,
    S: Flavour<K, V>,
    const SCHEME: u8,
    const BYTES: usize,
    O: KeyOrder<K>,
> Subject for GenericMap<K, V, S, SCHEME, BYTES, O>
{
    type Reference = BTreeMap<Tagged, u64>;
    const LENDS_VALUES: bool = S::LENDS_VALUES;

    fn check(&self, rows: &[Row]) {
        self.validate().unwrap();
        assert_eq!(self.len(), rows.len());
        self.summary().check(rows);
    }
}

impl<
    K: Item + Clone,
    V: Item + Clone,
    S: Flavour<K, V>,
    const SCHEME: u8,
    const BYTES: usize,
    O: KeyOrder<K>,
> Face for GenericMap<K, V, S, SCHEME, BYTES, O>
{
    type Patch = Patch<K, V, O>;

    fn join_around(left: Self, (key, value): (K, V), right: Self) -> Self {
        Self::join(left, key, value, right)
    }

    fn find_many(&self, keys: &[K], turn: &mut Turn) {
        let found = self.get_many(keys.iter().map(K::query));
        found.into_iter().for_each(|value| turn.maybe(value));
    }

    fn filtered(&self, filter: Filter) -> Self {
        self.filter(|key, value| filter.accepts((key, value).visit()))
    }

    fn changes(&self, newer: &Self) -> Vec<[Option<Row>; 2]> {
        // Which side's key stands for a changed value is left open.
        let untagged = |key: &K, value: &V| Some((key.number(), value).visit());
        let rows = |change: Change<'_, K, V>| match change {
            Change::Removed(key, old) => [Some((key, old).visit()), None],
            Change::Added(key, new) => [None, Some((key, new).visit())],
            Change::Changed(key, old, new) => [untagged(key, old), untagged(key, new)],
        };
        self.diff(newer).map(rows).collect()
    }

    fn cut_across(&self, keys: &Self, keep: bool) -> Self {
        let set = keys.key_set();
        let cut = if keep {
            self.restrict(&set)
        } else {
            self.without(&set)
        };
        // Rust leaks a return value if a local's destructor panics.
        drop(set);
        cut
    }

    fn patch_of(edits: Vec<(Row, bool)>) -> Self::Patch {
        let edit =
            |(row, put): (Row, bool)| (K::make(row.key, row.tag), put.then(|| V::of(row.value)));
        edits.into_iter().inspect(|_| tick()).map(edit).collect()
    }

    fn edits_of(patch: &Self::Patch) -> Vec<(u64, Option<u64>)> {
        let edit = |(key, value): (&K, Option<&V>)| (key.number(), value.map(V::number));
        patch.iter().map(edit).collect()
    }

    fn merged([base, ours, theirs]: [&Self; 3], keep: Filter) -> Self {
        Self::merge3(base, ours, theirs, |key, base, ours, theirs| {
            let values = [base, ours, theirs].map(|value| value.map(V::number));
            patches::resolve(key.number(), values, keep).map(V::of)
        })
    }

    fn through_std(self, turn: &mut Turn) -> Self {
        let printed = format!("{self:?}");
        let theirs = BTreeMap::from(self);
        turn.flag(printed == format!("{theirs:?}") || !turn.ascending);
        theirs.into()
    }
}
