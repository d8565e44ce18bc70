//! What a transaction's closure does with one set.

use std::borrow::Borrow;
use std::fmt;
use std::ops::RangeBounds;

use super::map::{IntoKey, Transaction};
use super::scan::SetTransactionScan;
use crate::Order;
use crate::order::Natural;

/// One set, as the closure of [`ConcurrentSet::transaction`](crate::ConcurrentSet::transaction) sees it. It is a
/// [`Transaction`] without values.
pub struct SetTransaction<'a, K: Clone, O = Natural>(pub(super) Transaction<'a, K, (), O>);

impl<K, O> SetTransaction<'_, K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Whether the set has `key`, in O(log n).
    pub fn contains<Q>(&mut self, key: &Q) -> bool
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.contains_key(key)
    }

    /// Lends `f` an iterator over the keys in `range`, as [`Transaction::scan`] does.
    ///
    /// # Panics
    /// If the start of `range` is above its end, or they are equal and both excluded.
    #[track_caller]
    pub fn scan<Q, R>(
        &mut self,
        range: impl RangeBounds<Q>,
        f: impl FnOnce(SetTransactionScan<'_, K>) -> R,
    ) -> R
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        self.0.scan(range, |entries| f(SetTransactionScan(entries)))
    }

    /// A clone of the least key, in O(log n). All keys up to that one count as read.
    pub fn first(&mut self) -> Option<K> {
        Some(self.0.first()?.0)
    }

    /// As [`first`](Self::first), for the greatest key.
    pub fn last(&mut self) -> Option<K> {
        Some(self.0.last()?.0)
    }

    /// Adds `key`. It reads nothing, so it returns nothing. An equal key stays.
    pub fn insert(&mut self, key: K) {
        self.0.insert(key, ());
    }

    /// Removes `key`, which may be given by value or in a borrowed form. It reads nothing, so it returns nothing.
    pub fn remove<Form>(&mut self, key: impl IntoKey<K, Form>) {
        self.0.remove(key);
    }
}

impl<K: Clone + fmt::Debug, O> fmt::Debug for SetTransaction<'_, K, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SetTransaction").field(&self.0).finish()
    }
}
