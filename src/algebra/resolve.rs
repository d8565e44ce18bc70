//! Operations with a closure that decides on each common key, and their merge.

use super::merge::Entries;
use super::operation::{Operation, Resolve};
use super::window::Window;
use crate::kernel::{Indexes, Picks, Steps};
use crate::node::{Edit, Shape, Tree};
use crate::order::Order;
use crate::tree::builder::Builder;
use crate::tree::span::Span;

impl<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'a, C, R, O> {
    /// Lets `resolve` decide on each common key.
    pub(crate) fn with(mut self, resolve: Resolve<'a, C, R>) -> Self {
        self.keeps_shared = None;
        self.with_idempotent(resolve)
    }

    /// As [`with`](Self::with), for a function that treats two equal values as the plain operation would: a union or an
    /// intersection keeps that value, and a difference drops the key. Shared subtrees can then be skipped unread.
    pub(crate) fn with_idempotent(mut self, resolve: Resolve<'a, C, R>) -> Self {
        self.keep.both = true;
        self.resolve = Some(resolve);
        self.merge = Some(combine);
        self
    }
}

fn combine<C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'_, C, R, O>,
    left: Span<'_, C>,
    right: Span<'_, R>,
) -> Tree<C> {
    let resolve = op.resolve.expect("this merge comes with its function");
    let mut out = Builder::at_most(op.most_kept(left.len(), right.len()));
    let mut window = Window::new(left, right);
    while window.advance(op.order) {
        let (mut steps, mut picks, mut entries) = (Steps::new(), Picks::new(), Entries::new());
        let mut pairs = [Picks::new(), Picks::new()];
        window.merge(op.order, &mut steps);
        steps.pick(op.keep, window.left.len(), &mut window.upcoming, &mut picks);
        steps.pair(&mut window.upcoming, &mut pairs);
        entries.list(op, &window);
        let picks = Indexes::new(&picks, entries.keys.len());
        let (mut partners, mut done) = (window.right.values.reader(), 0);
        for (common, (&own, &partner)) in pairs[0].iter().zip(pairs[1].iter()).enumerate() {
            let (own, partner) = (usize::from(own), usize::from(partner));
            // The index of this key among the picks. Before it come the earlier common keys, and the earlier keys that
            // only one side has, if that side is kept.
            let at = common
                + usize::from(op.keep.left) * (own - common)
                + usize::from(op.keep.right) * (partner - common);
            entries.write(picks.slice(done..at), &mut out, &mut window.upcoming);
            done = at + 1;
            let key = entries.keys.get(own);
            if let Some(value) = resolve(key, entries.values.get(own), partners(partner)) {
                out.push((C::clone_key(key), value));
            }
        }
        entries.write(
            picks.slice(done..picks.len()),
            &mut out,
            &mut window.upcoming,
        );
    }
    out.finish()
}
