//! Moves all of one tree into another. This union owns both sides, so it need not clone their unshared entries.

use std::mem;

use super::align::{Has, align};
use super::assign::{goes_singly, is_plain};
use super::merge;
use super::operation::Operation;
use super::versions::{Equal, Stretch, differences};
use crate::edit::bulk::{edit_one, is_worth_setting};
use crate::edit::splice::Splice;
use crate::iter::owned::IntoIter;
use crate::kernel::Keep;
use crate::node::{Edit, Side, Tree, clone_entry};
use crate::order::{Order, is_interchangeable};
use crate::tree::fork::work;
use crate::tree::join::{adjoin, settle};

/// Moves all of `other` into `tree`. Of equal keys, the key of `tree` stays, with the value of `other`. After a panic,
/// each entry of `other` is in one of the two trees.
pub(crate) fn append<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    let (own, new) = (tree.span(), other.span());
    if own.is_empty() || new.is_empty() || own.precedes(new, order) {
        return adjoin(tree, Side::Right, other);
    } else if new.precedes(own, order) {
        return adjoin(tree, Side::Left, other);
    }
    let merges = merge::pays::<C, O>(Keep::UNION, own.len(), new.len(), order);
    if const { C::MAY_BE_SHARED }
        && is_plain::<C>()
        && goes_singly::<C, O>((own.len(), new.len()), merges, order)
    {
        for (key, value) in new.iter().map(clone_entry::<C>) {
            edit_one(tree, key, Some(value), order);
        }
        return *other = Tree::EMPTY;
    }
    if const { C::MAY_BE_SHARED } && is_plain::<C>() && is_interchangeable::<C::K, O>() && merges {
        // A union takes the left side's values, so `other` goes on the left if there are values. If not, `tree` goes
        // there, and keeps its slots unless it gains a key.
        let (left, right) = if is_worth_setting::<C>() {
            (&*other, &*tree)
        } else {
            (&*tree, &*other)
        };
        *tree = Operation::new(Keep::UNION, order).run(left.root(), right.root());
        *other = Tree::EMPTY;
        return;
    }
    let differences = differences(
        (own, new),
        Equal::IsNotShared,
        work(own.len(), new.len()),
        order,
    );
    match differences.is_some() || new.len() / 2 <= own.len() {
        true => move_other(tree, other, differences.as_deref(), order),
        false => move_own(tree, other, order),
    }
}

/// Moves the entries of `other` into `tree`.
fn move_other<C: Edit, O: Order<C::K>>(
    tree: &mut Tree<C>,
    other: &mut Tree<C>,
    differences: Option<&[Stretch]>,
    order: &O,
) {
    // `needless` removes from `other` the entries that would change nothing in `tree`.
    let (mut splice, mut needless, mut own, mut new) = (Splice::default(), Splice::default(), 0, 0);
    align(
        (tree.span(), other.span()),
        differences,
        order,
        &mut |has, count| {
            match has {
                Has::Left => {}
                Has::Right => splice.insert(own, count),
                Has::Both if is_worth_setting::<C>() => {
                    splice.replace(own..own + count, false, true)
                }
                Has::Both | Has::Shared => needless.remove(new..new + count),
            }
            own += if has == Has::Right { 0 } else { count };
            new += if has == Has::Left { 0 } else { count };
        },
    );
    needless.apply(other, Vec::new());
    let prepared = splice.prepare(tree);
    other.unshare_all();
    let displaced = prepared.commit(tree, &mut IntoIter::new(other.take()));
    settle(tree);
    drop(displaced);
}

/// Moves the entries of `tree` into `other`, which is much larger, and then swaps the two.
fn move_own<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    let (mut splice, mut rank) = (Splice::default(), 0);
    align(
        (tree.span(), other.span()),
        None,
        order,
        &mut |has, count| {
            match has {
                Has::Left => return splice.insert(rank, count),
                Has::Right => {}
                Has::Both | Has::Shared => splice.replace(rank..rank + count, true, false),
            }
            rank += count;
        },
    );
    let prepared = splice.prepare(other);
    tree.unshare_all();
    let displaced = prepared.commit(other, &mut IntoIter::new(tree.take()));
    mem::swap(tree, other);
    settle(tree);
    drop(displaced);
}
