//! Many edits by rank, applied in one pass. Subtrees without an edit are not touched.

use std::collections::VecDeque;
use std::hint::select_unpredictable;
use std::mem;

use crate::edit::lookahead::Lookahead;
use crate::node::{BlockMut, Drain, Edit, Entry, Node, Opened, Pivot, Ref, Tree, capacity};
use crate::search::locate::Place;
use crate::tree::builder::Builder;
use crate::tree::join::{join, join_around};
use crate::unwind::keep;

/// A block with more edits than this is written anew, rather than shifted once for each.
const MOST_IN_PLACE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    /// Goes before the entry at its rank.
    Insert,
    Remove,
    Set {
        key: bool,
        value: bool,
    },
}

#[derive(Clone, Copy)]
struct Step {
    rank: u32,
    /// About how many different blocks the steps up to this one touch.
    touched: u32,
    action: Action,
}

/// Edits, given in ascending order of their ranks in the unedited tree. At one rank, inserts come
/// first, and then at most one other edit.
pub(crate) struct Splice<C: Edit> {
    steps: Vec<Step>,
    /// The new keys and values that the steps use up, in order.
    keys: VecDeque<C::K>,
    values: VecDeque<C::V>,
    lookahead: Lookahead,
}

impl<C: Edit> Splice<C> {
    pub(crate) fn new() -> Self {
        Self {
            steps: Vec::new(),
            keys: VecDeque::new(),
            values: VecDeque::new(),
            lookahead: Lookahead::default(),
        }
    }

    /// With room for `edits` of them.
    pub(crate) fn with_capacity(edits: usize) -> Self {
        let mut patch = Self::new();
        patch.steps.reserve(edits);
        patch.values.reserve(edits);
        patch.lookahead.reserve(edits);
        patch
    }

    #[inline]
    pub(crate) fn insert(&mut self, place: impl Into<Place>, (key, value): Entry<C>) {
        self.push(place.into(), Action::Insert);
        self.keys.push_back(key);
        self.values.push_back(value);
    }

    #[inline]
    pub(crate) fn remove(&mut self, place: impl Into<Place>) {
        self.push(place.into(), Action::Remove);
    }

    /// Replaces the key, the value, both or neither.
    #[inline]
    pub(crate) fn set(&mut self, place: impl Into<Place>, key: Option<C::K>, value: Option<C::V>) {
        if key.is_some() || value.is_some() {
            self.push(
                place.into(),
                Action::Set {
                    key: key.is_some(),
                    value: value.is_some(),
                },
            );
            key.into_iter().for_each(|key| self.keys.push_back(key));
            value
                .into_iter()
                .for_each(|value| self.values.push_back(value));
        }
    }

    #[inline]
    fn push(&mut self, Place { rank, slot }: Place, action: Action) {
        self.lookahead.add(rank, slot);
        let block = |rank: u32| rank / capacity::<C>() as u32;
        let touched = self.steps.last().map_or(1, |last| {
            last.touched + u32::from(block(last.rank) != block(rank))
        });
        self.steps.push(Step {
            rank,
            touched,
            action,
        });
    }

    /// The edited tree. Unshared entries are moved, never cloned.
    pub(crate) fn apply(mut self, tree: Tree<C>) -> Tree<C> {
        let steps = mem::take(&mut self.steps);
        self.descend(tree, 0, &steps)
    }

    /// Applies `steps` to a subtree whose first entry has the rank `start`.
    fn descend(&mut self, mut tree: Tree<C>, start: usize, steps: &[Step]) -> Tree<C> {
        if steps.is_empty() {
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
        match step.map(|step| step.action) {
            Some(Action::Remove) => return None,
            Some(action) => {
                let node = pivot.node_mut();
                self.overwrite(action, &mut node.key, &mut node.value);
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
                Action::Insert => block.insert(index, self.next_entry()),
                Action::Remove => drop(block.remove(index)),
                action => {
                    let (keys, values) = block.entries();
                    self.overwrite(action, &mut keys[index], &mut values[index]);
                }
            }
        }
        block.refresh();
    }

    /// Streams the subtree and its steps into new blocks.
    #[inline(never)]
    fn rebuild(&mut self, tree: Tree<C>, mut rank: usize, mut steps: &[Step]) -> Tree<C> {
        let mut out = Builder::exactly(
            tree.len() + count(steps, Action::Insert) - count(steps, Action::Remove),
        );
        let is_guided = self.lookahead.is_guided();
        for_each_drain(tree, is_guided, &mut |mut drain| {
            let end = rank + drain.len();
            self.lookahead.reach::<C>(end);
            while let Some((step, rest)) = steps.split_first()
                && (step.rank as usize) < end
            {
                out.pour(&mut drain, step.rank as usize - rank);
                // Keys that come in runs share a rank.
                let inserts = steps
                    .iter()
                    .take_while(|next| (next.rank, next.action) == (step.rank, Action::Insert));
                let inserts = inserts.count();
                match step.action {
                    Action::Insert => out.extend_with(inserts, || self.next_entry()),
                    Action::Remove => drain.discard(1),
                    action => out.extend_with(1, || {
                        let (mut key, mut value) = drain.next().expect("the rank is in the run");
                        self.overwrite(action, &mut key, &mut value);
                        (key, value)
                    }),
                }
                self.lookahead.step::<C>();
                rank = end - drain.len();
                steps = &rest[inserts.saturating_sub(1)..];
            }
            out.pour(&mut drain, end - rank);
            rank = end;
        });
        out.extend_with(steps.len(), || self.next_entry());
        out.finish()
    }

    #[inline]
    fn next_entry(&mut self) -> Entry<C> {
        self.keys
            .pop_front()
            .zip(self.values.pop_front())
            .expect("each insert has an entry")
    }

    #[inline]
    fn overwrite(&mut self, action: Action, key: &mut C::K, value: &mut C::V) {
        if let Action::Set { key: true, .. } = action {
            *key = self.keys.pop_front().expect("the step has a key");
        }
        if let Action::Set { value: true, .. } = action {
            *value = self.values.pop_front().expect("the step has a value");
        }
    }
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
    let (mut inserted, mut removed) = (0, 0);
    for step in steps {
        inserted += usize::from(step.action == Action::Insert);
        removed += usize::from(step.action == Action::Remove);
    }
    (tree.len() + inserted <= capacity::<C>() && removed < tree.len()).then_some(inserted)
}

fn count(steps: &[Step], action: Action) -> usize {
    steps.iter().filter(|step| step.action == action).count()
}

/// The same entries in full, new blocks, in address order.
pub(crate) fn repack<C: Edit>(tree: Tree<C>) -> Tree<C> {
    Splice::new().rebuild(tree, 0, &[])
}

/// Unless it `is_guided` by a lookahead, it loads the next block itself.
fn for_each_drain<C: Edit>(tree: Tree<C>, is_guided: bool, visit: &mut dyn FnMut(Drain<C>)) {
    match tree.open() {
        Opened::Empty => {}
        Opened::Run(drain) => visit(drain),
        Opened::Node(left, drain, right) => {
            if is_guided {
                right.root().prefetch_header()
            } else {
                right.root().prefetch()
            }
            for_each_drain(left, is_guided, visit);
            visit(drain);
            for_each_drain(right, is_guided, visit);
        }
    }
}
