//! The bytes that a collection takes.

use rig::{Entrant, allocator};

use crate::contestant::KeyOps;
use crate::digest::Digest;
use crate::load::Load;

/// How the keys come in.
#[derive(Clone, Copy)]
pub enum Fill {
    Bulk,
    Ascending,
    Random,
    /// In bulk, into many sets of four.
    Fours,
}

/// Bytes a key or, for sets of four, bytes a set, without the collection's own handle.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub fill: Fill,
    pub load: Load,
}

for_all_sets!(Footprint);

impl Footprint {
    fn measure<C: KeyOps>(self, gauge: fn() -> isize) -> f64 {
        let (sorted, drawn) = (self.load.sorted(), self.load.unsorted());
        let set_len = if let Fill::Fours = self.fill {
            4
        } else {
            sorted.len()
        };
        let inserted = |keys: &[u64]| {
            let mut set = C::from_sorted(&[]);
            for &key in keys {
                set.insert(key);
            }
            set
        };
        let mut sets = Vec::with_capacity(sorted.len().div_ceil(set_len));
        let before = gauge();
        sets.extend(sorted.chunks(set_len).map(|keys| match self.fill {
            Fill::Bulk | Fill::Fours => C::from_sorted(keys),
            Fill::Ascending => inserted(keys),
            Fill::Random => inserted(&drawn),
        }));
        let bytes = gauge() - before;
        for (set, keys) in sets.iter().zip(sorted.chunks(set_len)) {
            Digest::of_keys(keys).check(set);
        }
        let units = if let Fill::Fours = self.fill {
            sets.len()
        } else {
            sorted.len()
        };
        bytes as f64 / units as f64
    }

    /// Reads the bytes in use off `gauge`.
    pub fn enter_with<C: KeyOps>(self, gauge: fn() -> isize) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || move || self.measure::<C>(gauge))
    }

    /// Counts the bytes that the collection asks of the allocator.
    fn enter<C: KeyOps>(self) -> Entrant<'static> {
        self.enter_with::<C>(allocator::net_bytes)
    }
}
