//! Inserting or removing many keys at once: sort them, find their places, and splice.

use std::borrow::Borrow;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rayon::prelude::*;

use super::single;
use super::splice::Splice;
pub(crate) use super::splice::repack as shrink_to_fit;
use crate::node::{Edit, Entry, Forkable, Shape, Tree, defer_summary_panics};
use crate::order::Order;
use crate::search::descend;
use crate::search::locate::locate;
use crate::search::position::{self, Position};
use crate::tree::build::{buffer, from_ascending};
use crate::tree::fork::{GRAIN, fork, in_pool, should_fork, work};
use crate::tree::join::join2;
use crate::tree::recovery::Budget;
use crate::tree::sort::{Survivor, dedup, sort, sorted_chunks};
use crate::tree::split::split_at;

/// Up to this many edits are made one at a time, which needs no scratch space.
const FEW: usize = 8;

/// A value of size zero is not worth copying a shared block for.
pub(crate) fn is_worth_setting<C: Shape>() -> bool {
    size_of::<C::V>() != 0
}

/// Inserts `entries`, in any order, as if one at a time: old keys stay, and new values win.
pub(crate) fn extend<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    mut entries: impl Iterator<Item = Entry<C>>,
    order: &O,
) {
    let Some(first) = entries.next() else {
        return;
    };
    let Some(second) = entries.next() else {
        return edit_one(
            position::seek(tree, &first.0, order, &mut position::notes()),
            first.0,
            Some(first.1),
        );
    };
    let entries = [first, second].into_iter().chain(entries);
    insert_unsorted(tree, buffer(entries, Survivor::FirstKey, order), order);
}

/// Puts `value`, or else removes, at the entry of `key` or the gap for it.
#[inline]
fn edit_one<C: Edit>(at: Result<Position<'_, C>, Position<'_, C>>, key: C::K, value: Option<C::V>) {
    match (value, at) {
        (Some(value), Err(mut gap)) => single::insert(&mut gap, (key, value)),
        (Some(value), Ok(entry)) if is_worth_setting::<C>() => {
            drop(single::modify(entry, |old| mem::replace(old, value)));
        }
        (None, Ok(entry)) => drop(single::remove(entry)),
        _ => {}
    }
}

fn insert_unsorted<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    mut entries: Vec<Entry<C>>,
    order: &O,
) {
    sort(&mut entries, Survivor::FirstKey, order);
    insert_sorted(tree, entries, order);
}

/// The keys strictly ascend.
fn insert_sorted<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, entries: Vec<Entry<C>>, order: &O) {
    if tree.is_empty() {
        *tree = from_ascending(entries).finish();
    } else {
        edit_ascending(tree, entries, Some, order);
    }
}

/// Makes edits with strictly ascending keys. Each puts what `new_value` finds in it, or else removes.
fn edit_ascending<C: Edit, T, O: Order<C::K>>(
    tree: &mut Tree<C>,
    edits: Vec<(C::K, T)>,
    new_value: impl Fn(T) -> Option<C::V>,
    order: &O,
) {
    if edits.len() <= FEW {
        // All comparisons come first, so that a panic in one changes nothing.
        let mut places = [(0, false); FEW];
        for (place, (key, _)) in places.iter_mut().zip(&edits) {
            let found = descend::find(tree.root(), key, order);
            *place = (found.rank, found.entry.is_some());
        }
        // Going backward keeps the earlier ranks right. Only an order that lies can put one past the end.
        for ((key, edit), (rank, is_present)) in edits.into_iter().zip(places).rev() {
            if rank + usize::from(is_present) <= tree.len() {
                let at = match is_present {
                    true => Ok(Position::of_entry(tree, rank)),
                    false => Err(Position::of_gap(tree, rank)),
                };
                edit_one(at, key, new_value(edit));
            }
        }
        return;
    }
    let mut places = Vec::with_capacity(edits.len());
    locate(
        tree.span(),
        &edits,
        |key, edit| order.compare(key, &edit.0),
        |_, place, found| places.push((place, found.is_some())),
    );
    let mut splice = Splice::with_capacity(edits.len());
    for ((key, edit), (place, is_present)) in edits.into_iter().zip(places) {
        match (new_value(edit), is_present) {
            (Some(value), false) => splice.insert(place, (key, value)),
            (Some(value), true) if is_worth_setting::<C>() => splice.set_value(place, value),
            (None, true) => splice.remove(place),
            _ => {}
        }
    }
    splice.apply_to(tree);
}

