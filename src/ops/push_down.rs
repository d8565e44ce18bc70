//! Set algebra below the grain, for uneven sides: the smaller one's keys go down the larger tree as a
//! sorted slice, and only the blocks that change are written.

use super::algebra::{Operation, Verdict, is_plain_set};
use super::builder::Builder;
use super::locate::locate;
use super::patch::Patch;
use super::span::Span;
use super::walk::IntoIter;
use crate::node::{Edit, Shape, Tree};

pub(super) fn combine<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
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

type Pair<'a, C> = (&'a <C as Shape>::K, &'a <C as Shape>::V);

/// For each entry of `small`: its rank in `large`, and the entry there with the same key.
pub(super) fn places<'s, 'l, S: Shape<K: Ord>, L: Shape<K = S::K>>(
    small: Span<'s, S>,
    large: Span<'l, L>,
) -> Vec<(Pair<'s, S>, usize, Option<Pair<'l, L>>)> {
    let mut needles = Vec::with_capacity(small.len());
    small.for_each_run(|run| needles.extend(run.keys().iter().zip(run.values())));
    let mut places = Vec::with_capacity(needles.len());
    locate(
        large,
        &needles,
        |key, needle| key.cmp(needle.0),
        |&needle, rank, found| {
            places.push((needle, rank, found));
        },
    );
    places
}

fn record<C: Edit>(patch: &mut Patch<C>, rank: usize, verdict: Verdict<C::V>) {
    match verdict {
        Verdict::Keep => {}
        Verdict::Drop => patch.remove(rank),
        Verdict::Set(value) => patch.set(rank, None, Some(value)),
    }
}

/// A small right side, and the rest of the left is kept.
#[inline(never)]
fn patch_left_by_right<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let mut patch = Patch::new();
    for ((key, value), rank, found) in places(right, left.span()) {
        if let Some((own_key, own_value)) = found {
            record(&mut patch, rank, op.judge(own_key, own_value, value));
        } else if let Some(value) = op.kept_value(value) {
            patch.insert(rank, (C::clone_key(key), C::clone_value(value)));
        }
    }
    patch.apply(left)
}

/// A small right side, and only common keys are kept.
#[inline(never)]
fn pick_from_left<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let places = places(right, left.span());
    let common = || {
        places
            .iter()
            .filter_map(|&((_, partner), rank, found)| Some((rank, found?, partner)))
    };
    if !left.root().is_shared() && 4 * right.len() >= left.len() {
        // Much may stay, so move it instead of cloning it.
        let (mut patch, mut next) = (Patch::new(), 0);
        for (rank, (key, value), partner) in common() {
            (next..rank).for_each(|rank| patch.remove(rank));
            record(&mut patch, rank, op.judge(key, value, partner));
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
fn patch_left_by_itself<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let mut patch = Patch::new();
    for (rank, ((key, value), _, found)) in places(left.span(), right).into_iter().enumerate() {
        match found {
            Some((_, partner)) => record(&mut patch, rank, op.judge(key, value, partner)),
            None if op.keep.left => {}
            None => patch.remove(rank),
        }
    }
    patch.apply(left)
}

/// A small left side, and the rest of the right is kept.
#[inline(never)]
fn patch_right<'a, C: Edit<K: Ord>, R: Shape<K = C::K>>(
    op: &Operation<'a, C, R>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    let places = places(left.span(), right).into_iter();
    let places: Vec<_> = places
        .map(|(_, rank, found)| (rank, found.map(|(_, partner)| partner)))
        .collect();
    let mut patch = Patch::new();
    for ((key, value), (rank, partner)) in IntoIter::new(left).zip(places) {
        match partner.map(|partner| op.judge(&key, &value, partner)) {
            None => patch.insert(rank, (key, value)),
            Some(Verdict::Drop) => patch.remove(rank),
            Some(Verdict::Keep) if is_plain_set::<C>() => {}
            Some(Verdict::Keep) => patch.set(rank, Some(key), Some(value)),
            Some(Verdict::Set(value)) => patch.set(rank, Some(key), Some(value)),
        }
    }
    patch.apply(op.only_right(right))
}
