//! A summary that does not commute, and that changes with every key, tag and value.

use jointree::{Monoid, Summary};

use super::item::{Item, Row, Visit, probe};
use super::turn::{Seen, Turn};
use support::{Call, Rng};

/// A polynomial hash of the entries in order, with their number and the greatest value. That is
/// kept as a `V`, so that a summary which is leaked or dropped twice shows as a value would.
#[derive(Clone)]
pub struct Digest<V> {
    hash: u64,
    /// `BASE` to the power of `count`.
    scale: u64,
    pub count: usize,
    greatest: Option<V>,
}

const BASE: u64 = 0x0100_0000_01b3;

fn hash(row: Row) -> u64 {
    Rng::new((row.key << 44) ^ (row.value << 32) ^ u64::from(row.tag)).next_u64()
}

impl<V: Item + Clone> Monoid for Digest<V> {
    fn identity() -> Self {
        Digest::fold(&[])
    }

    fn combine(&self, right: &Self) -> Self {
        probe().tick(Call::Summarize);
        let greater = if self.greatest() < right.greatest() {
            right
        } else {
            self
        };
        Digest {
            hash: self.hash.wrapping_mul(right.scale).wrapping_add(right.hash),
            scale: self.scale.wrapping_mul(right.scale),
            count: self.count + right.count,
            greatest: greater.greatest.clone(),
        }
    }
}

impl<K: Item + Clone, V: Item + Clone> Summary<K, V> for Digest<V> {
    fn of(key: &K, value: &V) -> Self {
        probe().tick(Call::Summarize);
        Digest::fold(&[(key, value).visit()])
    }
}

impl<V: Item + Clone> Digest<V> {
    /// The summary by a plain fold, with no call of `combine`.
    pub fn fold(rows: &[Row]) -> Self {
        let step = |sum: u64, &row| sum.wrapping_mul(BASE).wrapping_add(hash(row));
        Digest {
            hash: rows.iter().fold(0, step),
            scale: BASE.wrapping_pow(rows.len() as u32),
            count: rows.len(),
            greatest: rows.iter().map(|row| row.value).max().map(V::of),
        }
    }

    pub fn greatest(&self) -> Option<u64> {
        self.greatest.as_ref().map(V::number)
    }

    pub fn numbers(&self) -> [u64; 4] {
        let greatest = self.greatest().unwrap_or(u64::MAX);
        [self.hash, self.scale, self.count as u64, greatest]
    }

    pub fn log(&self, turn: &mut Turn) {
        turn.log.extend(self.numbers().map(Seen::Number));
    }
}
