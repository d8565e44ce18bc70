//! The traits of what a node or a block stores about its entries, and how it is worked out.

use std::borrow::Cow;

use super::{Node, Ref, Run, Shape};
use crate::unwind::keep;

/// A type with an associative way to combine two values, and a value that changes nothing.
///
/// ```
/// use jointree::Monoid;
///
/// #[derive(Clone)]
/// struct Text(String);
///
/// impl Monoid for Text {
///     fn identity() -> Self {
///         Text(String::new())
///     }
///     fn combine(&self, right: &Self) -> Self {
///         Text(format!("{}{}", self.0, right.0))
///     }
/// }
/// assert_eq!(Text("a".into()).combine(&Text::identity()).0, "a");
/// ```
pub trait Monoid: Clone {
    /// The summary of nothing: combining with it, on either side, changes nothing.
    fn identity() -> Self;

    /// The summary of `self`'s entries followed by `right`'s. It must be associative, and need not
    /// commute. Where it is only nearly associative, as with floats, results depend on the tree's
    /// shape.
    #[must_use]
    fn combine(&self, right: &Self) -> Self;
}

/// A [`Monoid`] that summarises the entries of a map.
///
/// A summary of size zero has only one value, so `of` and `combine` are never called for it.
///
/// ```
/// use jointree::{AugMap, Monoid, Summary};
///
/// #[derive(Clone)]
/// struct Bytes(usize);
///
/// impl Monoid for Bytes {
///     fn identity() -> Self {
///         Bytes(0)
///     }
///     fn combine(&self, right: &Self) -> Self {
///         Bytes(self.0 + right.0)
///     }
/// }
/// impl<K> Summary<K, &str> for Bytes {
///     fn of(_key: &K, text: &&str) -> Self {
///         Bytes(text.len())
///     }
/// }
/// let lines: AugMap<u32, &str, Bytes> = [(1, "to be"), (2, "or")].into();
/// assert_eq!(lines.summary().0, 7);
/// ```
pub trait Summary<K, V>: Monoid {
    /// The summary of one entry.
    fn of(key: &K, value: &V) -> Self;
}

impl Monoid for () {
    fn identity() -> Self {}
    fn combine(&self, _right: &Self) -> Self {}
}

impl<K, V> Summary<K, V> for () {
    fn of(_key: &K, _value: &V) -> Self {}
}

/// The summary of some entries, from each one's.
pub(super) fn summarise_run<C: Shape<S: Summary<C::K, C::V>>>(run: Run<'_, C>) -> C::S {
    run.map(|(key, value)| C::S::of(key, value))
        .reduce(|all, one| keep(all.combine(&one), (all, one)))
        .unwrap_or_else(C::S::identity)
}

/// The summary of a node's subtree, from its children's and its entry's.
pub(super) fn summarise_node<C: Shape<S: Summary<C::K, C::V>>>(node: &Node<C>) -> C::S {
    let mut summary = C::S::of(&node.key, &node.value);
    if let Some(left) = node.left.root().summary() {
        summary = left.combine(&summary);
    }
    if let Some(right) = node.right.root().summary() {
        summary = summary.combine(&right);
    }
    summary
}

impl<'a, C: Shape<S: Summary<C::K, C::V>>> Ref<'a, C> {
    /// The summary of the whole tree, unless it is empty: the stored one, or a new one where a panic
    /// has left that out of date.
    #[inline]
    pub(crate) fn summary(self) -> Option<Cow<'a, C::S>> {
        let slot = self.slot();
        let (stored, is_stale) = match slot.node() {
            Some(node) => (&node.summary, node.is_stale()),
            None => slot.block().map(|block| (&block.summary, block.is_stale))?,
        };
        Some(if is_stale {
            Cow::Owned(self.summarise())
        } else {
            Cow::Borrowed(stored)
        })
    }

    #[cold]
    fn summarise(self) -> C::S {
        (self.node()).map_or_else(|| summarise_run(self.run()), summarise_node)
    }
}
