//! What sets and maps have in common, as macros that each of the two expands.
//!
//! The macros expect the names in [`scope`] where they are used, and:
//! - a field `tree`, and generic parameters named `K`, `SCHEME` and `BLOCK_BYTES`;
//! - `item!('a)`, the type of a borrowed entry, and `owned!()`, that of an owned one;
//! - `project`, `pack`, `unpack` and `copied`, which turn the engine's pairs into those types and back;
//! - `iterator_type!(Name<'a>)`, which adds the face's generic arguments;
//! - `face!`, `entries!` and `borrowed!`, which spell the type's name and some entries in the docs' examples.

mod algebra;
mod bulk;
mod cursor;
mod examples;
mod iterator;
mod order;
pub(crate) mod scope;
mod traits;

use std::fmt;

use crate::node::{Edit, Entry, Pivot, Ref, Shape, Tree};
use crate::tree::join;

/// A set or a map with keys of type `K`, whatever its values, summary, scheme and block size.
///
/// It is sealed: only this crate implements it.
///
/// ```
/// use jointree::{Keyed, Map, Set};
///
/// fn in_stock(wishes: &Set<u32>, stock: &impl Keyed<u32>) -> Set<u32> {
///     wishes.restrict(stock)
/// }
/// assert_eq!(in_stock(&Set::from([1, 2]), &Map::from([(2, "pen")])), Set::from([2]));
/// ```
pub trait Keyed<K>: Sealed<K> {}

pub trait Sealed<K> {
    #[doc(hidden)]
    type Shape: Shape<K = K>;
    #[doc(hidden)]
    fn keyed_tree(&self) -> Ref<'_, Self::Shape>;
}

/// The paper's `join`, on input that is not trusted.
#[track_caller]
pub(crate) fn checked_join<C: Edit<K: Ord>>(
    left: Tree<C>,
    entry: Entry<C>,
    right: Tree<C>,
) -> Tree<C> {
    let is_above_left = left
        .span()
        .last()
        .is_none_or(|(last, _)| last.cmp(&entry.0).is_lt());
    assert!(
        is_above_left,
        "join: the key is not greater than every key of `left`"
    );
    let is_below_right = right
        .span()
        .first()
        .is_none_or(|(first, _)| first.cmp(&entry.0).is_gt());
    assert!(
        is_below_right,
        "join: the key is not less than every key of `right`"
    );
    join::join(left, Pivot::new(entry), right)
}

/// Prints as a list whatever its closure iterates over.
pub(crate) struct List<F>(pub(crate) F);

impl<F: Fn() -> I, I: Iterator<Item: fmt::Debug>> fmt::Debug for List<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0()).finish()
    }
}
