//! A script for an iterator: some moves from either end, then one way to use up the rest.

use std::iter::FusedIterator;

use arbitrary::Arbitrary;

use super::item::{Visit, tick};
use super::turn::Turn;

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Walk {
    moves: [Move; 4],
    end: End,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Move {
    Next,
    NextBack,
    Nth(u8),
    NthBack(u8),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum End {
    Drop,
    Fold,
    FoldBack,
    /// From both ends in turn, and on after they have met.
    Meet,
    Count,
    Last,
    Min,
    Max,
}

pub trait Walker: DoubleEndedIterator<Item: Visit + Ord> {}

impl<I: DoubleEndedIterator<Item: Visit + Ord>> Walker for I {}

impl Walk {
    pub fn ends_by_comparing(self) -> bool {
        matches!(self.end, End::Min | End::Max)
    }

    /// For iterators that do not know their length.
    pub fn any(self, mut iter: impl Walker, turn: &mut Turn) {
        self.moves
            .iter()
            .for_each(|step| step.make(&mut iter, turn));
        self.end.make(iter, turn);
    }

    pub fn exact(self, mut iter: impl Walker + ExactSizeIterator + FusedIterator, turn: &mut Turn) {
        for step in self.moves {
            step.make(&mut iter, turn);
            turn.count(iter.len());
        }
        self.end.make(iter, turn);
    }

    /// Walks on in a clone, and then in the original.
    pub fn shared(
        self,
        mut iter: impl Walker + ExactSizeIterator + FusedIterator + Clone,
        turn: &mut Turn,
    ) {
        turn.count(iter.len());
        self.moves[3].make(&mut iter, turn);
        self.exact(iter.clone(), turn);
        End::Meet.make(iter, turn);
    }
}

impl Move {
    fn make(self, iter: &mut impl Walker, turn: &mut Turn) {
        // Mostly short hops, and a few over many blocks.
        let distance = |code: u8| usize::from(code >> 2) * [0, 1, 2, 64][usize::from(code & 3)] / 8;
        turn.maybe(match self {
            Move::Next => iter.next(),
            Move::NextBack => iter.next_back(),
            Move::Nth(code) => iter.nth(distance(code)),
            Move::NthBack(code) => iter.nth_back(distance(code)),
        });
    }
}

impl End {
    fn make(self, mut iter: impl Walker, turn: &mut Turn) {
        let see = |(), item| {
            tick();
            turn.see(item);
        };
        match self {
            End::Drop => {}
            End::Fold => iter.fold((), see),
            End::FoldBack => iter.rfold((), see),
            End::Meet => {
                while let Some(front) = iter.next() {
                    turn.see(front);
                    turn.maybe(iter.next_back());
                }
                turn.maybe(iter.next_back());
                turn.maybe(iter.next());
            }
            End::Count => turn.count(iter.count()),
            End::Last => turn.maybe(iter.last()),
            // These go by the items' own `Ord`, which the reference does not share.
            End::Min | End::Max if !turn.ascending => {}
            End::Min => turn.maybe(iter.min()),
            End::Max => turn.maybe(iter.max()),
        }
    }
}
