//! Goes through the keys of two trees in order, and says which side has each, in O(m log(n/m + 1)) comparisons.

use super::versions::Stretch;
use super::window::Window;
use super::{Sides, merge};
use crate::iter::borrowed::Iter;
use crate::kernel::{self, Keep, Steps};
use crate::node::{Pair, Shape};
use crate::order::Order;
use crate::search::locate::locate;
use crate::tree::span::Span;

/// Which sides have a key.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Has {
    Left,
    Right,
    Both,
    /// Both sides have the key, in a slot that they share.
    Shared,
}

/// Calls `visit` for each stretch of consecutive keys that the same sides have, with those sides and the stretch's
/// length. If `differences` are given, only they are compared, and all else is reported as [`Has::Shared`].
pub(crate) fn align<L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    (left, right): Sides<'_, L, R>,
    differences: Option<&[Stretch]>,
    order: &O,
    visit: &mut dyn FnMut(Has, usize),
) {
    let (mut out, mut done) = (
        Coalesce {
            visit,
            has: Has::Shared,
            count: 0,
        },
        0,
    );
    for (lefts, rights) in differences.unwrap_or(&[(0..left.len(), 0..right.len())]) {
        out.add(Has::Shared, lefts.start - done);
        done = lefts.end;
        let (left, right) = (left.slice(lefts.clone()), right.slice(rights.clone()));
        let is_short =
            left.is_empty() || right.is_empty() || left.as_run().and(right.as_run()).is_some();
        if !is_short && merge::pays::<L, O>(Keep::INTERSECTION, left.len(), right.len(), order) {
            by_merge((left, right), order, &mut out);
        } else if left.len() <= right.len() {
            by_search(left, right, [Has::Left, Has::Right], order, &mut out);
        } else {
            by_search(right, left, [Has::Right, Has::Left], order, &mut out);
        }
    }
    out.add(Has::Shared, left.len() - done);
    out.flush();
}

/// Gathers consecutive keys that the same sides have into one call of `visit`.
struct Coalesce<'v> {
    visit: &'v mut dyn FnMut(Has, usize),
    has: Has,
    count: usize,
}

impl Coalesce<'_> {
    #[inline(always)]
    fn add(&mut self, has: Has, count: usize) {
        if has != self.has && count > 0 {
            self.flush();
            self.has = has;
        }
        self.count += count;
    }

    #[inline(always)]
    fn flush(&mut self) {
        if self.count > 0 {
            (self.visit)(self.has, std::mem::take(&mut self.count));
        }
    }
}

#[inline(never)]
fn by_merge<L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    (left, right): Sides<'_, L, R>,
    order: &O,
    out: &mut Coalesce<'_>,
) {
    let (mut window, mut steps) = (Window::new(left, right), Steps::new());
    while window.advance(order) {
        window.merge(order, &mut steps);
        for sides in steps.sides() {
            match sides {
                [true, true] => out.add(Has::Both, 1),
                [true, false] => out.add(Has::Left, 1),
                [false, true] => out.add(Has::Right, 1),
                [false, false] => {}
            }
        }
    }
}

/// Seeks each key of `small` in `large`.
#[inline(never)]
fn by_search<S: Shape, L: Shape<K = S::K>, O: Order<S::K>>(
    small: Span<'_, S>,
    large: Span<'_, L>,
    [only_small, only_large]: [Has; 2],
    order: &O,
    out: &mut Coalesce<'_>,
) {
    let runs = small.as_run().zip(large.as_run());
    let keys = runs.map(|(needles, run)| (needles.keys(), run.keys()));
    // Two versions of a block agree up to the first edit, and from the last one on.
    let agree = |(a, b): &(&S::K, &S::K)| order.compare(a, b).is_eq();
    let (head, tail) = keys.map_or((0, 0), |(a, b)| {
        let head = a.iter().zip(b).take_while(agree).count();
        let backward = a[head..].iter().rev().zip(b[head..].iter().rev());
        (head, backward.take_while(agree).count())
    });
    out.add(Has::Both, head);
    let mut passed = 0;
    let mut report = |place: Result<usize, usize>| {
        let (Ok(rank) | Err(rank)) = place;
        out.add(only_large, rank - passed);
        out.add(if place.is_ok() { Has::Both } else { only_small }, 1);
        passed = rank + usize::from(place.is_ok());
    };
    if let Some((needles, keys)) = keys {
        kernel::locate(
            &keys[head..keys.len() - tail],
            &needles[head..needles.len() - tail],
            |a, b| order.compare(a, b),
            |_, place| report(place),
        );
    } else if !small.is_empty() {
        locate(
            large,
            small.iter().map(|(key, _)| key),
            |key, needle| order.compare(key, needle),
            &mut report,
        );
    }
    out.add(only_large, large.len() - head - tail - passed);
    out.add(Has::Both, tail);
}

/// Follows one side through the stretches of [`align`], and looks up only the entries that are asked for.
pub(crate) struct Reader<'a, C: Shape> {
    entries: Iter<'a, C>,
    /// How many entries have been skipped or read.
    pub(crate) rank: usize,
    /// How many skipped entries the iterator has yet to pass.
    behind: usize,
}

impl<'a, C: Shape> Reader<'a, C> {
    pub(crate) fn new(span: Span<'a, C>) -> Self {
        Self {
            entries: span.iter(),
            rank: 0,
            behind: 0,
        }
    }

    #[inline]
    pub(crate) fn skip(&mut self, count: usize) {
        self.rank += count;
        self.behind += count;
    }

    #[inline]
    pub(crate) fn read(&mut self) -> Pair<'a, C> {
        self.rank += 1;
        (self.entries.nth(std::mem::take(&mut self.behind)))
            .expect("jointree: the order contradicts itself")
    }
}
