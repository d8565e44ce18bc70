//! The base case for values that are costly to make anew: those of an unshared block are changed where
//! they lie, and moved into the result.

use super::operation::{Operation, Update};
use crate::kernel;
use crate::node::{Drain, Edit, Shape, Tree};
use crate::order::Order;
use crate::tree::builder::Builder;
use crate::tree::span::Span;

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// Lets `update` stand in for the function given to [`with`](Self::with), wherever the left value
    /// is not shared. The two must agree.
    pub(crate) fn in_place(mut self, update: Update<'a, C, R>) -> Self {
        self.in_place = Some((update, combine));
        self
    }
}

/// `left` is an unshared block.
fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let (update, _) = op.in_place.expect("this base case comes with its function");
    let mut out = Builder::at_most(op.most_kept(left.len(), right.len()));
    let mut left = Drain::new(left);
    let pass = |left: &mut Drain<C>, count, out: &mut Builder<C>| match op.keep.left {
        true => out.pour(left, count),
        false => left.discard(count),
    };
    let mut rest = right;
    while let Some((key, partner)) = rest.first() {
        let mut taken = 1;
        let place = kernel::search(left.rest().keys(), |own| op.order.compare(own, key));
        let (Ok(before) | Err(before)) = place;
        pass(&mut left, before, &mut out);
        if place.is_ok() {
            let (key, mut value) = left.next().expect("it was found");
            if update(&key, &mut value, partner) {
                out.push((key, value));
            }
        } else {
            // All of the right side up to the next key of the left has no partner.
            taken = left.rest().keys().first().map_or(rest.len(), |next| {
                let (Ok(rank) | Err(rank)) = rest.search(|key| op.order.compare(key, next));
                rank.max(1)
            });
            if op.keep.right {
                rest.slice(0..taken).for_each_run(|run| {
                    out.extend_from_run(op.kept_run(run).expect("the right side is kept"));
                });
            }
        }
        rest = rest.slice(taken..rest.len());
    }
    let count = left.len();
    pass(&mut left, count, &mut out);
    out.finish()
}
