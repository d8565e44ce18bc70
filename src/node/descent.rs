//! The one loop that goes down a tree, and the finger with which a traversal steps on from where that loop ends.

use super::{Node, Pair, Ref, Run, Shape, Side, Slot};

/// How a descent chooses where to go. Both methods answer as a binary search of the slot's own entries
/// would. `Ok` ends the descent at that entry. `Err` goes on to that child of a node, or ends at that gap
/// of a block. `start` is the rank at which the slot's subtree starts.
pub(crate) trait Seek<C: Shape> {
    /// Whether successive descents are likely to end far apart, and so in blocks that are not in the cache.
    const ROAMS: bool = false;

    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize>;
    fn in_block(&mut self, block: Slot<'_, C>, start: usize) -> Result<usize, usize>;
}

/// Where a descent has ended: at an entry, or at a gap in a block.
pub(crate) struct Place<'a, C: Shape> {
    pub(crate) slot: Slot<'a, C>,
    /// The index in that slot, and the rank in the tree.
    pub(crate) index: usize,
    pub(crate) rank: usize,
    pub(crate) is_entry: bool,
    pub(crate) finger: Finger<'a, C>,
}

#[inline(always)]
pub(crate) fn descend<'a, C: Shape>(mut tree: Ref<'a, C>, seek: &mut impl Seek<C>) -> Place<'a, C> {
    let (mut start, mut finger) = (0, Finger::NOWHERE);
    loop {
        let slot = tree.slot();
        let Some(node) = slot.node() else {
            let outcome = seek.in_block(slot, start);
            let (Ok(index) | Err(index)) = outcome;
            let (rank, is_entry) = (start + index, outcome.is_ok());
            return Place {
                slot,
                index,
                rank,
                is_entry,
                finger,
            };
        };
        match seek.in_node(node, start) {
            Ok(index) => {
                let (rank, finger) = (start + node.rank(index), Finger::at(tree, 2 * index + 1));
                return Place {
                    slot,
                    index,
                    rank,
                    is_entry: true,
                    finger,
                };
            }
            Err(index) => {
                start += node.child_start(index);
                (finger, tree) = (Finger::at(tree, 2 * index), node.child(index));
            }
        }
    }
}

impl<'a, C: Shape> Place<'a, C> {
    #[inline(always)]
    pub(crate) fn entry(&self) -> Option<Pair<'a, C>> {
        self.is_entry.then(|| self.slot.run().at(self.index))
    }

    /// The entry before the place, if that is in the same slot.
    #[inline(always)]
    pub(crate) fn before(&self) -> Option<Pair<'a, C>> {
        Some(self.slot.run().at(self.index.checked_sub(1)?))
    }

    /// The run of this slot that starts at the place and extends toward `side`. If the place is an entry, the run
    /// includes it on either side. In a node the run is that entry alone, since children lie between its entries.
    #[inline(always)]
    pub(crate) fn run_toward(&self, side: Side) -> Run<'a, C> {
        let (run, past) = (self.slot.run(), self.index + usize::from(self.is_entry));
        run.slice(match (self.slot.node(), side) {
            (Some(_), _) => self.index..past,
            (None, Side::Left) => 0..past,
            (None, Side::Right) => self.index..run.len(),
        })
    }
}

/// Seeks the entry of this rank, which must exist.
pub(crate) struct ToEntry(pub(crate) usize);

impl<C: Shape> Seek<C> for ToEntry {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        node.find_rank(self.0 - start)
    }

    #[inline(always)]
    fn in_block(&mut self, _: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        Ok(self.0 - start)
    }
}

/// Seeks the gap before the entry of this rank. Every gap lies in a block, and the descent to it passes
/// through the slots of the entries on both its sides.
pub(crate) struct ToGap(pub(crate) usize);

impl<C: Shape> Seek<C> for ToGap {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        Err(node.child_of_gap(self.0 - start))
    }

    #[inline(always)]
    fn in_block(&mut self, _: Slot<'_, C>, start: usize) -> Result<usize, usize> {
        Err(self.0 - start)
    }
}

/// Seeks the gap before the first entry.
pub(crate) struct ToFirstGap;

impl<C: Shape> Seek<C> for ToFirstGap {
    #[inline(always)]
    fn in_node(&mut self, _: Node<'_, C>, _: usize) -> Result<usize, usize> {
        Err(0)
    }

