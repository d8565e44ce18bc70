//! Counts the keys that two trees have in common, and tests for subsets and disjointness. No tree is built.

use super::align::{Has, align};
use super::versions::{Equal, differences, most_for};
use super::window::Window;
use super::{Half, Middle, Recursion, Sides, Sink, merge};
use crate::iter::cursor::Cursor;
use crate::kernel::{Keep, Steps, WINDOW, lockstep};
use crate::node::{Forkable, Shape, capacity};
use crate::order::Order;
use crate::tree::span::Span;

/// The number of common keys, in O(m log(n/m + 1)), in parallel.
pub(crate) fn intersection_len<C: Forkable, O: Order<C::K> + Sync>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> usize {
    let count = Count {
        holds: |_, _| true,
        order,
    };
    let common = Recursion::parallel(&count, order, (left, right), 1).run((left, right));
    common.expect("nothing stops it")
}

/// Whether every key of `left` is in `right`. It stops soon after the first that is not.
pub(crate) fn is_subset<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    left.len() <= right.len() && holds_everywhere((left, right), |common, all| common == all, order)
}

/// Whether no key is in both. It stops soon after the first that is.
pub(crate) fn is_disjoint<C: Shape, O: Order<C::K>>(
    left: Span<'_, C>,
    right: Span<'_, C>,
    order: &O,
) -> bool {
    let sides = if left.len() <= right.len() {
        (left, right)
    } else {
        (right, left)
    };
    holds_everywhere(sides, |common, _| common == 0, order)
}

/// Whether `holds` accepts every part of the sides; see [`Count`]. The sides must be whole trees, and the left must not
/// be the larger.
fn holds_everywhere<C: Shape, O: Order<C::K>>(
    (left, right): Sides<'_, C, C>,
    holds: fn(usize, usize) -> bool,
    order: &O,
) -> bool {
    // Unrelated sets mostly fail at one of the first keys, so those are sought one by one before a whole window is
    // merged.
    let (first_few, mut cursor) = (left.len().min(8), Cursor::first(right.parts().0));
    for (key, _) in left.iter().take(first_few) {
        cursor.seek_by(|other| order.compare(other, key).is_lt());
        let is_common =
            (cursor.peek_next()).is_some_and(|(other, _)| order.compare(other, key).is_eq());
        if !holds(is_common.into(), 1) {
            return false;
        }
    }
    if first_few == left.len() || left.precedes(right, order) || right.precedes(left, order) {
        return holds(0, left.len() - first_few);
    }
    let count = Count { holds, order };
    let rest = (
        left.slice(first_few..left.len()),
        right.slice(cursor.index()..right.len()),
    );
    (Recursion::new(&count, order, WINDOW / 2).run(rest)).is_some()
}

/// The sink that counts common keys. Its result is `None` as soon as `holds` rejects a part.
struct Count<'a, O> {
    /// Tests one part, given the number of its common keys and the number of keys on its left side.
    holds: fn(usize, usize) -> bool,
    order: &'a O,
}

impl<C: Shape, O: Order<C::K>> Sink<C, C> for Count<'_, O> {
    type Out = Option<usize>;

    fn base(&self, sides @ (left, right): Sides<'_, C, C>, is_small: bool) -> Option<Self::Out> {
        if left.is_empty() || right.is_empty() {
            return Some((self.holds)(0, left.len()).then_some(0));
        }
        let is_small = is_small || left.len().min(right.len()) <= capacity::<C>();
        let differences = differences(sides, Equal::IsShared, most_for(is_small, 1), self.order);
        let common = match differences {
            None if !is_small => return None,
            None if merge::pays::<C, O>(
                Keep::INTERSECTION,
                left.len(),
                right.len(),
                self.order,
            ) =>
            {
                by_merge(sides, self.order)
            }
            _ => {
                let mut common = 0;
                align(
                    sides,
                    differences.as_deref(),
                    self.order,
                    &mut |has, count| {
                        common += if matches!(has, Has::Both | Has::Shared) {
                            count
                        } else {
                            0
                        };
                    },
                );
                common
            }
        };
        Some((self.holds)(common, left.len()).then_some(common))
    }

    fn join(
        &self,
        low: Half<'_, C, C, Self::Out>,
        (_, partner): Middle<'_, C, C>,
        high: Half<'_, C, C, Self::Out>,
    ) -> Self::Out {
        let common = usize::from(partner.is_some());
        (self.holds)(common, 1).then_some(low.0? + common + high.0?)
    }

    fn is_final(out: &Self::Out) -> bool {
        out.is_none()
    }
}

#[inline(never)]
fn by_merge<C: Shape, O: Order<C::K>>((left, right): Sides<'_, C, C>, order: &O) -> usize {
    if left.len() + right.len() <= lockstep::SHORT
        && size_of::<C::K>() > 0
        && let Some((left, right)) = left.as_run().zip(right.as_run())
    {
        let mut kept = lockstep::Short::new();
        lockstep::keep_short(
            left.keys(),
            right.keys(),
            Keep::INTERSECTION,
            order,
            &mut kept,
        );
        return kept.len();
    }
    let (mut window, mut steps, mut common) = (Window::new(left, right), Steps::new(), 0);
    while window.advance(order) {
        window.merge(order, &mut steps);
        common += steps.common();
    }
    common
}
