//! Finding a place to edit at.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::mem::MaybeUninit;

use super::bisect::Absent;
use super::key::{probe, search};
use crate::node::{Descend, Note, Notes, Pair, Path, Shape, Tree, capacity};
use crate::order::{Order, is_cheap};
use crate::tree::rank::{to_entry, to_gap};

/// An entry, or a gap between two, in a tree that is borrowed exclusively.
pub(crate) struct Position<'a, C: Shape> {
    pub(crate) path: Path<'a, C>,
    /// The index in the node or block at the path's end.
    pub(crate) index: usize,
}

impl<'a, C: Shape> Position<'a, C> {
    /// The entry with `rank` entries before it, which must exist.
    #[inline]
    pub(crate) fn of_entry(tree: &'a mut Tree<C>, rank: usize) -> Self {
        let (path, index) = (Path::new(tree, &mut []), 0);
        let mut position = Self { path, index };
        position.go_to_entry(rank);
        position
    }

    /// The gap with `rank` entries before it.
    #[inline]
    pub(crate) fn of_gap(tree: &'a mut Tree<C>, rank: usize) -> Self {
        let (path, index) = (Path::new(tree, &mut []), 0);
        let mut position = Self { path, index };
        position.go_to_gap(rank);
        position
    }

    #[inline(never)]
    pub(crate) fn go_to_entry(&mut self, rank: usize) {
        self.path.descend(true, |_, middle| to_entry(middle, rank));
        self.index = rank - self.path.rank();
    }

    #[inline(never)]
    pub(crate) fn go_to_gap(&mut self, rank: usize) {
        self.path.descend(true, |_, middle| to_gap(middle, rank));
        self.index = rank - self.path.rank();
    }

    /// Runs `f`, which is seldom needed, in a way that lets `self` stay in registers.
    #[inline(always)]
    pub(crate) fn detour(&mut self, f: impl FnOnce(&mut Position<'_, C>)) {
        let index = &mut self.index;
        self.path.lend(
            #[inline(always)]
            |path| {
                let mut copy = Position {
                    path,
                    index: *index,
                };
                f(&mut copy);
                *index = copy.index;
                copy.path
            },
        );
    }

    /// How many entries lie before it.
    #[inline(always)]
    pub(crate) fn rank(&self) -> usize {
        self.path.rank() + self.index
    }

    /// # Panics
    /// May, if it is a gap.
    #[inline(always)]
    pub(crate) fn entry(&self) -> Pair<'_, C> {
        self.path.end().run().at(self.index)
    }
}

#[inline(always)]
fn position<C: Shape>(
    path: Path<'_, C>,
    place: Result<usize, usize>,
) -> Result<Position<'_, C>, Position<'_, C>> {
    match place {
        Ok(index) => Ok(Position { path, index }),
        Err(index) => Err(Position { path, index }),
    }
}

/// Room for a search to note its way in. An insert or a removal is faster with it, but the position then
/// cannot outlive it.
#[inline(always)]
pub(crate) fn notes() -> Notes {
    [MaybeUninit::uninit(); _]
}

/// The entry of `key`.
#[inline(always)]
pub(crate) fn find<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: &'a mut Tree<C>,
    key: &Q,
    order: &O,
    notes: &'a mut [MaybeUninit<Note>],
) -> Option<Position<'a, C>> {
    let mut path = Path::new(tree, notes);
    let place = search(&mut path, key, Absent::Anywhere, order);
    position(path, place).ok()
}

/// The entry of `key`, or else the gap where it would go.
#[inline(always)]
pub(crate) fn seek<'a, C: Shape<K: Borrow<Q>>, Q: ?Sized, O: Order<Q>>(
    tree: &'a mut Tree<C>,
    key: &Q,
    order: &O,
    notes: &'a mut [MaybeUninit<Note>],
) -> Result<Position<'a, C>, Position<'a, C>> {
    let mut path = Path::new(tree, notes);
    if const { is_cheap::<C::K>() && !cfg!(unoptimized) }
        && path.tree_len() > 64 * capacity::<C>()
        && let Some(index) = past_the_end(&mut path, probe(key, order))
    {
        return Err(Position { path, index });
    }
    let place = search(&mut path, key, Absent::InItsGap, order);
    position(path, place)
}

/// The last gap of a tall tree, if the key sought is above all others. The processor learns these
/// branches from keys that ascend, and runs ahead, which it cannot do in a branch-free descent.
#[inline(always)]
fn past_the_end<C: Shape>(
    path: &mut Path<'_, C>,
    probe: impl Fn(&C::K) -> Ordering,
) -> Option<usize> {
    let mut depth = 0;
    path.descend(
        false,
        #[inline(always)]
        |node, _| {
            depth += 1;
            // Few random keys pass the fourth node, so they too make this branch easy to learn.
            if depth == 4 && probe(&node.key).is_ge() {
                Ordering::Equal
            } else {
                Ordering::Less
            }
        },
    );
    let end = path.end();
    let keys = end.run().keys();
    (end.node().is_none() && probe(keys.last()?).is_lt()).then_some(keys.len())
}
