//! The `unsafe` code that is sound because these trees share no slot: std's auto traits, and reading a tree as a
//! [`Map`].
//!
//! The engine's iterators cross threads only if the entries are both `Send` and `Sync`, since another thread might hold
//! or drop a share. These trees have no other share. So a type that borrows one needs only `Sync` entries, and a type
//! that owns one, or borrows it exclusively, needs only `Send` entries.
#![allow(unsafe_code)]

use std::ptr;

use super::{BTreeMap, BTreeSet, btree_map as map, btree_set as set};
use crate::{Map, Set};

impl<K, V> BTreeMap<K, V> {
    /// This map as a [`Map`], for reading. Any clone or other share that is taken through it must be dropped before the
    /// borrow ends.
    #[inline(always)]
    pub(crate) const fn as_map(&self) -> &Map<K, V> {
        const { assert!(size_of::<Map<K, V>>() == size_of::<u32>()) };
        // SAFETY: a `Map` is as large as its tree, so the tree is its only field with a size, and lies at offset 0.
        unsafe { &*ptr::from_ref(self.tree.get()).cast() }
    }
}

impl<T> BTreeSet<T> {
    /// As [`BTreeMap::as_map`].
    #[inline(always)]
    pub(crate) const fn as_set(&self) -> &Set<T> {
        const { assert!(size_of::<Set<T>>() == size_of::<u32>()) };
        // SAFETY: a `Set` is as large as its map, so the map lies at offset 0.
        unsafe { &*ptr::from_ref(self.map.as_map()).cast() }
    }
}

/// Makes each listed type `Send` if all its parameters meet `$bound`, and `Sync` if they are all `Sync`.
macro_rules! send_if {
    ($bound:ident: $($module:ident::$name:ident[$($life:lifetime;)? $($parameter:ident),*]),+) => {$(
        // SAFETY: see the top of this file.
        unsafe impl<$($parameter: $bound),*> Send for $module::$name<$($life,)? $($parameter),*> {}
        // SAFETY: a shared reference to one of these types can only read the entries.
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
