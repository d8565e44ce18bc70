//! The search for one key: by heads for strings, and else by comparing, with the help of images.
//!
//! Each form takes a way down the tree, and leaves it at the node or the block that holds the key, or
//! else at the block where it would go. The answer is the index in there, as from a binary search.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::bisect::{Absent, by_probe, prefetch_block};
use super::heads::by_heads;
use super::interpolate::{Interval, is_large, search_window, window_start};
use crate::kernel;
use crate::node::{Descend, Shape, capacity, has_heads};
use crate::order::{Order, is_integer, is_natural, may_be_text, natural_bytes};

/// In a tree of more than `HUGE` blocks, a subtree of up to `TWIG` has its nodes loaded all at once.
const HUGE: usize = if cfg!(fuzzing) { 16 } else { 8192 };
const TWIG: usize = 20;
/// How many keys around a guess are searched first. Among 254 evenly drawn keys, it is off by about 7.
const WINDOW: usize = 32;

/// Whether a search asks for images. Keys that own memory seldom have any, and without optimisation they
/// cost more than they save.
const fn uses_images<K>() -> bool {
    !cfg!(unoptimized) && !std::mem::needs_drop::<K>()
}

/// A probe for `key`: it says how a key of the tree compares with it.
#[inline(always)]
pub(super) fn probe<K: Borrow<Q>, Q: ?Sized, O: Order<Q>>(
    key: &Q,
    order: &O,
) -> impl Fn(&K) -> Ordering + Copy {
    // Images spare pairs and arrays the branches of their own `Ord`.
    let image = if const { uses_images::<K>() } && !is_integer::<K, O>() {
        order.image(key)
    } else {
        None
    };
    #[inline(always)]
    move |other: &K| {
        if const { uses_images::<K>() }
            && let Some(image) = image
            && let Some(other) = order.image(other.borrow())
            && (order.image_is_whole() || other != image)
        {
            return other.cmp(&image);
        }
        order.compare(other.borrow(), key)
    }
}

#[inline(always)]
pub(super) fn search<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    way: &mut impl Descend<C>,
    key: &Q,
    absent: Absent,
    order: &O,
) -> Result<usize, usize> {
    if const { may_be_text::<C::K>() }
        && has_heads::<C>()
        && is_natural::<O>()
        && let Some(bytes) = natural_bytes(key)
    {
        return by_heads(way, bytes, absent);
    }
    if const { uses_images::<C::K>() }
        && let len = way.tree_len()
        && is_large::<C>(len)
        && let Some(image) = order.image(key)
    {
        let image_of = |key: &C::K| order.image(key.borrow()).unwrap_or(0);
        return by_images(way, len, Interval::new(image), image_of, probe(key, order));
    }
    by_probe(way, probe(key, order))
}

/// Searches a large tree, and loads only the few lines of the block around a guess, unless the key is
/// not there.
#[inline]
fn by_images<C: Shape, D: Descend<C>>(
    way: &mut D,
    mut len: usize,
    mut interval: Interval,
    image: impl Fn(&C::K) -> u64,
    probe: impl Fn(&C::K) -> Ordering,
) -> Result<usize, usize> {
    let mut twig = if len > HUGE * capacity::<C>() {
        TWIG * capacity::<C>()
    } else {
        0
    };
    way.descend(
        true,
        #[inline(always)]
        |node, _| {
            let ordering = probe(&node.key);
            interval.pass(image(&node.key), ordering.is_lt());
            // This is the child's length, known before the child is read.
            let left_len = node.left_len as usize;
            len = select_unpredictable(ordering.is_lt(), len.wrapping_sub(left_len + 1), left_len);
            if len <= twig {
                // A tree built in bulk has its nodes in key order, so a subtree's lie around its root.
                node.select(ordering.is_lt()).prefetch_neighbours(8, 8);
                twig = 0;
            }
            ordering
        },
    );
    let block = way.end();
    if block.node().is_some() {
        return Ok(0);
    }
    let guess = interval.guess(len).min(len);
    // Edits keep a block's entries about in the middle of its room.
    let first = capacity::<C>().saturating_sub(len) / 2;
    block.prefetch_wide_values(first + guess);
    if len > WINDOW {
        let start = window_start::<WINDOW>(guess, len);
        block.prefetch_places(first + start, WINDOW);
        if way.must_copy() {
            block.prefetch_whole();
        } else if D::EDITS {
            // An insert or a removal moves the shorter side.
            let after = len - start - WINDOW;
            let from = select_unpredictable(start < after, 0, start + WINDOW);
            block.prefetch_places(first + from, start.min(after));
        }
        if let Some(place) = search_window::<_, WINDOW>(block.run().keys(), start, &probe) {
            return place;
        }
    }
    prefetch_block(way);
    kernel::search(block.run().keys(), probe)
}
