//! Beginning a transaction, on one collection or on a tuple of them.
#![expect(
    private_interfaces,
    reason = "`Member` cannot be named outside the crate"
)]

use std::sync::Arc;

use super::{SetTransaction, Transaction};
use crate::concurrent::ranges::{Door, Party, Run, transact};
use crate::{ConcurrentMap, ConcurrentSet, Order, sequential};

/// A reference to a collection that can take part in a transaction.
#[diagnostic::on_unimplemented(
    message = "a transaction takes references to a `ConcurrentMap` or a `ConcurrentSet`, and `{Self}` is not one"
)]
pub trait Member: Copy {
    /// What the transaction's closure gets for this collection.
    type View;

    fn door<'d>(self) -> Door<'d>
    where
        Self: 'd;
    fn begin(self, run: &Arc<Run>) -> Self::View;
    fn party(view: &mut Self::View) -> &mut dyn Party;
}

impl<'a, K, V, O> Member for &'a ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    type View = Transaction<'a, K, V, O>;

    fn door<'d>(self) -> Door<'d>
    where
        Self: 'd,
    {
        self.ranges.door()
    }

    fn begin(self, run: &Arc<Run>) -> Self::View {
        Transaction(self.ranges.attempt(run))
    }

    fn party(view: &mut Self::View) -> &mut dyn Party {
        &mut view.0
    }
}

impl<'a, K, O> Member for &'a ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    type View = SetTransaction<'a, K, O>;

    fn door<'d>(self) -> Door<'d>
    where
        Self: 'd,
    {
        self.map.ranges.door()
    }

    fn begin(self, run: &Arc<Run>) -> Self::View {
        SetTransaction(self.map.begin(run))
    }

    fn party(view: &mut Self::View) -> &mut dyn Party {
        &mut view.0.0
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<'a, T> Member for &'a $pointer
        where
            &'a T: Member,
        {
            type View = <&'a T as Member>::View;

            fn door<'d>(self) -> Door<'d>
            where
                Self: 'd,
            {
                <&'a T>::door(self)
            }

            fn begin(self, run: &Arc<Run>) -> Self::View {
                <&'a T>::begin(self, run)
            }

            fn party(view: &mut Self::View) -> &mut dyn Party {
                <&'a T>::party(view)
            }
        }
    )*};
}

pointers!(Arc<T>, &'a T);

#[track_caller]
fn transact_on<M: Member, R, E>(
    member: M,
    mut f: impl FnMut(&mut M::View) -> Result<R, E>,
) -> Result<R, E> {
    transact(
        [member.door()],
        |run| member.begin(run),
        |view| [M::party(view)],
        |view| sequential(|| f(view)),
    )
}

impl<K, V, O> ConcurrentMap<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f`, and makes all its writes at one instant, at which all that it has read still holds.
    ///
    /// Transactions are serializable, with one another and with every other call. [`Transact`] runs one on several
    /// maps and sets.
    ///
    /// - `f` sees its own writes and one state of the map, even in a run that will fail. If it returns an `Err` or
    ///   panics, nothing is written. Replaced values are dropped after the commit, which stands if a destructor panics.
    /// - `f` holds no lock. If it writes, and another call has meanwhile written a key that it read, it runs again. So
    ///   it should have no other effect. Calls on other keys never make it fail.
    /// - The fourth run cannot fail: writers of the keys that it has read wait for it. So `f` runs inside
    ///   [`sequential`], and must not wait for another user of the map.
    ///
    /// # Errors
    /// The error that `f` returns.
    ///
    /// # Panics
    /// If `f` calls this map directly.
    ///
    /// ```
    /// let accounts = jointree::ConcurrentMap::from([("cash", 100_u32), ("savings", 0)]);
    /// let transfer = |amount| {
    ///     accounts.transaction(|accounts| {
    ///         let cash = accounts.get("cash").unwrap_or(0);
    ///         let savings = accounts.get("savings").unwrap_or(0);
    ///         accounts.insert("savings", savings + amount);
    ///         accounts.insert("cash", cash.checked_sub(amount).ok_or("too little cash")?);
    ///         Ok(())
    ///     })
    /// };
    /// assert_eq!([transfer(60), transfer(60)], [Ok(()), Err("too little cash")]);
    /// assert_eq!(accounts.get("savings"), Some(60));
    /// ```
    #[track_caller]
    pub fn transaction<R, E>(
        &self,
        f: impl FnMut(&mut Transaction<'_, K, V, O>) -> Result<R, E>,
    ) -> Result<R, E> {
        transact_on(self, f)
    }
}

impl<K, O> ConcurrentSet<K, O>
where
    K: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f` as a serializable transaction, as [`ConcurrentMap::transaction`] does.
    ///
    /// # Errors
    /// The error that `f` returns.
    ///
    /// # Panics
    /// If `f` calls this set directly.
    #[track_caller]
    pub fn transaction<R, E>(
        &self,
        f: impl FnMut(&mut SetTransaction<'_, K, O>) -> Result<R, E>,
    ) -> Result<R, E> {
        transact_on(self, f)
    }
}

/// Transactions on tuples of two to six references to concurrent maps and sets, of any types, or to `Arc`s of them.
///
/// ```
/// use jointree::{ConcurrentMap, ConcurrentSet, Transact};
///
/// let (rows, taken) = (ConcurrentMap::new(), ConcurrentSet::new());
/// let add = |id, letter| {
///     (&rows, &taken).transaction(|(rows, taken)| {
///         if taken.contains(&letter) {
///             return Err("taken");
///         }
///         rows.insert(id, letter);
///         taken.insert(letter);
///         Ok(())
///     })
/// };
/// assert_eq!([add(1, 'a'), add(2, 'a')], [Ok(()), Err("taken")]);
/// ```
pub trait Transact {
    /// A tuple with a [`Transaction`] for each map, and a [`SetTransaction`] for each set.
    type Views;

    /// As [`ConcurrentMap::transaction`]. `f` sees one state of all the collections, and its writes reach them all
    /// at one instant.
    ///
    /// The commit locks ranges of each collection in turn. So a closure that runs under the lock of one of these
    /// collections, such as that of `alter`, must not call another of them, or the two may deadlock.
    ///
    /// # Errors
    /// The error that `f` returns.
    ///
    /// # Panics
    /// If the tuple names one collection twice, or `f` calls one of them directly.
    fn transaction<R, E>(self, f: impl FnMut(&mut Self::Views) -> Result<R, E>) -> Result<R, E>;
}

macro_rules! tuples {
    ($(($($member:ident $index:tt),*))*) => {$(
        impl<$($member: Member),*> Transact for ($($member,)*) {
            type Views = ($($member::View,)*);

            #[track_caller]
            fn transaction<R, E>(
                self,
                mut f: impl FnMut(&mut Self::Views) -> Result<R, E>,
            ) -> Result<R, E> {
                transact(
                    [$(self.$index.door()),*],
                    |run| ($(self.$index.begin(run),)*),
                    |views| [$($member::party(&mut views.$index)),*],
                    |views| sequential(|| f(views)),
                )
            }
        }
    )*};
}

tuples! {
    (M0 0, M1 1)
    (M0 0, M1 1, M2 2)
    (M0 0, M1 1, M2 2, M3 3)
    (M0 0, M1 1, M2 2, M3 3, M4 4)
    (M0 0, M1 1, M2 2, M3 3, M4 4, M5 5)
}
