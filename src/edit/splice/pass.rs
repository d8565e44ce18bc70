//! One pass over a tree, from left to right, that makes a list of edits by rank.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::lookahead::Lookahead;
use crate::iter::owned::IntoIter;
use crate::iter::pieces::{Piece, Pieces};
use crate::node::{BlockMut, Drain, Edit, Entry, Node, Opened, Pivot, Ref, Side, Tree, capacity};
use crate::tree::builder::Builder;
use crate::tree::join::{block_from, join, join_around, join2};
use crate::tree::recovery::Recovery;
use crate::unwind::keep;

/// A block with more edits than this is written anew, rather than shifted once for each.
const MOST_IN_PLACE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    /// Goes before the entry at its rank.
    Insert,
    Remove,
    /// Changes the entry at its rank. If `key`, it gets the key of the source's entry.
    Set {
        key: bool,
        value: NewValue,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NewValue {
    None,
    /// The next of those that were given with the edits.
    Given,
    /// That of the source's entry.
    Source,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// In the unedited tree.
    pub(super) rank: u32,
    /// About how many different blocks the steps up to this one touch.
    pub(super) touched: u32,
    /// The rank of this step's entry in the source tree, if there is one.
    pub(super) source: u32,
    pub(super) action: Action,
}

/// The new keys and values that the steps use up, in order.
pub(super) struct Supply<C: Edit> {
    keys: VecDeque<C::K>,
    values: VecDeque<C::V>,
    /// If present, it gives the inserted entries.
    source: Option<IntoIter<C>>,
    /// How many entries of the source have been taken or passed over.
    passed: u32,
}

impl<C: Edit> Supply<C> {
    pub(super) fn new(
        keys: VecDeque<C::K>,
        values: VecDeque<C::V>,
        source: Option<IntoIter<C>>,
    ) -> Self {
        Self {
            keys,
            values,
            source,
            passed: 0,
        }
    }

    #[inline]
    fn entry(&mut self, step: &Step) -> Entry<C> {
        let entry = match &mut self.source {
            Some(source) => source.nth((step.source - self.passed) as usize),
            None => self.keys.pop_front().zip(self.values.pop_front()),
        };
        self.passed = step.source + 1;
        entry.expect("the step has an entry")
    }

    #[inline]
    fn overwrite(&mut self, step: &Step, old_key: &mut C::K, old_value: &mut C::V) {
        let Action::Set { key, value } = step.action else {
            unreachable!("only a `Set` overwrites")
        };
        if key || value == NewValue::Source {
            let entry = self.entry(step);
            if key {
                *old_key = entry.0;
            }
            if value == NewValue::Source {
                *old_value = entry.1;
            }
        }
        if value == NewValue::Given {
            *old_value = self.values.pop_front().expect("the step has a value");
        }
    }

    /// The entries of the source from this rank on.
    pub(super) fn into_source_from(self, rank: u32) -> IntoIter<C> {
        let mut source = self.source.expect("there is a source");
        if rank > self.passed {
            source.nth((rank - self.passed - 1) as usize);
        }
        source
    }
}

pub(super) struct Pass<'r, C: Edit> {
    pub(super) supply: Supply<C>,
    lookahead: Lookahead,
    recovery: &'r Recovery,
    /// If the pass has stopped: all steps before this one were made, and no others.
    pub(super) first_skipped: Option<Step>,
}

impl<'r, C: Edit> Pass<'r, C> {
    pub(super) fn new(supply: Supply<C>, lookahead: Lookahead, recovery: &'r Recovery) -> Self {
        Self {
            supply,
            lookahead,
            recovery,
            first_skipped: None,
        }
    }

    /// Whether to go on toward `step`, which is the next to be made.
    #[inline(always)]
    fn goes_on(&mut self, step: &Step) -> bool {
        let goes_on = self.recovery.may_go_on();
        if !goes_on {
            self.first_skipped.get_or_insert(*step);
        }
        goes_on
    }

    /// Applies `steps` to a subtree whose first entry has the rank `start`.
    pub(super) fn descend(&mut self, mut tree: Tree<C>, start: usize, steps: &[Step]) -> Tree<C> {
        if !steps.first().is_some_and(|step| self.goes_on(step)) {
            return tree;
        }
        let Some(node) = tree.root().node().filter(|node| !is_dense(node, steps)) else {
            let Some(inserted) = inserted_in_place(tree.root(), steps) else {
                return self.rebuild(tree, start, steps);
            };
            self.lookahead.reach::<C>(start + tree.len());
            self.edit_block(tree.reserve(inserted), start, steps);
            return tree;
        };
        if node.is_shared() {
            return keep(self.copy(tree.root(), start, steps), tree);
        }
        let (before, here, middle, after) = self.divide(node, start, steps);
        let (left, pivot, right) = tree.expose();
        let left = self.descend(left, start, before);
        let pivot = self.edit_pivot(pivot, here);
        join_around(left, pivot, self.descend(right, middle + 1, after))
    }

