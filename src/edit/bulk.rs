//! Inserting or removing many keys at once: sort them, find their places, and splice.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::{mem, vec};

use rayon::prelude::*;

use super::single;
use super::splice::Splice;
use crate::iter::owned::IntoIter;
use crate::node::{Edit, Entry, Forkable, Shape, Tree, capacity, has_summary};
use crate::order::Order;
use crate::search::key::{find, seek};
use crate::search::locate::locate;
use crate::tree::build::{buffer, from_ascending, par_from_ascending};
use crate::tree::builder::Builder;
use crate::tree::fork::{fork, in_pool, should_fork, work};
use crate::tree::join::settle;
use crate::tree::sort::{Survivor, par_sort, sort};
use crate::unwind::UntilPanic;

/// Fewer edits than this are always quicker one at a time than by a sort and a splice.
const FEW: usize = if cfg!(fuzzing) { 8 } else { 64 };
/// The most edits in one splice. The blocks that their search has read should still be in the cache when they are
/// edited.
const CHUNK: usize = if cfg!(fuzzing) { 24 } else { 1024 };

/// Whether replacing a value can change anything. A value of size zero is not worth copying a shared block for.
pub(crate) fn is_worth_setting<C: Shape>() -> bool {
    size_of::<C::V>() != 0
}

/// Whether `count` unsorted edits of a tree of `len` entries are quicker one at a time. A splice gains only where it
/// writes most blocks anew, overlaps cache misses, or folds a summary once for several edits.
pub(crate) fn is_quicker_singly<C: Shape>(len: usize, count: usize) -> bool {
    const CACHED: usize = 1 << 19;
    count < FEW
        || match has_summary::<C>() {
            _ if cfg!(fuzzing) => false,
            true => count.saturating_mul(capacity::<C>()) < 2 * len,
            false => len < CACHED && count < (4 * len).min(4096).max(len / 8),
        }
}

/// As [`is_quicker_singly`], for keys that ascend. These need no sort, and a splice locates dense ones with few
/// comparisons, so it wins sooner.
pub(crate) fn is_quicker_singly_in_order<C: Shape>(len: usize, count: usize) -> bool {
    is_quicker_singly::<C>(len, count) && count < FEW.max(len / 8)
}

/// Inserts `entries`, in any order, as if one at a time: of equal keys the oldest stays, with the newest value. If the
/// iterator panics, the entries that it has yielded are still inserted.
pub(crate) fn extend<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    entries: impl Iterator<Item = Entry<C>>,
    order: &O,
) {
    if entries.size_hint().1.is_some_and(|most| most < FEW) {
        return entries.for_each(|(key, value)| edit_one(tree, key, Some(value), order));
    }
    let mut source = UntilPanic::new(entries);
    let mut entries = buffer(&mut source, Survivor::FirstKey, order);
    if !insert_singly(tree, &mut entries, order) {
        sort(&mut entries, Survivor::FirstKey, order);
        insert_sorted(tree, entries, order);
    }
    source.resume();
}

/// If it is quicker to insert `entries` one at a time, does so and returns `true`.
fn insert_singly<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    entries: &mut Vec<Entry<C>>,
    order: &O,
) -> bool {
    let ascends = || entries.is_sorted_by(|a, b| order.compare(&a.0, &b.0).is_lt());
    let is_quicker =
        is_quicker_singly::<C>(tree.len(), entries.len()) && (entries.len() < FEW || !ascends());
    if is_quicker {
        (entries.drain(..)).for_each(|(key, value)| edit_one(tree, key, Some(value), order));
    }
    is_quicker
}

/// Inserts `entries`, whose keys must strictly ascend.
fn insert_sorted<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, entries: Vec<Entry<C>>, order: &O) {
    if tree.is_empty() {
        *tree = from_ascending(entries).finish();
    } else {
        edit_ascending(tree, entries, Some, order);
    }
}

/// Gives `key` this `value`, or removes the key if `value` is `None`.
pub(crate) fn edit_one<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    key: C::K,
    value: Option<C::V>,
    order: &O,
) {
    match (value, seek(tree, &key, order)) {
        (Some(value), Err(mut gap)) => single::insert(&mut gap, (key, value)),
        (Some(value), Ok(entry)) if is_worth_setting::<C>() => {
            drop(single::modify(entry, |old| mem::replace(old, value)));
        }
        (None, Ok(entry)) => drop(single::remove(entry)),
        _ => {}
    }
}

