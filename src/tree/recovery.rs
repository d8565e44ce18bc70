//! How an edit of many keys stops early without losing an entry.
//!
//! Such an edit takes its tree apart, so a panic in the middle would drop the parts. There are two
//! defences. A shared tree is edited through a clone, which costs nothing more, since it must be copied
//! anyway. Any other edit first reserves enough slots for one small step and for joining the parts
//! again, and renews that reservation before each step. If it cannot, it skips the remaining steps, joins
//! the parts, and only then panics.

use std::any::Any;
use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::arena::{self, Need, Refusal, Reservation};
use crate::node::{Node, Shape, Tree, block_layout, defer_summary_panics, min_fill};

/// What one `join2`, or one cut of a `split`, allocates at most. Each may deal two blocks out anew, and
/// then fold what is too small into a neighbour.
const BLOCKS_A_JOIN: usize = 5;
/// How many shared nodes it copies on each level, at most: one on either side, and one in a rotation.
const NODES_A_LEVEL: usize = 3;

/// A bound on what an edit allocates from one renewal of its reservation to the next, or to its end.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// How many entries take part, the new ones included.
    len: usize,
    /// The work, counted in calls of `join2`.
    joins: usize,
}

impl Budget {
    /// For as much work as `joins` calls of `join2`, among `len` entries. A `split_at` counts as two.
    pub(crate) fn joins(len: usize, joins: usize) -> Self {
        Self { len, joins }
    }

    /// Adds the way back up from a recursion that removes up to `removals` entries. Each level may have
    /// lost its node's entry, or all of a child.
    pub(crate) fn and_removals<C: Shape>(self, removals: usize) -> Self {
        Self::joins(self.len, self.joins + removals.min(self.height::<C>()))
    }

    /// No balanced tree has more levels of nodes. A treap may, but its paths are seldom half as long.
    fn height<C: Shape>(self) -> usize {
        2 * (self.len / min_fill::<C>()).max(1).ilog2() as usize
    }

    /// # Panics
    /// If the arena refuses.
    pub(crate) fn reserve<C: Shape>(self) -> Reservation {
        let height = self.height::<C>();
        // With too few entries for a node, there are no neighbours to fold into.
        let blocks = self.joins * if height == 0 { 2 } else { BLOCKS_A_JOIN };
        // No node is copied twice.
        let copies = (self.joins * NODES_A_LEVEL * height).min(self.len / min_fill::<C>());
        let need = |layout, count| Need { layout, count };
        let nodes = need(Node::<C>::layout(), copies + blocks + height);
        arena::reserve(nodes, need(block_layout::<C>(), blocks))
            .unwrap_or_else(|refusal| refusal.raise())
    }
}

enum Failure {
    Refused(Refusal),
    Panicked(Box<dyn Any + Send>),
}

/// Tells an edit whether to go on, and keeps the reason why not until the tree is whole again.
pub(crate) struct Recovery(Option<OnceCell<Failure>>);

impl Recovery {
    /// For an edit of a tree that may be lost, being a clone. It never stops, and panics pass through.
    pub(crate) fn needless() -> Self {
        Self(None)
    }

    /// Runs `edit` under a reservation, and then raises what stopped it, if anything did. A panic in a
    /// summary waits for its end too. It must not fork.
    pub(crate) fn run<C: Shape>(budget: Budget, edit: impl FnOnce(&Self)) {
        let recovery = Self(Some(OnceCell::new()));
        let reservation = budget.reserve::<C>();
        reservation.cover(|| defer_summary_panics::<C, _>(|| edit(&recovery)));
        match recovery.0.and_then(OnceCell::into_inner) {
            None => {}
            Some(Failure::Refused(refusal)) => refusal.raise(),
            Some(Failure::Panicked(payload)) => resume_unwind(payload),
        }
    }

    /// Puts what `edit` makes of `tree` in its place, with the defence that suits it.
    pub(crate) fn replace<C: Shape>(
        tree: &mut Tree<C>,
        budget: Budget,
        edit: &mut dyn FnMut(Tree<C>, &Self) -> Tree<C>,
    ) {
        if tree.is_empty() || tree.root().is_shared() {
            *tree = edit(tree.clone(), &Self::needless());
        } else {
            Self::run::<C>(budget, |recovery| *tree = edit(tree.take(), recovery));
        }
    }

    #[inline]
    pub(crate) fn has_stopped(&self) -> bool {
        (self.0.as_ref()).is_some_and(|failure| failure.get().is_some())
    }

    /// Whether there are slots for one more step. After one `false` there are only more.
    #[inline]
    pub(crate) fn may_go_on(&self) -> bool {
        let Some(failure) = &self.0 else {
            return true;
        };
        failure.get().is_none()
            && arena::renew()
                .map_err(|refusal| failure.set(Failure::Refused(refusal)))
                .is_ok()
    }

    /// Takes a step that destroys nothing, so that it may panic or be refused any amount of memory.
    /// That stops the edit, and gives `None`.
    pub(crate) fn attempt<R>(&self, step: impl FnOnce() -> R) -> Option<R> {
        let Some(failure) = &self.0 else {
            return Some(step());
        };
        if !self.may_go_on() {
            return None;
        }
        catch_unwind(AssertUnwindSafe(|| arena::unreserved(step)))
            .map_err(|payload| failure.set(Failure::Panicked(payload)))
            .ok()
    }
}
