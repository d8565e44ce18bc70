//! What calls cost, counted in comparisons, clones and calls of the user's closures. The costs in
//! bytes are in the `memory` test.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod algebra;
mod clones;
mod forks;
mod searches;
mod summaries;
mod versions;

/// About the comparisons of one search among `len` keys, in a tree that leans as far as a treap may.
fn one_search(len: usize) -> u64 {
    2 * u64::from(len.ilog2()) + 4
}

/// The most entries that a default block holds, at the size of `T`.
const fn block_of<T>() -> u64 {
    (jointree::DEFAULT_BLOCK_BYTES / size_of::<T>()) as u64
}

/// Asserts that `$work` makes at most `$limit` calls of a kind, and gives its result.
macro_rules! within {
    ($probe:expr, $call:ident <= $limit:expr, $work:expr) => {{
        let (result, count) = $probe.counting($crate::support::Call::$call, || $work);
        let (limit, call): (u64, _) = ($limit, stringify!($call));
        assert!(
            count <= limit,
            "{}: {count} × {call}, over {limit}",
            stringify!($work)
        );
        result
    }};
}
use within;
