//! Inserting or removing many keys at once.

use std::borrow::Borrow;
use std::mem;

use rayon::prelude::*;

use super::splice::{self, Splice};
use crate::node::{Edit, Entry, Forkable, Shape, Tree};
use crate::order::Order;
use crate::search::descend;
use crate::search::locate::{Place, locate};
use crate::tree::build::from_ascending;
use crate::tree::fork::{GRAIN, fork, should_fork, work};
use crate::tree::join::join2;
use crate::tree::sort::{Survivor, dedup, sort, sorted_chunks};
use crate::tree::split::split_at;

/// Inserts `entries`, in any order, as if one at a time: old keys stay, and new values win.
pub(crate) fn extend<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    mut entries: Vec<Entry<C>>,
    order: &O,
) {
    sort(&mut entries, order);
    insert_sorted(tree, entries, order);
}

fn insert_sorted<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    mut entries: Vec<Entry<C>>,
    order: &O,
) {
    dedup(&mut entries, Survivor::FirstKey, order);
    if tree.is_empty() {
        *tree = from_ascending(entries).finish();
        return;
    }
    let mut places = Vec::with_capacity(entries.len());
    locate(
        tree.span(),
        &entries,
        |key, entry| order.compare(key, &entry.0),
        |_, place, found| {
            places.push((place, found.is_some()));
        },
    );
    absorb(tree, entries.into_iter().zip(places), take_value::<C>);
}

type Replacement<C> = (Option<<C as Shape>::K>, Option<<C as Shape>::V>);

/// A value of size zero is not worth copying a shared block for.
pub(crate) fn take_value<C: Shape>((key, value): Entry<C>) -> Replacement<C> {
    drop(key);
    (None, (size_of::<C::V>() != 0).then_some(value))
}

pub(crate) fn take_key<C: Shape, O>((key, value): Entry<C>) -> Replacement<C> {
    drop(value);
    (
        (!crate::order::is_interchangeable::<C::K, O>()).then_some(key),
        None,
    )
}

/// Inserts each entry at its place, or, where the key is present, the part of it that `replace` picks.
pub(crate) fn absorb<C: Edit>(
    tree: &mut Tree<C>,
    entries: impl Iterator<Item = (Entry<C>, (Place, bool))>,
    replace: impl Fn(Entry<C>) -> Replacement<C>,
) {
    let mut patch = Splice::with_capacity(entries.size_hint().0);
    for (entry, (place, is_present)) in entries {
        if is_present {
            let (key, value) = replace(entry);
            patch.set(place, key, value);
        } else {
            patch.insert(place, entry);
        }
    }
    *tree = patch.apply(tree.take());
}

/// [`extend`], in parallel.
pub(crate) fn insert_many<C: Edit + Forkable, O: Order<C::K> + Sync>(
    tree: &mut Tree<C>,
    entries: Vec<Entry<C>>,
    order: &O,
) {
    let Some(len) = chunk_len(tree, entries.len()) else {
        return extend(tree, entries, order);
    };
    let original = (size_of::<C::V>() == 0 && tree.root().is_shared()).then(|| tree.clone());
    let mut chunks = sorted_chunks(entries, len, order);
    let cut =
        |tree: &Tree<C>, chunk: &Vec<Entry<C>>| descend::find(tree.root(), &chunk[0].0, order).rank;
    let edited = by_chunks(tree.take(), &mut chunks, &cut, &|tree, chunk| {
        insert_sorted(tree, mem::take(chunk), order)
    });
    *tree = edited;
    restore_if_unchanged(tree, original);
}

/// Makes `edits`, whose keys strictly ascend: `Some` puts, and `None` removes. Old keys stay.
pub(crate) fn apply_here<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    edits: Vec<(C::K, Option<C::V>)>,
    order: &O,
) {
    let mut places = Vec::with_capacity(edits.len());
    locate(
        tree.span(),
        &edits,
        |key, edit| order.compare(key, &edit.0),
        |_, place, found| places.push((place, found.is_some())),
    );
    let mut splice = Splice::with_capacity(edits.len());
    for ((key, edit), (place, is_present)) in edits.into_iter().zip(places) {
        match (edit, is_present) {
            (Some(value), false) => splice.insert(place, (key, value)),
            (Some(value), true) => splice.set(place, None, take_value::<C>((key, value)).1),
            (None, true) => splice.remove(place),
            (None, false) => {}
        }
    }
    *tree = splice.apply(tree.take());
}

