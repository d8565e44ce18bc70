//! Rust leaks a function's result if the destructor of one of its locals panics on the way out.

/// Drops `rest` while `result` is still a local, which unwinding drops in its turn.
#[inline]
pub(crate) fn keep<T>(result: T, rest: impl Sized) -> T {
    drop(rest);
    result
}
