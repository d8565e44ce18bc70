//! Looking up many ascending keys at once, so that their cache misses overlap.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use crate::kernel::{self, Bisection, Buffer, List};
use crate::node::{Hint, Pair, Ref, Run, Shape};
use crate::tree::span::Span;

/// A rank, and the slot in which the search for it ended, if that is known.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) rank: u32,
    pub(crate) slot: Hint,
}

impl From<usize> for Place {
    #[inline]
    fn from(rank: usize) -> Self {
        Self {
            rank: rank as u32,
            slot: Hint::NONE,
        }
    }
}

/// Some needles, and the part of a subtree that they have come down to.
struct Batch<'a, 'n, C: Shape, N> {
    tree: Ref<'a, C>,
    start: u32,
    end: u32,
    /// The rank, in the whole span, of the entry at `start`.
    before: u32,
    needles: &'n [N],
}

impl<C: Shape, N> Clone for Batch<'_, '_, C, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C: Shape, N> Copy for Batch<'_, '_, C, N> {}

impl<'a, C: Shape, N> Batch<'a, '_, C, N> {
    /// Whether the one needle has met its equal in the root of `tree`. No true range runs backward.
    #[inline(always)]
    fn is_found(&self) -> bool {
        self.start > self.end
    }

    /// The entries that are left to search, once it is down.
    #[inline(always)]
    fn run(&self) -> Run<'a, C> {
        let run = self.tree.run();
        if self.is_found() {
            run
        } else {
            run.slice(self.start as usize..self.end as usize)
        }
    }

    /// Whether its needles are few enough to be sought each by itself, which reads less of the block.
    #[inline(always)]
    fn is_sparse(&self) -> bool {
        self.needles.len()
            <= if crate::order::is_cheap::<C::K>() {
                8
            } else {
                1
            }
    }

    /// Deals the needles out to the root's children and its entry, and says whether it was a node.
    #[inline(always)]
    fn step(self, compare: &impl Fn(&C::K, &N) -> Ordering, next: &mut impl List<Self>) -> bool {
        let Self {
            start,
            end,
            before,
            needles,
            ..
        } = self;
        let Some(node) = self.tree.node().filter(|_| !self.is_found()) else {
            next.push(self);
            return false;
        };

        // An edit is likely to follow, which reads both children's headers.
        self.tree.prefetch_children();
        let middle = node.left_len;
        // An entry outside the span is not compared.
        let place = match needles {
            _ if middle < start => Err(0),
            _ if middle >= end => Err(needles.len()),
            _ => kernel::search(needles, |needle| compare(&node.key, needle).reverse()),
        };
        let part = |is_right: bool, needles| {
            let passed = select_unpredictable(is_right, middle + 1, 0);
            Self {
                tree: node.select(is_right),
                start: start.saturating_sub(passed),
                end: select_unpredictable(is_right, end.wrapping_sub(passed), end.min(middle)),
                before: before + passed.saturating_sub(start),
                needles,
            }
        };
        if let (Err(below), 1) = (place, needles.len()) {
            next.push(part(below == 0, needles));
            return true;
        }
        let (Ok(below) | Err(below)) = place;
        let (low, rest) = needles.split_at(below);
        let (equal, high) = rest.split_at(usize::from(place.is_ok()));
        if !low.is_empty() {
            next.push(part(false, low));
        }
        if !equal.is_empty() {
            next.push(Self {
                before: before + middle - start,
                start: 1,
                end: 0,
                needles: equal,
                ..self
            });
        }
        if !high.is_empty() {
            next.push(part(true, high));
        }
        true
    }
}

/// How many blocks are loaded ahead of the one being searched.
const AHEAD: usize = 8;
/// How many blocks are bisected side by side: enough to keep all of a core's line buffers busy.
const INTERLEAVED: usize = 32;

