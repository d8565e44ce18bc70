//! Set operations as iterators, which build nothing.

use std::cmp::Ordering;

use crate::iter::borrowed::Iter;
use crate::kernel::{self, Keep};
use crate::node::Shape;
use crate::order::Order;
use crate::tree::span::Span;

/// When keys of one side are skipped, and it has this many times more keys left than the other, it is searched without
/// stepping first.
const SEARCH_RATIO: usize = 16;

/// The keys that a set operation keeps, ascending. Of equal keys it yields the left one.
// `K` is always `C::K`. Naming that projection in a field would make the struct invariant.
pub struct Lazy<'a, K, C: Shape, O> {
    order: &'a O,
    left: Reader<'a, C>,
    right: Reader<'a, C>,
    keep: Keep,
    /// The whole result, if it had to be computed in advance. Both sides are then empty.
    listed: std::vec::IntoIter<&'a K>,
}

struct Reader<'a, C: Shape> {
    all: Span<'a, C>,
    rest: Iter<'a, C>,
}

impl<'a, C: Shape> Reader<'a, C> {
    fn new(all: Span<'a, C>) -> Self {
        let rest = all.iter();
        Self { all, rest }
    }

    /// Skips the keys below `key`; the next key must be one of them. It returns how the first remaining key compares
    /// with `key`, or `None` if there is none. It steps until that has cost as much as a search would, and then
    /// searches. `keys_wanted` is the number of keys left on the other side.
    fn seek<O: Order<C::K>>(
        &mut self,
        key: &C::K,
        keys_wanted: usize,
        order: &O,
    ) -> Option<Ordering> {
        let len = self.rest.len();
        self.rest.next();
        if len / SEARCH_RATIO <= keys_wanted {
            for _ in 0..=len.ilog2() {
                match order.compare(self.rest.peek_key()?, key) {
                    Ordering::Less => self.rest.next(),
                    place => return Some(place),
                };
            }
        }
        let (near, probe) = (self.rest.peek_keys(), |other: &C::K| {
            order.compare(other, key)
        });
        let place = if near.last().is_some_and(|last| probe(last).is_ge()) {
            kernel::search(near, probe)
        } else {
            let rest = (self.all).slice(self.all.len() - self.rest.len()..self.all.len());
            let (smaller, equal, _) = rest.split(key, order);
            equal.map(|_| smaller.len()).ok_or(smaller.len())
        };
        if let Some(last) = place.unwrap_or_else(|gap| gap).checked_sub(1) {
            self.rest.nth(last);
        }
        self.rest.peek_key()?;
        Some(place.map_or(Ordering::Greater, |_| Ordering::Equal))
    }
}

impl<'a, C: Shape, O: Order<C::K>> Lazy<'a, C::K, C, O> {
    pub(crate) fn new(keep: Keep, left: Span<'a, C>, right: Span<'a, C>, order: &'a O) -> Self {
        let known = (!keep.right).then(|| known_from_ends(keep, left, right, order));
        let (keep, left, right) = match known.flatten() {
            Some(result) => (Keep::DIFFERENCE, result, Span::EMPTY),
            None => (keep, left, right),
        };
        Self {
            left: Reader::new(left),
            right: Reader::new(right),
            order,
            keep,
            listed: Vec::new().into_iter(),
        }
    }

    /// An iterator that yields just `keys`.
    pub(crate) fn listed(keys: Vec<&'a C::K>, order: &'a O) -> Self {
        Self {
            listed: keys.into_iter(),
            ..Self::new(Keep::UNION, Span::EMPTY, Span::EMPTY, order)
        }
    }
}

/// The intersection or the difference, as a part of `left`, if the sides' key ranges overlap in one key at most.
fn known_from_ends<'a, C: Shape, O: Order<C::K>>(
    keep: Keep,
    left: Span<'a, C>,
    right: Span<'a, C>,
    order: &O,
) -> Option<Span<'a, C>> {
    let overlap = |low: Span<'a, C>, high: Span<'a, C>| {
        let place = order.compare(low.last()?.0, high.first()?.0);
        place.is_le().then_some(usize::from(place.is_eq()))
    };
    let len = left.len();
    let (common, own) = match overlap(left, right) {
        Some(common) => (len - common..len, 0..len - common),
        None => overlap(right, left).map(|common| (0..common, common..len))?,
    };
    Some(left.slice(if keep.both { common } else { own }))
}

impl<'a, C: Shape, O> Lazy<'a, C::K, C, O> {
    /// What is left of each side.
    pub(crate) fn sides(&self) -> [Iter<'a, C>; 2] {
        [self.left.rest.clone(), self.right.rest.clone()]
    }
}

impl<C: Shape, O> Clone for Lazy<'_, C::K, C, O> {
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
            listed: self.listed.clone(),
        }
    }
}

impl<'a, C: Shape, O: Order<C::K>> Iterator for Lazy<'a, C::K, C, O> {
    type Item = &'a C::K;

    fn next(&mut self) -> Option<&'a C::K> {
        let Self {
            left,
            right,
            keep,
            order,
            listed,
        } = self;
        if const { size_of::<O>() != 0 } && listed.len() > 0 {
            return listed.next();
        }
        let order = *order;
        // How the two next keys compare, if a seek has found that out.
        let mut known = None;
        let (key, _) = loop {
            let (Some(a), Some(b)) = (left.rest.peek_key(), right.rest.peek_key()) else {
                let from_left = keep.left.then(|| left.rest.next()).flatten();
                break from_left.or_else(|| keep.right.then(|| right.rest.next())?)?;
            };
            known = match known.unwrap_or_else(|| order.compare(a, b)) {
                Ordering::Less if keep.left => break left.rest.next()?,
                Ordering::Less => left.seek(b, right.rest.len(), order),
                Ordering::Greater if keep.right => break right.rest.next()?,
                Ordering::Greater => (right.seek(a, left.rest.len(), order)).map(Ordering::reverse),
                Ordering::Equal => {
                    let (common, _) = (left.rest.next()?, right.rest.next());
                    if keep.both {
                        break common;
                    }
                    None
                }
            };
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
                .fold(self.listed.len(), |all, (_, len)| all.saturating_add(*len))
        };
        let (apart, nested) = (count(0), count(left.min(right)));
        (apart.min(nested), Some(apart.max(nested)))
    }
}
