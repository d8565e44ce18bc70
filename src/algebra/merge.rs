//! Set algebra below the grain, for sides of like size: both stream through a merge, a window at a
//! time, into new and full blocks.

use super::operation::{Operation, Verdict, is_integer_set};
use crate::algebra::window::{Reader, WINDOW, for_each_window};
use crate::cpu::Prefetcher;
use crate::kernel::{self, Keep, Kept, Pick, VectorMerge};
use crate::node::{Edit, Run, Shape, Tree, capacity};
use crate::order::{Order, is_integer, is_text};
use crate::tree::builder::Builder;
use crate::tree::span::Span;

/// Whether a merge beats a search for each key of the smaller side. Up to a ratio of 4 it stays
/// within 1.4 times the fewest comparisons possible. For std's integers and strings only time counts,
/// and the ratios are about where the two ways measure alike. If the larger side is kept, a merge
/// goes further, while there is a key for each of its blocks: most must be written either way.
pub(crate) fn pays<C: Shape, O>(keep: Keep, left: usize, right: usize) -> bool {
    let keeps_larger = if left >= right { keep.left } else { keep.right };
    let has_vectors = is_integer_set::<C, O>() && VectorMerge::<C::K>::new::<O>().is_some();
    let ratio = match keeps_larger {
        true if has_vectors => capacity::<C>().clamp(48, 256),
        false if has_vectors => 80,
        true if is_integer::<C::K, O>() => capacity::<C>().clamp(8, 16),
        false if is_integer::<C::K, O>() => 8,
        _ if is_text::<C::K, O>() => capacity::<C>().clamp(4, 20),
        _ => 4,
    };
    left.max(right) / ratio <= left.min(right)
}

pub(crate) fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Span<'_, C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let order = op.order;
    let mut out = Builder::at_most(op.most_kept(left.len(), right.len()));
    let mut merger = Merger::new::<O>(is_integer_set::<C, O>() && op.resolve.is_none());
    let bypass = op.outgrows_caches
        && capacity::<C>() >= WINDOW / 40
        && (merger.vector.as_ref()).is_some_and(VectorMerge::can_bypass_caches);
    let (mut values, mut partners) = (Vec::new(), Vec::new());
    for_each_window(
        (left, right),
        |left, right, upcoming| {
            let kept_right = || right.runs().iter().filter_map(|&run| op.kept_run(run));
            if left.runs().is_empty() || right.runs().is_empty() {
                let kept_left = left.runs().iter().copied().filter(|_| op.keep.left);
                return kept_left
                    .chain(kept_right())
                    .for_each(|run| out.extend_from_run(run));
            }
            // The vector merge loads its output as it writes.
            if op.keep.left && merger.vector.is_none() {
                out.announce(op.most_kept(left.len(), right.len()), upcoming);
            }
            let (keys, picks) = match merger.merge(op.keep, left, right, upcoming, order) {
                Merged::Integers(mut keys) if bypass => return out.extend_past_caches(&mut keys),
                Merged::Integers(mut keys) => return out.extend_from_kept(&mut keys),
                Merged::Picks(keys, picks) => (keys, picks),
            };
            values.clear();
            values.reserve(keys.len());
            left.runs()
                .iter()
                .copied()
                .chain(kept_right())
                .for_each(|run| values.extend(run.values()));
            let values = &values[..];
            let entry = |pick: &Pick| {
                (
                    keys[usize::from(pick.index)],
                    values[usize::from(pick.index)],
                )
            };
            let cloned = |(key, value)| (C::clone_key(key), C::clone_value(value));
            if op.resolve.is_none() {
                return out.extend_from_slice(picks, |pick| cloned(entry(pick)));
            }
            partners.clear();
            right
                .runs()
                .iter()
                .for_each(|run| partners.extend(run.values()));
            let left_len = left.len();
            for stretch in picks.split_inclusive(|pick| pick.partner != 0) {
                let common = stretch.last().filter(|pick| pick.partner != 0);
                out.extend_from_slice(
                    &stretch[..stretch.len() - usize::from(common.is_some())],
                    |pick| cloned(entry(pick)),
                );
                if let Some(pick) = common
                    && let (key, value) = entry(pick)
                    && let Verdict::Set(value) =
                        op.judge(key, value, partners[usize::from(pick.partner) - left_len])
                {
                    out.extend(std::iter::once((C::clone_key(key), value)));
                }
            }
        },
        order,
    );
    out.finish()
}

