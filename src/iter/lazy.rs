//! Set operations as iterators, which build nothing.

use std::cmp::Ordering;

use crate::iter::borrowed::Iter;
use crate::kernel::Keep;
use crate::node::Shape;
use crate::order::Order;
use crate::tree::span::Span;

/// A side this many times larger than the other is searched, not stepped through, where its own
/// keys are not wanted.
const SEARCH_RATIO: usize = 16;

/// The keys that a set operation keeps, ascending. Of equal keys it yields the left one.
pub struct Lazy<'a, C: Shape, O> {
    order: &'a O,
    left: Reader<'a, C>,
    right: Reader<'a, C>,
    keep: Keep,
}

struct Reader<'a, C: Shape> {
    all: Span<'a, C>,
    rest: Iter<'a, C>,
}

impl<'a, C: Shape> Reader<'a, C> {
    /// Moves past the next key, which is below `key`, or past all such keys if that is much cheaper.
    fn skip_toward<O: Order<C::K>>(&mut self, key: &C::K, keys_wanted: usize, order: &O) {
        let mut smaller = 1;
        if self.rest.len() / SEARCH_RATIO > keys_wanted {
            let rest = self
                .all
                .slice(self.all.len() - self.rest.len()..self.all.len());
            let (Ok(rank) | Err(rank)) = rest.search(|other| order.compare(other, key));
            smaller = rank.max(1);
        }
        self.rest.nth(smaller - 1);
    }
}

impl<'a, C: Shape, O> Lazy<'a, C, O> {
    pub(crate) fn new(keep: Keep, left: Span<'a, C>, right: Span<'a, C>, order: &'a O) -> Self {
        let reader = |all: Span<'a, C>| Reader {
            all,
            rest: all.iter(),
        };
        Self {
            left: reader(left),
            right: reader(right),
            order,
            keep,
        }
    }

    /// What is left of each side.
    pub(crate) fn sides(&self) -> [Iter<'a, C>; 2] {
        [self.left.rest.clone(), self.right.rest.clone()]
    }
}

impl<C: Shape, O> Clone for Lazy<'_, C, O> {
    fn clone(&self) -> Self {
        let [left, right] = self.sides();
        Self {
            left: Reader {
                rest: left,
                ..self.left
            },
            right: Reader {
                rest: right,
                ..self.right
            },
            keep: self.keep,
            order: self.order,
        }
    }
}

impl<'a, C: Shape, O: Order<C::K>> Iterator for Lazy<'a, C, O> {
    type Item = &'a C::K;

    fn next(&mut self) -> Option<&'a C::K> {
        let Self {
            left,
            right,
            keep,
            order,
        } = self;
        let order = *order;
        let (key, _) = loop {
            let (Some(a), Some(b)) = (left.rest.peek_key(), right.rest.peek_key()) else {
                let from_left = keep.left.then(|| left.rest.next()).flatten();
                break from_left.or_else(|| keep.right.then(|| right.rest.next())?)?;
            };
            match order.compare(a, b) {
                Ordering::Less if keep.left => break left.rest.next()?,
                Ordering::Less => left.skip_toward(b, right.rest.len(), order),
                Ordering::Greater if keep.right => break right.rest.next()?,
                Ordering::Greater => right.skip_toward(a, left.rest.len(), order),
                Ordering::Equal => {
                    let (common, _) = (left.rest.next()?, right.rest.next());
                    if keep.both {
                        break common;
                    }
                }
            }
        };
        Some(key)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (left, right) = (self.left.rest.len(), self.right.rest.len());
        let count = |common: usize| {
            let parts = [
                (self.keep.left, left - common),
                (self.keep.both, common),
                (self.keep.right, right - common),
            ];
            parts
                .iter()
                .filter(|(kept, _)| *kept)
                .fold(0, |all: usize, (_, len)| all.saturating_add(*len))
        };
        let (apart, nested) = (count(0), count(left.min(right)));
        (apart.min(nested), Some(apart.max(nested)))
    }
}
