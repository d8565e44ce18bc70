//! Comparing two trees, passing over all that they share: their differences, and whether they are equal.

use std::cmp::Ordering;

use crate::iter::pieces::{Piece, Pieces};
use crate::node::{Pair, Run, Shape, Side};
use crate::order::{Order, entries_equal_themselves};
use crate::tree::span::Span;

/// A key that is not in slots which both trees share.
pub(crate) enum Difference<'a, C: Shape> {
    Removed(Pair<'a, C>),
    Added(Pair<'a, C>),
    /// The old entry and the new. The values may well be equal.
    Kept(Pair<'a, C>, Pair<'a, C>),
}

/// One tree's unread part: its next piece, and a stack of unopened subtrees.
struct Unread<'a, C: Shape> {
    next: Option<Piece<Span<'a, C>, Run<'a, C>>>,
    rest: Pieces<Span<'a, C>, Run<'a, C>>,
}

impl<'a, C: Shape> Unread<'a, C> {
    fn new(span: Span<'a, C>) -> Self {
        Self {
            next: Some(Piece::Tree(span)),
            rest: Pieces::new(None),
        }
    }

    fn skip_piece(&mut self) {
        self.next = self.rest.pop(Side::Left);
    }

    fn open(&mut self, span: Span<'a, C>) {
        self.next = self.rest.spread(Side::Left, span.open());
    }

    /// Takes `count` entries off `run`, which is the next piece.
    #[inline]
    fn take(&mut self, run: Run<'a, C>, count: usize) -> Run<'a, C> {
        if count == run.len() {
            self.skip_piece();
        } else {
            self.next = Some(Piece::Run(run.slice(count..run.len())));
        }
        run.slice(0..count)
    }
}

/// The run that comes next in each tree, unless it has ended. If `skips_shared`, pieces that come next
/// in both are passed over first.
#[inline]
fn next_runs<'a, C: Shape>(
    old: &mut Unread<'a, C>,
    new: &mut Unread<'a, C>,
    skips_shared: bool,
) -> [Option<Run<'a, C>>; 2] {
    loop {
        let is_shared = match (&old.next, &new.next) {
            (Some(Piece::Tree(a)), Some(Piece::Tree(b))) => a.is(*b),
            // A subtree opened too early falls into step again at its first block.
            (Some(Piece::Run(a)), Some(Piece::Run(b))) => a.is(b),
            _ => false,
        };
        match (&old.next, &new.next) {
            _ if is_shared && skips_shared => {
                old.skip_piece();
                new.skip_piece();
            }
            // Only the larger of two subtrees can contain the other.
            (Some(Piece::Tree(a)), &Some(Piece::Tree(b))) if a.len() < b.len() => new.open(b),
            (&Some(Piece::Tree(a)), _) => old.open(a),
            (_, &Some(Piece::Tree(b))) => new.open(b),
            (old, new) => {
                return [old, new].map(|next| match next {
                    Some(Piece::Run(run)) => Some(*run),
                    _ => None,
                });
            }
        }
    }
}

/// The keys of `old` and `new`, in order, but for those in shared slots.
pub(crate) fn diff<'a, C: Shape, O: Order<C::K>>(
    old: Span<'a, C>,
    new: Span<'a, C>,
    order: &'a O,
) -> impl Iterator<Item = Difference<'a, C>> {
    let (mut old, mut new) = (Unread::new(old), Unread::new(new));
    std::iter::from_fn(move || {
        let runs = next_runs(&mut old, &mut new, true);
        let mut removed = |run| old.take(run, 1).at(0);
        let mut added = |run| new.take(run, 1).at(0);
        Some(match runs {
            [None, None] => return None,
            [Some(a), None] => Difference::Removed(removed(a)),
            [None, Some(b)] => Difference::Added(added(b)),
            [Some(a), Some(b)] => match order.compare(a.at(0).0, b.at(0).0) {
                Ordering::Less => Difference::Removed(removed(a)),
                Ordering::Greater => Difference::Added(added(b)),
                Ordering::Equal => Difference::Kept(removed(a), added(b)),
            },
        })
    })
}

/// Whether two trees under the order `O` have equal entries. Shared slots are passed over only where no
/// entry can be unequal to itself, as a NaN is.
pub(crate) fn equal<C: Shape<K: PartialEq, V: PartialEq>, O>(
    left: Span<'_, C>,
    right: Span<'_, C>,
) -> bool {
    if left.len() != right.len() {
        return false;
    }
    let skips_shared = entries_equal_themselves::<C::K, C::V, O>();
    let (mut left, mut right) = (Unread::new(left), Unread::new(right));
    while let [Some(a), Some(b)] = next_runs(&mut left, &mut right, skips_shared) {
        let count = a.len().min(b.len());
        let (a, b) = (left.take(a, count), right.take(b, count));
        if a.keys() != b.keys() || a.values() != b.values() {
            return false;
        }
    }
    true
}