/// How many keys the two have in common.
pub(crate) fn count_common<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> usize {
    let (mut merger, mut common) = (Merger::new::<O>(true), 0);
    for_each_window(
        (left, right),
        |left, right, upcoming| {
            common += match merger.merge(Keep::INTERSECTION, left, right, upcoming, order) {
                Merged::Integers(keys) => keys.len(),
                Merged::Picks(_, picks) => picks.len(),
            };
        },
        order,
    );
    common
}

/// Hands a window's keys to the best kernel, and keeps the scratch space for the next.
struct Merger<'a, K> {
    vector: Option<VectorMerge<K>>,
    runs: Vec<&'a [K]>,
    keys: Vec<&'a K>,
    picks: Vec<Pick>,
}

enum Merged<'m, 'a, K> {
    /// The kept keys themselves.
    Integers(Kept<'m, K>),
    /// All the keys, the left side's first, and which are kept.
    Picks(&'m [&'a K], &'m [Pick]),
}

impl<'a, K> Merger<'a, K> {
    /// The vector kernel does not say where a key came from, so it serves only if `keys_suffice`.
    fn new<O>(keys_suffice: bool) -> Self {
        let vector = VectorMerge::new::<O>().filter(|_| keys_suffice);
        Self {
            vector,
            runs: Vec::new(),
            keys: Vec::new(),
            picks: Vec::new(),
        }
    }

    fn merge<C: Shape<K = K>, R: Shape<K = K>, O: Order<K>>(
        &mut self,
        keep: Keep,
        left: &Reader<'a, C>,
        right: &Reader<'a, R>,
        upcoming: &Prefetcher,
        order: &O,
    ) -> Merged<'_, 'a, K> {
        self.runs.clear();
        self.runs.extend(
            left.runs()
                .iter()
                .map(Run::keys)
                .chain(right.runs().iter().map(Run::keys)),
        );
        if is_integer::<K, O>()
            && let Some(vector) = &mut self.vector
            && let Some(kept) = vector.merge(
                self.runs.split_at(left.runs().len()).into(),
                keep,
                upcoming,
                order,
            )
        {
            return Merged::Integers(kept);
        }
        let len = left.len() + right.len();
        self.keys.clear();
        self.keys.reserve(len);
        self.runs.iter().for_each(|&run| self.keys.extend(run));
        self.picks.clear();
        self.picks.reserve(len);
        kernel::merge(
            &self.keys,
            left.len(),
            keep,
            upcoming,
            &mut self.picks,
            order,
        );
        Merged::Picks(&self.keys, &self.picks)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fmt::Debug;

    use crate::GenericSet;
    use crate::scheme::AVL;

    /// Windows end at every place in a block, and sides of these lengths count as too large for the caches.
    fn check<K: Ord + Copy + Debug + Send + Sync, const BYTES: usize>(cast: fn(u64) -> K) {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let step = [1, 1 << 10, 1 << 36][round % 3];
            let [left, right] = [(); 2].map(|()| {
                let draws = 0..random.usize(100..9000);
                BTreeSet::from_iter(draws.map(|_| cast(random.u64(..20_000) * step + step / 3)))
            });
            let [a, b] = [&left, &right]
                .map(|keys| GenericSet::<K, AVL, BYTES>::from_iter(keys.iter().copied()));
            for (result, expected) in [
                (a.union(&b), &left | &right),
                (a.difference(&b), &left - &right),
                (a.symmetric_difference(&b), &left ^ &right),
            ] {
                result.validate().unwrap();
                assert!(result.iter().eq(&expected), "round {round}");
            }
        }
    }

    #[test]
    fn results_written_past_the_caches_are_whole() {
        check::<u64, 2048>(|key| key);
        check::<i64, 600>(|key| key as i64 - 10_000);
        check::<u32, 300>(|key| (key ^ key >> 20) as u32);
    }
}
