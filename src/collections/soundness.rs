//! What is sound because these trees share no slot: std's auto traits, and reading one as a [`Map`].
//!
//! The engine's iterators cross threads only if the entries are both `Send` and `Sync`, since another thread
//! might hold or drop a share. Here there is none. What borrows a tree needs only `Sync`, and what owns it
//! or borrows it exclusively needs only `Send`.
#![allow(unsafe_code)]

use std::ptr;

use super::{BTreeMap, BTreeSet, btree_map as map, btree_set as set};
use crate::{Map, Set};

impl<K, V> BTreeMap<K, V> {
    /// The same entries, to read. No share taken through it may outlive the borrow.
    #[inline(always)]
    pub(crate) const fn as_map(&self) -> &Map<K, V> {
        const { assert!(size_of::<Map<K, V>>() == size_of::<u32>()) };
        // SAFETY: a `Map` has no room for anything but its tree.
        unsafe { &*ptr::from_ref(self.tree.get()).cast() }
    }
}

impl<T> BTreeSet<T> {
    /// As [`BTreeMap::as_map`].
    #[inline(always)]
    pub(crate) const fn as_set(&self) -> &Set<T> {
        const { assert!(size_of::<Set<T>>() == size_of::<u32>()) };
        // SAFETY: a `Set` has no room for anything but its map.
        unsafe { &*ptr::from_ref(self.map.as_map()).cast() }
    }
}

/// Makes each type `Send` if all its parameters have the bound in front, and `Sync` if they are all `Sync`.
macro_rules! send_if {
    ($bound:ident: $($module:ident::$name:ident[$($life:lifetime;)? $($parameter:ident),*]),+) => {$(
        // SAFETY: see the top of this file.
        unsafe impl<$($parameter: $bound),*> Send for $module::$name<$($life,)? $($parameter),*> {}
        // SAFETY: through `&self`, it only reads.
        unsafe impl<$($parameter: Sync),*> Sync for $module::$name<$($life,)? $($parameter),*> {}
    )+};
}

send_if!(Sync:
    map::Iter['_; K, V], map::Range['_; K, V], map::Keys['_; K, V], map::Values['_; K, V],
    set::Iter['_; T], set::Range['_; T], set::Union['_; T], set::Intersection['_; T],
    set::Difference['_; T], set::SymmetricDifference['_; T]
);

send_if!(Send:
    map::IterMut['_; K, V], map::RangeMut['_; K, V], map::ValuesMut['_; K, V],
    map::IntoIter[K, V], map::IntoKeys[K, V], map::IntoValues[K, V], map::ExtractIf['_; K, V, R, F],
    map::VacantEntry['_; K, V], map::OccupiedEntry['_; K, V], map::CursorMut['_; K, V],
    set::IntoIter[T], set::ExtractIf['_; T, R, F]
);
