//! Finding a place to edit at, and noting the way there.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use crate::node::{Node, Ref, Shape, capacity};
use crate::order::Order;
use crate::search::descend::{descend, probe};
use crate::tree::rank::descend_to;

/// The turns that a trail has bits for. Only a treap can be deeper, by rare chance.
const NOTED: u64 = if cfg!(fuzzing) { 0x3f } else { u64::MAX };

/// The way that a descent took. An edit that follows it need not wait for the search of the block.
#[derive(Clone, Copy)]
pub(crate) struct Trail {
    /// A set bit for each turn to the right, lowest first.
    turns: u64,
    /// The bit of the next turn; 0 if there have been too many.
    next: u64,
    /// Whether a node on the way is shared.
    pub(crate) shared: bool,
}

impl Trail {
    pub(crate) const START: Self = Self {
        turns: 0,
        next: 1,
        shared: false,
    };

    #[inline(always)]
    pub(crate) fn pass<C: Shape>(&mut self, node: &Node<C>, is_right: bool) {
        self.turns |= select_unpredictable(is_right, self.next, 0);
        self.next <<= 1;
        self.shared |= node.is_shared();
    }
}

/// A place to edit at. It holds until the tree is cloned or gains or loses an entry, so it cannot be
/// copied, and such an edit uses it up.
pub(crate) struct Spot {
    pub(crate) rank: usize,
    /// The turns that lead to the block, as in a [`Trail`], and the index in it.
    pub(crate) turns: u64,
    pub(crate) index: u32,
    /// The length of that block, and the places known to be free in its slot. Both are 0 at a node's entry, and
    /// where the way is not noted.
    pub(crate) block_len: u32,
    pub(crate) room: u32,
    /// Whether some of the way there may be shared.
    pub(crate) shared: bool,
}

impl Spot {
    #[inline(always)]
    fn new<C: Shape>(rank: usize, trail: Trail, end: Ref<'_, C>, index: usize) -> Self {
        let is_direct = end.node().is_none() && trail.next & NOTED != 0;
        let (block_len, room) = if is_direct {
            (end.len(), end.room())
        } else {
            (0, 0)
        };
        Self {
            rank,
            turns: trail.turns,
            index: index as u32,
            block_len: block_len as u32,
            room: room as u32,
            shared: trail.shared || !is_direct || end.is_shared(),
        }
    }

    /// A spot that says nothing of the way there.
    #[inline]
    pub(crate) fn by_rank(rank: usize) -> Self {
        Self {
            rank,
            turns: 0,
            index: 0,
            block_len: 0,
            room: 0,
            shared: true,
        }
    }

    /// The spot of the entry at `rank`, or of the gap before it.
    #[inline]
    pub(crate) fn at<C: Shape>(tree: Ref<'_, C>, rank: usize) -> Self {
        let mut trail = Trail::START;
        let (end, index) = descend_to(tree, rank, |node, is_right| trail.pass(node, is_right));
        Self::new(rank, trail, end, index)
    }
}

/// The spot of `key`, or else the spot where it would go.
#[inline(always)]
pub(crate) fn seek<C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: Ref<'_, C>,
    key: &Q,
    order: &O,
) -> Result<Spot, Spot> {
    let integer = order.image(key);
    if integer.is_some()
        && tree.len() > 64 * capacity::<C>()
        && let Some(spot) = past_the_end(tree, probe(key, order))
    {
        return Err(spot);
    }
    let found = descend::<C, true>(
        tree,
        integer,
        |key| order.image(key.borrow()),
        probe(key, order),
    );
    let spot = Spot::new(found.rank, found.trail, found.end, found.index);
    if found.entry.is_some() {
        Ok(spot)
    } else {
        Err(spot)
    }
}

/// The last spot of a tall tree, if the key sought is above all others. The processor learns these
/// branches from keys that ascend, and runs ahead, which it cannot do in a branch-free descent.
#[inline(always)]
fn past_the_end<C: Shape>(tree: Ref<'_, C>, probe: impl Fn(&C::K) -> Ordering) -> Option<Spot> {
    let (mut end, mut trail) = (tree, Trail::START);
    while let Some(node) = end.node() {
        // Few random keys pass the fourth node, so they too make this branch easy to learn.
        if trail.next == 1 << 3 && probe(&node.key).is_ge() {
            return None;
        }
        trail.pass(node, true);
        end = node.right.root();
    }
    let is_past = probe(end.run().keys().last()?).is_lt();
    is_past.then(|| Spot::new(tree.len(), trail, end, end.len()))
}
