//! Keeping data whole while a user's code panics.

/// Drops `rest` while `result` is still a local, which unwinding drops in its turn. Rust leaks a
/// function's result if the destructor of one of its locals panics on the way out.
#[inline]
pub(crate) fn keep<T>(result: T, rest: impl Sized) -> T {
    drop(rest);
    result
}
