//! Moving all of one tree into another: a union that owns both sides, so that it clones neither.

use std::cmp::Ordering;

use super::operation::{Operation, is_integer_set};
use super::probe::places_of;
use crate::edit::bulk::is_worth_setting;
use crate::edit::splice::{Action, NewValue, Splice, TRANSFER_JOINS};
use crate::kernel::Keep;
use crate::node::{Edit, Ref, Shape, Tree, checked_len};
use crate::order::{Order, is_interchangeable};
use crate::tree::join::join2;
use crate::tree::recovery::{Budget, Recovery};

/// Moves all of `other` into `tree`: old keys stay, and new values win. If memory is refused, `other`
/// keeps the entries that have not reached `tree`.
pub(crate) fn append<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    if other.is_empty() {
        return;
    }
    if tree.is_empty() {
        return std::mem::swap(tree, other);
    }
    let is_below = tree.span().precedes(other.span(), order);
    if is_below || other.span().precedes(tree.span(), order) {
        let len = checked_len(tree.len() as u64 + other.len() as u64);
        Recovery::run::<C>(Budget::joins(len as usize, 1), |_| {
            let (own, new) = (take_or_clone(tree), take_or_clone(other));
            let joined = match is_below {
                true => join2(own, new),
                false => join2(new, own),
            };
            store((tree, joined), (other, Tree::EMPTY));
        });
    } else if is_integer_set::<C, O>() {
        Operation::new(Keep::UNION, order).assign(tree, other.span());
        *other = Tree::EMPTY;
    } else if other.len() / 2 <= tree.len() {
        move_other(tree, other, order);
    } else {
        move_own(tree, other, order);
    }
}

/// Moves the entries of `other` into `tree`, but for those in subtrees that the two share.
fn move_other<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    let (key, value) = (false, NewValue::Source);
    let if_present = is_worth_setting::<C>().then_some(Action::Set { key, value });
    let is_common = |subtree: Ref<'_, C>| subtree.is_shared() && has(tree.root(), subtree, order);
    let splice = plan(other, tree, &is_common, if_present, order);
    Recovery::run::<C>(budget(tree, other), |recovery| {
        match splice.transfer(take_or_clone(other), take_or_clone(tree), recovery) {
            Ok(all) => store((tree, all), (other, Tree::EMPTY)),
            Err(rest) => store((tree, join2(rest.done, rest.target)), (other, rest.source)),
        }
    });
}

/// Moves the entries of `tree` into `other`, which is much larger, and then swaps the two.
fn move_own<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    let (key, value) = (true, NewValue::None);
    let if_present = (!is_interchangeable::<C::K, O>()).then_some(Action::Set { key, value });
    let splice = plan(tree, other, &|_| false, if_present, order);
    Recovery::run::<C>(budget(tree, other), |recovery| {
        match splice.transfer(take_or_clone(tree), take_or_clone(other), recovery) {
            Ok(all) => store((tree, all), (other, Tree::EMPTY)),
            Err(rest) => store((tree, join2(rest.done, rest.source)), (other, rest.target)),
        }
    });
}

/// The edits that move `source` into `target`, but for the subtrees that it `skips`.
fn plan<C: Edit, O: Order<C::K>>(
    source: &Tree<C>,
    target: &Tree<C>,
    skips: &dyn Fn(Ref<'_, C>) -> bool,
    if_present: Option<Action>,
    order: &O,
) -> Splice<C> {
    let mut needles = Vec::new();
    list_keys(source.root(), 0, skips, &mut needles);
    let (mut splice, mut len) = (Splice::with_capacity(needles.len()), target.len() as u64);
    for ((_, rank), place, found) in places_of(&needles, target.span(), order) {
        len += u64::from(found.is_none());
        if let Some(action) = found.map_or(Some(Action::Insert), |_| if_present) {
            splice.push(place, action, rank);
        }
    }
    checked_len(len);
    splice
}

/// Lists the keys of `tree`, with their ranks counted from `start`.
fn list_keys<'a, C: Shape>(
    tree: Ref<'a, C>,
    start: usize,
    skips: &dyn Fn(Ref<'_, C>) -> bool,
    keys: &mut Vec<(&'a C::K, usize)>,
) {
    if skips(tree) {
        return;
    }
    let Some(node) = tree.node() else {
        return keys.extend(tree.run().keys().iter().zip(start..));
    };
    let middle = start + node.left_len as usize;
    list_keys(node.left.root(), start, skips, keys);
    keys.push((&node.key, middle));
    list_keys(node.right.root(), middle + 1, skips, keys);
}

/// Whether `subtree` is a part of `tree`. If so, it lies on the way to any of its keys.
fn has<C: Shape, O: Order<C::K>>(mut tree: Ref<'_, C>, subtree: Ref<'_, C>, order: &O) -> bool {
    let (key, _) = subtree.run().at(0);
    while !tree.is(subtree) {
        tree = match tree
            .node()
            .map(|node| (node, order.compare(key, &node.key)))
        {
            Some((node, Ordering::Less)) => node.left.root(),
            Some((node, Ordering::Greater)) => node.right.root(),
            _ => return false,
        };
    }
    true
}

fn budget<C: Shape>(tree: &Tree<C>, other: &Tree<C>) -> Budget {
    Budget::joins(tree.len().saturating_add(other.len()), TRANSFER_JOINS)
}

/// A shared tree stays in place as well, so that it survives a panic in `Clone`.
fn take_or_clone<C: Shape>(tree: &mut Tree<C>) -> Tree<C> {
    match tree.root().is_shared() {
        true => tree.clone(),
        false => tree.take(),
    }
}

/// Puts two trees in their places, and only then drops what was there, which may panic.
fn store<C: Shape>(first: (&mut Tree<C>, Tree<C>), second: (&mut Tree<C>, Tree<C>)) {
    drop([first, second].map(|(place, tree)| std::mem::replace(place, tree)));
}
