//! Finding where two versions of one tree differ, without reading the subtrees that they share.

use std::cmp::Ordering;
use std::ops::Range;

use super::Sides;
use crate::iter::diff::{Unread, next_runs, pass_copied_entries};
use crate::node::{Node, Seek, Shape, Slot, ToGap, capacity, descend};
use crate::order::Order;
use crate::search::key::ByProbe;
use crate::tree::fork::GRAIN;
use crate::tree::span::Span;

/// A range of ranks on the left side and one on the right, which lie between the same two shared entries.
pub(crate) type Stretch = (Range<usize>, Range<usize>);

/// Whether two single entries with equal keys, in different slots, count as shared. They may only if the caller does
/// not look at the values of common keys.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Equal {
    IsShared,
    IsNotShared,
}

/// The stretches in which the sides differ, in order. All entries between them are shared. It is `None` if the sides
/// seem to share nothing, or if the stretches have more than `most` entries.
pub(crate) fn differences<L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    (left, right): Sides<'_, L, R>,
    equal: Equal,
    most: usize,
    order: &O,
) -> Option<Vec<Stretch>> {
    if left.is(right) {
        return Some(Vec::new());
    }
    let seem_related = match left.len() <= right.len() {
        true => share_a_block(left, right, order),
        false => share_a_block(right, left, order),
    };
    seem_related.then(|| walk((left, right), equal, most, order))?
}

/// The `most` that the recursion passes to [`differences`]. It is a grain of work, so that larger differences are
/// divided and forked. Small sides are never divided, so their weight does not count.
pub(crate) fn most_for(is_small: bool, weight: usize) -> usize {
    if is_small { GRAIN } else { GRAIN / weight }
}

#[inline(never)]
fn walk<L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    (left, right): Sides<'_, L, R>,
    equal: Equal,
    mut most: usize,
    order: &O,
) -> Option<Vec<Stretch>> {
    let (mut lefts, mut rights, mut stretches) =
        (Unread::new(left), Unread::new(right), Vec::<Stretch>::new());
    loop {
        let runs = next_runs(&mut lefts, &mut rights, true);
        if equal == Equal::IsShared && pass_copied_entries(&mut lefts, &mut rights, order) {
            continue;
        }
        let starts = (left.len() - lefts.len(), right.len() - rights.len());
        // Only the run with the lower last key is taken, or both on a tie. So neither side passes a shared subtree that
        // the other has yet to reach.
        let (lens, place) = match runs {
            (None, None) => return Some(stretches),
            (Some(a), Some(b)) => {
                let place = order.compare(a.at(a.len() - 1).0, b.at(b.len() - 1).0);
                let left_len = if place.is_le() {
                    lefts.take(a, a.len()).len()
                } else {
                    0
                };
                let right_len = if place.is_ge() {
                    rights.take(b, b.len()).len()
                } else {
                    0
                };
                ((left_len, right_len), Some(place))
            }
            _ => ((lefts.len(), rights.len()), None),
        };
        let last = (stretches.last_mut()).filter(|last| (last.0.end, last.1.end) == starts);
        // Two copies of a node hold equal entries between their shared children. Each would otherwise start a stretch
        // of its own.
        if lens == (1, 1) && place == Some(Ordering::Equal) && equal == Equal::IsShared {
            continue;
        }
        most = most.checked_sub(lens.0 + lens.1)?;
        let ends = (starts.0 + lens.0, starts.1 + lens.1);
        match last {
            Some(last) => (last.0.end, last.1.end) = ends,
            None => stretches.push((starts.0..ends.0, starts.1..ends.1)),
        }
        if place.is_none() {
            return Some(stretches);
        }
    }
}

/// Whether `large` shares any of up to three sampled blocks of `small`. If not, the two probably share little. It reads
/// nodes, and no block.
fn share_a_block<A: Shape, B: Shape<K = A::K>, O: Order<A::K>>(
    small: Span<'_, A>,
    large: Span<'_, B>,
    order: &O,
) -> bool {
    let (root, ranks) = small.parts();
    // A probe costs two descents, which is too much for a side of a few tiny blocks.
    let probes = (small.len() / capacity::<A>().max(16)).min(3);
    [3, 1, 5][..probes].iter().any(|seventh| {
        let place = descend(root, &mut ToGap(ranks.start + small.len() / 7 * seventh));
        let (parent, index) = place.finger.parent();
        // The block lies beside an entry of its parent. If `large` shares the block, it probably lies on the same side
        // of that key there.
        let keys = parent.run().keys();
        let before = keys.get(index).map(|key| (key, Ordering::Greater));
        before
            .or(keys.last().map(|key| (key, Ordering::Less)))
            .is_some_and(|(key, if_equal)| {
                let seek =
                    &mut ByProbe::new(|other: &A::K| order.compare(other, key).then(if_equal));
                let (other, at) = descend(large.parts().0, &mut NodesOnly(seek))
                    .finger
                    .parent();
                (parent.node().zip(other.node()))
                    .is_some_and(|(own, other)| own.child(index).is(other.child(at)))
            })
    })
}

/// A seek that searches the nodes, and stops at the start of the block without reading its keys.
struct NodesOnly<'s, S>(&'s mut S);

impl<C: Shape, S: Seek<C>> Seek<C> for NodesOnly<'_, S> {
    fn in_node(&mut self, node: Node<'_, C>, start: usize) -> Result<usize, usize> {
        self.0.in_node(node, start)
    }

    fn in_block(&mut self, _: Slot<'_, C>, _: usize) -> Result<usize, usize> {
        Err(0)
    }
}
