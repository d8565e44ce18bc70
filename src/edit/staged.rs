//! Edits in two phases, for a caller that must change several trees or none of them.
//!
//! *Staging* does all that can fail, and leaves the tree's entries as they were. The caller must then neither edit
//! nor share the tree until it has made the edit, or given it up.

use std::ops::Range;
use std::{mem, vec};

use super::bulk::plan;
use super::single::prepare_insert;
use super::splice::{Displaced, Prepared, Splice};
use crate::node::{Edit, Entry, Path, Shape, Tree, checked_len};
use crate::order::Order;
use crate::search::key::seek;
use crate::tree::join::{clear_if_empty, take};

/// An edit that can no longer fail. After [`make`](Self::make), it holds what the edit displaced, for the caller to
/// drop.
pub(crate) struct Staged<C: Edit>(Stage<C>);

enum Stage<C: Edit> {
    /// This and the next two edit one key, at the given rank.
    Insert(usize, Entry<C>),
    Replace(usize, Entry<C>),
    Remove(usize, C::K),
    Splice(Prepared<C>, Vec<Entry<C>>),
    Made(Leftovers<C>),
}

/// What an edit leaves to be dropped: the key that named a removal, the entry that left the tree, and what a splice
/// took out.
type Leftovers<C> = (Option<<C as Shape>::K>, Option<Entry<C>>, Displaced<C>);

impl<C: Edit> Staged<C> {
    /// Stages the next `count` of `edits`, whose keys must strictly ascend: `Some` puts, and `None` removes.
    pub(crate) fn edits<O: Order<C::K>>(
        tree: &mut Tree<C>,
        edits: &mut vec::IntoIter<(C::K, Option<C::V>)>,
        count: usize,
        order: &O,
    ) -> Self {
        if count != 1 {
            let (splice, entries) = plan(tree, edits, count, |edit| edit, order);
            return Self(Stage::Splice(splice.prepare(tree), entries));
        }
        let (key, value) = edits.next().expect("there are so many");
        Self(match (seek(tree, &key, order), value) {
            (Ok(mut at), Some(value)) => {
                at.unshare_entry();
                Stage::Replace(at.rank(), (key, value))
            }
            (Ok(mut at), None) => {
                // This also unshares the predecessor, which takes the removed entry's place if that lies in a node.
                let rank = at.rank();
                at.tree().unshare_to(rank);
                Stage::Remove(rank, key)
            }
            (Err(mut at), Some(value)) => {
                checked_len(at.tree_len() as u64 + 1);
                prepare_insert(&mut at);
                Stage::Insert(at.rank(), (key, value))
            }
            (Err(_), None) => Stage::Made((Some(key), None, Displaced::default())),
        })
    }

    pub(crate) fn removal(tree: &mut Tree<C>, ranks: Range<usize>) -> Self {
        let mut splice = Splice::default();
        splice.remove(ranks);
        Self(Stage::Splice(splice.prepare(tree), Vec::new()))
    }

    /// Makes the edit. `tree` must be the one that it was staged for. No user code runs, and the caller must settle the
    /// tree.
    pub(crate) fn make(self, tree: &mut Tree<C>) -> Self {
        let (mut unused_key, mut old, mut displaced) = Leftovers::<C>::default();
        match self.0 {
            Stage::Insert(gap, entry) => {
                let mut at = Path::at(tree, gap);
                at.unshare_gap();
                at.insert(entry);
            }
            Stage::Replace(rank, (key, value)) => {
                let (_, place) = Path::to_entry(tree, rank).into_entry_mut();
                old = Some((key, mem::replace(place, value)));
            }
            Stage::Remove(rank, key) => {
                unused_key = Some(key);
                take(tree, rank, &mut old);
                clear_if_empty(tree);
            }
            Stage::Splice(prepared, entries) => {
                displaced = prepared.commit(tree, &mut entries.into_iter());
            }
            Stage::Made(_) => return self,
        }
        Self(Stage::Made((unused_key, old, displaced)))
    }
}
