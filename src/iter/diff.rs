//! Compares two trees, for their differences or for equality, and skips the subtrees that they share.

use std::cmp::Ordering;
use std::ops::Range;

use crate::node::{Finger, Pair, Piece, Ref, Run, Shape, Side};
use crate::order::{Order, entries_equal_themselves};
use crate::tree::span::Span;

/// A key that does not lie in a slot shared by both trees.
pub(crate) enum Difference<'a, C: Shape> {
    Removed(Pair<'a, C>),
    Added(Pair<'a, C>),
    /// Both trees have the key: the old entry and the new one. Their values may be equal.
    Kept(Pair<'a, C>, Pair<'a, C>),
}

/// The unread part of a span, as a sequence of *pieces*: whole subtrees and runs. A subtree is opened only on request,
/// so a shared one can be skipped unread.
pub(crate) struct Unread<'a, C: Shape> {
    root: Ref<'a, C>,
    /// The ranks in `root` of the unread entries.
    ranks: Range<usize>,
    /// The first unread piece. `finger` says where it lies.
    next: Option<Piece<'a, C>>,
    finger: Finger<'a, C>,
}

impl<'a, C: Shape> Unread<'a, C> {
    pub(crate) fn new(span: Span<'a, C>) -> Self {
        let (root, ranks) = span.parts();
        let mut unread = Self {
            root,
            ranks,
            next: None,
            finger: Finger::NOWHERE,
        };
        unread.pass(0);
        unread
    }

    pub(crate) fn len(&self) -> usize {
        self.ranks.len()
    }

    /// Skips the next piece, which has `len` entries.
    #[inline]
    fn pass(&mut self, len: usize) {
        self.ranks.start += len;
        self.finger = self.finger.moved(Side::Right, 1);
        self.next = match self.finger.piece() {
            _ if self.ranks.is_empty() => None,
            Some(piece @ (Piece::Run(_) | Piece::Tree(_, 1..))) => Some(piece),
            _ => Some(self.find(self.root, self.root.len(), self.ranks.start)),
        };
    }

    /// The largest piece that starts at `rank` in `tree`, which has `len` entries. It also sets the finger.
    fn find(&mut self, mut tree: Ref<'a, C>, mut len: usize, mut rank: usize) -> Piece<'a, C> {
        self.finger = Finger::NOWHERE;
        while rank > 0 {
            let Some(node) = tree.node() else {
                return Piece::Run(tree.run().slice(rank..len.min(rank + self.len())));
            };
            let outcome = node.find_rank(rank);
            let (Ok(index) | Err(index)) = outcome;
            self.finger = Finger::at(tree, 2 * index + usize::from(outcome.is_ok()));
            if outcome.is_ok() {
                return Piece::Run(node.entry(index));
            }
            (tree, len, rank) = (
                node.child(index),
                node.child_len(index),
                rank - node.child_start(index),
            );
        }
        Piece::Tree(tree, len)
    }

    /// Replaces the next piece, which must be `tree`, with the first piece inside it.
    fn open(&mut self, tree: Ref<'a, C>, len: usize) {
        if tree.node().is_none() {
            self.next = Some(Piece::Run(tree.run().slice(0..len.min(self.len()))));
            return;
        }
        // Only an unbalanced node can start with an empty child.
        let is_empty = tree.node().is_some_and(|node| node.child_len(0) == 0);
        self.finger = Finger::at(tree, usize::from(is_empty));
        self.next = self.finger.piece();
    }

    /// Takes the first `count` entries of `run`, which must be the next piece.
    #[inline]
    pub(crate) fn take(&mut self, run: Run<'a, C>, count: usize) -> Run<'a, C> {
        if count == run.len() {
            self.pass(count);
        } else {
            self.ranks.start += count;
            self.next = Some(Piece::Run(run.slice(count..run.len())));
        }
        run.slice(0..count)
    }

    /// Takes the entries of `run` that come before `rest`, which is a suffix of it.
    #[inline]
    fn take_up_to(&mut self, run: Run<'a, C>, rest: Run<'a, C>) {
        if run.len() > rest.len() {
            self.take(run, run.len() - rest.len());
        }
    }
}

/// Opens subtrees until each side starts with a run, and returns those runs, or `None` for a side that has ended. If
/// `skips_shared`, a piece that comes next on both sides is skipped.
#[inline]
pub(crate) fn next_runs<'a, 'b, A: Shape, B: Shape>(
    old: &mut Unread<'a, A>,
    new: &mut Unread<'b, B>,
    skips_shared: bool,
) -> (Option<Run<'a, A>>, Option<Run<'b, B>>) {
    loop {
        let shared = match (&old.next, &new.next) {
            _ if !skips_shared => 0,
            (&Some(Piece::Tree(a, len)), &Some(Piece::Tree(b, _))) if a.is(b) => len,
            // A shared subtree may have been opened on one side before the other reached it. Its blocks are still
            // recognised here.
            (Some(Piece::Run(a)), Some(Piece::Run(b))) if a.is(b) => a.len(),
            _ => 0,
        };
        match (&old.next, &new.next) {
            _ if (1..=old.len().min(new.len())).contains(&shared) => {
                old.pass(shared);
                new.pass(shared);
            }
            // Only the larger of two subtrees can contain the other.
            (&Some(Piece::Tree(_, a)), &Some(Piece::Tree(tree, b))) if a < b => new.open(tree, b),
            (&Some(Piece::Tree(tree, len)), _) => old.open(tree, len),
            (_, &Some(Piece::Tree(tree, len))) => new.open(tree, len),
            (a, b) => {
                return (
                    a.as_ref().and_then(Piece::run),
                    b.as_ref().and_then(Piece::run),
                );
            }
        }
    }
}

/// The differences between `old` and `new`, in key order. Keys in shared slots are left out.
pub(crate) fn diff<'a, C: Shape, O: Order<C::K>>(
    old: Span<'a, C>,
    new: Span<'a, C>,
    order: &'a O,
) -> impl Iterator<Item = Difference<'a, C>> {
    let (mut old, mut new) = (Unread::new(old), Unread::new(new));
    // The current run of each tree, and the part of each run that has not been yielded.
    let (mut runs, mut rests) = ((Run::EMPTY, Run::EMPTY), (Run::<C>::EMPTY, Run::<C>::EMPTY));
    std::iter::from_fn(move || {
        if rests.0.is_empty() || rests.1.is_empty() {
            old.take_up_to(runs.0, rests.0);
            new.take_up_to(runs.1, rests.1);
            let (a, b) = next_runs(&mut old, &mut new, true);
            runs = (a.unwrap_or_default(), b.unwrap_or_default());
            rests = runs;
        }
        let place = match (rests.0.keys().first(), rests.1.keys().first()) {
            (Some(a), Some(b)) => order.compare(a, b),
            (a, b) => b.is_some().cmp(&a.is_some()),
        };
        Some(match place {
            Ordering::Less => Difference::Removed(rests.0.next()?),
            Ordering::Greater => Difference::Added(rests.1.next()?),
            Ordering::Equal => Difference::Kept(rests.0.next()?, rests.1.next()?),
        })
    })
}

