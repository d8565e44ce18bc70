//! The paper's `build`, and inserting or removing many keys at once.

use std::borrow::Borrow;
use std::mem;

use rayon::prelude::*;

use super::algebra::{Operation, is_integer_set, work};
use super::builder::Builder;
use super::fork::{GRAIN, fork, should_fork};
use super::join::join2;
use super::locate::{Place, locate};
use super::patch::{self, Patch};
use super::push_down::places;
use super::search;
use super::sort::{Survivor, dedup, sort, sorted_chunks};
use super::split::split_at;
use super::walk::IntoIter;
use crate::error::NotSorted;
use crate::kernel::Keep;
use crate::node::{Edit, Entry, Forkable, Fresh, Shape, Tree, capacity};
use crate::summary::Summary;

fn from_ascending<C: Shape<S: Summary<C::K, C::V>>>(entries: Vec<Entry<C>>) -> Tree<Fresh<C>> {
    let mut builder = Builder::<Fresh<C>>::exactly(entries.len());
    builder.extend(entries.into_iter());
    builder.finish()
}

/// A tree of `entries`, in any order.
pub(crate) fn build<C: Shape<K: Ord, S: Summary<C::K, C::V>>>(
    mut entries: Vec<Entry<C>>,
    survivor: Survivor,
) -> Tree<C> {
    sort(&mut entries);
    dedup(&mut entries, survivor);
    from_ascending(entries).finish()
}

/// The paper's `build`, for a set of integers: each thread sorts a part, and the parts are united.
/// Other keys are sorted as a whole, since a union would clone them.
fn build_by_union<C: Edit<K: Ord> + Forkable>(entries: &mut [Entry<C>], parts: usize) -> Tree<C> {
    if parts > 1 && entries.len() > GRAIN {
        let (work, (low, high)) = (
            entries.len(),
            entries.split_at_mut(entries.len() / parts * (parts / 2)),
        );
        let (low, high) = fork(
            work,
            || build_by_union(low, parts / 2),
            || build_by_union::<C>(high, parts - parts / 2),
        );
        return Operation::new(Keep::UNION).parallel().run(low, high.span());
    }
    sort(entries);
    let mut len = entries.len().min(1);
    for index in 1..entries.len() {
        let is_new = entries[index].0 != entries[index - 1].0;
        entries[len].0 = C::clone_key(&entries[index].0);
        len += usize::from(is_new);
    }
    let mut builder = Builder::exactly(len);
    builder.extend_from_slice(&entries[..len], |(key, value)| {
        (C::clone_key(key), C::clone_value(value))
    });
    builder.finish()
}

/// [`build`], in parallel. Of equal keys the last entry stays.
pub(crate) fn par_build<C: Edit<K: Ord> + Forkable>(mut entries: Vec<Entry<C>>) -> Tree<C> {
    if !should_fork(entries.len()) {
        return build(entries, Survivor::LastKey);
    }
    if is_integer_set::<C>() {
        return build_by_union(&mut entries, rayon::current_num_threads());
    }
    by_chunks(
        Tree::EMPTY,
        &mut sorted_chunks(entries, GRAIN),
        &|_, _| 0,
        &|tree, chunk| {
            dedup(chunk, Survivor::LastKey);
            *tree = from_ascending(mem::take(chunk)).finish();
        },
    )
}

/// A tree of strictly ascending `entries`, in O(n), with a few blocks' worth of scratch space.
pub(crate) fn from_sorted<C: Shape<K: Ord, S: Summary<C::K, C::V>>>(
    entries: impl IntoIterator<Item = Entry<C>>,
) -> Result<Tree<C>, NotSorted> {
    let (mut builder, mut waiting) = (
        Builder::<Fresh<C>>::at_most(usize::MAX),
        Vec::<Entry<C>>::new(),
    );
    let mut flushed = false;
    for (index, entry) in entries.into_iter().enumerate() {
        if waiting
            .last()
            .is_some_and(|(last, _)| last.cmp(&entry.0).is_ge())
        {
            return Err(NotSorted { index });
        }
        if waiting.len() > 4 * capacity::<C>() {
            builder.extend(waiting.drain(..));
            flushed = true;
        }
        waiting.push(entry);
    }
    if !flushed {
        return Ok(from_ascending(waiting).finish());
    }
    builder.extend(waiting.into_iter());
    Ok(builder.finish().finish())
}

/// Inserts `entries`, in any order, as if one at a time: old keys stay, and new values win.
pub(crate) fn extend<C: Edit<K: Ord>>(tree: &mut Tree<C>, mut entries: Vec<Entry<C>>) {
    sort(&mut entries);
    insert_sorted(tree, entries);
}