    /// As `descend`, below a shared node. Only the counts of the unedited subtrees are touched.
    #[inline(always)]
    fn copy(&mut self, tree: Ref<'_, C>, start: usize, steps: &[Step]) -> Tree<C> {
        if !self.goes_on(&steps[0]) {
            return tree.share();
        }
        match tree.node().filter(|node| !is_dense(node, steps)) {
            Some(node) if matches!(steps, [step] if step.rank as usize != start + node.left_len as usize) => {
                self.copy_toward(node, start, steps)
            }
            Some(node) => self.copy_node(node, start, steps),
            None => self.copy_whole(tree, start, steps),
        }
    }

    #[inline(never)]
    fn copy_whole(&mut self, tree: Ref<'_, C>, start: usize, steps: &[Step]) -> Tree<C> {
        let Some(inserted) = inserted_in_place(tree, steps) else {
            return self.rebuild(tree.share(), start, steps);
        };
        self.lookahead.reach::<C>(start + tree.len());
        let mut copy = tree.copy_block(tree.len() + inserted);
        self.edit_block(copy.block_mut(), start, steps);
        copy
    }

    fn copy_node(&mut self, node: &Node<C>, start: usize, steps: &[Step]) -> Tree<C> {
        let (before, here, middle, after) = self.divide(node, start, steps);
        let (old_left, old_right) = (node.left.root(), node.right.root());
        let left = (!before.is_empty()).then(|| self.copy(old_left, start, before));
        let pivot = self.edit_pivot(Pivot::copy_of(node), here);
        let right = (!after.is_empty()).then(|| self.copy(old_right, middle + 1, after));
        // By now the counts have had time to load.
        let left = left.unwrap_or_else(|| old_left.share());
        join_around(left, pivot, right.unwrap_or_else(|| old_right.share()))
    }

    /// As `copy_node`, for one step below the node. No branch depends on its side.
    fn copy_toward(&mut self, node: &Node<C>, start: usize, step: &[Step]) -> Tree<C> {
        let middle = start + node.left_len as usize;
        let is_right = step[0].rank as usize > middle;
        let (next, passed) = (node.select(is_right), node.select(!is_right));
        next.prefetch_header();
        passed.prefetch_header();
        self.lookahead.step::<C>();
        let edited = self.copy(
            next,
            select_unpredictable(is_right, middle + 1, start),
            step,
        );
        let mut children = [edited, passed.share()];
        children.swap(0, usize::from(is_right));
        let [left, right] = children;
        join(left, Pivot::copy_of(node), right)
    }

