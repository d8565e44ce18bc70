//! Many edits by rank, made all together or not at all. Subtrees without an edit are not touched.

use std::collections::VecDeque;
use std::mem::{self, needs_drop};
use std::ops::Range;

use super::single::split_point;
use crate::arena::{Id, granted};
use crate::iter::owned::IntoIter;
use crate::node::{
    Edit, Entry, MOST_CHILDREN, Mut, Node, NodeMut, Shape, Tree, capacity, checked_len,
};
use crate::tree::builder::Builder;
use crate::tree::join::{clear_if_empty, settle, take_own};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    /// New entries go into the gap at the step's rank.
    Insert,
    Remove,
    /// An entry exchanges its key, its value or both with a new entry, which is then dropped.
    Replace {
        key: bool,
        value: bool,
    },
}

/// An edit of `count` entries, from `rank` in the unedited tree.
#[derive(Clone, Copy)]
struct Step {
    rank: u32,
    count: u32,
    action: Action,
}

impl Step {
    /// The old entries that it edits, as far as they lie `within` these ranks.
    fn ranks(self, within: &Range<usize>) -> Range<usize> {
        let len = if self.action == Action::Insert {
            0
        } else {
            self.count
        };
        within.start.max(self.rank as usize)..within.end.min((self.rank + len) as usize)
    }
}

/// A list of edits, given in ascending order of rank. At one rank, inserts come first. Each insert and each
/// replacement uses up one new entry.
#[derive(Default)]
pub(crate) struct Splice {
    steps: Vec<Step>,
    inserts: usize,
    removals: usize,
}

/// The new entries of a splice, in order. Taking one must not fail.
pub(crate) type Supply<'a, C> = &'a mut dyn Iterator<Item = Entry<C>>;

impl Splice {
    #[inline]
    pub(crate) fn insert(&mut self, gap: usize, count: usize) {
        self.inserts += count;
        self.push(gap, count, Action::Insert);
    }

    #[inline]
    pub(crate) fn remove(&mut self, ranks: Range<usize>) {
        self.removals += ranks.len();
        self.push(ranks.start, ranks.len(), Action::Remove);
    }

    /// Replaces the `key`, the `value` or both of each entry in `ranks`.
    #[inline]
    pub(crate) fn replace(&mut self, ranks: Range<usize>, key: bool, value: bool) {
        self.push(ranks.start, ranks.len(), Action::Replace { key, value });
    }

    #[inline]
    fn push(&mut self, rank: usize, count: usize, action: Action) {
        let (rank, count) = (rank as u32, count as u32);
        match self.steps.last_mut() {
            Some(last)
                if last.action == action && last.ranks(&(0..usize::MAX)).end == rank as usize =>
            {
                last.count += count;
            }
            _ if count == 0 => {}
            _ => self.steps.push(Step {
                rank,
                count,
                action,
            }),
        }
    }

    /// How many stretches of edits it has.
    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }

    /// The new rank of the old entry of `rank`, which lies past all edits so far.
    pub(crate) fn moved(&self, rank: usize) -> usize {
        rank + self.inserts - self.removals
    }

    pub(crate) fn apply<C: Edit>(self, tree: &mut Tree<C>, entries: Vec<Entry<C>>) {
        if !self.steps.is_empty() {
            let displaced = self.prepare(tree).commit(tree, &mut entries.into_iter());
            settle(tree);
            drop(displaced);
        }
    }

    /// Copies what is shared, and takes all the slots that the edits need. The tree keeps its entries.
    pub(crate) fn prepare<C: Edit>(self, tree: &mut Tree<C>) -> Prepared<C> {
        checked_len((tree.len() - self.removals) as u64 + self.inserts as u64);
        let mut prepared = Prepared {
            steps: Vec::new(),
            builders: VecDeque::new(),
            displaced: Displaced::default(),
        };
        if !self.steps.is_empty() {
            prepared.prepare(tree, 0..tree.len(), &self.steps);
        }
        prepared.steps = self.steps;
        prepared
    }
}

/// A splice that can no longer fail.
pub(crate) struct Prepared<C: Edit> {
    steps: Vec<Step>,
    /// One for each subtree that is written anew, with that subtree's root and ranks.
    builders: VecDeque<(Id, Range<usize>, Builder<C>)>,
    displaced: Displaced<C>,
}

/// What a splice has taken out of its tree. Dropping it runs destructors, so that comes last.
pub(crate) struct Displaced<C: Shape> {
    entries: Vec<Entry<C>>,
    subtrees: Vec<Tree<C>>,
}

impl<C: Shape> Default for Displaced<C> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            subtrees: Vec::new(),
        }
    }
}

impl<C: Shape> Displaced<C> {
    #[inline]
    fn add(&mut self, entry: Entry<C>) {
        if needs_drop::<Entry<C>>() {
            self.entries.push(entry);
        }
    }
}

