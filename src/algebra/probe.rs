//! Set algebra below the grain, for uneven sides: the smaller one's keys go down the larger tree as a
//! sorted slice, and only the blocks that change are written.

use super::operation::{Operation, Verdict};
use crate::edit::splice::Splice;
use crate::iter::owned::IntoIter;
use crate::node::{Edit, Pair, Shape, Tree};
use crate::order::{Order, is_plain_set};
use crate::search::locate::{Place, locate};
use crate::tree::builder::Builder;
use crate::tree::span::Span;

pub(crate) fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    match (right.len() <= left.len(), op.keep.left, op.keep.right) {
        (true, true, _) => patch_left_by_right(op, left, right),
        (true, false, _) => pick_from_left(op, left, right),
        (false, _, false) => patch_left_by_itself(op, left, right),
        (false, _, true) => patch_right(op, left, right),
    }
}

/// For each entry of `small`: its place in `large`, and the entry there with the same key.
pub(crate) fn places<'s, 'l, S: Shape, L: Shape<K = S::K>, O: Order<S::K>>(
    small: Span<'s, S>,
    large: Span<'l, L>,
    order: &O,
) -> Vec<(Pair<'s, S>, Place, Option<Pair<'l, L>>)> {
    let mut needles = Vec::with_capacity(small.len());
    small.for_each_run(|run| needles.extend(run.keys().iter().zip(run.values())));
    let mut places = Vec::with_capacity(needles.len());
    locate(
        large,
        &needles,
        |key, needle| order.compare(key, needle.0),
        |&needle, place, found| {
            places.push((needle, place, found));
        },
    );
    places
}

fn record<C: Edit>(patch: &mut Splice<C>, place: Place, verdict: Verdict<C::V>) {
    match verdict {
        Verdict::Keep => {}
        Verdict::Drop => patch.remove(place),
        Verdict::Set(value) => patch.set(place, None, Some(value)),
    }
}

/// A small right side, and the rest of the left is kept.
#[inline(never)]
fn patch_left_by_right<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let mut patch = Splice::new();
    for ((key, value), place, found) in places(right, left.span(), op.order) {
        if let Some((own_key, own_value)) = found {
            record(&mut patch, place, op.judge(own_key, own_value, value));
        } else if let Some(value) = op.kept_value(value) {
            patch.insert(place, (C::clone_key(key), C::clone_value(value)));
        }
    }
    patch.apply(left)
}

/// A small right side, and only common keys are kept.
#[inline(never)]
fn pick_from_left<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let places = places(right, left.span(), op.order);
    let common = || {
        places
            .iter()
            .filter_map(|&((_, partner), place, found)| Some((place, found?, partner)))
    };
    if !left.root().is_shared() && 4 * right.len() >= left.len() {
        // Much may stay, so move it instead of cloning it.
        let (mut patch, mut next) = (Splice::new(), 0);
        for (place, (key, value), partner) in common() {
            let rank = place.rank as usize;
            (next..rank).for_each(|rank| patch.remove(rank));
            record(&mut patch, rank.into(), op.judge(key, value, partner));
            next = rank + 1;
        }
        (next..left.len()).for_each(|rank| patch.remove(rank));
        return patch.apply(left);
    }
    let mut out = Builder::at_most(common().count());
    for (_, (key, value), partner) in common() {
        let value = match op.judge(key, value, partner) {
            Verdict::Keep => C::clone_value(value),
            Verdict::Set(value) => value,
            Verdict::Drop => continue,
        };
        out.extend(std::iter::once((C::clone_key(key), value)));
    }
    crate::unwind::keep(out.finish(), left)
}

/// A small left side, of which the result is a part.
#[inline(never)]
fn patch_left_by_itself<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let mut patch = Splice::new();
    for (rank, ((key, value), _, found)) in
        places(left.span(), right, op.order).into_iter().enumerate()
    {
        match found {
            Some((_, partner)) => record(&mut patch, rank.into(), op.judge(key, value, partner)),
            None if op.keep.left => {}
            None => patch.remove(rank),
        }
    }
    patch.apply(left)
}

/// A small left side, and the rest of the right is kept.
#[inline(never)]
fn patch_right<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let places = places(left.span(), right, op.order).into_iter();
    let places: Vec<_> = places
        .map(|(_, place, found)| (place, found.map(|(_, partner)| partner)))
        .collect();
    let mut patch = Splice::new();
    for ((key, value), (place, partner)) in IntoIter::new(left).zip(places) {
        match partner.map(|partner| op.judge(&key, &value, partner)) {
            None => patch.insert(place, (key, value)),
            Some(Verdict::Drop) => patch.remove(place),
            Some(Verdict::Keep) if is_plain_set::<C::K, C::V, O>() => {}
            Some(Verdict::Keep) => patch.set(place, Some(key), Some(value)),
            Some(Verdict::Set(value)) => patch.set(place, Some(key), Some(value)),
        }
    }
    patch.apply(op.only_right(right))
}
