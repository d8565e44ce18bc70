//! The right answers to the calls that std lacks, worked out the slow way on sorted rows.

use std::ops::{Bound, RangeBounds};

use super::digest::Digest;
use super::item::{Row, VALUES, blend};
use super::op::*;
use super::pool::{Collection, Pool};
use super::rows::{align, build, find, merge, within};
use super::turn::{EVERYTHING, Turn};
use super::{cursors, patches, places};

pub fn apply<C>(pool: &mut Pool<C>, op: &Op, turn: &mut Turn) -> bool
where
    C: Collection + Extend<C::Entry>,
{
    match op {
        Op::Order(op) => order(pool, op, turn),
        Op::Bulk(op) => bulk(pool, op, turn),
        Op::Algebra(op) => algebra(pool, op, turn),
        Op::Map(op) => map(pool, op, turn),
        Op::Summary(op) => summary(&pool.target().rows(), op, turn),
        Op::Place(op) => places::oracle(pool, op, turn),
        Op::Cursor(op) => cursors::oracle(pool, op, turn),
        Op::Patch(op) => patches::oracle(pool, op, turn),
        _ => return false,
    }
    true
}

fn combine(algebra: Algebra, left: &[Row], right: &[Row]) -> Vec<Row> {
    let pick = |[left, right]: [Option<Row>; 2]| match algebra {
        Algebra::Union => left.or(right),
        Algebra::Intersection => right.and(left),
        Algebra::Difference => left.filter(|_| right.is_none()),
        Algebra::SymmetricDifference => left.xor(right),
    };
    align(left, right).filter_map(pick).collect()
}

fn order<C: Collection>(pool: &mut Pool<C>, op: &OrderOp, turn: &mut Turn) {
    let rows = pool.target().rows();
    let above = |key| (Bound::Excluded(key), Bound::Unbounded);
    match *op {
        OrderOp::Join(key) | OrderOp::Concat(key) => {
            let middle = turn.row(key);
            let mut joined = within(&pool.owned_target().rows(), ..middle.key);
            joined.extend(matches!(op, OrderOp::Join(_)).then_some(middle));
            joined.extend(within(&pool.owned_other().rows(), above(middle.key)));
            pool.output(build(joined));
        }
        OrderOp::Split(key) => {
            let key = turn.number(key);
            turn.maybe(find(&rows, key));
            *pool.edit() = build(within(&rows, ..key));
            pool.output(build(within(&rows, above(key))));
        }
        OrderOp::SplitAt(index) => {
            let (lower, upper) = rows.split_at(turn.index(index) % (rows.len() + 1));
            *pool.edit() = build(lower.to_vec());
            pool.output(build(upper.to_vec()));
        }
        OrderOp::Slice(span) => pool.output(build(within(&rows, turn.bounds(span)))),
        OrderOp::RemoveRange(span) => {
            let removed = within(&rows, turn.bounds(span));
            *pool.edit() = build(combine(Algebra::Difference, &rows, &removed));
            pool.output(build(removed));
        }
        OrderOp::Locate(at) => {
            let key = turn.number(at);
            let (below, up_to) = (within(&rows, ..key), within(&rows, ..=key));
            turn.count(below.len());
            turn.count(up_to.len());
            turn.maybe(rows.get(turn.index(at)).copied());
            turn.maybe(below.last().copied());
            turn.maybe(up_to.last().copied());
            turn.maybe(rows.get(below.len()).copied());
            turn.maybe(rows.get(up_to.len()).copied());
        }
        OrderOp::Iter(walk) => walk.shared(rows.into_iter(), turn),
        OrderOp::IntoIter(walk) => walk.exact(pool.owned_target().rows().into_iter(), turn),
        OrderOp::Range(span, walk) | OrderOp::RangeBy(span, walk) => {
            walk.shared(within(&rows, turn.bounds(span)).into_iter(), turn);
        }
        OrderOp::RangeAt(span, walk) => {
            let indexes = turn.bounds(span);
            let page = (0..).zip(rows).filter(|(index, _)| indexes.contains(index));
            let page: Vec<Row> = page.map(|(_, row)| row).collect();
            walk.shared(page.into_iter(), turn);
        }
    }
}

fn bulk<C: Collection + Extend<C::Entry>>(pool: &mut Pool<C>, op: &BulkOp, turn: &mut Turn) {
    let mut rows = pool.target().rows();
    match *op {
        BulkOp::FromSorted(ref keys) => {
            let input = turn.rows(keys);
            match input.windows(2).position(|pair| pair[0].key >= pair[1].key) {
                None => pool.output(build(input)),
                Some(before) => turn.count(before + 1),
            }
        }
        BulkOp::InsertMany(ref keys) | BulkOp::ParExtend(ref keys) => {
            pool.edit().extend(C::entries(turn.rows(keys)));
        }
        BulkOp::RemoveMany(ref keys) => {
            *pool.edit() = build(combine(Algebra::Difference, &rows, &turn.rows(keys)));
        }
        BulkOp::FindMany(ref keys) => {
            for key in turn.keys(keys) {
                turn.maybe(find(&rows, key).map(|row| row.value));
            }
        }
        BulkOp::Filter(filter) => {
            rows.retain(|&row| filter.accepts(row));
            pool.output(build(rows));
        }
        BulkOp::ParIter(span, _) => {
            turn.all(within(&rows, turn.bounds(span.unwrap_or(EVERYTHING))));
        }
        BulkOp::ParCollect(ref keys) => pool.output(build(turn.rows(keys))),
        BulkOp::Diff => {
            turn.flag(true);
            turn.flag(true);
            for pair in align(&rows, &pool.other().rows()) {
                match pair {
                    [Some(old), Some(new)] if old.value == new.value => {}
                    [Some(old), Some(new)] => {
                        turn.see((old.key, old.value));
                        turn.see((new.key, new.value));
                    }
                    _ => pair.into_iter().for_each(|row| turn.maybe(row)),
                }
            }
        }
        BulkOp::ShrinkToFit => {}
        BulkOp::ThroughStd => {
            let same = pool.owned_target();
            turn.flag(true);
            pool.output(same);
        }
        BulkOp::Serialize => turn.all(rows),
        // serde inserts into std's collections one entry at a time.
        BulkOp::Deserialize(ref keys) => {
            let mut read = C::default();
            read.extend(C::entries(turn.rows(keys)));
            pool.output(read);
        }
    }
}

