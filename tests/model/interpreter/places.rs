//! The calls by comparator and by position: the operations, the calls, and their right answers.

use std::ops::RangeBounds;

use arbitrary::Arbitrary;

use super::item::Row;
use super::op::{Key, Span};
use super::pool::{Collection, Pool};
use super::rows::build;
use super::turn::{Turn, place};

/// The comparator of a `By` call finds all keys in the span `Equal`.
#[derive(Arbitrary, Clone, Debug)]
pub enum PlaceOp {
    GetBy(Span),
    RemoveBy(Span),
    SliceBy(Span),
    RemoveRangeBy(Span),
    LowerBoundBy(Span),
    SliceAt(Span),
    RemoveAt(Key),
    RemoveRangeAt(Span),
}

macro_rules! place_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            PlaceOp::GetBy(span) => $turn.maybe($pool.target().get_by($turn.comparator(span))),
            PlaceOp::RemoveBy(span) => $turn.maybe($pool.edit().remove_by($turn.comparator(span))),
            PlaceOp::SliceBy(span) => $pool.output($pool.target().slice_by($turn.comparator(span))),
            PlaceOp::RemoveRangeBy(span) => {
                let removed = $pool.edit().remove_range_by($turn.comparator(span));
                $pool.output(removed);
            }
            PlaceOp::LowerBoundBy(span) => {
                let cursor = $pool.target().lower_bound_by($turn.comparator(span));
                $turn.count(cursor.index());
                $turn.maybe(cursor.peek_next());
            }
            PlaceOp::SliceAt(span) => $pool.output($pool.target().slice_at($turn.indexes(span))),
            PlaceOp::RemoveAt(index) => $turn.maybe($pool.edit().remove_at($turn.index(index))),
            PlaceOp::RemoveRangeAt(span) => {
                let removed = $pool.edit().remove_range_at($turn.indexes(span));
                $pool.output(removed);
            }
        }
    };
}

/// The positions of the rows that the span's comparator finds `Equal`.
pub fn positions(rows: &[Row], span: Span, turn: &Turn) -> std::ops::Range<usize> {
    let places = rows.iter().map(|row| place(row.key, turn.bounds(span)));
    let start = places.clone().filter(|place| place.is_lt()).count();
    start..start + places.filter(|place| place.is_eq()).count()
}

pub fn oracle<C: Collection>(pool: &mut Pool<C>, op: &PlaceOp, turn: &mut Turn) {
    let rows = pool.target().rows();
    let picked: Vec<usize> = match *op {
        PlaceOp::GetBy(span) | PlaceOp::RemoveBy(span) => {
            positions(&rows, span, turn).take(1).collect()
        }
        PlaceOp::SliceBy(span) | PlaceOp::RemoveRangeBy(span) => {
            positions(&rows, span, turn).collect()
        }
        PlaceOp::SliceAt(span) | PlaceOp::RemoveRangeAt(span) => {
            let indexes = turn.indexes(span);
            (0..rows.len()).filter(|at| indexes.contains(at)).collect()
        }
        PlaceOp::RemoveAt(index) => vec![turn.index(index)],
        PlaceOp::LowerBoundBy(span) => {
            let gap = positions(&rows, span, turn).start;
            turn.count(gap);
            return turn.maybe(rows.get(gap).copied());
        }
    };
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for (at, row) in rows.into_iter().enumerate() {
        match picked.binary_search(&at) {
            Ok(_) => inside.push(row),
            Err(_) => outside.push(row),
        }
    }
    match op {
        PlaceOp::GetBy(_) => turn.maybe(inside.pop()),
        PlaceOp::RemoveBy(_) | PlaceOp::RemoveAt(_) => {
            turn.maybe(inside.pop());
            *pool.edit() = build(outside);
        }
        PlaceOp::RemoveRangeBy(_) | PlaceOp::RemoveRangeAt(_) => {
            *pool.edit() = build(outside);
            pool.output(build(inside));
        }
        _ => pool.output(build(inside)),
    }
}
