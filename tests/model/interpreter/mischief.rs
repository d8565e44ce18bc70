//! What can go wrong during a step, and what the library promises to leave behind when it does.

use arbitrary::Arbitrary;
use support::Call;

use super::cursors::CursorOp;
use super::item::{Row, blend};
use super::op::*;
use super::places::PlaceOp;
use super::rows::align;

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Mischief {
    /// Lets `skip` chances for this failure pass, and takes the next.
    Fail {
        failure: Failure,
        skip: u16,
    },
    Lie {
        rate: u8,
        seed: u8,
    },
}

#[derive(Arbitrary, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Panic(Call),
    /// The arena refuses a request of the calling thread, and all its later ones.
    Refusal,
}

/// What a collection holds after a failure cut an edit of it short. It is valid in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    Unchanged,
    /// Each entry is as it was, or as the edit was to leave it.
    PartlyDone,
    /// The same, but that the keys which the step offers may be missing.
    SparesOthers,
    Nothing,
}

/// How much of a collection an operation edits.
enum Reach {
    /// One key, in one call.
    Once,
    /// One key at a time.
    KeyByKey,
    Many,
}

impl Op {
    fn reach(&self) -> Reach {
        match self {
            Op::Key(KeyOp::Insert(_) | KeyOp::Remove(_) | KeyOp::Take(_))
            | Op::Set(SetOp::Replace(_))
            | Op::Mut(MutOp::GetMut(_) | MutOp::GetMutBy(_))
            | Op::Map(MapOp::Modify(_) | MapOp::Alter { .. })
            | Op::Place(PlaceOp::RemoveBy(_) | PlaceOp::RemoveAt(_)) => Reach::Once,
            Op::Key(KeyOp::InsertEach(_) | KeyOp::RemoveEach(_))
            | Op::Whole(WholeOp::Pop { .. })
            | Op::Mut(MutOp::Entry(..) | MutOp::EndEntry { .. })
            | Op::Cursor(CursorOp::Editing(..)) => Reach::KeyByKey,
            _ => Reach::Many,
        }
    }

    /// Whether the operation hands part of the collection out, and so cannot be done in part.
    fn cuts(&self) -> bool {
        matches!(
            self,
            Op::Whole(WholeOp::SplitOff(_))
                | Op::Order(OrderOp::RemoveRange(_))
                | Op::Place(PlaceOp::RemoveRangeBy(_) | PlaceOp::RemoveRangeAt(_))
        )
    }

    pub fn promise(&self, failure: Failure) -> Promise {
        match (failure, self.reach(), self) {
            (Failure::Refusal, Reach::Once, _) => Promise::Unchanged,
            (Failure::Refusal, ..) if self.cuts() => Promise::Unchanged,
            // `alter` has handed its value out, and a cursor may remove a key to put it back later.
            (.., Op::Map(MapOp::Alter { .. }) | Op::Cursor(_)) => Promise::SparesOthers,
            _ => Promise::PartlyDone,
        }
    }

    /// Whether a panic in this kind of call can strike in std's code, at a place where std leaks:
    /// in building a `BTreeMap`, or in the provided `Iterator::min` and `max`.
    pub fn leaks_in_std(&self, call: Call) -> bool {
        match self {
            Op::Bulk(BulkOp::ThroughStd) => call == Call::Compare,
            Op::Map(MapOp::Project { values, walk, .. }) => {
                call == Call::Drop && *values && walk.ends_by_comparing()
            }
            _ => false,
        }
    }
}

/// Asserts that the rows `left` lie on the way from `before` to `after`, but for the keys in `exempt`.
/// On that way an entry may hold any of the rows that the step has `made`, and its value may have
/// been lent and written to.
pub fn assert_partly_done([before, left, after]: [&[Row]; 3], made: &[Row], exempt: &[u64]) {
    let lent = |value| std::iter::successors(Some(value), |&value| Some(blend(value, 1))).take(13);
    let mut made = made.to_vec();
    made.sort();
    for [old, now] in align(before, left) {
        let key = old.or(now).unwrap().key;
        let of_key = |rows: &[Row]| {
            let rest = &rows[rows.partition_point(|row| row.key < key)..];
            Vec::from_iter(rest.iter().copied().take_while(|row| row.key == key))
        };
        if old == now || exempt.contains(&key) {
            continue;
        }
        let (new, made) = (of_key(after), of_key(&made));
        let Some(now) = now else {
            assert!(new.is_empty(), "the failure lost {old:?}");
            continue;
        };
        let mut sources = old.iter().chain(&new).chain(&made);
        assert!(
            sources.any(|row| lent(row.value).any(|value| value == now.value)),
            "the failure turned {old:?} into {now:?}"
        );
    }
}
