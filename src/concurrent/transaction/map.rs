//! What a transaction's closure does with one map.

use std::borrow::Borrow;
use std::fmt;
use std::ops::RangeBounds;

use super::scan::{self, TransactionScan};
use crate::Order;
use crate::concurrent::ranges::Attempt;
use crate::order::Natural;
use crate::search::descend::check_direction;

/// One map, as the closure of [`ConcurrentMap::transaction`](crate::ConcurrentMap::transaction) sees it.
///
/// Reads see the transaction's own writes, which others see only once it commits. The keys that it reads are recorded
/// until then, so a key is sought by a type that implements `ToOwned`, as `str`, slices and all `Clone` types do.
pub struct Transaction<'a, K: Clone, V: Clone, O = Natural>(pub(super) Attempt<'a, K, V, O>);

impl<K, V, O> Transaction<'_, K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// A clone of the value of `key`, in O(log n).
    ///
    /// ```
    /// let stock = jointree::ConcurrentMap::from([(1, 'a')]);
    /// assert_eq!(stock.transaction(|stock| stock.get(&1).ok_or("absent")), Ok('a'));
    /// ```
    pub fn get<Q>(&mut self, key: &Q) -> Option<V>
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        match self.0.writes.get(key) {
            Some(written) => written.clone(),
            None => self.0.reader.get(key, V::clone),
        }
    }

    /// Whether `key` has a value, in O(log n). It counts as a read of that value.
    pub fn contains_key<Q>(&mut self, key: &Q) -> bool
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        match self.0.writes.get(key) {
            Some(written) => written.is_some(),
            None => self.0.reader.get(key, |_| ()).is_some(),
        }
    }

    /// Lends `f` an iterator over the entries in `range`. It takes O(log n), plus time for the entries that `f` reads.
    ///
    /// Only the part of `range` that the iterator has passed counts as read. That includes the keys that are absent
    /// from that part.
    ///
    /// # Panics
    /// If the start of `range` is above its end, or they are equal and both excluded.
    ///
    /// ```
    /// let log = jointree::ConcurrentMap::from([(1, 'a'), (2, 'b')]);
    /// let appended = log.transaction(|log| {
    ///     let last = log.scan(.., |mut entries| entries.next_back().map(|(id, _)| *id));
    ///     let id = last.ok_or("empty")? + 1;
    ///     log.insert(id, 'c');
    ///     Ok::<_, &str>(id)
    /// });
    /// assert_eq!(appended, Ok(3));
    /// ```
    #[track_caller]
    pub fn scan<Q, R>(
        &mut self,
        range: impl RangeBounds<Q>,
        f: impl FnOnce(TransactionScan<'_, K, V>) -> R,
    ) -> R
    where
        Q: ToOwned<Owned: Send + Sync> + ?Sized + 'static,
        K: Borrow<Q>,
        O: Order<Q>,
    {
        let bounds = (range.start_bound(), range.end_bound());
        check_direction(bounds.0, bounds.1, self.0.writes.order());
        let result = scan::lend(&mut self.0, bounds, f);
        crate::unwind::keep(result, range)
    }

    /// A clone of the entry with the least key, in O(log n). All keys up to that one count as read.
    pub fn first(&mut self) -> Option<(K, V)> {
        self.scan::<K, _>(.., |mut all| {
            all.next().map(|(key, value)| (key.clone(), value.clone()))
        })
    }

    /// As [`first`](Self::first), for the greatest key.
    pub fn last(&mut self) -> Option<(K, V)> {
        self.scan::<K, _>(.., |mut all| {
            all.next_back()
                .map(|(key, value)| (key.clone(), value.clone()))
        })
    }

    /// Sets the value of `key`. It reads nothing, so it returns nothing. An equal key stays.
    pub fn insert(&mut self, key: K, value: V) {
        self.0.writes.insert(key, Some(value));
    }

    /// Removes `key`, which may be given by value or in a borrowed form. It reads nothing, so it returns nothing.
    pub fn remove<Form>(&mut self, key: impl IntoKey<K, Form>) {
        self.0.writes.insert(key.into_key(), None);
    }
}

/// A key, or a reference from which one can be made, as a `String` from a `&str`. `Form` only keeps the two apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither the key type `{K}` nor a reference whose owned form is that type"
)]
pub trait IntoKey<K, Form> {
    fn into_key(self) -> K;
}

impl<K> IntoKey<K, ()> for K {
    fn into_key(self) -> K {
        self
    }
}

impl<Q: ToOwned + ?Sized> IntoKey<Q::Owned, &()> for &Q {
    fn into_key(self) -> Q::Owned {
        self.to_owned()
    }
}

impl<K: Clone + fmt::Debug, V: Clone + fmt::Debug, O> fmt::Debug for Transaction<'_, K, V, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Transaction")
            .field("writes", &self.0.writes))
        .finish_non_exhaustive()
    }
}