/// Whether two trees, sorted by `O`, have equal entries. Shared slots are skipped only if the types rule out an entry
/// that is unequal to itself, as a NaN is.
pub(crate) fn equal<C: Shape<K: PartialEq, V: PartialEq>, O>(
    left: Span<'_, C>,
    right: Span<'_, C>,
) -> bool {
    if left.len() != right.len() {
        return false;
    }
    let skips_shared = entries_equal_themselves::<C::K, C::V, O>();
    let (mut left, mut right) = (Unread::new(left), Unread::new(right));
    while let (Some(a), Some(b)) = next_runs(&mut left, &mut right, skips_shared) {
        let count = a.len().min(b.len());
        let (a, b) = (left.take(a, count), right.take(b, count));
        if a.keys() != b.keys() || a.values() != b.values() {
            return false;
        }
    }
    true
}

/// If both trees go on with an entry of a node, passes each pair of entries there that have equal keys, and are followed
/// by the same child. A copied node has mostly such pairs. Says whether there were any.
#[inline]
pub(crate) fn pass_copied_entries<A: Shape, B: Shape<K = A::K>>(
    old: &mut Unread<'_, A>,
    new: &mut Unread<'_, B>,
    order: &impl Order<A::K>,
) -> bool {
    let (Some((a, first_a)), Some((b, first_b))) = (old.finger.entry(), new.finger.entry()) else {
        return false;
    };
    let (most, mut count) = (old.len().min(new.len()), 0);
    let len_of = |count| a.rank(first_a + count) - a.rank(first_a);
    for (key, other) in a.run().keys()[first_a..]
        .iter()
        .zip(&b.run().keys()[first_b..])
    {
        let is_shared = a
            .child(first_a + count + 1)
            .is(b.child(first_b + count + 1));
        if !is_shared || len_of(count + 1) > most || order.compare(key, other).is_ne() {
            break;
        }
        count += 1;
    }
    if count > 0 {
        let places = 2 * count as u32 - 1;
        old.finger = old.finger.moved(Side::Right, places);
        new.finger = new.finger.moved(Side::Right, places);
        old.pass(len_of(count));
        new.pass(len_of(count));
    }
    count > 0
}
