//! Set algebra below the grain, for uneven sides: the smaller one's keys go down the larger tree as a
//! sorted slice, and only the blocks that change are written.
//!
//! It first makes a [`Plan`], which compares keys and calls closures but changes nothing.

use super::operation::{Operation, Verdict, is_integer_set};
use crate::edit::splice::{Action, NewValue, Splice};
use crate::node::{Edit, Pair, Shape, Tree};
use crate::order::{Order, is_plain_set};
use crate::search::locate::{Place, locate};
use crate::tree::builder::Builder;
use crate::tree::join::join2;
use crate::tree::recovery::Recovery;
use crate::tree::span::Span;

/// How to turn the left side into the result.
pub(super) enum Plan<C: Edit> {
    /// This is the result already.
    Replace(Tree<C>),
    /// Make these edits in it.
    Edit(Splice<C>),
    /// Move its entries into this tree, by these edits.
    MoveInto(Tree<C>, Splice<C>),
}

impl<C: Edit> Plan<C> {
    /// The result. If `recovery` stops: the result up to some key, and `left` from there on.
    pub(super) fn carry_out(self, left: Tree<C>, recovery: &Recovery) -> Tree<C> {
        match self {
            Self::Replace(result) => crate::unwind::keep(result, left),
            Self::Edit(splice) => splice.apply(left, recovery),
            Self::MoveInto(target, splice) => splice
                .transfer(left, target, recovery)
                .unwrap_or_else(|unfinished| join2(unfinished.done, unfinished.source)),
        }
    }
}

pub(super) fn combine<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Tree<C>,
    right: Span<'a, R>,
) -> Tree<C> {
    plan(op, &left, right).carry_out(left, &Recovery::needless())
}

#[inline(never)]
pub(super) fn plan<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: &Tree<C>,
    right: Span<'a, R>,
) -> Plan<C> {
    match (right.len() <= left.len(), op.keep.left, op.keep.right) {
        (true, true, _) => edit_by_right(op, left.span(), right),
        (true, false, _) => pick_common(op, left, right),
        (false, _, false) => thin_out(op, left.span(), right),
        (false, _, true) => move_into_right(op, left.span(), right),
    }
}

/// Each entry of `small`, its place in `large`, and the entry there with the same key.
pub(super) fn places<'s, 'l, S: Shape, L: Shape<K = S::K>, O: Order<S::K>>(
    small: Span<'s, S>,
    large: Span<'l, L>,
    order: &O,
) -> Vec<(Pair<'s, S>, Place, Option<Pair<'l, L>>)> {
    let mut needles = Vec::with_capacity(small.len());
    small.for_each_run(|run| needles.extend(run.keys().iter().zip(run.values())));
    places_of(&needles, large, order)
}

/// A needle, its place in a tree, and the entry there with its key.
type Placed<'l, N, L> = (N, Place, Option<Pair<'l, L>>);

/// Finds each of `needles`, which ascend, in `large`.
pub(super) fn places_of<'s, 'l, T, L: Shape, O: Order<L::K>>(
    needles: &[(&'s L::K, T)],
    large: Span<'l, L>,
    order: &O,
) -> Vec<Placed<'l, (&'s L::K, T), L>>
where
    T: Copy,
{
    let mut places = Vec::with_capacity(needles.len());
    locate(
        large,
        needles,
        |key, needle| order.compare(key, needle.0),
        |&needle, place, found| places.push((needle, place, found)),
    );
    places
}

fn record<C: Edit>(splice: &mut Splice<C>, place: Place, verdict: Verdict<C::V>) {
    match verdict {
        Verdict::Keep => {}
        Verdict::Drop => splice.remove(place),
        Verdict::Set(value) => splice.set_value(place, value),
    }
}

/// A small right side, and the rest of the left is kept.
fn edit_by_right<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Span<'_, C>,
    right: Span<'a, R>,
) -> Plan<C> {
    let mut splice = Splice::new();
    for ((key, value), place, found) in places(right, left, op.order) {
        if let Some((own_key, own_value)) = found {
            record(&mut splice, place, op.judge(own_key, own_value, value));
        } else if let Some(value) = op.kept_value(value) {
            splice.insert(place, (C::clone_key(key), C::clone_value(value)));
        }
    }
    Plan::Edit(splice)
}

/// A small right side, and only common keys are kept.
fn pick_common<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: &Tree<C>,
    right: Span<'a, R>,
) -> Plan<C> {
    let places = places(right, left.span(), op.order);
    let common = places
        .iter()
        .filter_map(|&((_, partner), place, found)| Some((place, found?, partner)));
    if !left.root().is_shared() && op.resolve.is_none() && !is_integer_set::<C, O>() {
        let mut splice = Splice::new();
        for (place, ..) in common {
            splice.push(Place::from(0), Action::Insert, place.rank as usize);
        }
        return Plan::MoveInto(Tree::EMPTY, splice);
    }
    // Cloning straight from the entries that were found spares a second walk through the tree.
    let mut out = Builder::at_most(common.clone().count());
    for (_, (key, value), partner) in common {
        let value = match op.judge(key, value, partner) {
            Verdict::Keep => C::clone_value(value),
            Verdict::Set(value) => value,
            Verdict::Drop => continue,
        };
        out.push((C::clone_key(key), value));
    }
    Plan::Replace(out.finish())
}

/// A small left side, of which the result is a part.
fn thin_out<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Span<'_, C>,
    right: Span<'a, R>,
) -> Plan<C> {
    let mut splice = Splice::new();
    for (rank, ((key, value), _, found)) in places(left, right, op.order).into_iter().enumerate() {
        let verdict = match found {
            Some((_, partner)) => op.judge(key, value, partner),
            None if op.keep.left => Verdict::Keep,
            None => Verdict::Drop,
        };
        record(&mut splice, rank.into(), verdict);
    }
    Plan::Edit(splice)
}

/// A small left side, and the rest of the right is kept.
fn move_into_right<'a, C: Edit, R: Shape<K = C::K>, O: Order<C::K>>(
    op: &Operation<'a, C, R, O>,
    left: Span<'_, C>,
    right: Span<'a, R>,
) -> Plan<C> {
    let mut splice = Splice::with_capacity(left.len());
    let places = places(left, right, op.order);
    for (rank, ((key, value), place, found)) in places.into_iter().enumerate() {
        let set = |value| Action::Set { key: true, value };
        let action = match found.map(|(_, partner)| op.judge(key, value, partner)) {
            None => Action::Insert,
            Some(Verdict::Drop) => Action::Remove,
            Some(Verdict::Keep) if is_plain_set::<C::K, C::V, O>() => continue,
            Some(Verdict::Keep) => set(NewValue::Source),
            Some(Verdict::Set(value)) => set(splice.give(value)),
        };
        splice.push(place, action, rank);
    }
    Plan::MoveInto(op.only_right(right), splice)
}
