//! Goes through the containers of two sets side by side, and passes over those that an operation cannot keep.

use super::container::Container;
use super::{Int, IntSet, Shape};
use crate::iter::cursor::Cursor;
use crate::iter::diff::{Unread, next_runs};
use crate::kernel::Keep;
use crate::order::Natural;

/// The containers that two sets have for one value of the high bits.
#[derive(Clone, Copy)]
pub(super) enum Pair<'a> {
    Both(&'a Container, &'a Container),
    /// Only one set has a container, and the operation keeps all of it.
    Lone(&'a Container),
}

impl Pair<'_> {
    /// The container that the operation makes of the pair, or `None` if it keeps no key.
    #[inline]
    pub(super) fn combine(self, keep: Keep) -> Option<Container> {
        match self {
            Self::Both(left, right) => left.combine(keep, right),
            Self::Lone(container) => Some(container.clone()),
        }
    }
}

#[derive(Clone)]
pub(super) struct Pairs<'a, T: Int> {
    keep: Keep,
    sets: [&'a IntSet<T>; 2],
    cursors: [Cursor<'a, Shape<T>>; 2],
}

impl<'a, T: Int> Pairs<'a, T> {
    #[inline(always)]
    pub(super) fn new(keep: Keep, left: &'a IntSet<T>, right: &'a IntSet<T>) -> Self {
        let first = |set: &'a IntSet<T>| Cursor::first(set.containers.tree.root());
        Self {
            keep,
            sets: [left, right],
            cursors: [first(left), first(right)],
        }
    }

    /// Moves both cursors past the slots that come next in both sets and are shared.
    #[cold]
    fn pass_shared(&mut self) {
        let trees = self.sets.map(|set| &set.containers.tree);
        let [mut left, mut right] = [0, 1].map(|side| {
            let all = trees[side].span();
            Unread::new(all.slice(self.cursors[side].index()..all.len()))
        });
        next_runs(&mut left, &mut right, true);
        let unread = [left.len(), right.len()];
        self.cursors =
            [0, 1].map(|side| Cursor::new(trees[side].root(), trees[side].len() - unread[side]));
    }
}

impl<'a, T: Int> Iterator for Pairs<'a, T> {
    type Item = (T, Pair<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let lone = |(&high, container)| (high, Pair::Lone(container));
        loop {
            let [left, right] = &mut self.cursors;
            match (left.peek_next(), right.peek_next()) {
                (Some((high, own)), Some((others_high, other))) if high == others_high => {
                    left.next();
                    right.next();
                    if self.keep.both || !std::ptr::eq(own, other) {
                        return Some((*high, Pair::Both(own, other)));
                    }
                    self.pass_shared();
                }
                (Some((high, _)), other) if other.is_none_or(|other| high < other.0) => {
                    match self.keep.left {
                        true => return left.next().map(lone),
                        false => left.seek(other?.0, &Natural),
                    }
                }
                (own, _) => match self.keep.right {
                    true => return right.next().map(lone),
                    false => right.seek(own?.0, &Natural),
                },
            }
        }
    }
}