    #[inline(always)]
    fn in_block(&mut self, _: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        Err(0)
    }
}

/// Seeks the gap after the last entry.
pub(crate) struct ToLastGap;

impl<C: Shape> Seek<C> for ToLastGap {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, _: usize) -> Result<usize, usize> {
        Err(node.count())
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        Err(block.run().len())
    }
}

/// The outermost entry on `side`, or the gap of an empty tree.
#[inline(always)]
pub(crate) fn outermost<C: Shape>(tree: Ref<'_, C>, side: Side) -> Place<'_, C> {
    match descend(tree, &mut ToEnd(side)) {
        place if place.is_entry || tree.is_empty() => place,
        _ => outermost_by_rank(tree, side),
    }
}

#[cold]
fn outermost_by_rank<C: Shape>(tree: Ref<'_, C>, side: Side) -> Place<'_, C> {
    match tree.len() {
        0 => descend(tree, &mut ToGap(0)),
        len => descend(tree, &mut ToEntry(side.end(len - 1))),
    }
}

/// Seeks the outermost entry of the outermost block on this side. In an unbalanced tree that block may be
/// empty, and the descent then ends at its gap.
pub(super) struct ToEnd(pub(super) Side);

impl<C: Shape> Seek<C> for ToEnd {
    #[inline(always)]
    fn in_node(&mut self, node: Node<'_, C>, _: usize) -> Result<usize, usize> {
        Err(self.0.end(node.count()))
    }

    #[inline(always)]
    fn in_block(&mut self, block: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        block
            .run()
            .len()
            .checked_sub(1)
            .map(|last| self.0.end(last))
            .ok_or(0)
    }
}

/// A whole subtree with its length, or a run of entries.
pub(crate) enum Piece<'a, C: Shape> {
    Tree(Ref<'a, C>, usize),
    Run(Run<'a, C>),
}

impl<'a, C: Shape> Piece<'a, C> {
    #[inline(always)]
    pub(crate) fn run(&self) -> Option<Run<'a, C>> {
        match self {
            Self::Run(run) => Some(*run),
            Self::Tree(..) => None,
        }
    }
}

/// A child or an entry of a node, from which a traversal steps to the next. It remembers no ancestor:
/// past the node's end, the traversal descends from the root again, which a wide tree makes rare and cheap.
pub(crate) struct Finger<'a, C: Shape> {
    node: Ref<'a, C>,
    /// A position in the node: `2 * i` is child `i`, and `2 * i + 1` is entry `i`.
    place: u32,
}

impl<C: Shape> Clone for Finger<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape> Copy for Finger<'_, C> {}

impl<'a, C: Shape> Finger<'a, C> {
    pub(crate) const NOWHERE: Self = Self::at(Ref::EMPTY, 0);

    #[inline(always)]
    pub(crate) const fn at(node: Ref<'a, C>, place: usize) -> Self {
        let place = place as u32;
        Self { node, place }
    }

    /// The node, and the index of the child or the entry in it. The node is empty if the descent ended in a root block.
    #[inline(always)]
    pub(crate) fn parent(self) -> (Ref<'a, C>, usize) {
        (self.node, self.place as usize / 2)
    }

    /// The finger moved by `places` positions toward `side`.
    #[inline(always)]
    pub(crate) fn moved(self, side: Side, places: u32) -> Self {
        let place = self
            .place
            .wrapping_add(side.orient(places.wrapping_neg(), places).1);
        Self { place, ..self }
    }

    /// The child or the entry that the finger points at, or `None` if it has moved past either end of its node.
    #[inline(always)]
    pub(crate) fn piece(self) -> Option<Piece<'a, C>> {
        let (node, (_, index)) = (self.node.node()?, self.parent());
        (self.place as usize <= 2 * node.count()).then(|| match self.place % 2 {
            0 => Piece::Tree(node.child(index), node.child_len(index)),
            _ => Piece::Run(node.entry(index)),
        })
    }

    /// The node and the index, if it points at an entry.
    #[inline(always)]
    pub(crate) fn entry(self) -> Option<(Node<'a, C>, usize)> {
        let (node, (_, index)) = (self.node.node()?, self.parent());
        (self.place % 2 == 1 && index < node.count()).then_some((node, index))
    }
}
