//! Edits in two steps, for a caller that changes several trees, all or none.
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

/// An edit that can no longer fail. Once it is made, this holds what it has displaced.
pub(crate) struct Staged<C: Edit>(Stage<C>);

enum Stage<C: Edit> {
    /// Edits of one key, at a rank.
    Insert(usize, Entry<C>),
    Replace(usize, Entry<C>),
    Remove(usize, C::K),
    Splice(Prepared<C>, Vec<Entry<C>>),
    Made(Leftovers<C>),
}

/// A key that was only sought, an entry that has left the tree, and what a splice has taken out.
type Leftovers<C> = (Option<<C as Shape>::K>, Option<Entry<C>>, Displaced<C>);

impl<C: Edit> Staged<C> {
    /// Takes the next `count` of `edits`, whose keys strictly ascend: `Some` puts, and `None` removes.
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
                // This covers the predecessor too, which takes the place of a node's entry.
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

    /// Makes the edit, in the tree that it was staged for. It runs no user's code, and does not settle.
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
