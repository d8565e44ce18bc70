//! Streams ascending entries into new blocks, and then puts nodes above them.

mod source;

use std::ops::Range;
use std::vec;

use self::source::{Calls, Parts, Source};
use super::join::settle;
use crate::arena::{Writes, granted};
use crate::kernel::Kept;
use crate::kernel::Prefetcher;
use crate::node::{
    Drain, Edge, Edit, Entry, NodeMut, Run, Side, Tree, WIDE_SCHEME, capacity, checked_len, width,
};

/// Builds a tree from left to right, with O(1) overhead for each block.
pub(crate) struct Builder<C: Edit> {
    /// The finished blocks, and the entry that follows each.
    blocks: Vec<Edge<C>>,
    separators: Vec<Entry<C>>,
    /// The block being filled, if one is open, and how many more entries it is to get.
    block: Tree<C>,
    room: usize,
    /// How many entries are still to come after this block: exactly if `is_exact`, and otherwise at most.
    expected: usize,
    is_exact: bool,
    /// The slots that [`reserved`](Self::reserved) took in advance.
    spare_blocks: Vec<Tree<C>>,
    spare_nodes: Vec<Tree<C>>,
}

impl<C: Edit> Builder<C> {
    /// For exactly `len` entries: they are spread evenly over as few blocks as hold them.
    pub(crate) fn exactly(len: usize) -> Self {
        checked_len(len as u64);
        Self {
            is_exact: true,
            ..Self::at_most(len)
        }
    }

    /// For up to `len` entries: all blocks but the last are filled.
    pub(crate) fn at_most(len: usize) -> Self {
        Self {
            blocks: Vec::new(),
            separators: Vec::new(),
            block: Tree::EMPTY,
            room: 0,
            expected: len,
            is_exact: false,
            spare_blocks: Vec::new(),
            spare_nodes: Vec::new(),
        }
    }

    /// As [`exactly`](Self::exactly), but takes all slots now. Moving entries in, and
    /// [`assemble`](Self::assemble), then cannot fail.
    pub(crate) fn reserved(len: usize) -> Self {
        fn nodes_above<C: Edit>(blocks: usize) -> usize {
            portions::<C>(blocks).map_or(0, |portions| {
                1 + portions.map(nodes_above::<C>).sum::<usize>()
            })
        }
        let (mut builder, blocks) = (Self::exactly(len), blocks_for::<C>(len));
        let block = |_| granted(Tree::block(len / blocks, Writes::Cached));
        // The spare blocks are popped from the end, and should be used in address order, so the list is reversed.
        builder.spare_blocks.extend((0..blocks).map(block));
        builder.spare_blocks.reverse();
        builder
            .spare_nodes
            .resize_with(nodes_above::<C>(blocks), || granted(Tree::node()));
        builder
    }

    /// Appends `count` entries from `next`.
    #[inline]
    pub(crate) fn extend_with(&mut self, count: usize, next: impl FnMut() -> Entry<C>) {
        self.feed(count, &mut Calls(next));
    }

    /// Appends one entry.
    pub(crate) fn push(&mut self, entry: Entry<C>) {
        self.extend(std::iter::once(entry));
    }

    /// Appends all of `entries`.
    #[inline]
    pub(crate) fn extend(&mut self, mut entries: impl ExactSizeIterator<Item = Entry<C>>) {
        self.extend_with(entries.len(), || {
            entries.next().expect("the iterator knows its length")
        });
    }

    /// Appends `count` entries, and prefetches from `upcoming` meanwhile. `part` is called with one range
    /// of the entries at a time, and returns two functions, from an index within that range to its key and
    /// to its value. So `part` can check bounds once for a whole block.
    #[inline]
    pub(crate) fn extend_by_parts<K: Fn(usize) -> C::K, V: Fn(usize) -> C::V>(
        &mut self,
        count: usize,
        part: impl Fn(Range<usize>) -> (K, V),
        upcoming: &mut Prefetcher,
    ) {
        let given = 0;
        self.feed(
            count,
            &mut Parts {
                part,
                given,
                upcoming,
            },
        );
    }

    /// Appends clones of `run`.
    #[inline]
    pub(crate) fn extend_from_run(&mut self, mut run: Run<'_, C>) {
        self.feed(run.len(), &mut run);
    }

    /// Appends the keys of a set that a vector merge has kept.
    #[inline]
    pub(crate) fn extend_from_kept(&mut self, kept: &mut Kept<'_, C::K>) {
        self.feed(kept.len(), kept);
    }

    /// Appends the next `count` entries of `drain`.
    #[inline]
    pub(crate) fn pour(&mut self, drain: &mut Drain<C>, count: usize) {
        self.feed(count, drain);
    }

    #[inline]
    fn feed(&mut self, mut count: usize, source: &mut impl Source<C>) {
        while count > 0 {
            if self.block.is_empty() {
                self.open_block(source.writes());
            }
            let taken = count.min(self.room);
            if taken > 0 {
                source.many(taken, &mut self.block.block_mut());
                self.room -= taken;
                count -= taken;
            } else {
                self.close_block(source.one());
                count -= 1;
            }
        }
    }

