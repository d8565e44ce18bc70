//! Moving all of one tree into another.

use super::operation::{Operation, is_integer_set};
use super::probe::places;
use crate::edit::bulk::{absorb, take_key, take_value};
use crate::iter::owned::IntoIter;
use crate::kernel::Keep;
use crate::node::{Edit, Tree};
use crate::order::Order;
use crate::tree::join::join2;

/// Moves all of `other` into `tree`: old keys stay, and new values win. The smaller goes into the larger.
pub(crate) fn append<C: Edit, O: Order<C::K>>(tree: &mut Tree<C>, other: &mut Tree<C>, order: &O) {
    if tree.is_empty() || other.is_empty() || tree.span().precedes(other.span(), order) {
        *tree = join2(tree.take(), other.take());
    } else if other.span().precedes(tree.span(), order) {
        *tree = join2(other.take(), tree.take());
    } else if is_integer_set::<C, O>() || tree.root().is(other.root()) {
        *tree = Operation::new(Keep::UNION, order).run(tree.take(), other.take().span());
    } else {
        let is_smaller = other.len() <= tree.len();
        let (small, large) = if is_smaller {
            (&*other, &*tree)
        } else {
            (&*tree, &*other)
        };
        let places: Vec<_> = places(small.span(), large.span(), order)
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
            take_key::<C, O>
        };
        absorb(&mut large, IntoIter::new(small).zip(places), replace);
        *tree = large;
    }
}
