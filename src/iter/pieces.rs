//! A tree that is opened piece by piece, from either end.

use std::collections::VecDeque;

use crate::node::{Opened, Side};

/// A subtree not opened yet, or a run of entries.
pub(crate) enum Piece<T, R> {
    Tree(T),
    Run(R),
}

/// A sequence of pieces, opened from either end on demand.
pub(crate) struct Pieces<T, R> {
    /// Kept apart so that a walk over one block allocates nothing.
    pub(super) root: Option<T>,
    pub(super) queue: VecDeque<Piece<T, R>>,
}

impl<T, R> Pieces<T, R> {
    pub(crate) fn new(root: Option<T>) -> Self {
        Self {
            root,
            queue: VecDeque::new(),
        }
    }

    pub(crate) fn pop(&mut self, end: Side) -> Option<Piece<T, R>> {
        self.root.take().map(Piece::Tree).or_else(|| match end {
            Side::Left => self.queue.pop_front(),
            Side::Right => self.queue.pop_back(),
        })
    }

    /// Puts a piece back, after a `pop`.
    pub(crate) fn push(&mut self, end: Side, piece: Piece<T, R>) {
        match end {
            Side::Left => self.queue.push_front(piece),
            Side::Right => self.queue.push_back(piece),
        }
    }

    /// Puts back all of an opened tree but its outermost piece, which it returns.
    pub(crate) fn spread(&mut self, end: Side, opened: Opened<T, R>) -> Option<Piece<T, R>> {
        match opened {
            Opened::Empty => self.pop(end),
            Opened::Run(run) => Some(Piece::Run(run)),
            Opened::Node(left, run, right) => {
                let (inner, outer) = end.orient(left, right);
                self.push(end, Piece::Tree(inner));
                self.push(end, Piece::Run(run));
                Some(Piece::Tree(outer))
            }
        }
    }

    /// Opens trees at `end` until a run is outermost, and takes it.
    pub(crate) fn next_run(
        &mut self,
        end: Side,
        mut open: impl FnMut(T) -> Opened<T, R>,
    ) -> Option<R> {
        let mut piece = self.pop(end)?;
        loop {
            match piece {
                Piece::Run(run) => return Some(run),
                Piece::Tree(tree) => piece = self.spread(end, open(tree))?,
            }
        }
    }
}