/// Finds each of the ascending `needles` in `span`, in O(m log(n/m + 1)) comparisons. `report` gets,
/// in order, each needle, its place, and the entry if it is there. Whatever `compare` says, the
/// ranks ascend and no entry is found twice.
pub(crate) fn locate<'a, C: Shape, N>(
    span: Span<'a, C>,
    needles: &[N],
    compare: impl Fn(&C::K, &N) -> Ordering,
    report: impl FnMut(&N, Place, Option<Pair<'a, C>>),
) {
    let room = || Vec::with_capacity(needles.len().min(span.len() / 16 + 1));
    locate_with(span, needles, room, compare, report);
}

/// The most needles that [`locate_few`] takes.
pub(crate) const FEW: usize = 256;

/// As [`locate`], with no allocation.
pub(crate) fn locate_few<'a, C: Shape, N>(
    span: Span<'a, C>,
    needles: &[N],
    compare: impl Fn(&C::K, &N) -> Ordering,
    report: impl FnMut(&N, Place, Option<Pair<'a, C>>),
) {
    locate_with(span, needles, Buffer::<_, FEW>::new, compare, report);
}

/// `room` makes a list that takes a batch for each needle.
#[inline]
fn locate_with<'a, 'n, C: Shape, N, L: List<Batch<'a, 'n, C, N>>>(
    span: Span<'a, C>,
    needles: &'n [N],
    room: impl Fn() -> L,
    compare: impl Fn(&C::K, &N) -> Ordering,
    mut report: impl FnMut(&N, Place, Option<Pair<'a, C>>),
) {
    if needles.is_empty() {
        return;
    }
    let mut least = 0;
    let mut report = |batch: &Batch<'a, '_, C, N>, needle: &N, place: Result<usize, usize>| {
        let (Ok(index) | Err(index)) = place;
        let rank = batch.before + index as u32;
        let entry = (place.is_ok() && rank >= least).then(|| batch.run().at(index));
        let place = Place {
            rank: rank.max(least),
            slot: batch.tree.hint(),
        };
        least = place.rank + u32::from(entry.is_some());
        report(needle, place, entry);
    };
    let (tree, ranks) = span.parts();
    let whole = Batch {
        tree,
        start: ranks.start as u32,
        end: ranks.end as u32,
        before: 0,
        needles,
    };
    if tree.node().is_none() {
        let keys = whole.run().keys();
        return kernel::locate(keys, needles, compare, |needle, at| {
            report(&whole, needle, at)
        });
    }
    // The batches go down a level at a time, and each level is loaded before it is read.
    let (mut level, mut next, mut moved) = (&mut room(), &mut room(), true);
    level.push(whole);
    while std::mem::take(&mut moved) {
        for batch in level.iter() {
            moved |= batch.step(&compare, next);
        }
        level.clear();
        std::mem::swap(&mut level, &mut next);
    }
    let mut group = Buffer::<_, { INTERLEAVED + 8 }>::new();
    let compare_in_group =
        |key: &C::K, (_, needle): &(&Batch<'a, '_, C, N>, &N)| compare(key, needle);
    for (index, batch) in level.iter().enumerate() {
        match level.get(index + AHEAD) {
            Some(later) if later.is_sparse() => later.tree.prefetch_header(),
            Some(later) => later.tree.prefetch(),
            None => {}
        }
        let is_grouped = batch.is_sparse() && !batch.is_found();
        if is_grouped {
            let keys = batch.run().keys();
            for needle in batch.needles {
                group.push(Bisection::new(keys, (batch, needle)));
            }
        }
        if !is_grouped || group.len() >= INTERLEAVED || index + 1 == level.len() {
            kernel::bisect_together(&mut group, compare_in_group);
            for search in group.iter() {
                report(
                    search.needle.0,
                    search.needle.1,
                    search.place(compare_in_group),
                );
            }
            group.clear();
        }
        if batch.is_found() {
            report(batch, &batch.needles[0], Ok(0));
        } else if !is_grouped {
            let keys = batch.run().keys();
            kernel::locate(keys, batch.needles, &compare, |needle, at| {
                report(batch, needle, at)
            });
        }
    }
}
