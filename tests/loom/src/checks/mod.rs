//! Checks of the code that stands on `crossbeam-epoch`, whose own steps loom explores too.

mod epoch;

use std::sync::Arc;

use loom::thread::{self, JoinHandle};

/// Explores every schedule with at most `preemptions`. These checks take too many steps for more.
pub fn model(preemptions: usize, check: fn()) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(preemptions);
    builder.max_branches = 10_000;
    builder.check(move || spawn(&Arc::new(()), move |()| check()).join().unwrap());
}

/// With a stack that has room for crossbeam's bags.
pub fn spawn<T: Send + Sync + 'static, R: Send + 'static>(
    shared: &Arc<T>,
    work: impl FnOnce(&T) -> R + Send + 'static,
) -> JoinHandle<R> {
    let shared = Arc::clone(shared);
    let builder = thread::Builder::new().stack_size(1 << 15);
    builder.spawn(move || work(&shared)).unwrap()
}