/// Makes `edits`, whose keys must strictly ascend. `new_value` turns an edit into the value to put, or into `None` to
/// remove the key.
fn edit_ascending<C: Edit, T, O: Order<C::K>>(
    tree: &mut Tree<C>,
    edits: Vec<(C::K, T)>,
    new_value: impl Fn(T) -> Option<C::V>,
    order: &O,
) {
    let mut edits = edits.into_iter();
    // Keys above the tree's last key fill new blocks, so a splice wins however large the tree is.
    let ends = edits
        .as_slice()
        .first()
        .filter(|_| edits.len() >= FEW)
        .zip(tree.span().last());
    let appends = ends.is_some_and(|((first, _), (last, _))| order.compare(last, first).is_lt());
    let is_spliced = appends || !is_quicker_singly_in_order::<C>(tree.len(), edits.len());
    while is_spliced && edits.len() > 0 {
        let (splice, entries) = plan(tree, &mut edits, CHUNK, &new_value, order);
        splice.apply(tree, entries);
    }
    edits.for_each(|(key, edit)| edit_one(tree, key, new_value(edit), order));
}

/// Takes up to `count` of the `edits`, and returns the splice that makes them, with the new entries that it needs.
pub(super) fn plan<C: Edit, T, O: Order<C::K>>(
    tree: &Tree<C>,
    edits: &mut vec::IntoIter<(C::K, T)>,
    count: usize,
    new_value: impl Fn(T) -> Option<C::V>,
    order: &O,
) -> (Splice, Vec<Entry<C>>) {
    let keys = edits.as_slice().iter().take(count).map(|(key, _)| key);
    let mut places = Vec::with_capacity(keys.len());
    let compare = |key: &C::K, needle: &&C::K| order.compare(key, needle);
    locate(tree.span(), keys, compare, &mut |place| places.push(place));
    let (mut splice, mut entries) = (Splice::default(), Vec::with_capacity(places.len()));
    for (place, (key, edit)) in places.into_iter().zip(edits) {
        let value = new_value(edit);
        match (&value, place) {
            (Some(_), Err(gap)) => splice.insert(gap, 1),
            (Some(_), Ok(rank)) if is_worth_setting::<C>() => {
                splice.replace(rank..rank + 1, false, true)
            }
            (None, Ok(rank)) => splice.remove(rank..rank + 1),
            _ => continue,
        }
        entries.extend(value.map(|value| (key, value)));
    }
    (splice, entries)
}

/// [`extend`], in parallel.
pub(crate) fn insert_many<C: Edit + Forkable, O: Order<C::K> + Sync>(
    tree: &mut Tree<C>,
    mut entries: Vec<Entry<C>>,
    order: &O,
) {
    if insert_singly(tree, &mut entries, order) {
        return;
    }
    par_sort(&mut entries, Survivor::FirstKey, order);
    if tree.is_empty() {
        return *tree = par_from_ascending(entries);
    }
    let compare = |entry: &Entry<C>, key: &C::K| order.compare(&entry.0, key);
    let edit = |tree: &mut Tree<C>, entries| insert_sorted(tree, entries, order);
    in_parallel(tree, entries, !is_worth_setting::<C>(), &compare, &edit);
}

/// Makes `edits` on the calling thread: `Some` puts, and `None` removes. Their keys must strictly ascend. An equal key
/// that is in the tree stays.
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
    // A tree can change and keep its length only by a mix of inserts and removals, or by a new value.
    let puts = edits.iter().filter(|(_, edit)| edit.is_some()).count();
    let len_shows_change = puts == 0 || (puts == edits.len() && !is_worth_setting::<C>());
    let compare = |edit: &(C::K, Option<C::V>), key: &C::K| order.compare(&edit.0, key);
    let edit = |tree: &mut Tree<C>, edits| apply_here(tree, edits, order);
    in_parallel(tree, edits, len_shows_change, &compare, &edit);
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
    if is_quicker_singly::<C>(tree.len(), keys.len()) {
        return (keys.into_iter()).for_each(|key| drop(find(tree, key, order).map(single::remove)));
    }
    match should_fork(keys.len()) {
        true => in_pool(|| keys.par_sort_unstable_by(|a, b| order.compare(a, b))),
        false => keys.sort_unstable_by(|a, b| order.compare(a, b)),
    }
    keys.dedup_by(|a, b| order.compare(a, b).is_eq());
    let remove = |tree: &mut Tree<C>, keys: Vec<&Q>| {
        for keys in keys.chunks(CHUNK) {
            let mut splice = Splice::default();
            let compare = |key: &C::K, needle: &&Q| order.compare(key.borrow(), needle);
            let mut note =
                |place: Result<usize, usize>| _ = place.map(|rank| splice.remove(rank..rank + 1));
            locate(tree.span(), keys.iter().copied(), compare, &mut note);
            splice.apply(tree, Vec::new());
        }
    };
    in_parallel(
        tree,
        keys,
        true,
        &|needle, key| order.compare(needle, key.borrow()),
        &remove,
    );
}