fn insert_sorted<C: Edit<K: Ord>>(tree: &mut Tree<C>, mut entries: Vec<Entry<C>>) {
    dedup(&mut entries, Survivor::FirstKey);
    if tree.is_empty() {
        *tree = from_ascending(entries).finish();
        return;
    }
    let mut places = Vec::with_capacity(entries.len());
    locate(
        tree.span(),
        &entries,
        |key, entry| key.cmp(&entry.0),
        |_, place, found| {
            places.push((place, found.is_some()));
        },
    );
    absorb(tree, entries.into_iter().zip(places), take_value::<C>);
}

type Replacement<C> = (Option<<C as Shape>::K>, Option<<C as Shape>::V>);

/// A value of size zero is not worth copying a shared block for.
fn take_value<C: Shape>((key, value): Entry<C>) -> Replacement<C> {
    drop(key);
    (None, (size_of::<C::V>() != 0).then_some(value))
}

fn take_key<C: Shape>((key, value): Entry<C>) -> Replacement<C> {
    drop(value);
    (
        (!crate::kernel::is_interchangeable::<C::K>()).then_some(key),
        None,
    )
}

/// Inserts each entry at its place, or, where the key is present, the part of it that `replace` picks.
fn absorb<C: Edit>(
    tree: &mut Tree<C>,
    entries: impl Iterator<Item = (Entry<C>, (Place, bool))>,
    replace: impl Fn(Entry<C>) -> Replacement<C>,
) {
    let mut patch = Patch::with_capacity(entries.size_hint().0);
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

/// Moves all of `other` into `tree`: old keys stay, and new values win. The smaller goes into the larger.
pub(crate) fn append<C: Edit<K: Ord>>(tree: &mut Tree<C>, other: &mut Tree<C>) {
    if tree.is_empty() || other.is_empty() || tree.span().precedes(other.span()) {
        *tree = join2(tree.take(), other.take());
    } else if other.span().precedes(tree.span()) {
        *tree = join2(other.take(), tree.take());
    } else if is_integer_set::<C>() || tree.root().is(other.root()) {
        *tree = Operation::new(Keep::UNION).run(tree.take(), other.take().span());
    } else {
        let is_smaller = other.len() <= tree.len();
        let (small, large) = if is_smaller {
            (&*other, &*tree)
        } else {
            (&*tree, &*other)
        };
        let places: Vec<_> = places(small.span(), large.span())
            .into_iter()
            .map(|(_, place, found)| (place, found.is_some()))
            .collect();
        let (mut large, small) = if is_smaller {
            (tree.take(), other.take())
        } else {
            (other.take(), tree.take())
        };
        let replace = if is_smaller {
            take_value::<C>
        } else {
            take_key::<C>
        };
        absorb(&mut large, IntoIter::new(small).zip(places), replace);
        *tree = large;
    }
}

/// [`extend`], in parallel.
pub(crate) fn insert_many<C: Edit<K: Ord> + Forkable>(tree: &mut Tree<C>, entries: Vec<Entry<C>>) {
    let Some(len) = chunk_len(tree, entries.len()) else {
        return extend(tree, entries);
    };
    let original = (size_of::<C::V>() == 0 && tree.root().is_shared()).then(|| tree.clone());
    let mut chunks = sorted_chunks(entries, len);
    let cut = |tree: &Tree<C>, chunk: &Vec<Entry<C>>| search::find(tree.root(), &chunk[0].0).rank;
    let edited = by_chunks(tree.take(), &mut chunks, &cut, &|tree, chunk| {
        insert_sorted(tree, mem::take(chunk))
    });
    *tree = edited;
    restore_if_unchanged(tree, original);
}

/// Removes `keys`, in any order, present or not, in parallel.
pub(crate) fn remove_many<C: Edit<K: Borrow<Q>> + Forkable, Q: Ord + Sync + ?Sized>(
    tree: &mut Tree<C>,
    mut keys: Vec<&Q>,
) {
    let remove = |tree: &mut Tree<C>, keys: &mut &[&Q]| {
        let mut patch = Patch::new();
        locate(
            tree.span(),
            keys,
            |key, needle| key.borrow().cmp(needle),
            |_, place, found| {
                if found.is_some() {
                    patch.remove(place);
                }
            },
        );
        *tree = patch.apply(tree.take());
    };
    let Some(len) = chunk_len(tree, keys.len()) else {
        keys.sort_unstable_by(Ord::cmp);
        keys.dedup_by(|a, b| Q::cmp(a, b).is_eq());
        return remove(tree, &mut &keys[..]);
    };
    // Repeats can stay: the part that holds a key also gets the last of its repeats.
    keys.par_sort_unstable_by(Ord::cmp);
    let original = tree.root().is_shared().then(|| tree.clone());
    let cut = |tree: &Tree<C>, chunk: &&[&Q]| search::find(tree.root(), chunk[0]).rank;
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
fn by_chunks<C: Edit + Forkable, T: Send>(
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
    *tree = patch::repack(tree.take());
}
