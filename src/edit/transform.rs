//! The paper's `filter` and `map`, in parallel.

use crate::edit::splice::Splice;
use crate::node::summary::Summary;
use crate::node::{Edit, Entry, Forkable, Fresh, Pair, Ref, Shape, Tree, capacity, clone_entry};
use crate::tree::builder::Builder;
use crate::tree::fork::{GRAIN, fork};
use crate::tree::join::{join, join_around};
use crate::tree::span::Span;
use crate::tree::split::slice;

/// The result for one half, and that half's entries.
type Half<'a, C, T> = (T, Span<'a, C>);

/// A call of a user's closure is reckoned to cost as much as streaming this many entries.
const CALL: usize = 4;

/// Divides `span` in parallel until the parts are below the grain, calls `base` on each part, and combines the results.
fn divide<'a, C: Forkable, T: Send>(
    span: Span<'a, C>,
    base: &(dyn Fn(Span<'a, C>) -> T + Sync),
    combine: &(impl Fn(Half<'a, C, T>, Pair<'a, C>, Half<'a, C, T>) -> T + Sync),
) -> T {
    let work = span.len().saturating_mul(CALL);
    if work <= GRAIN {
        return base(span);
    }
    let (low, entry, high) = span.expose();
    let results = fork(
        work,
        || divide(low, base, combine),
        || divide(high, base, combine),
    );
    combine((results.0, low), entry, (results.1, high))
}

/// The entries that `accepts` holds for. Subtrees that lose nothing are shared with `tree`.
pub(crate) fn filter<C: Edit + Forkable>(
    tree: Ref<'_, C>,
    accepts: &(impl Fn(&C::K, &C::V) -> bool + Sync),
) -> Tree<C> {
    // `None` stands for a part that has lost nothing.
    let tree_of =
        |(result, span): (Option<Tree<C>>, Span<'_, C>)| result.unwrap_or_else(|| slice(span));
    let result = divide(
        Span::of(tree),
        &|span| filter_grain(span, accepts),
        &|low, entry, high| {
            let is_kept = accepts(entry.0, entry.1);
            (!is_kept || low.0.is_some() || high.0.is_some()).then(|| {
                join_around(
                    tree_of(low),
                    is_kept.then(|| clone_entry::<C>(entry)),
                    tree_of(high),
                )
            })
        },
    );
    tree_of((result, Span::of(tree)))
}

fn filter_grain<C: Edit>(
    span: Span<'_, C>,
    accepts: &impl Fn(&C::K, &C::V) -> bool,
) -> Option<Tree<C>> {
    let (mut splice, mut kept) = (Splice::default(), Vec::with_capacity(span.len()));
    for (rank, entry) in span.iter().enumerate() {
        match accepts(entry.0, entry.1) {
            true => kept.push(entry),
            false => splice.remove(rank..rank + 1),
        }
    }
    (splice.len() > 0).then(|| {
        // If most blocks lose an entry, little could stay shared, so the kept entries are written into new, full
        // blocks.
        if splice.len() * capacity::<C>() > span.len() {
            let mut out = Builder::exactly(kept.len());
            out.extend(kept.into_iter().map(clone_entry::<C>));
            return out.finish();
        }
        let mut tree = slice(span);
        splice.apply(&mut tree, Vec::new());
        tree
    })
}

/// A tree of what `convert` makes of each entry. The converted keys must be in the same order as the old ones.
pub(crate) fn map<C: Forkable, D: Forkable<S: Summary<D::K, D::V>>>(
    tree: Ref<'_, C>,
    convert: &(impl Fn(&C::K, &C::V) -> Entry<D> + Sync),
) -> Tree<D> {
    let base = |span: Span<'_, C>| map_here(span, convert);
    divide(Span::of(tree), &base, &|low, (key, value), high| {
        join(low.0, convert(key, value), high.0)
    })
    .finish()
}

/// [`map`], on the calling thread.
pub(crate) fn map_here<C: Shape, D: Shape<S: Summary<D::K, D::V>>>(
    span: Span<'_, C>,
    convert: &impl Fn(&C::K, &C::V) -> Entry<D>,
) -> Tree<Fresh<D>> {
    let mut out = Builder::exactly(span.len());
    span.for_each_run(|run| out.extend(run.map(|(key, value)| convert(key, value))));
    out.finish()
}