fn algebra<C: Collection>(pool: &mut Pool<C>, op: &AlgebraOp, turn: &mut Turn) {
    let pair = |algebra| combine(algebra, &pool.target().rows(), &pool.other().rows());
    let fold = |algebra, slots: &[u8]| {
        let all = slots.iter().map(|&slot| pool.get(slot).rows());
        all.reduce(|left, right| combine(algebra, &left, &right))
            .unwrap_or_default()
    };
    let result = match *op {
        AlgebraOp::Named(algebra) => pair(algebra),
        AlgebraOp::Cut { keep: true, .. } => pair(Algebra::Intersection),
        AlgebraOp::Cut { keep: false, .. } => pair(Algebra::Difference),
        AlgebraOp::UnionAll(ref slots) => fold(Algebra::Union, slots),
        AlgebraOp::IntersectionAll(ref slots) => fold(Algebra::Intersection, slots),
        AlgebraOp::IntersectionLen => return turn.count(pair(Algebra::Intersection).len()),
        AlgebraOp::Operator(algebra, form) => {
            let right = pool.owned_other().rows();
            let left = match form {
                Form::ValueRef | Form::ValueValue => pool.owned_target().rows(),
                _ => pool.target().rows(),
            };
            let result = combine(algebra, &left, &right);
            if let Form::AssignRef | Form::AssignValue = form {
                return *pool.edit() = build(result);
            }
            result
        }
    };
    pool.output(build(result));
}

fn map<C: Collection>(pool: &mut Pool<C>, op: &MapOp, turn: &mut Turn) {
    let rows = pool.target().rows();
    let pairs = || align(&rows, &pool.other().rows());
    let with_entry = |key, new: Option<Row>| {
        build::<C>(rows.iter().copied().filter(|row| row.key != key).chain(new))
    };
    match *op {
        MapOp::UnionWith => pool.output(build(pairs().filter_map(|pair| match pair {
            [Some(left), Some(right)] => Some(merge(left, right.value)),
            [left, right] => left.or(right),
        }))),
        MapOp::IntersectionWith => {
            pool.output(build(
                pairs().filter_map(|[left, right]| Some(merge(left?, right?.value))),
            ));
        }
        MapOp::DifferenceWith(filter) => {
            pool.output(build(pairs().filter_map(|pair| match pair {
                [Some(left), Some(right)] => filter.accepts(left).then(|| merge(left, right.value)),
                [left, _] => left,
            })))
        }
        MapOp::Modify(key) => {
            let key = turn.number(key);
            let old = find(&rows, key);
            turn.maybe(old.map(|row| row.value));
            let new = old.map(|row| Row {
                value: blend(row.value, 1),
                ..row
            });
            *pool.edit() = with_entry(key, new);
        }
        MapOp::Alter { key, keep } => {
            let given = turn.row(key);
            let old = find(&rows, given.key);
            turn.maybe(old.map(|row| row.value));
            let new = Row {
                value: given.value,
                ..old.unwrap_or(given)
            };
            *pool.edit() = with_entry(given.key, keep.then_some(new));
        }
        MapOp::MapValues => pool.output(build(rows.iter().map(|&row| merge(row, row.value)))),
        MapOp::ZipWith => {
            turn.all(pairs().filter_map(|[left, right]| Some(merge(left?, right?.value))));
        }
        MapOp::DiffBy => {
            let parities = |pair: [Option<Row>; 2]| pair.map(|row| Some(row?.value % 2));
            let changed = pairs().filter(|&pair| parities(pair)[0] != parities(pair)[1]);
            turn.all(changed.map(|[old, new]| old.or(new).unwrap().key));
        }
        MapOp::KeySet => turn.all(rows.iter().map(|row| Row::bare(row.key, row.tag))),
        MapOp::Project {
            values,
            owned,
            walk,
        } => {
            let part = |row: &Row| match values {
                true => Row::bare(row.value, 0),
                false => Row::bare(row.key, row.tag),
            };
            if owned {
                pool.owned_target();
                walk.exact(rows.iter().map(part), turn);
            } else {
                walk.shared(rows.iter().map(part), turn);
            }
        }
    }
}

fn summary(rows: &[Row], op: &SummaryOp, turn: &mut Turn) {
    match *op {
        SummaryOp::Range(span) => Digest::<u64>::fold(&within(rows, turn.bounds(span))).log(turn),
        SummaryOp::Where(span, least, walk) => {
            let mut rows = within(rows, turn.bounds(span.unwrap_or(EVERYTHING)));
            rows.retain(|row| row.value >= u64::from(least) % VALUES);
            walk.any(rows.into_iter(), turn);
        }
        SummaryOp::Find { count, from_top } => {
            let skipped = turn.index(count);
            if skipped < rows.len() {
                let at = if from_top {
                    rows.len() - 1 - skipped
                } else {
                    skipped
                };
                let passed = if from_top {
                    &rows[at + 1..]
                } else {
                    &rows[..at]
                };
                Digest::<u64>::fold(passed).log(turn);
                turn.see(rows[at]);
            }
        }
    }
}