/// How an edit's key compares with a key of the tree.
type Compare<'a, C, T> = &'a (dyn Fn(&T, &<C as Shape>::K) -> Ordering + Sync);
/// Makes some edits on the calling thread.
type EditHere<'a, C, T> = &'a (dyn Fn(&mut Tree<C>, Vec<T>) + Sync);

/// Makes the ascending `edits` in parallel. `len_shows_change` promises that the tree is unchanged if its length is. In
/// that case the original is put back, so that it stays shared with its clones.
fn in_parallel<C: Edit + Forkable, T: Send>(
    tree: &mut Tree<C>,
    edits: Vec<T>,
    len_shows_change: bool,
    compare: Compare<'_, C, T>,
    edit: EditHere<'_, C, T>,
) {
    // Children that are edited in parallel cannot check the whole tree's length against its limit.
    if tree.len() as u64 + edits.len() as u64 > u32::MAX.into() {
        return edit(tree, edits);
    }
    let original = (len_shows_change && tree.root().is_shared()).then(|| tree.clone());
    by_children(tree, edits, compare, edit);
    if let Some(original) = original.filter(|original| original.len() == tree.len()) {
        *tree = original;
    }
}

/// Divides `edits` among the root's children, and makes those in parallel. Then it makes the edits of the root's own
/// keys.
fn by_children<C: Edit + Forkable, T: Send>(
    tree: &mut Tree<C>,
    mut edits: Vec<T>,
    compare: Compare<'_, C, T>,
    edit: EditHere<'_, C, T>,
) {
    // The root's own entries are edited last. So a panic in a child cannot leave a tree that has slots but no entries.
    let has_own_entries = tree.root().node().is_some_and(|node| node.count() > 0);
    if !has_own_entries || !should_fork(work(tree.len(), edits.len()).max(edits.len())) {
        return edit(tree, edits);
    }
    let (mut batches, mut own) = (Vec::new(), Vec::new());
    for key in tree.root().run().keys().iter().rev() {
        batches.push(edits.split_off(edits.partition_point(|edit| compare(edit, key).is_le())));
        own.extend(edits.pop_if(|edit| compare(edit, key).is_eq()));
    }
    batches.push(edits);
    batches.reverse();
    own.reverse();
    (tree.node_mut()).edit_children(0..batches.len(), |children| {
        each_child(children, &mut batches, compare, edit)
    });
    settle(tree);
    edit(tree, own);
}

fn each_child<C: Edit + Forkable, T: Send>(
    children: &mut [Tree<C>],
    batches: &mut [Vec<T>],
    compare: Compare<'_, C, T>,
    edit: EditHere<'_, C, T>,
) {
    if let ([child], [batch]) = (&mut *children, &mut *batches) {
        return by_children(child, mem::take(batch), compare, edit);
    }
    let each = children.iter().zip(&*batches);
    let work = each
        .map(|(child, batch)| work(child.len(), batch.len()).max(batch.len()))
        .sum();
    let (children, batches) = (
        children.split_at_mut(children.len() / 2),
        batches.split_at_mut(batches.len() / 2),
    );
    fork(
        work,
        || each_child(children.0, batches.0, compare, edit),
        || each_child(children.1, batches.1, compare, edit),
    );
}

/// Writes the entries into full, new blocks, in address order.
pub(crate) fn shrink_to_fit<C: Edit>(tree: &mut Tree<C>) {
    if tree.root().is_shared() {
        let mut out = Builder::exactly(tree.len());
        tree.span().for_each_run(|run| out.extend_from_run(run));
        *tree = out.finish();
    } else if !tree.is_empty() {
        let mut out = Builder::reserved(tree.len());
        tree.unshare_all();
        out.extend(IntoIter::new(tree.take()));
        *tree = out.assemble();
        settle(tree);
    }
}