/// The steps that fall to one child or one entry of a node.
enum Portion<'s> {
    /// The child's index, and its ranks in the unedited tree.
    Child(usize, Range<usize>, &'s [Step]),
    Entry(usize, Step),
}

/// Deals `steps` out among the children and entries of `node`, which has these `ranks`. The answers are of the node
/// as it is now, however it is edited meanwhile. A step may reach over several.
fn deal_out<'s, C: Shape>(
    node: Node<'_, C>,
    ranks: Range<usize>,
    mut steps: &'s [Step],
) -> impl Iterator<Item = Portion<'s>> + use<'s, C> {
    let mut ends = [u32::MAX; MOST_CHILDREN];
    ends[..node.ranks().len()].copy_from_slice(node.ranks());
    let mut done = ranks.start;
    std::iter::from_fn(move || {
        let (&first, end_of) = (steps.first()?, |index: usize| {
            ranks.start + ends[index] as usize
        });
        let (rank, is_insert) = (
            done.max(first.rank as usize),
            first.action == Action::Insert,
        );
        if rank == ranks.end && !is_insert {
            return None;
        }
        let gap = (rank - ranks.start) as u32;
        let index = ends.iter().map(|&end| u32::from(end < gap)).sum::<u32>() as usize;
        let (portion, count);
        if end_of(index) == rank && !is_insert {
            (portion, count, done) = (Portion::Entry(index, first), 1, rank + 1);
        } else {
            done = end_of(index);
            count = steps.partition_point(|step| {
                (step.rank as usize) < done + usize::from(step.action == Action::Insert)
            });
            let start = index
                .checked_sub(1)
                .map_or(ranks.start, |before| end_of(before) + 1);
            portion = Portion::Child(index, start..done, &steps[..count]);
        }
        let goes_on = steps[count - 1].ranks(&(0..usize::MAX)).end > done;
        steps = &steps[count - usize::from(goes_on)..];
        Some(portion)
    })
}

fn removes_all(ranks: &Range<usize>, steps: &[Step]) -> bool {
    matches!(steps, [step] if step.action == Action::Remove && step.ranks(ranks) == *ranks)
}

/// How many entries `steps` insert into a subtree with these `ranks`, and how many they remove.
fn changes(ranks: &Range<usize>, steps: &[Step]) -> (usize, usize) {
    steps
        .iter()
        .fold((0, 0), |(inserts, removals), step| match step.action {
            Action::Insert => (inserts + step.count as usize, removals),
            Action::Remove => (inserts, removals + step.ranks(ranks).len()),
            Action::Replace { .. } => (inserts, removals),
        })
}

/// Whether a subtree overflows so far that it is written anew: a block, or one with edits all over it.
fn is_rebuilt<C: Edit>(tree: &Tree<C>, ranks: &Range<usize>, steps: &[Step]) -> bool {
    (tree.root().node().is_none() || steps.len() > ranks.len() / 4) && {
        let (inserts, _) = changes(ranks, steps);
        ranks.len() + inserts > capacity::<C>() && inserts > ranks.len().max(capacity::<C>()) / 4
    }
}

impl<C: Edit> Prepared<C> {
    fn prepare(&mut self, tree: &mut Tree<C>, ranks: Range<usize>, steps: &[Step]) {
        if removes_all(&ranks, steps) {
            return;
        }
        if is_rebuilt(tree, &ranks, steps) {
            let (inserts, removals) = changes(&ranks, steps);
            tree.unshare_all();
            let builder = Builder::reserved(ranks.len() + inserts - removals);
            return self.builders.push_back((tree.root().id(), ranks, builder));
        }
        if tree.root().node().is_none() {
            let (inserts, _) = changes(&ranks, steps);
            if ranks.len() + inserts <= capacity::<C>() {
                return granted(tree.reserve(inserts));
            }
            let gap = steps[0].ranks(&ranks).start - ranks.start;
            granted(tree.split_root(split_point::<C>(ranks.len(), gap)));
        }
        let node = tree.root().node().expect("a block has been split");
        let portions = deal_out(node, ranks.clone(), steps);
        // The children load while the node is copied. Below a shared node, all that is edited is copied too.
        let is_shared = tree.root().is_shared();
        for step in steps.iter().take(MOST_CHILDREN) {
            let gap = (step.rank as usize).saturating_sub(ranks.start);
            let child = node.child(node.child_of_gap(gap));
            match is_shared && child.node().is_none() {
                true => child.slot().prefetch_whole(),
                false => child.prefetch_start(),
            }
        }
        let mut node = tree.node_mut();
        for portion in portions {
            match portion {
                Portion::Child(index, ranks, steps) => {
                    node.edit_child(index, |child| self.prepare(child, ranks, steps))
                }
                // The last entry that stays before it will take its place.
                Portion::Entry(
                    index,
                    Step {
                        rank,
                        action: Action::Remove,
                        ..
                    },
                ) => {
                    let start = ranks.start + node.get().child_start(index);
                    if rank as usize > start {
                        node.edit_child(index, |child| child.unshare_to(rank as usize - start));
                    }
                }
                Portion::Entry(..) => {}
            }
        }
    }

