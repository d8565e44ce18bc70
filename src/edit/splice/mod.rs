//! Many edits by rank, applied in one pass. Subtrees without an edit are not touched.
//!
//! This file lists the edits, and `pass` makes them.

mod lookahead;
mod pass;

use std::collections::VecDeque;

use crate::iter::owned::IntoIter;
use crate::node::{Edit, Entry, Tree, capacity, checked_len};
use crate::search::locate::Place;
use crate::tree::recovery::{Budget, Recovery};
use crate::tree::split::split_at;
use lookahead::Lookahead;
pub(crate) use pass::{Action, NewValue};
use pass::{Pass, Step, Supply, rejoin};

/// The work of one step of a pass, with closing off a subtree that it was rebuilding, in [`Budget`]'s joins.
pub(crate) const STEP_JOINS: usize = 5;
/// The same for [`Splice::transfer`], which must also put its source together again and cut its target.
pub(crate) const TRANSFER_JOINS: usize = STEP_JOINS + 6;

/// Edits, given in ascending order of their ranks in the unedited tree. At one rank, inserts come
/// first, and then at most one other edit.
///
/// New entries are either given with the edits, or moved out of a second tree, the *source*, as the
/// pass comes to them.
pub(crate) struct Splice<C: Edit> {
    steps: Vec<Step>,
    /// The keys and values that were given with the steps, in order.
    keys: VecDeque<C::K>,
    values: VecDeque<C::V>,
    inserts: usize,
    removals: usize,
    lookahead: Lookahead,
}

/// What a [`Splice::transfer`] leaves if it stops: each key of `done` is below all those of the other two.
pub(crate) struct Unfinished<C: Edit> {
    pub(crate) done: Tree<C>,
    pub(crate) source: Tree<C>,
    pub(crate) target: Tree<C>,
}

impl<C: Edit> Splice<C> {
    pub(crate) fn new() -> Self {
        Self::with_capacity(0)
    }

    pub(crate) fn with_capacity(edits: usize) -> Self {
        Self {
            steps: Vec::with_capacity(edits),
            keys: VecDeque::new(),
            values: VecDeque::new(),
            inserts: 0,
            removals: 0,
            lookahead: Lookahead::default(),
        }
    }

    /// Inserts before the entry at `place`.
    #[inline]
    pub(crate) fn insert(&mut self, place: Place, (key, value): Entry<C>) {
        self.push(place, Action::Insert, 0);
        self.keys.push_back(key);
        self.values.push_back(value);
    }

    #[inline]
    pub(crate) fn remove(&mut self, place: Place) {
        self.push(place, Action::Remove, 0);
    }

    #[inline]
    pub(crate) fn set_value(&mut self, place: Place, value: C::V) {
        let (key, value) = (false, self.give(value));
        self.push(place, Action::Set { key, value }, 0);
    }

    /// Keeps `value` for the next edit, which must use the result.
    #[inline]
    pub(crate) fn give(&mut self, value: C::V) -> NewValue {
        self.values.push_back(value);
        NewValue::Given
    }

    /// Adds an edit on behalf of the entry that has the rank `source` in the source. Those ranks ascend too.
    #[inline]
    pub(crate) fn push(&mut self, Place { rank, slot }: Place, action: Action, source: usize) {
        self.lookahead.add(rank, slot);
        let block = |rank: u32| rank / capacity::<C>() as u32;
        let touched = self.steps.last().map_or(1, |last| {
            last.touched + u32::from(block(last.rank) != block(rank))
        });
        self.inserts += usize::from(action == Action::Insert);
        self.removals += usize::from(action == Action::Remove);
        self.steps.push(Step {
            rank,
            touched,
            source: source as u32,
            action,
        });
    }

    /// Edits `tree` in place. If memory is refused, only the first few edits may have been made.
    pub(crate) fn apply_to(self, tree: &mut Tree<C>) {
        if self.steps.is_empty() {
            return;
        }
        checked_len((tree.len() - self.removals) as u64 + self.inserts as u64);
        let budget =
            Budget::joins(tree.len() + self.inserts, STEP_JOINS).and_removals::<C>(self.removals);
        let mut splice = Some(self);
        Recovery::replace(tree, budget, &mut |tree, recovery| {
            splice.take().expect("it runs once").apply(tree, recovery)
        });
    }

    /// `tree` after the edits, or after the first few if `recovery` stops. Unshared entries are moved,
    /// never cloned.
    pub(crate) fn apply(self, tree: Tree<C>, recovery: &Recovery) -> Tree<C> {
        let supply = Supply::new(self.keys, self.values, None);
        Pass::new(supply, self.lookahead, recovery).descend(tree, 0, &self.steps)
    }

    /// As [`apply`](Self::apply), with new entries from `source`. Those that no edit takes are dropped.
    pub(crate) fn transfer(
        self,
        source: Tree<C>,
        target: Tree<C>,
        recovery: &Recovery,
    ) -> Result<Tree<C>, Unfinished<C>> {
        let supply = Supply::new(self.keys, self.values, Some(IntoIter::new(source)));
        let mut pass = Pass::new(supply, self.lookahead, recovery);
        let old_len = target.len();
        let edited = pass.descend(target, 0, &self.steps);
        let Some(step) = pass.first_skipped else {
            return Ok(crate::unwind::keep(edited, pass));
        };
        // The edits that were made have all moved the entries from this step's on.
        let rank = step.rank as usize + edited.len() - old_len;
        let (done, target) = split_at(edited, rank);
        let source = rejoin(pass.supply.into_source_from(step.source).into_pieces());
        Err(Unfinished {
            done,
            source,
            target,
        })
    }
}

/// Writes the entries into full, new blocks, in address order.
pub(crate) fn repack<C: Edit>(tree: &mut Tree<C>) {
    let budget = Budget::joins(tree.len(), STEP_JOINS);
    Recovery::replace(tree, budget, &mut |tree, recovery| {
        let supply = Supply::new(VecDeque::new(), VecDeque::new(), None);
        Pass::new(supply, Lookahead::default(), recovery).rebuild(tree, 0, &[])
    });
}
