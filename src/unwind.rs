//! Helpers that lose no data when a user's code panics.

/// Drops `rest`, and then returns `result`. If the drop panics, unwinding drops `result`, which is still a local.
/// Without this, Rust leaks a function's result when the destructor of one of its locals panics on the way out.
#[inline]
pub(crate) fn keep<T>(result: T, rest: impl Sized) -> T {
    drop(rest);
    result
}

/// Wraps an iterator, and turns a panic in it into the end of the iteration. The panic is kept for later.
pub(crate) struct UntilPanic<I> {
    items: I,
    panic: Option<Box<dyn std::any::Any + Send>>,
}

impl<I> UntilPanic<I> {
    pub(crate) fn new(items: I) -> Self {
        Self { items, panic: None }
    }

    /// Resumes the panic, if there was one.
    pub(crate) fn resume(self) {
        if let Some(panic) = self.panic {
            std::panic::resume_unwind(panic);
        }
    }
}

impl<I: Iterator> Iterator for UntilPanic<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        let next = std::panic::AssertUnwindSafe(|| self.items.next());
        std::panic::catch_unwind(next).unwrap_or_else(|panic| {
            self.panic = Some(panic);
            None
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}
