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
    /// New entries go into the gap at the hunk's rank.
    Insert,
    Remove,
    /// An entry swaps its key, its value or both with a new entry. What is left of the two is dropped.
    Replace {
        key: bool,
        value: bool,
    },
}

/// One action on `count` consecutive entries, starting at `rank` in the unedited tree.
#[derive(Clone, Copy)]
struct Hunk {
    rank: u32,
    count: u32,
    action: Action,
}

impl Hunk {
    /// The ranks of the old entries that the hunk edits, cut to `within`. An insert edits none.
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
    hunks: Vec<Hunk>,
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
        match self.hunks.last_mut() {
            Some(last)
                if last.action == action && last.ranks(&(0..usize::MAX)).end == rank as usize =>
            {
                last.count += count;
            }
            _ if count == 0 => {}
            _ => self.hunks.push(Hunk {
                rank,
                count,
                action,
            }),
        }
    }

    /// The number of hunks, each of which may edit many entries.
    pub(crate) fn len(&self) -> usize {
        self.hunks.len()
    }

    /// The rank that the old entry at `rank` will have. That entry must lie after all the edits added so far.
    pub(crate) fn moved(&self, rank: usize) -> usize {
        rank + self.inserts - self.removals
    }

    pub(crate) fn apply<C: Edit>(self, tree: &mut Tree<C>, entries: Vec<Entry<C>>) {
        if !self.hunks.is_empty() {
            let displaced = self.prepare(tree).commit(tree, &mut entries.into_iter());
            settle(tree);
            drop(displaced);
        }
    }

    /// Copies the shared slots that the edits will write, and takes all the new slots that they need. The tree's
    /// entries do not change.
    pub(crate) fn prepare<C: Edit>(self, tree: &mut Tree<C>) -> Prepared<C> {
        checked_len((tree.len() - self.removals) as u64 + self.inserts as u64);
        let mut prepared = Prepared {
            hunks: Vec::new(),
            builders: VecDeque::new(),
            displaced: Displaced::default(),
        };
        if !self.hunks.is_empty() {
            prepared.prepare(tree, 0..tree.len(), &self.hunks);
        }
        prepared.hunks = self.hunks;
        prepared
    }
}

/// A splice that can no longer fail.
pub(crate) struct Prepared<C: Edit> {
    hunks: Vec<Hunk>,
    /// A builder for each subtree that will be written anew, in key order, with that subtree's root and ranks.
    builders: VecDeque<(Id, Range<usize>, Builder<C>)>,
    displaced: Displaced<C>,
}

/// What a splice has taken out of its tree. Dropping it runs the user's destructors, so drop it after the tree is
/// settled.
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

/// The hunks that apply to one child or one entry of a node.
enum Portion<'s> {
    /// The child's index, its ranks in the unedited tree, and its hunks.
    Child(usize, Range<usize>, &'s [Hunk]),
    Entry(usize, Hunk),
}

