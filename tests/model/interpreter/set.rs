//! The model's two sets: `GenericSet`, and `BTreeSet` as its reference.

use std::collections::BTreeSet;

use jointree::set::{Change, Patch};
use jointree::{GenericMap, GenericSet};
use rayon::prelude::*;

use super::cursors::{CursorOp, Edit, Move, near};
use super::item::{Item, Row, Visit, tick};
use super::op::*;
use super::oracle;
use super::orders::KeyOrder;
use super::patches::{self, PatchOp};
use super::places::PlaceOp;
use super::pool::{Collection, Pool, Subject};
use super::tree_calls::Face;
use super::turn::{Turn, limit, queries};
use support::Tagged;

macro_rules! holds_keys {
    ($key:ty) => {
        type Key = $key;
        type Entry = $key;
        const VALUED: bool = false;

        fn make_entry(row: Row) -> $key {
            <$key>::make(row.key, row.tag)
        }

        fn rows(&self) -> Vec<Row> {
            self.iter().map(Visit::visit).collect()
        }
    };
}

impl Collection for BTreeSet<Tagged> {
    holds_keys!(Tagged);
    clones!();

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(set, pool, op, turn),
            Op::Set(op) => {
                set_calls!(pool, op, turn, union intersection difference symmetric_difference)
            }
            _ => return oracle::apply(pool, op, turn),
        }
        true
    }
}

impl<K: Item + Clone, const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>> Collection
    for GenericSet<K, SCHEME, BYTES, O>
{
    holds_keys!(K);
    clones!();

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(set, pool, op, turn),
            Op::Set(op) => set_calls!(pool, op, turn,
                iter_union iter_intersection iter_difference iter_symmetric_difference),
            Op::Order(op) => order_calls!(pool, op, turn),
            Op::Bulk(op) => bulk_calls!(pool, op, turn),
            Op::Algebra(op) => algebra_calls!(pool, op, turn),
            Op::Place(op) => place_calls!(pool, op, turn),
            Op::Cursor(op) => cursor_calls!(set, pool, op, turn),
            Op::Patch(op) => patch_calls!(pool, op, turn),
            Op::Mut(_) | Op::Map(_) | Op::Summary(_) => return false,
        }
        true
    }
}

impl<K: Item + Clone, const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>> Subject
    for GenericSet<K, SCHEME, BYTES, O>
{
    type Reference = BTreeSet<Tagged>;
    const LENDS_VALUES: bool = false;

    fn check(&self, rows: &[Row]) {
        self.validate().unwrap();
        assert_eq!(self.len(), rows.len());
    }
}

impl<K: Item + Clone, const SCHEME: u8, const BYTES: usize, O: KeyOrder<K>> Face
    for GenericSet<K, SCHEME, BYTES, O>
{
    type Patch = Patch<K, O>;

    fn join_around(left: Self, key: K, right: Self) -> Self {
        Self::join(left, key, right)
    }

    fn find_many(&self, keys: &[K], turn: &mut Turn) {
        let found = self.contains_many(keys.iter().map(K::query));
        found
            .iter()
            .for_each(|found| turn.maybe(found.then_some(0_u64)));
    }

    fn filtered(&self, filter: Filter) -> Self {
        self.filter(|key| filter.accepts(key.visit()))
    }

    fn changes(&self, newer: &Self) -> Vec<[Option<Row>; 2]> {
        let rows = |change: Change<'_, K>| match change {
            Change::Removed(key) => [Some(key.visit()), None],
            Change::Added(key) => [None, Some(key.visit())],
        };
        self.diff(newer).map(rows).collect()
    }

    fn cut_across(&self, keys: &Self, keep: bool) -> Self {
        let map: GenericMap<K, u8, (), SCHEME, BYTES, O> =
            keys.iter().map(|key| (key.clone(), 0)).collect();
        let cut = if keep {
            self.restrict(&map)
        } else {
            self.without(&map)
        };
        // Rust leaks a return value if a local's destructor panics.
        drop(map);
        cut
    }

    fn patch_of(edits: Vec<(Row, bool)>) -> Self::Patch {
        let edit = |(row, put)| (Self::make_entry(row), put);
        edits.into_iter().inspect(|_| tick()).map(edit).collect()
    }

    fn edits_of(patch: &Self::Patch) -> Vec<(u64, Option<u64>)> {
        let edit = |(key, put): (&K, bool)| (key.number(), put.then_some(0));
        patch.iter().map(edit).collect()
    }

    fn merged([base, ours, theirs]: [&Self; 3], _: Filter) -> Self {
        Self::merge3(base, ours, theirs)
    }

    fn through_std(self, turn: &mut Turn) -> Self {
        let printed = format!("{self:?}");
        let theirs = BTreeSet::from(self);
        turn.flag(printed == format!("{theirs:?}") || !turn.ascending);
        theirs.into()
    }
}
