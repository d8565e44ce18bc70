//! The table that routes a key to its range.

use std::borrow::Borrow;
use std::ptr;
use std::sync::Arc;

use super::range::{KeyRange, SharedRange};
use crate::{MapBy, Order};

/// An order that contradicts itself must end in this panic, not in a deadlock or an endless search.
pub(crate) const INCONSISTENT: &str = "jointree: the keys' order is not a total order";

/// Picks one of a table's ranges.
pub(super) type Route<'a, K, V, O> = dyn Fn(&Table<K, V, O>) -> &SharedRange<K, V, O> + 'a;

/// Ranges, sorted by their lower bounds. A map's own table covers all keys. A scan's table has only the ranges that
/// were sent to it, and the scan looks up no key outside those.
#[derive(Clone)]
pub(crate) struct Table<K, V, O> {
    /// The range with no lower bound.
    first: Option<SharedRange<K, V, O>>,
    rest: MapBy<K, SharedRange<K, V, O>, O>,
}

impl<K: Clone, V: Clone, O: Order<K>> Table<K, V, O> {
    pub(super) fn new(order: O) -> Self {
        Self {
            first: None,
            rest: MapBy::with_order(order),
        }
    }

    #[inline]
    pub(crate) fn first(&self) -> &SharedRange<K, V, O> {
        self.first.as_ref().expect(INCONSISTENT)
    }

    pub(crate) fn last(&self) -> &SharedRange<K, V, O> {
        self.or_first(self.rest.last_key_value())
    }

    /// The range that `key` lies in.
    #[inline]
    pub(crate) fn find<Q: ?Sized>(&self, key: &Q) -> &SharedRange<K, V, O>
    where
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.or_first(self.rest.floor(key))
    }

    /// The range that the keys just below `key` lie in.
    pub(crate) fn find_below(&self, key: &K) -> &SharedRange<K, V, O> {
        self.or_first(self.rest.predecessor(key))
    }

    #[inline]
    fn or_first<'a>(
        &'a self,
        found: Option<(&K, &'a SharedRange<K, V, O>)>,
    ) -> &'a SharedRange<K, V, O> {
        found.map_or_else(|| self.first(), |(_, range)| range)
    }

    pub(super) fn len(&self) -> usize {
        1 + self.rest.len()
    }

    pub(super) fn at(&self, position: usize) -> Option<&SharedRange<K, V, O>> {
        match position.checked_sub(1) {
            None => self.first.as_ref(),
            Some(index) => self.rest.select(index).map(|(_, range)| range),
        }
    }

    /// The position of `range`, which must be in the table.
    pub(super) fn position(&self, range: &KeyRange<K, V, O>) -> usize {
        let position = (range.low.as_deref()).map_or(0, |low| 1 + self.rest.rank(low));
        self.assert_at(position, range);
        position
    }

    /// Whether `low` comes before `high`. Both must be in the table. Waiting for their locks in the other order could
    /// deadlock.
    pub(super) fn is_before(&self, low: &KeyRange<K, V, O>, high: &KeyRange<K, V, O>) -> bool {
        self.position(low) < self.position(high)
    }

    fn assert_at(&self, position: usize, range: &KeyRange<K, V, O>) {
        let is_there = self
            .at(position)
            .is_some_and(|there| ptr::eq(&**there, range));
        assert!(is_there, "{INCONSISTENT}");
    }

    pub(super) fn insert(&mut self, range: SharedRange<K, V, O>) {
        let replaced = match range.low.as_deref() {
            None => self.first.replace(range),
            Some(low) => self.rest.insert(low.clone(), range),
        };
        assert!(replaced.is_none(), "{INCONSISTENT}");
    }

    /// Replaces `count` ranges, from `old` on, with the `new` ones, which must cover the same keys.
    pub(super) fn replace(
        &mut self,
        old: &KeyRange<K, V, O>,
        count: usize,
        new: &[SharedRange<K, V, O>],
    ) {
        let start = self.position(old);
        for position in (start..start + count).rev() {
            match position.checked_sub(1) {
                None => self.first = None,
                Some(index) => drop(self.rest.remove_at(index)),
            }
        }
        for (range, position) in new.iter().zip(start..) {
            self.insert(Arc::clone(range));
            self.assert_at(position, range);
        }
    }
}