    /// Makes the edits, in the tree that it was prepared for. It runs no user's code, and does not settle.
    pub(crate) fn commit(mut self, tree: &mut Tree<C>, supply: Supply<'_, C>) -> Displaced<C> {
        let steps = mem::take(&mut self.steps);
        if !steps.is_empty() {
            self.edit(tree, 0..tree.len(), &steps, supply);
        }
        clear_if_empty(tree);
        self.displaced
    }

    fn edit(
        &mut self,
        tree: &mut Tree<C>,
        ranks: Range<usize>,
        steps: &[Step],
        supply: Supply<'_, C>,
    ) {
        if removes_all(&ranks, steps) {
            return self.displaced.subtrees.push(tree.take());
        }
        if matches!(self.builders.front(), Some((id, own, _)) if *id == tree.root().id() && *own == ranks)
        {
            return self.rebuild(tree, ranks, steps, supply);
        }
        let Mut::Node(mut node) = tree.edit() else {
            return self.edit_block(tree, ranks, steps, supply);
        };
        let mut gone = 0;
        for portion in deal_out(node.get(), ranks, steps) {
            match portion {
                Portion::Child(index, ranks, steps) => {
                    node.edit_child(index - gone, |child| self.edit(child, ranks, steps, supply));
                }
                Portion::Entry(index, step) => {
                    gone += self.edit_entry(&mut node, index - gone, step.action, supply)
                }
            }
        }
    }

    // These three keep entries, which may be large, out of the recursion's frames.

    /// Says by how many entries the node has shrunk.
    #[inline(never)]
    fn edit_entry(
        &mut self,
        node: &mut NodeMut<'_, C>,
        index: usize,
        action: Action,
        supply: Supply<'_, C>,
    ) -> usize {
        if action != Action::Remove {
            self.replace(node.entry(index), action, supply);
            return 0;
        }
        let mut taken = None;
        let is_replaced = take_own(node, index, &mut taken);
        self.displaced.add(taken.expect("it was taken"));
        usize::from(!is_replaced)
    }

    #[inline(never)]
    fn edit_block(
        &mut self,
        tree: &mut Tree<C>,
        ranks: Range<usize>,
        steps: &[Step],
        supply: Supply<'_, C>,
    ) {
        let mut block = tree.block_mut();
        for step in steps {
            // The entries from the step's on lie as far from the end as they did.
            let edited = step.ranks(&ranks);
            let index = block.len() - (ranks.end - edited.start);
            match step.action {
                Action::Insert => (index..index + step.count as usize)
                    .for_each(|at| block.insert(at, next::<C>(supply))),
                Action::Remove => edited.for_each(|_| self.displaced.add(block.remove(index))),
                action => (index..index + edited.len())
                    .for_each(|at| self.replace(block.entry(at), action, supply)),
            }
        }
    }

    /// Streams a subtree and its steps into new blocks.
    #[inline(never)]
    fn rebuild(
        &mut self,
        tree: &mut Tree<C>,
        ranks: Range<usize>,
        steps: &[Step],
        supply: Supply<'_, C>,
    ) {
        let (_, _, mut out) = self.builders.pop_front().expect("it has a builder");
        let mut old = IntoIter::new(tree.take());
        for step in steps {
            let edited = step.ranks(&ranks);
            let kept = old.len() - (ranks.end - edited.start);
            old.pour(kept, &mut out);
            match step.action {
                Action::Insert => out.extend_with(step.count as usize, || next::<C>(supply)),
                Action::Remove => old
                    .by_ref()
                    .take(edited.len())
                    .for_each(|entry| self.displaced.add(entry)),
                action => out.extend_with(edited.len(), || {
                    let (mut key, mut value) = next::<C>(&mut old);
                    self.replace((&mut key, &mut value), action, supply);
                    (key, value)
                }),
            }
        }
        old.pour(old.len(), &mut out);
        *tree = out.assemble();
    }

    #[inline]
    fn replace(&mut self, old: (&mut C::K, &mut C::V), action: Action, supply: Supply<'_, C>) {
        let mut new = next::<C>(supply);
        if let Action::Replace { key: true, .. } = action {
            mem::swap(old.0, &mut new.0);
        }
        if let Action::Replace { value: true, .. } = action {
            mem::swap(old.1, &mut new.1);
        }
        self.displaced.add(new);
    }
}

#[inline]
fn next<C: Shape>(supply: Supply<'_, C>) -> Entry<C> {
    supply.next().expect("each step has its new entries")
}
