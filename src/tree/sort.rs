//! Putting a batch of entries in order. The sorts do not depend on the shape, so one copy of each serves
//! all schemes and block sizes.

use std::mem;

use rayon::prelude::*;

use crate::kernel;
pub(crate) use crate::kernel::Survivor;
use crate::order::{Order, is_plain_set};
use crate::tree::fork::{in_pool, should_fork};

/// Puts `entries` in order, and leaves one of each key.
pub(crate) fn sort<K, V, O: Order<K>>(entries: &mut Vec<(K, V)>, survivor: Survivor, order: &O) {
    *entries = kernel::sort(mem::take(entries), survivor, order).into_vec();
}

/// [`sort`], in parallel.
pub(crate) fn par_sort<K: Send, V: Send, O: Order<K> + Sync>(
    entries: &mut Vec<(K, V)>,
    survivor: Survivor,
    order: &O,
) {
    if !should_fork(entries.len()) {
        return sort(entries, survivor, order);
    }
    in_pool(|| match is_plain_set::<K, V, O>() {
        true => entries.par_sort_unstable_by(|a, b| order.compare(&a.0, &b.0)),
        false => entries.par_sort_by(|a, b| order.compare(&a.0, &b.0)),
    });
    kernel::dedup(entries, survivor, order);
}
