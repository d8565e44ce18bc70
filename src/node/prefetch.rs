//! Loading blocks that a merge or a splice will come to soon.

use super::layout::whole_bytes;
use super::{Ref, Shape};
use crate::arena::{Id, Kind};
use crate::cpu::Prefetcher;

/// Where a block was seen. It keeps nothing alive, and is good for prefetching alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hint(Id);

impl Hint {
    pub(crate) const NONE: Self = Self(Id::NONE);

    /// Queues all of the block to be loaded.
    #[inline(always)]
    pub(crate) fn announce<C: Shape>(self, upcoming: &mut Prefetcher<16>) {
        upcoming.add(self.0.address(), whole_bytes::<C>());
    }
}

impl<'a, C: Shape> Ref<'a, C> {
    #[inline(always)]
    pub(crate) fn hint(self) -> Hint {
        Hint(self.id())
    }

    /// Queues all of a block to be loaded. A node is left out.
    #[inline]
    pub(crate) fn announce(self, upcoming: &mut Prefetcher) {
        if let (Kind::Block, slot) = self.id().locate() {
            upcoming.add(slot, whole_bytes::<C>());
        }
    }
}
