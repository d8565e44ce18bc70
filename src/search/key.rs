//! The search for one key: by heads for strings, and else by comparing, with the help of images.
//!
//! Each form takes a way down the tree, and leaves it at the node or the block that holds the key, or
//! else at the block where it would go. The answer is the index in there, as from a binary search.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::interpolate::{Interval, is_large, search_window, window_start};
use crate::node::{BlockHeads, Descend, Shape, capacity, has_heads};
use crate::order::{Order, Padded, common_prefix, is_cheap, is_integer, is_natural, natural_bytes};
use crate::{cpu, kernel};

/// A subtree of up to this many blocks has its nodes loaded all at once.
const TWIG: usize = 20;
/// How many keys around a guess are searched first. Among 254 evenly drawn keys, it is off by about 7.
const WINDOW: usize = 32;

/// What a search must tell of an absent key.
#[derive(Clone, Copy)]
pub(super) enum Absent {
    /// Just that it is absent: the way and the index then mean nothing.
    Anywhere,
    /// The gap in which it would go.
    InItsGap,
}

/// A probe for `key`: it says how a key of the tree compares with it.
#[inline(always)]
pub(super) fn probe<K: Borrow<Q>, Q: ?Sized, O: Order<Q>>(
    key: &Q,
    order: &O,
) -> impl Fn(&K) -> Ordering + Copy {
    // Images spare pairs and arrays the branches of their own `Ord`.
    let image = if is_integer::<K, O>() {
        None
    } else {
        order.image(key)
    };
    #[inline(always)]
    move |other: &K| {
        if let Some(image) = image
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
    if has_heads::<C>()
        && is_natural::<O>()
        && let Some(bytes) = natural_bytes(key)
    {
        return by_heads(way, bytes, absent);
    }
    let len = way.tree_len();
    if is_large::<C>(len)
        && let Some(image) = order.image(key)
    {
        let image_of = |key: &C::K| order.image(key.borrow()).unwrap_or(0);
        return by_images(way, len, Interval::new(image), image_of, probe(key, order));
    }
    by_probe(way, probe(key, order))
}

/// Searches with nothing but `probe`.
#[inline(always)]
pub(super) fn by_probe<C: Shape>(
    way: &mut impl Descend<C>,
    mut probe: impl FnMut(&C::K) -> Ordering,
) -> Result<usize, usize> {
    way.descend(
        is_cheap::<C::K>(),
        #[inline(always)]
        |node, _| probe(&node.key),
    );
    if way.end().node().is_some() {
        return Ok(0);
    }
    prefetch_block(way);
    kernel::search(way.end().run().keys(), probe)
}

/// Starts loading all that the search of the block may read, or each of its steps would wait in turn.
#[inline(always)]
fn prefetch_block<C: Shape>(way: &impl Descend<C>) {
    if way.must_copy() {
        way.end().prefetch_whole();
    } else if way.tree_len() > capacity::<C>() / 2 {
        way.end().prefetch_keys();
    }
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
    let mut twig = TWIG * capacity::<C>();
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
    if len > WINDOW {
        let start = window_start::<WINDOW>(interval.guess(len), len);
        // Edits keep a block's entries about in the middle of its room.
        let first = capacity::<C>().saturating_sub(len) / 2;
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

#[inline(always)]
fn compare_bytes<K>(key: &K, sought: &[u8]) -> Ordering {
    natural_bytes(key).unwrap_or_default().cmp(sought)
}

/// Searches string keys by their heads, and reads a whole key only where those tie.
///
/// It skips each subtree's prefix unchecked. A key that is present has those prefixes, so it is found.
/// For an absent one the gap is right if it has the block's prefix, which includes all the others.
#[inline]
fn by_heads<C: Shape>(
    way: &mut impl Descend<C>,
    key: &[u8],
    absent: Absent,
) -> Result<usize, usize> {
    let mut spare = [0; 8];
    let padded = Padded::new(key, &mut spare);
    way.descend(
        true,
        #[inline(always)]
        |node, _| {
            let head = node.head();
            let ordering = head.compare(padded.head(head.prefix()));
            if ordering.is_eq() {
                break_tie(&node.key, key)
            } else {
                ordering
            }
        },
    );
    let block = way.end();
    if block.node().is_some() {
        return Ok(0);
    }
    prefetch_block(way);
    let keys = block.run().keys();
    if let Some(BlockHeads { prefix, heads }) = block.heads() {
        let head = (padded.head(prefix) >> 32) as u32;
        let start = heads.partition_point(|&other| other < head);
        cpu::prefetch(block.run().values().as_ptr().wrapping_add(start), 1);
        let ties = heads[start..].iter().take_while(|&&other| other == head);
        let place = kernel::search(&keys[start..][..ties.count()], |other| {
            compare_bytes(other, key)
        });
        let has_prefix = |other: &C::K| {
            let other = natural_bytes(other).unwrap_or_default();
            common_prefix(&other[..prefix.min(other.len())], key) == prefix
        };
        match (place, absent) {
            (Ok(index), _) => return Ok(start + index),
            (Err(_), Absent::Anywhere) => return Err(0),
            (Err(index), _)
                if prefix == 0 || keys.get(start).or(keys.last()).is_some_and(has_prefix) =>
            {
                return Err(start + index);
            }
            _ => {}
        }
    }
    by_whole_keys(way, key)
}

/// Out of line, so that the descent stays a short loop.
#[inline(never)]
fn break_tie<K>(key: &K, sought: &[u8]) -> Ordering {
    compare_bytes(key, sought)
}

#[inline(never)]
fn by_whole_keys<C: Shape>(way: &mut impl Descend<C>, key: &[u8]) -> Result<usize, usize> {
    by_probe(way, |other| compare_bytes(other, key))
}
