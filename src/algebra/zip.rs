//! The inner join of two maps: an intersection whose values are of a third type.

use super::align::{Has, Reader, align};
use super::window::Window;
use super::{Half, Middle, Recursion, Sides, Sink, merge};
use crate::kernel::{Keep, Picks, Steps};
use crate::node::summary::Summary;
use crate::node::{Edit, Forkable, Fresh, Shape, Tree};
use crate::order::Order;
use crate::tree::builder::Builder;
use crate::tree::join::join_around;
use crate::tree::span::Span;

/// Makes an entry of the result from the left side's key and the two sides' values.
type MakeEntry<'a, L, R, C> = &'a (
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
        make_entry: &|key, left, right| (key.clone(), f(key, left, right)),
        order,
    };
    Recursion::parallel(&zip, order, (left, right), 1)
        .run((left, right))
        .finish()
}

struct Zip<'a, L: Shape, R: Shape, C: Shape, O> {
    make_entry: MakeEntry<'a, L, R, C>,
    order: &'a O,
}

impl<L: Shape, R: Shape<K = L::K>, C: Edit, O: Order<L::K>> Sink<L, R> for Zip<'_, L, R, C, O> {
    type Out = Tree<C>;

    #[inline(never)]
    fn base(&self, sides @ (left, right): Sides<'_, L, R>, is_small: bool) -> Option<Tree<C>> {
        let mut out = is_small.then(|| Builder::at_most(left.len().min(right.len())))?;
        let mut push = |key, left, right| out.push((self.make_entry)(key, left, right));
        let merges = merge::pays::<L, O>(Keep::INTERSECTION, left.len(), right.len(), self.order);
        if merges && left.len() + right.len() > merge::FEWEST {
            for_each_common(left, right, self.order, &mut push);
        } else {
            let (mut lefts, mut rights) = (Reader::new(left), Reader::new(right));
            align(sides, None, self.order, &mut |has, count| match has {
                Has::Left => lefts.skip(count),
                Has::Right => rights.skip(count),
                Has::Both | Has::Shared => (0..count).for_each(|_| {
                    let (key, value) = lefts.read();
                    push(key, value, rights.read().1);
                }),
            });
        }
        Some(out.finish())
    }

    #[inline(never)]
    fn join(
        &self,
        low: Half<'_, L, R, Tree<C>>,
        ((key, value), partner): Middle<'_, L, R>,
        high: Half<'_, L, R, Tree<C>>,
    ) -> Tree<C> {
        join_around(
            low.0,
            partner.map(|partner| (self.make_entry)(key, value, partner)),
            high.0,
        )
    }
}

/// Merges the two sides, and calls `visit` on each common key with its two values.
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
