//! The traits for summaries, which nodes and blocks store about their subtrees, and the code that computes them.

use std::borrow::Cow;

use super::{Edit, Mut, Ref, Run, Shape, Tree, has_summary};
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

    /// The summary of `self`'s entries followed by `right`'s. It must be associative, and need not commute.
    /// Where it is only nearly associative, as with floats, results depend on how the tree groups its entries.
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

/// Adds `next` to the right of `all`.
#[inline]
pub(crate) fn append<S: Monoid>(all: &mut Option<S>, next: Cow<'_, S>) {
    match all {
        Some(all) => *all = all.combine(&next),
        None => *all = Some(next.into_owned()),
    }
}

/// Adds the summary of these entries to the right of `all`.
#[inline]
pub(crate) fn append_run<C: Shape<S: Summary<C::K, C::V>>>(
    all: &mut Option<C::S>,
    run: Run<'_, C>,
) {
    let mut each = run.map(|(key, value)| C::S::of(key, value));
    let first = all.take().or_else(|| each.next());
    *all = first.map(|first| each.fold(first, |all, one| keep(all.combine(&one), (all, one))));
}

impl<'a, C: Shape<S: Summary<C::K, C::V>>> Ref<'a, C> {
    /// The summary of the whole tree, or `None` if it has no entries. It is borrowed if the root stores it,
    /// and otherwise computed, as after a panic.
    #[inline]
    pub(crate) fn summary(self) -> Option<Cow<'a, C::S>> {
        match self.stored_summary() {
            Some(stored) => Some(Cow::Borrowed(stored)),
            None => self.summarise(0..self.len()).map(Cow::Owned),
        }
    }

    /// The summary of these ranks, or `None` if the range is empty. It is folded from the root's entries
    /// and its children's summaries, and never taken from the root's stored one.
    pub(crate) fn summarise(self, ranks: std::ops::Range<usize>) -> Option<C::S> {
        if !has_summary::<C>() || ranks.is_empty() {
            return (!ranks.is_empty()).then(C::S::identity);
        }
        let mut all = None;
        let Some(node) = self.node() else {
            append_run(&mut all, self.run().slice(ranks));
            return all;
        };
        let (first, last) = (node.child_of_gap(ranks.start), node.child_of_gap(ranks.end));
        for index in first..last + 1 {
            let (child, start) = (node.child(index), node.child_start(index));
            let next = match ranks.start <= start && node.rank(index) <= ranks.end {
                true => child.summary(),
                false => {
                    let own =
                        ranks.start.saturating_sub(start)..node.rank(index).min(ranks.end) - start;
                    child.summarise(own).map(Cow::Owned)
                }
            };
            if let Some(next) = next {
                append(&mut all, next);
            }
            if index < last {
                let (key, value) = node.run().at(index);
                append(&mut all, Cow::Owned(C::S::of(key, value)));
            }
        }
        all
    }
}

impl<C: Edit> Tree<C> {
    /// Gives a summary to each unshared slot that has lost its own to an edit, from the bottom up.
    #[inline]
    pub(crate) fn restore_summaries(&mut self) {
        if const { has_summary::<C>() } && self.as_writable().is_some() {
            self.summarise_root();
        }
    }

    fn summarise_root(&mut self) {
        let mut all = None;
        match self.as_writable() {
            Some(Mut::Node(mut node)) => {
                for index in 0..node.get().count() + 1 {
                    if let Some(stored) = node.get().child(index).stored_summary() {
                        append(&mut all, Cow::Borrowed(stored));
                    } else {
                        node.reborrow().into_child(index).restore_summaries();
                        let next = node.get().child(index).summary();
                        next.into_iter().for_each(|next| append(&mut all, next));
                    }
                    if let Some((key, value)) = node.get().run().nth(index) {
                        append(&mut all, Cow::Owned(C::S::of(key, value)));
                    }
                }
            }
            _ => append_run(&mut all, self.root().run()),
        }
        if let Some(summary) = all {
            self.store_summary(summary);
        }
    }
}
