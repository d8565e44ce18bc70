//! Plain functions on sorted rows, from which the right answers are worked out.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use super::item::{Row, blend};
use super::pool::Collection;

pub fn build<C: Collection>(rows: impl IntoIterator<Item = Row>) -> C {
    rows.into_iter().map(C::make_entry).collect()
}

/// What the model's closures make of an entry and a second value.
pub fn merge(left: Row, right: u64) -> Row {
    let value = blend(blend(left.key + u64::from(left.tag), left.value), right);
    Row { value, ..left }
}

pub fn find(rows: &[Row], key: u64) -> Option<Row> {
    let at = rows.binary_search_by_key(&key, |row| row.key).ok()?;
    Some(rows[at])
}

pub fn within(rows: &[Row], bounds: impl RangeBounds<u64>) -> Vec<Row> {
    rows.iter()
        .copied()
        .filter(|row| bounds.contains(&row.key))
        .collect()
}

/// For each key of either side, in order, its row on the left and on the right.
pub fn align(left: &[Row], right: &[Row]) -> impl Iterator<Item = [Option<Row>; 2]> + use<> {
    let mut pairs = BTreeMap::<u64, [Option<Row>; 2]>::new();
    for (side, rows) in [left, right].into_iter().enumerate() {
        for &row in rows {
            pairs.entry(row.key).or_default()[side] = Some(row);
        }
    }
    pairs.into_values()
}