/// [`apply_here`], in parallel.
pub(crate) fn apply<C: Edit + Forkable, O: Order<C::K> + Sync>(
    tree: &mut Tree<C>,
    edits: Vec<(C::K, Option<C::V>)>,
    order: &O,
) {
    let Some(len) = chunk_len(tree, edits.len()) else {
        return apply_here(tree, edits, order);
    };
    let mut chunks: Vec<_> = edits.into_par_iter().chunks(len).collect();
    *tree = by_chunks(
        tree.take(),
        &mut chunks,
        &|tree, chunk| descend::find(tree.root(), &chunk[0].0, order).rank,
        &|tree, chunk| apply_here(tree, mem::take(chunk), order),
    );
}

/// Removes `keys`, in any order, present or not, in parallel.
pub(crate) fn remove_many<
    C: Edit<K: Borrow<Q>> + Forkable,
    Q: Sync + ?Sized,
    O: Order<Q> + Sync,
>(
    tree: &mut Tree<C>,
    mut keys: Vec<&Q>,
    order: &O,
) {
    let remove = |tree: &mut Tree<C>, keys: &mut &[&Q]| {
        let mut patch = Splice::new();
        locate(
            tree.span(),
            keys,
            |key, needle| order.compare(key.borrow(), needle),
            |_, place, found| {
                if found.is_some() {
                    patch.remove(place);
                }
            },
        );
        *tree = patch.apply(tree.take());
    };
    let Some(len) = chunk_len(tree, keys.len()) else {
        keys.sort_unstable_by(|a, b| order.compare(a, b));
        keys.dedup_by(|a, b| order.compare(a, b).is_eq());
        return remove(tree, &mut &keys[..]);
    };
    // Repeats can stay: the part that holds a key also gets the last of its repeats.
    keys.par_sort_unstable_by(|a, b| order.compare(a, b));
    let original = tree.root().is_shared().then(|| tree.clone());
    let cut = |tree: &Tree<C>, chunk: &&[&Q]| descend::find(tree.root(), chunk[0], order).rank;
    let edited = by_chunks(
        tree.take(),
        &mut keys.chunks(len).collect::<Vec<_>>(),
        &cut,
        &remove,
    );
    *tree = edited;
    restore_if_unchanged(tree, original);
}

/// Splitting and joining copy some shared nodes, which a batch that changed nothing should not keep.
fn restore_if_unchanged<C: Shape>(tree: &mut Tree<C>, original: Option<Tree<C>>) {
    if let Some(original) = original.filter(|original| original.len() == tree.len()) {
        *tree = original;
    }
}

/// How many of `count` keys make a grain of work in `tree`; `None` if forking would not pay.
fn chunk_len<C: Shape>(tree: &Tree<C>, count: usize) -> Option<usize> {
    let work = work(tree.len(), count).max(count);
    should_fork(work).then(|| count.div_ceil(work.div_ceil(GRAIN)))
}

/// Splits `tree` where `cut` says that each chunk starts, edits the parts in parallel, and joins them.
pub(crate) fn by_chunks<C: Edit + Forkable, T: Send>(
    mut tree: Tree<C>,
    chunks: &mut [T],
    cut: &(dyn Fn(&Tree<C>, &T) -> usize + Sync),
    edit: &(dyn Fn(&mut Tree<C>, &mut T) + Sync),
) -> Tree<C> {
    if let [chunk] = chunks {
        edit(&mut tree, chunk);
        return tree;
    }
    let (low_chunks, high_chunks) = chunks.split_at_mut(chunks.len() / 2);
    let rank = cut(&tree, &high_chunks[0]);
    let (low, high) = split_at(tree, rank);
    let (low, high) = fork(
        usize::MAX,
        || by_chunks(low, low_chunks, cut, edit),
        || by_chunks(high, high_chunks, cut, edit),
    );
    join2(low, high)
}

/// Repacks the entries into full blocks, in address order.
pub(crate) fn shrink_to_fit<C: Edit>(tree: &mut Tree<C>) {
    *tree = splice::repack(tree.take());
}
