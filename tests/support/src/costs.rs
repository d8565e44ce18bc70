//! The units in which the tests state what a call may cost.

/// About the comparisons of one search among `len` keys, in a tree that leans as far as a treap may.
pub fn one_search(len: usize) -> u64 {
    2 * u64::from(len.ilog2()) + 4
}

/// The most entries that a default block holds, at the size of `T`.
pub const fn block_of<T>() -> u64 {
    (jointree::DEFAULT_BLOCK_BYTES / size_of::<T>()) as u64
}

/// Asserts that `$work` makes at most `$limit` calls of a kind, and gives its result.
#[macro_export]
macro_rules! within {
    ($probe:expr, $call:ident <= $limit:expr, $work:expr) => {{
        let (result, count) = $probe.counting($crate::Call::$call, || $work);
        let (limit, call): (u64, _) = ($limit, stringify!($call));
        assert!(
            count <= limit,
            "{}: {count} × {call}, over {limit}",
            stringify!($work)
        );
        result
    }};
}
