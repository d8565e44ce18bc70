//! The model on `jointree::collections`. The map's entries need not be `Clone`. The set's calls that share go
//! through a `Set`, and back.
#![expect(
    clippy::let_and_return,
    reason = "Rust leaks a return value if a temporary's destructor panics"
)]

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::RangeBounds;

use jointree::collections::btree_map::{CursorMut, Entry};
use jointree::collections::{BTreeMap, BTreeSet};
use jointree::{Map, Set, map, set};
use support::Tagged;

use super::cursors::{CursorOp, Edit, Move, near};
use super::item::{Item, Row, Visit, tick};
use super::op::*;
use super::places::PlaceOp;
use super::pool::{Collection, Pool, Subject};
use super::rows::build;
use super::turn::{Turn, limit, queries};

/// The calls that the interpreter's macros expect, and that these types lack.
trait Sharing<K>: Collection + Extend<Self::Entry> {
    type Cursor;

    fn concat(left: Self, right: Self) -> Self;
    fn split<Q: Ord + ?Sized>(&self, key: &Q) -> (Self, Option<Self::Entry>, Self)
    where
        K: Borrow<Q>;
    fn slice<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Self
    where
        K: Borrow<Q>;
    fn slice_by(&self, place: impl FnMut(&K) -> Ordering) -> Self;
    fn slice_at(&self, indexes: impl RangeBounds<usize>) -> Self;
    fn into_cursor(self) -> Self::Cursor;

    fn join_around(mut left: Self, entry: Self::Entry, right: Self) -> Self {
        left.extend([entry]);
        Self::concat(left, right)
    }

    fn split_at(&self, index: usize) -> (Self, Self) {
        (self.slice_at(..index), self.slice_at(index..))
    }
}

/// No bound here is `Clone`.
impl<K: Item, V: Item + Default> Sharing<K> for BTreeMap<K, V> {
    type Cursor = map::OwnedCursor<K, V>;

    fn concat(mut left: Self, mut right: Self) -> Self {
        left.append(&mut right);
        left
    }

    fn split<Q: Ord + ?Sized>(&self, key: &Q) -> (Self, Option<(K, V)>, Self)
    where
        K: Borrow<Q>,
    {
        let mut lower = self.duplicate();
        let mut upper = lower.split_off(key);
        let entry = upper.remove_entry(key);
        (lower, entry, upper)
    }

    fn slice<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Self
    where
        K: Borrow<Q>,
    {
        let slice = self.duplicate().remove_range(range);
        slice
    }

    fn slice_by(&self, place: impl FnMut(&K) -> Ordering) -> Self {
        build(self.range_by(place).map(Visit::visit))
    }

    fn slice_at(&self, indexes: impl RangeBounds<usize>) -> Self {
        build(self.range_at(indexes).map(Visit::visit))
    }

    fn into_cursor(self) -> Self::Cursor {
        Map::from(self).into_cursor()
    }
}

/// Each result is converted while it still shares with its source.
impl<K: Item + Clone> Sharing<K> for BTreeSet<K> {
    type Cursor = set::OwnedCursor<K>;

    fn concat(left: Self, right: Self) -> Self {
        Set::concat(left.into(), right.into()).into()
    }

    fn split<Q: Ord + ?Sized>(&self, key: &Q) -> (Self, Option<K>, Self)
    where
        K: Borrow<Q>,
    {
        let (lower, entry, upper) = Set::from(self.clone()).split(key);
        (lower.into(), entry, upper.into())
    }

    fn slice<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Self
    where
        K: Borrow<Q>,
    {
        let slice = Set::from(self.clone()).slice(range).into();
        slice
    }

    fn slice_by(&self, place: impl FnMut(&K) -> Ordering) -> Self {
        let slice = Set::from(self.clone()).slice_by(place).into();
        slice
    }

    fn slice_at(&self, indexes: impl RangeBounds<usize>) -> Self {
        let slice = Set::from(self.clone()).slice_at(indexes).into();
        slice
    }

    fn into_cursor(self) -> Self::Cursor {
        Set::from(self).into_cursor()
    }
}

/// What `cursor_calls!` asks how a map's cursor looks at an entry.
struct S;

impl S {
    fn look<K: Item, V: Item>(
        cursor: &mut CursorMut<'_, K, V>,
        forward: bool,
        passes: bool,
    ) -> Option<Row> {
        let entry = match (forward, passes) {
            (true, true) => cursor.next(),
            (false, true) => cursor.prev(),
            (true, false) => cursor.peek_next(),
            (false, false) => cursor.peek_prev(),
        };
        entry.map(Visit::visit)
    }
}

impl<K: Item, V: Item + Default> Collection for BTreeMap<K, V> {
    holds_pairs!(K, V);

    fn duplicate(&self) -> Self {
        build(self.rows())
    }

    fn duplicate_from(&mut self, source: &Self) {
        let old = std::mem::replace(self, source.duplicate());
        drop(old);
    }

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(map, pool, op, turn),
            Op::Mut(op) => mut_calls!(pool, op, turn, K, V, Self::get_mut_by),
            Op::Order(op) => order_calls!(pool, op, turn),
            Op::Place(op) => place_calls!(pool, op, turn),
            Op::Cursor(op) => cursor_calls!(map, pool, op, turn),
            _ => return false,
        }
        true
    }
}

impl<K: Item + Clone> Collection for BTreeSet<K> {
    holds_keys!(K);
    clones!();

    fn apply(pool: &mut Pool<Self>, op: &Op, turn: &mut Turn) -> bool {
        match op {
            Op::Whole(op) => whole_calls!(pool, op, turn),
            Op::Key(op) => key_calls!(set, pool, op, turn),
            Op::Set(op) => {
                set_calls!(pool, op, turn, union intersection difference symmetric_difference)
            }
            Op::Order(op) => order_calls!(pool, op, turn),
            Op::Place(op) => place_calls!(pool, op, turn),
            Op::Cursor(op) => cursor_calls!(set, pool, op, turn),
            _ => return false,
        }
        true
    }
}

impl<K: Item, V: Item + Default> Subject for BTreeMap<K, V> {
    type Reference = std::collections::BTreeMap<Tagged, u64>;
    const LENDS_VALUES: bool = true;

    fn check(&self, rows: &[Row]) {
        self.validate().unwrap();
        assert_eq!(self.len(), rows.len());
    }
}

impl<K: Item + Clone> Subject for BTreeSet<K> {
    type Reference = std::collections::BTreeSet<Tagged>;
    const LENDS_VALUES: bool = false;

    fn check(&self, rows: &[Row]) {
        self.validate().unwrap();
        assert_eq!(self.len(), rows.len());
    }
}