/// Divides `hunks` among the children and entries of `node`, whose subtree has these `ranks`. A hunk may appear in
/// several portions. Indexes refer to the node as it is at this call, so the caller may edit it while iterating.
fn deal_out<'s, C: Shape>(
    node: Node<'_, C>,
    ranks: Range<usize>,
    mut hunks: &'s [Hunk],
) -> impl Iterator<Item = Portion<'s>> + use<'s, C> {
    let mut ends = [u32::MAX; MOST_CHILDREN];
    ends[..node.ranks().len()].copy_from_slice(node.ranks());
    let mut done = ranks.start;
    std::iter::from_fn(move || {
        let (&first, end_of) = (hunks.first()?, |index: usize| {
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
            count = hunks.partition_point(|hunk| {
                (hunk.rank as usize) < done + usize::from(hunk.action == Action::Insert)
            });
            let start = index
                .checked_sub(1)
                .map_or(ranks.start, |before| end_of(before) + 1);
            portion = Portion::Child(index, start..done, &hunks[..count]);
        }
        let goes_on = hunks[count - 1].ranks(&(0..usize::MAX)).end > done;
        hunks = &hunks[count - usize::from(goes_on)..];
        Some(portion)
    })
}

fn removes_all(ranks: &Range<usize>, hunks: &[Hunk]) -> bool {
    matches!(hunks, [hunk] if hunk.action == Action::Remove && hunk.ranks(ranks) == *ranks)
}

/// How many entries `hunks` insert into a subtree with these `ranks`, and how many they remove.
fn changes(ranks: &Range<usize>, hunks: &[Hunk]) -> (usize, usize) {
    hunks
        .iter()
        .fold((0, 0), |(inserts, removals), hunk| match hunk.action {
            Action::Insert => (inserts + hunk.count as usize, removals),
            Action::Remove => (inserts, removals + hunk.ranks(ranks).len()),
            Action::Replace { .. } => (inserts, removals),
        })
}

/// Whether to write a subtree anew. It must be a block, or have hunks all over it, and its inserts must overflow a
/// block and add more than a quarter.
fn is_rebuilt<C: Edit>(tree: &Tree<C>, ranks: &Range<usize>, hunks: &[Hunk]) -> bool {
    (tree.root().node().is_none() || hunks.len() > ranks.len() / 4) && {
        let (inserts, _) = changes(ranks, hunks);
        ranks.len() + inserts > capacity::<C>() && inserts > ranks.len().max(capacity::<C>()) / 4
    }
}

impl<C: Edit> Prepared<C> {
    fn prepare(&mut self, tree: &mut Tree<C>, ranks: Range<usize>, hunks: &[Hunk]) {
        if removes_all(&ranks, hunks) {
            return;
        }
        if is_rebuilt(tree, &ranks, hunks) {
            let (inserts, removals) = changes(&ranks, hunks);
            tree.unshare_all();
            let builder = Builder::reserved(ranks.len() + inserts - removals);
            return self.builders.push_back((tree.root().id(), ranks, builder));
        }
        if tree.root().node().is_none() {
            let (inserts, _) = changes(&ranks, hunks);
            if ranks.len() + inserts <= capacity::<C>() {
                return granted(tree.reserve(inserts));
            }
            let gap = hunks[0].ranks(&ranks).start - ranks.start;
            granted(tree.split_root(split_point::<C>(ranks.len(), gap)));
        }
        let node = tree.root().node().expect("a block has been split");
        let portions = deal_out(node, ranks.clone(), hunks);
        // The children are prefetched while the node is copied. Below a shared node, an edited block will be copied
        // too, so all of it is loaded.
        let is_shared = tree.root().is_shared();
        for hunk in hunks.iter().take(MOST_CHILDREN) {
            let gap = (hunk.rank as usize).saturating_sub(ranks.start);
            let child = node.child(node.child_of_gap(gap));
            match is_shared && child.node().is_none() {
                true => child.slot().prefetch_whole(),
                false => child.prefetch_start(),
            }
        }
        let mut node = tree.node_mut();
        for portion in portions {
            match portion {
                Portion::Child(index, ranks, hunks) => {
                    node.edit_child(index, |child| self.prepare(child, ranks, hunks))
                }
                // A removed entry of a node is replaced by its predecessor, so the path to that must be writable.
                Portion::Entry(
                    index,
                    Hunk {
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

    /// Makes the edits. `tree` must be the one that was prepared, unchanged since. No user code runs, and the caller
    /// must settle the tree.
    pub(crate) fn commit(mut self, tree: &mut Tree<C>, supply: Supply<'_, C>) -> Displaced<C> {
        let hunks = mem::take(&mut self.hunks);
        if !hunks.is_empty() {
            self.edit(tree, 0..tree.len(), &hunks, supply);
        }
        clear_if_empty(tree);
        self.displaced
    }

    fn edit(
        &mut self,
        tree: &mut Tree<C>,
        ranks: Range<usize>,
        hunks: &[Hunk],
        supply: Supply<'_, C>,
    ) {
        if removes_all(&ranks, hunks) {
            return self.displaced.subtrees.push(tree.take());
        }
        if matches!(self.builders.front(), Some((id, own, _)) if *id == tree.root().id() && *own == ranks)
        {
            return self.rebuild(tree, ranks, hunks, supply);
        }
        let Mut::Node(mut node) = tree.edit() else {
            return self.edit_block(tree, ranks, hunks, supply);
        };
        let mut gone = 0;
        for portion in deal_out(node.get(), ranks, hunks) {
            match portion {
                Portion::Child(index, ranks, hunks) => {
                    node.edit_child(index - gone, |child| self.edit(child, ranks, hunks, supply));
                }
                Portion::Entry(index, hunk) => {
                    gone += self.edit_entry(&mut node, index - gone, hunk.action, supply)
                }
            }
        }
    }

    // The next three functions are not inlined, which keeps entries, which may be large, out of the recursion's frames.

    /// Replaces or removes the node's entry at `index`. It returns by how many entries the node has shrunk: 0 or 1.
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
        hunks: &[Hunk],
        supply: Supply<'_, C>,
    ) {
        let mut block = tree.block_mut();
        for hunk in hunks {
            // Earlier hunks have shifted the entries, but not changed their distance from the block's end.
            let edited = hunk.ranks(&ranks);
            let index = block.len() - (ranks.end - edited.start);
            match hunk.action {
                Action::Insert => (index..index + hunk.count as usize)
                    .for_each(|at| block.insert(at, next::<C>(supply))),
                Action::Remove => edited.for_each(|_| self.displaced.add(block.remove(index))),
                action => (index..index + edited.len())
                    .for_each(|at| self.replace(block.entry(at), action, supply)),
            }
        }
    }

    /// Moves a subtree's entries into new blocks, and applies its hunks on the way.
    #[inline(never)]
    fn rebuild(
        &mut self,
        tree: &mut Tree<C>,
        ranks: Range<usize>,
        hunks: &[Hunk],
        supply: Supply<'_, C>,
    ) {
        let (_, _, mut out) = self.builders.pop_front().expect("it has a builder");
        let mut old = IntoIter::new(tree.take());
        for hunk in hunks {
            let edited = hunk.ranks(&ranks);
            let kept = old.len() - (ranks.end - edited.start);
            old.pour(kept, &mut out);
            match hunk.action {
                Action::Insert => out.extend_with(hunk.count as usize, || next::<C>(supply)),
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
    supply.next().expect("each hunk has its new entries")
}
