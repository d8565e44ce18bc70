//! Right answers, in a form that is cheap to keep and to check.

use crate::cache::cached;
use crate::contestant::{Collection, Op};
use crate::load::Load;

/// A checksum of a sequence of keys that depends on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Digest {
    pub(crate) len: usize,
    pub(crate) sum: u64,
    sum_of_sums: u64,
}

impl Digest {
    #[inline]
    fn push(&mut self, key: u64) {
        self.len += 1;
        self.sum = self.sum.wrapping_add(key);
        self.sum_of_sums = self.sum_of_sums.wrapping_add(self.sum);
    }

    pub(crate) fn of_keys(keys: &[u64]) -> Self {
        Digest::of_merge(Op::Union, keys, &[])
    }

    pub(crate) fn of_load(load: Load) -> Self {
        *cached(load, || Digest::of_keys(&load.sorted()))
    }

    pub(crate) fn of_merge(op: Op, left: &[u64], right: &[u64]) -> Self {
        let mut digest = Digest::default();
        op.merge(left.iter().copied(), right.iter().copied(), |key| {
            digest.push(key)
        });
        digest
    }

    /// Panics unless `set` holds the keys that this is the digest of.
    #[track_caller]
    pub fn check<C: Collection>(self, set: &C) {
        let mut found = Digest::default();
        set.for_each(|key| found.push(key));
        assert_eq!(found, self, "{} gave a wrong answer", C::NAME);
    }
}
