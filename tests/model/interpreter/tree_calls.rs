//! This crate's own calls, where sets and maps read the same. Each macro is the body of a
//! `Collection::apply` arm; `oracle` says what it must log and leave in the pool.

use super::item::Row;
use super::op::Filter;
use super::pool::Collection;
use super::turn::Turn;

/// The few calls whose signatures differ between sets and maps.
pub trait Face: Collection {
    type Patch;

    fn join_around(left: Self, entry: Self::Entry, right: Self) -> Self;
    fn find_many(&self, keys: &[Self::Key], turn: &mut Turn);
    fn filtered(&self, filter: Filter) -> Self;
    /// Each change, as the old row and the new one.
    fn changes(&self, newer: &Self) -> Vec<[Option<Row>; 2]>;
    fn cut_across(&self, keys: &Self, keep: bool) -> Self;
    /// Each edit is a row, and whether it is put.
    fn patch_of(edits: Vec<(Row, bool)>) -> Self::Patch;
    /// Each edit is a key, and the value that it puts.
    fn edits_of(patch: &Self::Patch) -> Vec<(u64, Option<u64>)>;
    fn merged(base_ours_theirs: [&Self; 3], keep: Filter) -> Self;
    /// Converts to std's type and back, and logs whether the two print alike.
    fn through_std(self, turn: &mut Turn) -> Self;
}

macro_rules! order_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            OrderOp::Join(key) | OrderOp::Concat(key) => {
                let (entry, key) = (Self::make_entry($turn.row(key)), $turn.key::<K>(key));
                let (mut left, mut right) = ($pool.owned_target(), $pool.owned_other());
                left.split_off(key.query());
                right.remove_range::<K, _>(..=&key);
                $pool.output(match $op {
                    OrderOp::Join(_) => Self::join_around(left, entry, right),
                    _ => Self::concat(left, right),
                });
            }
            OrderOp::Split(key) => {
                let key = $turn.key::<K>(key);
                let (lower, middle, upper) = $pool.target().split(key.query());
                $turn.maybe(middle);
                *$pool.edit() = lower;
                $pool.output(upper);
            }
            OrderOp::SplitAt(index) => {
                let index = $turn.index(index) % ($pool.target().len() + 1);
                let (lower, upper) = $pool.target().split_at(index);
                *$pool.edit() = lower;
                $pool.output(upper);
            }
            OrderOp::Slice(span) => {
                let span = $turn.span::<K>(span);
                $pool.output($pool.target().slice::<K::Query, _>(queries(&span)));
            }
            OrderOp::RemoveRange(span) => {
                let span = $turn.span::<K>(span);
                let removed = $pool.edit().remove_range::<K::Query, _>(queries(&span));
                $pool.output(removed);
            }
            OrderOp::Locate(at) => {
                let (target, key) = ($pool.target(), $turn.key::<K>(at));
                $turn.count(target.rank(key.query()));
                $turn.count(target.partition_point(|other| other.number() <= key.number()));
                $turn.maybe(target.select($turn.index(at)));
                $turn.maybe(target.predecessor(key.query()));
                $turn.maybe(target.floor(key.query()));
                $turn.maybe(target.ceiling(key.query()));
                $turn.maybe(target.successor(key.query()));
            }
            OrderOp::Iter(walk) => walk.shared($pool.target().into_iter(), $turn),
            OrderOp::IntoIter(walk) => walk.exact($pool.owned_target().into_iter(), $turn),
            OrderOp::Range(span, walk) => {
                let span = $turn.span::<K>(span);
                walk.shared($pool.target().range::<K::Query, _>(queries(&span)), $turn);
            }
            OrderOp::RangeAt(span, walk) => {
                walk.shared($pool.target().range_at($turn.indexes(span)), $turn);
            }
            OrderOp::RangeBy(span, walk) => {
                walk.shared($pool.target().range_by($turn.comparator(span)), $turn);
            }
        }
    };
}