    /// The steps before the node's entry, the one at it, its rank, and the steps after it.
    #[inline(always)]
    fn divide<'s>(
        &mut self,
        node: &Node<C>,
        start: usize,
        steps: &'s [Step],
    ) -> (&'s [Step], Option<&'s Step>, usize, &'s [Step]) {
        let middle = start + node.left_len as usize;
        let goes_left = |step: &Step| {
            (step.rank as usize) < middle + usize::from(step.action == Action::Insert)
        };
        let (before, rest) = steps.split_at(steps.partition_point(goes_left));
        let here = rest.first().filter(|step| step.rank as usize == middle);
        let after = &rest[usize::from(here.is_some())..];
        for (child, steps) in [(node.left.root(), before), (node.right.root(), after)] {
            if self.lookahead.is_guided() || steps.is_empty() {
                child.prefetch_header()
            } else {
                child.prefetch()
            }
        }
        self.lookahead.step::<C>();
        (before, here, middle, after)
    }

    #[inline]
    fn edit_pivot(&mut self, mut pivot: Pivot<C>, step: Option<&Step>) -> Option<Pivot<C>> {
        match step.filter(|step| self.goes_on(step)) {
            Some(step) if step.action == Action::Remove => return None,
            Some(step) => {
                let node = pivot.node_mut();
                self.supply.overwrite(step, &mut node.key, &mut node.value);
            }
            None => {}
        }
        Some(pivot)
    }

    fn edit_block(&mut self, mut block: BlockMut<'_, C>, start: usize, steps: &[Step]) {
        let old_len = block.len();
        for step in steps {
            let index = step.rank as usize - start + block.len() - old_len;
            match step.action {
                Action::Insert => block.insert(index, self.supply.entry(step)),
                Action::Remove => drop(block.remove(index)),
                Action::Set { .. } => {
                    let (keys, values) = block.entries();
                    (self.supply).overwrite(step, &mut keys[index], &mut values[index]);
                }
            }
        }
        block.refresh();
    }

    /// Streams the subtree, whose first entry has the rank `start`, and its steps into new blocks.
    #[inline(never)]
    pub(super) fn rebuild(
        &mut self,
        tree: Tree<C>,
        mut start: usize,
        mut steps: &[Step],
    ) -> Tree<C> {
        let mut out = Builder::exactly(
            tree.len() + count(steps, Action::Insert) - count(steps, Action::Remove),
        );
        let is_guided = self.lookahead.is_guided();
        let open = |tree: Tree<C>| {
            let opened = tree.open();
            match &opened {
                Opened::Node(_, _, right) if is_guided => right.root().prefetch_header(),
                Opened::Node(_, _, right) => right.root().prefetch(),
                _ => {}
            }
            opened
        };
        let mut unread = Pieces::new(Some(tree));
        while self.recovery.may_go_on()
            && let Some(mut run) = unread.next_run(Side::Left, open)
        {
            let end = start + run.len();
            self.lookahead.reach::<C>(end);
            while let Some(step) = steps.first()
                && (step.rank as usize) < end
                && self.goes_on(step)
            {
                out.pour(&mut run, step.rank as usize - start);
                steps = self.stream_step(steps, &mut run, &mut out);
                start = end - run.len();
            }
            if self.recovery.has_stopped() {
                // The entries that were still to be removed stay.
                out.allow_more(count(steps, Action::Remove));
            }
            out.pour(&mut run, end - start);
            start = end;
        }
        // Unless the pass has stopped, only inserts at the very end are left.
        while steps.first().is_some_and(|step| self.goes_on(step)) {
            steps = self.stream_step(steps, &mut Drain::default(), &mut out);
        }
        match self.recovery.has_stopped() {
            true => join2(out.finish(), rejoin(unread)),
            false => out.finish(),
        }
    }

    /// Makes the first of `steps`, whose rank is that of the next entry of `run`, and returns the others.
    #[inline(always)]
    fn stream_step<'s>(
        &mut self,
        steps: &'s [Step],
        run: &mut Drain<C>,
        out: &mut Builder<C>,
    ) -> &'s [Step] {
        let (step, mut made) = (&steps[0], 1);
        match step.action {
            Action::Insert => {
                // Keys that come in runs share a rank. A block's worth of them go together.
                let is_alike = |next: &&Step| (next.rank, next.action) == (step.rank, step.action);
                let most = steps.iter().take(capacity::<C>());
                made = most.take_while(is_alike).count();
                let mut inserts = steps.iter();
                out.extend_with(made, || {
                    (self.supply).entry(inserts.next().expect("they were counted"))
                });
            }
            Action::Remove => run.discard(1),
            Action::Set { .. } => out.extend_with(1, || {
                let (mut key, mut value) = run.next().expect("the rank is in the run");
                self.supply.overwrite(step, &mut key, &mut value);
                (key, value)
            }),
        }
        self.lookahead.step::<C>();
        &steps[made..]
    }
}

/// A tree of what a traversal has not read yet, in O(log n).
#[cold]
pub(super) fn rejoin<C: Edit>(mut unread: Pieces<Tree<C>, Drain<C>>) -> Tree<C> {
    let (mut tree, mut pivot) = (Tree::EMPTY, None);
    while let Some(piece) = unread.pop(Side::Left) {
        let next = match piece {
            Piece::Tree(next) => next,
            // Between any two subtrees lies the entry of a node.
            Piece::Run(mut run) if run.len() == 1 && pivot.is_none() => {
                pivot = run.next().map(Pivot::new);
                continue;
            }
            Piece::Run(run) => {
                let len = run.len();
                block_from(&mut [run], len, len)
            }
        };
        tree = join_around(tree, pivot.take(), next);
    }
    join_around(tree, pivot, Tree::EMPTY)
}

/// Whether most blocks under `node` change. Splitting each would leave them half empty, so they are
/// all written anew, and full.
#[inline(always)]
fn is_dense<C: Edit>(node: &Node<C>, steps: &[Step]) -> bool {
    steps.len() > MOST_IN_PLACE && {
        let touched = (steps[steps.len() - 1].touched - steps[0].touched) as usize;
        2 * touched * capacity::<C>() > node.len as usize
    }
}

/// How many entries the steps insert, if `tree` is a block that can take them one by one.
#[inline(always)]
fn inserted_in_place<C: Edit>(tree: Ref<'_, C>, steps: &[Step]) -> Option<usize> {
    if steps.len() > MOST_IN_PLACE {
        return None;
    }
    let (inserted, removed) = (count(steps, Action::Insert), count(steps, Action::Remove));
    (tree.len() + inserted <= capacity::<C>() && removed < tree.len()).then_some(inserted)
}

#[inline(always)]
fn count(steps: &[Step], action: Action) -> usize {
    steps.iter().filter(|step| step.action == action).count()
}
