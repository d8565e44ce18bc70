//! Patches and three-way merges: the operations, the calls, and their right answers.
//!
//! Which of several equal keys stands for an edit is left open, so tags are not compared.

use std::collections::BTreeMap;

use arbitrary::Arbitrary;

use super::item::Row;
use super::op::{Filter, Keys};
use super::pool::{Collection, Pool};
use super::rows::{align, build, merge};
use super::turn::Turn;

#[derive(Arbitrary, Clone, Debug)]
pub enum PatchOp {
    /// Takes the patch from the target to the other, and applies it to a clone of the target.
    PatchTo,
    Apply(Edits),
    Then(Edits, Edits),
    /// The target is ours, and the other theirs. The filter picks the conflicts that leave an entry.
    Merge3 {
        base: u8,
        keep: Filter,
    },
}

/// Puts the keys but for every `n`-th one, which it removes.
#[derive(Arbitrary, Clone, Debug)]
pub struct Edits {
    keys: Keys,
    n: u8,
}

impl Edits {
    /// Each row, and whether it is put. All have one tag.
    pub fn rows(&self, turn: &mut Turn) -> Vec<(Row, bool)> {
        let rows = turn.rows(&self.keys);
        let tag = rows.first().map_or(0, |row| row.tag);
        let edit = |(row, at)| (Row { tag, ..row }, at % (1 + self.n % 8) as usize != 0);
        rows.into_iter().zip(1..).map(edit).collect()
    }
}

/// What the model's `resolve` makes of a key's base value, ours and theirs.
pub fn resolve(key: u64, values: [Option<u64>; 3], keep: Filter) -> Option<u64> {
    let add = |row, value: Option<u64>| merge(row, value.map_or(0, |value| value + 1));
    let row = values.into_iter().fold(Row::bare(key, 0), add);
    keep.accepts(row).then_some(row.value)
}

pub fn log_untagged(rows: impl IntoIterator<Item = Row>, turn: &mut Turn) {
    turn.all(rows.into_iter().map(|row| Row { tag: 0, ..row }));
}

/// Each edit is a key, and the value that it puts.
pub fn log_edits(edits: impl IntoIterator<Item = (u64, Option<u64>)>, turn: &mut Turn) {
    for (key, value) in edits {
        turn.see(key);
        turn.maybe(value);
    }
}

macro_rules! patch_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match $op {
            PatchOp::PatchTo => {
                let patch = $pool.target().patch_to($pool.other());
                $turn.count(patch.len());
                patches::log_edits(Self::edits_of(&patch), $turn);
                let mut patched = $pool.target().clone();
                patched.apply(patch);
                patched.check(&patched.rows());
                patches::log_untagged(patched.rows(), $turn);
            }
            PatchOp::Apply(edits) => $pool.edit().apply(Self::patch_of(edits.rows($turn))),
            PatchOp::Then(earlier, later) => {
                let earlier = Self::patch_of(earlier.rows($turn));
                let both = earlier.then(Self::patch_of(later.rows($turn)));
                patches::log_edits(Self::edits_of(&both), $turn);
            }
            PatchOp::Merge3 { base, keep } => {
                let merged = Self::merged([$pool.get(*base), $pool.target(), $pool.other()], *keep);
                merged.check(&merged.rows());
                patches::log_untagged(merged.rows(), $turn);
            }
        }
    };
}

/// The last edit of each key.
fn last_edits(edits: Vec<(Row, bool)>) -> BTreeMap<u64, Option<Row>> {
    let edit = |(row, put): (Row, bool)| (row.key, put.then_some(row));
    edits.into_iter().map(edit).collect()
}

fn value(row: Option<Row>) -> Option<u64> {
    row.map(|row| row.value)
}

pub fn oracle<C: Collection>(pool: &mut Pool<C>, op: &PatchOp, turn: &mut Turn) {
    let (rows, others) = (pool.target().rows(), pool.other().rows());
    match op {
        PatchOp::PatchTo => {
            let changed = align(&rows, &others).filter(|&[old, new]| value(old) != value(new));
            let edits = changed.map(|[old, new]| (old.or(new).unwrap().key, value(new)));
            let edits = Vec::from_iter(edits);
            turn.count(edits.len());
            log_edits(edits, turn);
            log_untagged(others, turn);
        }
        PatchOp::Apply(edits) => {
            let mut entries = BTreeMap::from_iter(rows.iter().map(|&row| (row.key, row)));
            for (key, edit) in last_edits(edits.rows(turn)) {
                match edit {
                    Some(row) => entries.entry(key).or_insert(row).value = row.value,
                    None => drop(entries.remove(&key)),
                }
            }
            *pool.edit() = build(entries.into_values());
        }
        PatchOp::Then(earlier, later) => {
            let both = last_edits([earlier.rows(turn), later.rows(turn)].concat());
            log_edits(both.into_iter().map(|(key, row)| (key, value(row))), turn);
        }
        PatchOp::Merge3 { base, keep } => {
            let mut sides = BTreeMap::<u64, [Option<u64>; 3]>::new();
            for (side, rows) in [pool.get(*base).rows(), rows, others].iter().enumerate() {
                for row in rows {
                    sides.entry(row.key).or_default()[side] = Some(row.value);
                }
            }
            let is_set = !turn.valued;
            let merged = sides.into_iter().filter_map(|(key, values)| {
                let value = match values {
                    [base, ours, theirs] if ours == base => theirs,
                    [base, ours, theirs] if theirs == base => ours,
                    // A set's key can change in only one way.
                    [_, ours, _] if is_set => ours,
                    _ => resolve(key, values, *keep),
                }?;
                Some(Row { key, tag: 0, value })
            });
            turn.all(merged);
        }
    }
}
