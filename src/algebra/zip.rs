//! The inner join of two maps: an intersection whose values are of a third type.

use super::merge;
use super::probe::places;
use super::window::Window;
use crate::kernel::{Keep, Picks, Steps};
use crate::node::summary::Summary;
use crate::node::{Edit, Forkable, Fresh, Node, Pivot, Shape, Tree};
use crate::order::Order;
use crate::tree::builder::Builder;
use crate::tree::fork::{self, fork, work};
use crate::tree::join::join_around;
use crate::tree::span::Span;

/// Makes the result's entry from a common key, as the left side has it, and its two values.
type Pair<'a, L, R, C> = &'a (
        dyn Fn(
    &<L as Shape>::K,
    &<L as Shape>::V,
    &<R as Shape>::V,
) -> (<C as Shape>::K, <C as Shape>::V)
            + Sync
    );

/// A tree of the keys that are in both, each with what `f` makes of its two values. It takes
/// O(m log(n/m + 1)), in parallel.
pub(crate) fn zip<L, R, C, O>(
    left: Span<'_, L>,
    right: Span<'_, R>,
    f: impl Fn(&L::K, &L::V, &R::V) -> C::V + Sync,
    order: &O,
) -> Tree<C>
where
    L: Forkable<K: Clone>,
    R: Forkable<K = L::K>,
    C: Forkable<K = L::K, S: Summary<L::K, C::V>>,
    O: Order<L::K> + Sync,
{
    let zip = Zip::<L, R, Fresh<C>, O> {
        pair: &|key, left, right| (key.clone(), f(key, left, right)),
        grain: fork::grain(work(left.len(), right.len())),
        order,
    };
    zip.recurse(left, right).finish()
}

struct Zip<'a, L: Shape, R: Shape, C: Shape, O> {
    pair: Pair<'a, L, R, C>,
    grain: usize,
    order: &'a O,
}

impl<L: Forkable, R: Forkable<K = L::K>, C: Edit + Forkable, O: Order<L::K> + Sync>
    Zip<'_, L, R, C, O>
{
    fn recurse(&self, left: Span<'_, L>, right: Span<'_, R>) -> Tree<C> {
        let is_large = work(left.len(), right.len()) > self.grain;
        let Some((low, node, high)) = left.expose().filter(|_| is_large) else {
            return self.base_case(left, right);
        };
        let (below, partner, above) = right.split(&node.key, self.order);
        let (low, high) = fork(
            usize::MAX,
            || self.recurse(low, below),
            || self.recurse(high, above),
        );
        join_around(low, partner.map(|partner| self.pivot(node, partner)), high)
    }

    // These two keep entries, which may be large, out of the recursion's frames.

    #[inline(never)]
    fn pivot(&self, node: &Node<L>, partner: &R::V) -> Pivot<C> {
        Pivot::new((self.pair)(&node.key, &node.value, partner))
    }

    #[inline(never)]
    fn base_case(&self, left: Span<'_, L>, right: Span<'_, R>) -> Tree<C> {
        let mut out = Builder::at_most(left.len().min(right.len()));
        let mut push = |key, left, right| out.push((self.pair)(key, left, right));
        if merge::pays::<L, O>(Keep::INTERSECTION, left.len(), right.len(), self.order) {
            for_each_common(left, right, self.order, &mut push);
        } else if left.len() <= right.len() {
            for ((key, value), _, found) in places(left, right, self.order) {
                found.inspect(|(_, partner)| push(key, value, partner));
            }
        } else {
            for ((_, partner), _, found) in places(right, left, self.order) {
                found.inspect(|(key, value)| push(key, value, partner));
            }
        }
        out.finish()
    }
}

/// Merges the two, and calls `visit` on each common key with its two values.
#[inline(never)]
fn for_each_common<'a, L: Shape, R: Shape<K = L::K>, O: Order<L::K>>(
    left: Span<'a, L>,
    right: Span<'a, R>,
    order: &O,
    mut visit: impl FnMut(&'a L::K, &'a L::V, &'a R::V),
) {
    let (mut window, mut steps) = (Window::new(left, right), Steps::new());
    let mut pairs = [Picks::new(), Picks::new()];
    while window.advance(order) {
        window.merge(order, &mut steps);
        steps.pair(&mut window.upcoming, &mut pairs);
        let (mut keys, mut values) = (window.left.keys.reader(), window.left.values.reader());
        let mut partners = window.right.values.reader();
        for (&own, &partner) in pairs[0].iter().zip(pairs[1].iter()) {
            visit(
                keys(own.into()),
                values(own.into()),
                partners(partner.into()),
            );
        }
    }
}
