//! Guesses, during a descent, which memory it will need next. A wrong guess costs only time.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use crate::kernel;
use crate::node::{Entry, Node, Ref, Run, Shape, capacity};

/// A tree of fewer blocks than this is likely to be in cache, where guessing gains nothing.
const LARGE: usize = if cfg!(fuzzing) { 8 } else { 512 };
/// A subtree of up to this many blocks has its nodes loaded all at once.
const TWIG: usize = 20;
/// How far from the guess an integer key is sought first. Among 254 evenly drawn keys, the guess is
/// off by about 7.
const MARGIN: usize = 16;

/// Whether guessing pays in a tree of `len` entries.
#[inline(always)]
pub(crate) fn is_large<C: Shape>(len: usize) -> bool {
    len > LARGE * capacity::<C>()
}

pub(crate) struct Forecast {
    /// The entries in the subtree reached, known before it is read.
    len: u32,
    /// The nodes are loaded when `len` falls to this. It is 0 afterwards, and in a small tree.
    twig: u32,
    is_large: bool,
    /// For an integer: the key sought, and the nearest keys passed below and above it.
    key: Option<u64>,
    low: u64,
    high: u64,
}

impl Forecast {
    /// For a descent into `tree`, to the integer `key` if it is one.
    #[inline(always)]
    pub(crate) fn new<C: Shape>(tree: Ref<'_, C>, key: Option<u64>) -> Self {
        let len = tree.len();
        let is_large = is_large::<C>(len);
        let twig = if is_large {
            (TWIG * capacity::<C>()) as u32
        } else {
            0
        };
        Self {
            len: len as u32,
            twig,
            is_large,
            key,
            low: key.unwrap_or(0),
            high: key.unwrap_or(0),
        }
    }

    /// Notes a step from `node` to `child`.
    #[inline(always)]
    pub(crate) fn step<C: Shape>(
        &mut self,
        node: &Node<C>,
        image: Option<u64>,
        is_right: bool,
        child: Ref<'_, C>,
    ) {
        if let Some(passed) = image {
            self.low = select_unpredictable(is_right, passed, self.low);
            self.high = select_unpredictable(is_right, self.high, passed);
        }
        self.len = select_unpredictable(
            is_right,
            self.len.wrapping_sub(node.left_len + 1),
            node.left_len,
        );
        if self.len <= self.twig {
            // A tree built in bulk has its nodes in key order, so a subtree's lie around its root.
            child.prefetch_neighbours(8, 8);
            self.twig = 0;
        }
    }

    /// Searches the block at which the descent ended. For an integer in a large tree, it reads only
    /// the few lines around the place that even spacing would give it, unless it is not there. If
    /// an edit `will_shift` the later entries, they are loaded along with those, and if it `will_copy` the block, all of it is.
    #[inline(always)]
    pub(crate) fn search<'a, C: Shape>(
        &self,
        block: Ref<'a, C>,
        will_shift: bool,
        will_copy: bool,
        mut probe: impl FnMut(&C::K) -> Ordering,
    ) -> (Run<'a, C>, Result<usize, usize>) {
        if let Some(key) = self
            .key
            .filter(|_| self.is_large && self.len as usize > 2 * MARGIN)
        {
            let distance = |to: u64| to.wrapping_sub(self.low) as i64 as f32;
            let guess = (distance(key) / distance(self.high) * self.len as f32) as u32;
            let start = (guess as usize)
                .saturating_sub(MARGIN)
                .min(self.len as usize - 2 * MARGIN);
            block.prefetch_entries(start, 2 * MARGIN);
            if will_copy {
                block.prefetch_whole();
            } else if will_shift {
                block.prefetch_entries(
                    start + 2 * MARGIN,
                    self.len as usize - start - 2 * MARGIN + 1,
                );
            }
            let run = block.run();
            if let Some(place) =
                kernel::search_within::<_, { 2 * MARGIN }>(run.keys(), start, &mut probe)
            {
                return (run, place);
            }
        }
        // A tiny set has no more lines than those that its length came with.
        if self.len as usize * size_of::<Entry<C>>() > 64 {
            if will_copy {
                block.prefetch_whole()
            } else {
                block.prefetch()
            }
        }
        let run = block.run();
        (run, kernel::search(run.keys(), probe))
    }
}