    fn open_block(&mut self, writes: Writes) {
        self.room = match self.expected {
            expected if expected <= capacity::<C>() => expected.max(1),
            expected if self.is_exact => expected / blocks_for::<C>(expected),
            _ => fill::<C>(),
        };
        self.expected = self.expected.saturating_sub(self.room + 1);
        self.block =
            (self.spare_blocks.pop()).unwrap_or_else(|| granted(Tree::block(self.room, writes)));
    }

    #[inline(never)]
    fn close_block(&mut self, next: Entry<C>) {
        self.block.block_mut().restore_heads();
        self.blocks.push(self.block.take().into());
        self.separators.push(next);
    }

    /// The tree, not yet settled.
    #[inline(never)]
    pub(crate) fn assemble(mut self) -> Tree<C> {
        if !self.block.is_empty() {
            self.block.block_mut().restore_heads();
        }
        if self.blocks.is_empty() {
            return self.block;
        }
        self.blocks.push(self.block.into());
        let count = self.blocks.len();
        checked_len(
            self.blocks
                .iter()
                .map(|block| u64::from(block.len) + 1)
                .sum::<u64>()
                - 1,
        );
        let (mut blocks, mut separators) = (self.blocks.into_iter(), self.separators.into_iter());
        assemble(count, &mut blocks, &mut separators, &mut self.spare_nodes).tree
    }

    /// [`finish`](Self::finish), for a builder that was given [`exactly`](Self::exactly) the entries it expected.
    pub(crate) fn finish_exact(self) -> Tree<C> {
        // Evenly filled blocks under evenly filled nodes are a B-tree already, so no `join` need be compiled.
        if const { C::SCHEME == WIDE_SCHEME } {
            let mut tree = self.assemble();
            set_heights(&mut tree);
            tree.restore_summaries();
            tree
        } else {
            self.finish()
        }
    }

    pub(crate) fn finish(mut self) -> Tree<C> {
        let len = self.block.len();
        if self.room > len {
            granted(self.block.resize(len));
        }
        let mut tree = self.assemble();
        settle(&mut tree);
        tree
    }
}

/// Declares each node of a B-tree balanced.
fn set_heights<C: Edit>(tree: &mut Tree<C>) {
    if tree.root().is_unbalanced() {
        let mut node = tree.node_mut();
        let all = 0..node.get().count() + 1;
        node.edit_children(all, |children| children.iter_mut().for_each(set_heights));
        node.set_balanced(node.get().child(0).word() + 1);
    }
}

/// The most entries that a new block gets in a tree of several blocks. Large blocks keep a little room, or
/// each of the first inserts would split a block and the nodes above it.
fn fill<C: Edit>() -> usize {
    capacity::<C>() - capacity::<C>() / 64
}

/// The fewest blocks for `len` entries. Each but the last is followed by a node's entry.
fn blocks_for<C: Edit>(len: usize) -> usize {
    match len <= capacity::<C>() {
        true => 1,
        false => len / (fill::<C>() + 1) + 1,
    }
}

/// How many of `blocks` go under each child of their root. They are spread evenly, over as few children as
/// keep the tree at its least height. It is `None` for one block, which needs no node above it.
fn portions<C: Edit>(blocks: usize) -> Option<impl Iterator<Item = usize>> {
    let fanout = width::<C>() + 1;
    let children = blocks.div_ceil(fanout.pow((blocks - 1).checked_ilog(fanout)?));
    Some((0..children).map(move |child| (blocks + child) / children))
}

/// A tree of the next `count` blocks.
fn assemble<C: Edit>(
    count: usize,
    blocks: &mut vec::IntoIter<Edge<C>>,
    separators: &mut vec::IntoIter<Entry<C>>,
    spare_nodes: &mut Vec<Tree<C>>,
) -> Edge<C> {
    /// This is a function of its own to keep entries, which may be large, out of the recursion's frames.
    #[inline(never)]
    fn push<C: Edit>(
        node: &mut NodeMut<'_, C>,
        child: Edge<C>,
        separators: &mut vec::IntoIter<Entry<C>>,
    ) {
        let entry = separators.next().expect("an entry follows the child");
        node.insert(node.get().count(), entry, Side::Left, child);
    }

    let Some(portions) = portions::<C>(count) else {
        return blocks.next().expect("they were counted");
    };
    let mut tree = spare_nodes.pop().unwrap_or_else(|| granted(Tree::node()));
    let mut node = tree.node_mut();
    let mut left = count;
    for portion in portions {
        let child = assemble(portion, blocks, separators, spare_nodes);
        left -= portion;
        match left {
            0 => _ = node.replace_child(node.get().count(), child.tree),
            _ => push(&mut node, child, separators),
        }
    }
    tree.into()
}
