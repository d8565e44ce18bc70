//! The differences between two trees, lazily, passing over all that they share.

use std::cmp::Ordering;

use crate::iter::owned::{Piece, Pieces};
use crate::node::{Pair, Run, Shape, Side};
use crate::order::Order;
use crate::tree::span::Span;

/// A key that is not in slots which both trees share.
pub(crate) enum Difference<'a, C: Shape> {
    Removed(Pair<'a, C>),
    Added(Pair<'a, C>),
    /// The old entry and the new. The values may well be equal.
    Kept(Pair<'a, C>, Pair<'a, C>),
}

/// One tree's unread part: its next piece, and a stack of unopened subtrees.
struct Front<'a, C: Shape> {
    next: Option<Piece<Span<'a, C>, Run<'a, C>>>,
    rest: Pieces<Span<'a, C>, Run<'a, C>>,
}

impl<'a, C: Shape> Front<'a, C> {
    fn new(span: Span<'a, C>) -> Self {
        Self {
            next: Some(Piece::Tree(span)),
            rest: Pieces::new(None),
        }
    }

    fn pass(&mut self) {
        self.next = self.rest.pop(Side::Left);
    }

    fn open(&mut self, span: Span<'a, C>) {
        self.next = self.rest.spread(Side::Left, span.open());
    }

    /// Takes one entry off the run that is next.
    #[inline]
    fn take(&mut self) -> Pair<'a, C> {
        let Some(Piece::Run(run)) = &mut self.next else {
            unreachable!("a run is next")
        };
        let entry = run.next().expect("a piece has an entry");
        if Run::is_empty(*run) {
            self.pass();
        }
        entry
    }
}

/// The keys of `old` and `new`, in order, but for those in shared slots.
pub(crate) fn diff<'a, C: Shape, O: Order<C::K>>(
    old: Span<'a, C>,
    new: Span<'a, C>,
    order: &'a O,
) -> impl Iterator<Item = Difference<'a, C>> {
    let (mut old, mut new) = (Front::new(old), Front::new(new));
    std::iter::from_fn(move || {
        loop {
            let ordering = match (&old.next, &new.next) {
                (None, None) => return None,
                (Some(Piece::Tree(a)), Some(Piece::Tree(b))) if a.is(*b) => None,
                // A subtree opened too early falls into step again at its first block.
                (Some(Piece::Run(a)), Some(Piece::Run(b))) if a.is(b) => None,
                // Only the larger of two subtrees can contain the other.
                (Some(Piece::Tree(a)), &Some(Piece::Tree(b))) if a.len() < b.len() => {
                    new.open(b);
                    continue;
                }
                (&Some(Piece::Tree(a)), _) => {
                    old.open(a);
                    continue;
                }
                (_, &Some(Piece::Tree(b))) => {
                    new.open(b);
                    continue;
                }
                (Some(Piece::Run(a)), Some(Piece::Run(b))) => {
                    Some(order.compare(a.at(0).0, b.at(0).0))
                }
                (Some(_), None) => Some(Ordering::Less),
                (None, Some(_)) => Some(Ordering::Greater),
            };
            match ordering {
                Some(Ordering::Less) => return Some(Difference::Removed(old.take())),
                Some(Ordering::Greater) => return Some(Difference::Added(new.take())),
                Some(Ordering::Equal) => return Some(Difference::Kept(old.take(), new.take())),
                None => {
                    old.pass();
                    new.pass();
                }
            }
        }
    })
}
