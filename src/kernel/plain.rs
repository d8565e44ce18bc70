//! The textbook merge. It serves keys that are costly to compare, and is the twin that all other
//! merges are tested against.

use std::cmp::Ordering;

use super::runs::Cursor;
use super::steps::{BOTH, LEFT, RIGHT, Steps};

/// Appends the steps that merge two ascending sides. Branching on each comparison lets the processor
/// start on the next before a costly one has ended.
#[inline]
pub(super) fn merge<K>(
    mut left: Cursor<'_, '_, K>,
    mut right: Cursor<'_, '_, K>,
    compare: impl Fn(&K, &K) -> Ordering,
    steps: &mut Steps,
) {
    let mut out = steps.writer();
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        match compare(a, b) {
            Ordering::Less => {
                left.run = &left.run[1..];
                out.push(LEFT);
            }
            Ordering::Greater => {
                right.run = &right.run[1..];
                out.push(RIGHT);
            }
            Ordering::Equal => {
                (left.run, right.run) = (&left.run[1..], &right.run[1..]);
                out.push(BOTH);
            }
        }
    }
    drop(out);
    steps.repeat(LEFT, left.len());
    steps.repeat(RIGHT, right.len());
}
