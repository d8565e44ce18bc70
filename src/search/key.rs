//! The search for one key: by heads for strings, and otherwise by comparing keys or their images.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::Bound;

use super::heads;
use crate::kernel;
use crate::node::{
    Node, Path, Ref, Seek, Shape, Side, Slot, ToLastGap, Tree, capacity, descend, has_heads, width,
};
use crate::order::{
    Order, compare_wide, is_cheap, is_integer, is_natural, leading_bytes, may_start_with_text,
};

/// What a search must find out about a key that is absent.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Absent {
    /// Only that it is absent. The gap at which the descent ends is then meaningless.
    Anywhere,
    /// The gap in which it would go.
    InItsGap,
}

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
        if const { uses_images::<K>() && size_of::<K>() == size_of::<u128>() }
            && is_natural::<O>()
            && let Some(ordering) = compare_wide(other.borrow(), key)
        {
            return ordering;
        }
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

/// Starts loading all that the search of a block may read, or each step of the search would wait for its
/// own miss. A root block is skipped: it may be small, and is likely to be in the cache.
#[inline(always)]
fn prefetch<C: Shape>(block: Slot<'_, C>, is_below_node: bool) {
    if !cfg!(unoptimized) && is_below_node {
        block.prefetch_keys();
    }
}

/// Seeks the key that a probe calls equal.
pub(crate) struct ByProbe<F> {
    probe: F,
    is_below_node: bool,
}

impl<F> ByProbe<F> {
    #[inline(always)]
    pub(crate) fn new(probe: F) -> Self {
        Self {
            probe,
            is_below_node: false,
        }
    }
}

impl<C: Shape, F: FnMut(&C::K) -> Ordering> Seek<C> for ByProbe<F> {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, _: usize) -> Result<usize, usize> {
        self.is_below_node = true;
        kernel::search(node.run().keys(), &mut self.probe)
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        prefetch(block, self.is_below_node);
        kernel::search(block.run().keys(), &mut self.probe)
    }
}

/// Seeks a key.
pub(crate) struct ByKey<'k, Q: ?Sized, O> {
    key: &'k Q,
    order: &'k O,
    absent: Absent,
    is_below_node: bool,
    /// How many leading bytes of the string that is sought are known to start every key of the current subtree.
    known: usize,
}

impl<'k, Q: ?Sized, O: Order<Q>> ByKey<'k, Q, O> {
    #[inline(always)]
    pub(crate) fn new(key: &'k Q, absent: Absent, order: &'k O) -> Self {
        Self {
            key,
            order,
            absent,
            is_below_node: false,
            known: 0,
        }
    }

    /// Searches the `keys` of a slot that holds up to `most`.
    #[inline(always)]
    fn compare_in<K: Borrow<Q>>(&self, keys: &[K], most: usize) -> Result<usize, usize> {
        if const { is_cheap::<K>() } {
            kernel::search_by_quarters(keys, most, probe(self.key, self.order))
        } else {
            kernel::search(keys, probe(self.key, self.order))
        }
    }

    /// The key's bytes, if the tree's heads can be searched for them.
    #[inline(always)]
    fn text<C: Shape>(&self) -> Option<&'k [u8]> {
        if has_heads::<C>() && is_natural::<O>() {
            leading_bytes(self.key)
        } else {
            None
        }
    }
}

impl<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>> Seek<C> for ByKey<'_, Q, O> {
    const ROAMS: bool = true;

    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, _: usize) -> Result<usize, usize> {
        self.is_below_node = true;
        if const { may_start_with_text::<C::K>() }
            && let Some((key, heads)) = self.text::<C>().zip(node.heads())
        {
            return heads::search(
                (node.run(), heads, width::<C>()),
                key,
                &mut self.known,
                Absent::InItsGap,
                probe(self.key, self.order),
            );
        }
        self.compare_in(node.run().keys(), width::<C>())
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        prefetch(block, self.is_below_node);
        if const { may_start_with_text::<C::K>() }
            && let Some((key, heads)) = self.text::<C>().zip(block.heads())
        {
            return heads::search(
                (block.run(), heads, capacity::<C>()),
                key,
                &mut self.known,
                self.absent,
                probe(self.key, self.order),
            );
        }
        self.compare_in(block.run().keys(), capacity::<C>())
    }
}

/// The path to the entry of `key`.
#[inline(always)]
pub(crate) fn find<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: &'a mut Tree<C>,
    key: &Q,
    order: &O,
) -> Option<Path<'a, C>> {
    Path::new(tree, &mut ByKey::new(key, Absent::Anywhere, order)).ok()
}

/// The path to the entry of `key`, or else to the gap where it would go.
#[inline(always)]
pub(crate) fn seek<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: &'a mut Tree<C>,
    key: &Q,
    order: &O,
) -> Result<Path<'a, C>, Path<'a, C>> {
    if tree.root().expects_append() {
        if is_above_all(tree.root(), key, order) {
            return Path::new(tree, &mut ToLastGap);
        }
        tree.expect_append(false);
    }
    Path::new(tree, &mut ByKey::new(key, Absent::InItsGap, order))
}

/// The path to the `bound` on this `side` of a range, and the rank of the gap at which the range starts or ends.
#[inline(always)]
pub(crate) fn seek_bound<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: &'a mut Tree<C>,
    (side, bound): (Side, Bound<&Q>),
    order: &O,
) -> (Path<'a, C>, usize) {
    let (Bound::Included(key) | Bound::Excluded(key)) = bound else {
        let gap = side.end(tree.len());
        return (Path::at(tree, gap), gap);
    };
    let found = Path::new(tree, &mut ByKey::new(key, Absent::InItsGap, order));
    let is_past = found.is_ok() & (matches!(bound, Bound::Included(_)) == (side == Side::Right));
    let (Ok(path) | Err(path)) = found;
    let gap = path.rank() + usize::from(is_past);
    (path, gap)
}

#[inline]
fn is_above_all<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    key: &Q,
    order: &O,
) -> bool {
    let last = descend(tree, &mut ToLastGap).before();
    last.is_some_and(|(last, _)| order.compare(last.borrow(), key).is_lt())
}
