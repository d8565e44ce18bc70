//! Building from keys that are written straight to memory.

use super::Builder;
use super::source::Source;
use crate::arena::Writes;
use crate::kernel::Kept;
use crate::node::{Edit, Entry, Pivot, Tree, capacity};

impl<C: Edit> Builder<C> {
    /// As [`extend_from_kept`](Self::extend_from_kept), past the caches. An allocation would wait for
    /// such stores, so all the blocks are made first, then filled, and then joined. It recurses once
    /// a block.
    pub(crate) fn extend_past_caches(&mut self, kept: &mut Kept<'_, C::K>) {
        let mut unplaced = kept.len();
        let mut portions = Vec::with_capacity(unplaced / capacity::<C>() + 2);
        while unplaced > 0 {
            if self.block.is_empty() {
                self.open_block(Writes::PastCaches);
            }
            let count = unplaced.min(self.room);
            self.room -= count;
            unplaced = unplaced.saturating_sub(count + 1);
            portions.push(Portion {
                block: self.block.take(),
                count,
                next: None,
            });
        }
        Portion::fill_all(&mut portions, kept);
        for Portion { block, next, .. } in portions {
            self.block = block;
            if let Some(next) = next {
                self.close_block(Pivot::new(next));
            }
        }
    }
}

/// A block, how many keys it is to get, and the entry that follows it.
struct Portion<C: Edit> {
    block: Tree<C>,
    count: usize,
    next: Option<Entry<C>>,
}

impl<C: Edit> Portion<C> {
    fn fill_all(portions: &mut [Self], kept: &mut Kept<'_, C::K>) {
        let Some((Self { block, count, next }, later)) = portions.split_first_mut() else {
            return;
        };
        block.block_mut().extend_set(*count, |room| {
            kept.fill_past_caches(room, |kept| {
                *next = (kept.len() > 0).then(|| Source::<C>::one(kept));
                Self::fill_all(later, kept);
            })
        });
    }
}