macro_rules! bulk_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            BulkOp::FromSorted(ref keys) => {
                match Self::from_sorted_iter(Self::entries($turn.rows(keys))) {
                    Ok(built) => $pool.output(built),
                    Err(error) => $turn.count(error.index()),
                }
            }
            BulkOp::InsertMany(ref keys) => {
                $pool.edit().insert_many(Self::entries($turn.rows(keys)));
            }
            BulkOp::RemoveMany(ref keys) => {
                let keys = $turn.keys::<K>(keys);
                $pool
                    .edit()
                    .remove_many(keys.iter().inspect(|_| tick()).map(K::query));
            }
            BulkOp::FindMany(ref keys) => $pool.target().find_many(&$turn.keys(keys), $turn),
            BulkOp::Filter(filter) => $pool.output($pool.target().filtered(filter)),
            BulkOp::ParIter(span, piece) => {
                let (mut rows, piece) = (Vec::new(), usize::from(piece) + 1);
                match span {
                    None => {
                        let all = $pool.target().par_iter().with_max_len(piece);
                        all.map(Visit::visit).collect_into_vec(&mut rows);
                    }
                    Some(span) => {
                        let span = $turn.span::<K>(span);
                        let range = $pool.target().par_range::<K::Query, _>(queries(&span));
                        range
                            .with_max_len(piece)
                            .map(Visit::visit)
                            .collect_into_vec(&mut rows);
                    }
                }
                $turn.all(rows);
            }
            BulkOp::ParCollect(ref keys) => {
                let entries: Vec<_> = Self::entries($turn.rows(keys)).collect();
                $pool.output(entries.into_par_iter().collect());
            }
            BulkOp::ParExtend(ref keys) => {
                let entries: Vec<_> = Self::entries($turn.rows(keys)).collect();
                $pool.edit().par_extend(entries);
            }
            BulkOp::Diff => {
                let (older, newer) = ($pool.target(), $pool.other());
                let changes = older.changes(newer);
                $turn.flag(older.ptr_eq(&older.clone()));
                $turn.flag(changes.is_empty() || !older.ptr_eq(newer));
                changes
                    .into_iter()
                    .flatten()
                    .for_each(|row| $turn.maybe(row));
            }
            BulkOp::ShrinkToFit => $pool.edit().shrink_to_fit(),
            BulkOp::ThroughStd => {
                let back = $pool.owned_target().through_std($turn);
                $pool.output(back);
            }
            // In postcard, a set or map has the same bytes as a list of its entries.
            #[cfg(feature = "serde")]
            BulkOp::Serialize => {
                let bytes = postcard::to_stdvec($pool.target()).unwrap();
                $turn.all(postcard::from_bytes::<Vec<Self::Entry>>(&bytes).unwrap());
            }
            #[cfg(feature = "serde")]
            BulkOp::Deserialize(ref keys) => {
                let entries: Vec<_> = Self::entries($turn.rows(keys)).collect();
                let bytes = postcard::to_stdvec(&entries).unwrap();
                if let Ok(read) = postcard::from_bytes(&bytes) {
                    $pool.output(read);
                } else {
                    // An order with fields refuses equal keys, and nothing else may be refused.
                    let (mut read, stored) = (Self::default(), entries.len());
                    read.extend(entries);
                    assert!(size_of_val(read.order()) > 0 && read.len() < stored);
                    $pool.output(read);
                }
            }
            #[cfg(not(feature = "serde"))]
            BulkOp::Serialize | BulkOp::Deserialize(_) => return false,
        }
    };
}

macro_rules! algebra_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            AlgebraOp::Named(algebra) => {
                let call = match algebra {
                    Algebra::Union => Self::union,
                    Algebra::Intersection => Self::intersection,
                    Algebra::Difference => Self::difference,
                    Algebra::SymmetricDifference => Self::symmetric_difference,
                };
                $pool.output(call($pool.target(), $pool.other()));
            }
            AlgebraOp::Operator(algebra, form) => match algebra {
                Algebra::Union => operator_calls!($pool, form, |, |=),
                Algebra::Intersection => operator_calls!($pool, form, &, &=),
                Algebra::Difference => operator_calls!($pool, form, -, -=),
                Algebra::SymmetricDifference => operator_calls!($pool, form, ^, ^=),
            },
            AlgebraOp::UnionAll(ref slots) => {
                $pool.output(Self::union_all(slots.iter().map(|&slot| $pool.get(slot))));
            }
            AlgebraOp::IntersectionAll(ref slots) => {
                let all = slots.iter().map(|&slot| $pool.get(slot).clone());
                $pool.output(Self::intersection_all(all));
            }
            AlgebraOp::IntersectionLen => {
                $turn.count($pool.target().intersection_len($pool.other()));
            }
            AlgebraOp::Cut { keep, across } => {
                let (target, keys) = ($pool.target(), $pool.other());
                $pool.output(match (across, keep) {
                    (true, _) => target.cut_across(keys, keep),
                    (false, true) => target.restrict(keys),
                    (false, false) => target.without(keys),
                });
            }
        }
    };
}

macro_rules! operator_calls {
    ($pool:ident, $form:ident, $operator:tt, $assign:tt) => {{
        let right = $pool.owned_other();
        match $form {
            Form::RefRef => $pool.output($pool.target() $operator &right),
            Form::RefValue => $pool.output($pool.target() $operator right),
            Form::ValueRef => {
                let left = $pool.owned_target();
                $pool.output(left $operator &right);
            }
            Form::ValueValue => {
                let left = $pool.owned_target();
                $pool.output(left $operator right);
            }
            Form::AssignRef => *$pool.edit() $assign &right,
            Form::AssignValue => *$pool.edit() $assign right,
        }
    }};
}