/// [`extend`], in parallel.
pub(crate) fn insert_many<C: Edit + Forkable, O: Order<C::K> + Sync>(
    tree: &mut Tree<C>,
    entries: Vec<Entry<C>>,
    order: &O,
) {
    let Some(len) = chunk_len(tree, entries.len()) else {
        return insert_unsorted(tree, entries, order);
    };
    in_parallel(
        tree,
        !is_worth_setting::<C>(),
        &mut sorted_chunks(entries, len, order),
        &|tree, chunk| descend::find(tree.root(), &chunk[0].0, order).rank,
        &|tree, chunk| {
            dedup(chunk, Survivor::FirstKey, order);
            insert_sorted(tree, mem::take(chunk), order);
        },
    );
}

/// Makes `edits`, whose keys strictly ascend: `Some` puts, and `None` removes. Old keys stay.
pub(crate) fn apply_here<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    edits: Vec<(C::K, Option<C::V>)>,
    order: &O,
) {
    edit_ascending(tree, edits, |edit| edit, order);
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
    // Only a mix of inserts and removals, or a new value, changes a tree and leaves its length.
    let puts = edits.iter().filter(|(_, edit)| edit.is_some()).count();
    in_parallel(
        tree,
        puts == 0 || (puts == edits.len() && !is_worth_setting::<C>()),
        &mut in_pool(|| edits.into_par_iter().chunks(len).collect::<Vec<_>>()),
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
        let mut splice = Splice::new();
        locate(
            tree.span(),
            keys,
            |key, needle| order.compare(key.borrow(), needle),
            |_, place, found| {
                if found.is_some() {
                    splice.remove(place);
                }
            },
        );
        splice.apply_to(tree);
    };
    let Some(len) = chunk_len(tree, keys.len()) else {
        keys.sort_unstable_by(|a, b| order.compare(a, b));
        keys.dedup_by(|a, b| order.compare(a, b).is_eq());
        return remove(tree, &mut &keys[..]);
    };
    // Repeats can stay: the part that holds a key also gets the last of its repeats.
    in_pool(|| keys.par_sort_unstable_by(|a, b| order.compare(a, b)));
    in_parallel(
        tree,
        true,
        &mut keys.chunks(len).collect::<Vec<_>>(),
        &|tree, chunk| descend::find(tree.root(), chunk[0], order).rank,
        &remove,
    );
}

/// How many of `count` keys make a grain of work in `tree`; `None` if forking would not pay.
fn chunk_len<C: Shape>(tree: &Tree<C>, count: usize) -> Option<usize> {
    let work = work(tree.len(), count).max(count);
    should_fork(work).then(|| count.div_ceil(work.div_ceil(GRAIN)))
}

/// The rank in a tree at which a chunk of keys starts.
type Start<'a, C, T> = &'a (dyn Fn(&Tree<C>, &T) -> usize + Sync);
type EditChunk<'a, C, T> = &'a (dyn Fn(&mut Tree<C>, &mut T) + Sync);

/// [`by_chunks`], through a clone if `tree` is shared. If `len_shows_change`, an edit that leaves the
/// length has changed nothing, so the nodes that splitting and joining have copied are not kept.
fn in_parallel<C: Edit + Forkable, T: Send>(
    tree: &mut Tree<C>,
    len_shows_change: bool,
    chunks: &mut [T],
    start: Start<'_, C, T>,
    edit: EditChunk<'_, C, T>,
) {
    if !tree.root().is_shared() {
        return by_chunks(tree, chunks, start, edit);
    }
    let mut edited = tree.clone();
    by_chunks(&mut edited, chunks, start, edit);
    if !len_shows_change || edited.len() != tree.len() {
        *tree = edited;
    }
}

/// Splits `tree` where each chunk starts, edits the parts in parallel, and joins them, also after a
/// panic. A chunk adds about a grain of entries at most.
pub(crate) fn by_chunks<C: Edit + Forkable, T: Send>(
    tree: &mut Tree<C>,
    chunks: &mut [T],
    start: Start<'_, C, T>,
    edit: EditChunk<'_, C, T>,
) {
    if let [chunk] = chunks {
        return edit(tree, chunk);
    }
    let most = tree.len().saturating_add(chunks.len() * GRAIN);
    let (low_chunks, high_chunks) = chunks.split_at_mut(chunks.len() / 2);
    let rank = start(tree, &high_chunks[0]);
    let reservation = Budget::joins(most, 3).reserve::<C>();
    let safely = |step: &mut dyn FnMut()| reservation.cover(|| defer_summary_panics::<C, _>(step));
    let (mut low, mut high) = (Tree::EMPTY, Tree::EMPTY);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        safely(&mut || (low, high) = split_at(tree.take(), rank));
        fork(
            usize::MAX,
            || by_chunks(&mut low, low_chunks, start, edit),
            || by_chunks(&mut high, high_chunks, start, edit),
        )
    }));
    safely(&mut || *tree = join2(low.take(), high.take()));
    if let Err(payload) = outcome {
        resume_unwind(payload);
    }
}
