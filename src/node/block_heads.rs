//! Keeping a block's heads right as its keys come and go, while reading as few of those as possible.

use std::slice;

use super::heads::{block_head, prefix_of, shorten_prefix};
use super::layout::NO_HEADS;
use super::{BlockMut, Edit, Side};

impl<C: Edit> BlockMut<'_, C> {
    /// How many bytes all string keys here are known to have in common.
    #[inline(always)]
    pub(crate) fn prefix(&mut self) -> usize {
        self.header().prefix.into()
    }

    /// The keys, and their heads.
    ///
    /// # Safety
    /// The keys are strings, and every head is initialised.
    #[inline(always)]
    unsafe fn keys_and_heads(&mut self) -> (&[C::K], &mut [u32]) {
        // SAFETY: the caller's promise. The heads lie apart from the keys.
        let heads = unsafe { slice::from_raw_parts_mut(self.at(0).heads, self.len()) };
        (self.entries().0, heads)
    }

    /// Writes the head of a new string key. Only a key at either end can shorten the prefix.
    #[inline]
    pub(super) fn add_head(&mut self, index: usize) {
        let (old, len) = (self.prefix(), self.len());
        if len == 1 {
            return self.write_heads();
        } else if old == NO_HEADS.into() {
            return;
        }
        // SAFETY: the block had heads, and this is the place of the only new one.
        let (keys, heads) = unsafe {
            self.at(index).heads.write(0);
            self.keys_and_heads()
        };
        let mut prefix = old;
        if prefix > 0 && (index == 0 || index + 1 == len) {
            let neighbour = &keys[if index == 0 { 1 } else { index - 1 }];
            prefix = old.min(prefix_of(&keys[index], neighbour));
            shorten_prefix(heads, neighbour, old, prefix);
        }
        heads[index] = block_head(&keys[index], prefix);
        self.header().prefix = prefix as u16;
    }

    /// Before the outermost `count` string keys on `side` move to `neighbour`: gives their heads and its
    /// own one prefix, and returns that.
    pub(super) fn agree_on_prefix(
        &mut self,
        side: Side,
        count: usize,
        neighbour: &mut BlockMut<'_, C>,
    ) -> u16 {
        let (ours, theirs) = (self.prefix(), neighbour.prefix());
        if count == 0 {
            return theirs as u16;
        } else if neighbour.len() == 0 {
            return ours as u16;
        } else if ours.max(theirs) == NO_HEADS.into() {
            return NO_HEADS;
        }
        // SAFETY: both have a prefix, and so have heads.
        let ((keys, heads), (other_keys, other_heads)) =
            unsafe { (self.keys_and_heads(), neighbour.keys_and_heads()) };
        let (key, other) = side
            .orient(
                (&keys[0], &other_keys[other_keys.len() - 1]),
                (&keys[keys.len() - 1], &other_keys[0]),
            )
            .1;
        let prefix = ours.min(theirs).min(prefix_of(key, other));
        let moved = side.orient(0..count, keys.len() - count..keys.len()).1;
        shorten_prefix(&mut heads[moved], key, ours, prefix);
        shorten_prefix(other_heads, other, theirs, prefix);
        prefix as u16
    }

    /// Has the next `refresh` work the heads out anew, if they show that the prefix has grown.
    pub(crate) fn lengthen_prefix(&mut self) {
        if self.header().prefix != NO_HEADS {
            // SAFETY: only a block of strings has a prefix, and then it has heads.
            let (_, heads) = unsafe { self.keys_and_heads() };
            if heads.first().map(|head| head >> 24) == heads.last().map(|head| head >> 24) {
                self.header().prefix = NO_HEADS;
            }
        }
    }

    /// Works out the heads of string keys from the keys themselves.
    #[inline(never)]
    pub(super) fn write_heads(&mut self) {
        assert!(super::has_heads::<C>());
        let heads = self.at(0).heads;
        let keys = &*self.entries().0;
        let ends = keys.first().zip(keys.last());
        let prefix = ends.map_or(0, |(first, last)| prefix_of(first, last));
        for (index, key) in keys.iter().enumerate() {
            // SAFETY: there is a place for a head for each entry.
            unsafe { heads.add(index).write(block_head(key, prefix)) };
        }
        self.header().prefix = prefix as u16;
    }
}
