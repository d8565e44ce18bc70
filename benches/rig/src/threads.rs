//! The pool of the rows that say "2 threads".

use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool of two threads, whatever the machine has.
pub fn two_threads() -> &'static ThreadPool {
    static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
        let pool = ThreadPoolBuilder::new().num_threads(2).build();
        pool.expect("a pool of two threads")
    });
    &POOL
}
