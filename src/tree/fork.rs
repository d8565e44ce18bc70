//! The one place that decides whether to fork, and forks.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::panic::catch_unwind;
use std::rc::Rc;
use std::sync::LazyLock;

use crate::child;

/// The work, in entries, below which a job is not divided. A grain of `u64` keys takes about 0.1 ms. Each
/// grain costs splits, joins and cold misses: a union of two sets of 10⁷ keys takes about 25% longer with a
/// quarter of this grain, and gains little from a larger one.
pub(crate) const GRAIN: usize = if cfg!(fuzzing) { 48 } else { 1 << 16 };

/// Work for rayon. It is not generic, so that rayon's machinery is compiled once.
pub(crate) type Job<'a> = &'a mut (dyn FnMut() + Send);

/// Runs a job in another pool than the current one, and says whether it could.
type Redirect = Rc<dyn Fn(Job<'_>) -> bool>;

thread_local! {
    static REDIRECT: RefCell<Option<Redirect>> = const { RefCell::new(None) };
    static SEQUENTIAL: Cell<bool> = const { Cell::new(false) };
}

/// Runs `f`, during which this crate's calls do not fork on this thread.
///
/// Use it where waiting on rayon could deadlock, as under a lock, or where latency matters more
/// than throughput. It nests, and ends with `f` even on a panic. rayon's own traits, such as
/// `par_iter`, still fork. It costs O(1).
///
/// ```
/// use jointree::Set;
///
/// let evens: Set<u32> = (0..100_000).step_by(2).collect();
/// let odds: Set<u32> = (1..100_000).step_by(2).collect();
/// let all = jointree::sequential(|| evens.union(&odds));
/// assert_eq!(all.len(), 100_000);
/// ```
pub fn sequential<R>(f: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            SEQUENTIAL.set(self.0);
        }
    }
    let _restore = Restore(SEQUENTIAL.replace(true));
    f()
}

/// Runs `f`, during which this thread's forks go through `redirect`.
pub(crate) fn redirecting(redirect: Redirect, f: impl FnOnce()) {
    struct Restore(Option<Redirect>);
    impl Drop for Restore {
        fn drop(&mut self) {
            REDIRECT.set(self.0.take());
        }
    }
    let _restore = Restore(REDIRECT.replace(Some(redirect)));
    f();
}

/// Whether rayon has threads to run what this thread gives it. It may start the global pool.
pub(crate) fn has_pool() -> bool {
    static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(start_global_pool);
    // The child of a `fork` must not reach the static, which a thread of the parent may have been initialising.
    !child::has_lost_pool() && (rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL)
}

/// Starts rayon's global pool if need be, and says whether it runs. rayon tries only once to start it, and
/// after a failure every use of it panics.
fn start_global_pool() -> bool {
    // On WebAssembly rayon makes do with one thread, but only if it is left to start by itself.
    if !cfg!(target_family = "wasm")
        && let Err(error) = rayon::ThreadPoolBuilder::new().build_global()
        && error.source().is_some()
    {
        return false;
    }
    // If other code has already tried to start the pool, only a panic tells that it failed.
    catch_unwind(rayon::current_num_threads).is_ok()
}

/// The cost of combining two sides of these sizes, in units of one entry streamed through a merge. Seeking
/// one key in a much larger side costs about as much as streaming a block.
pub(crate) fn work(left: usize, right: usize) -> usize {
    const LONE_KEY: usize = if cfg!(fuzzing) { 4 } else { 256 };
    left.saturating_add(right)
        .min(left.min(right).saturating_mul(LONE_KEY))
}

/// Whether this much work is worth a fork, and this thread may use rayon.
pub(crate) fn should_fork(work: usize) -> bool {
    work > GRAIN && !SEQUENTIAL.get() && has_pool()
}

/// The grain for a job of this much work in the current pool. It is near [`GRAIN`], and chosen so that each thread
/// gets enough tasks. A smaller grain shortens the longest chain of dependent work, but adds a little work in all.
pub(crate) fn grain(work: usize) -> usize {
    const TASKS_A_THREAD: usize = 32;
    let threads = match should_fork(work) {
        true => rayon::current_num_threads(),
        false if work <= TASKS_A_THREAD * GRAIN => return GRAIN,
        false => 1,
    };
    (work / TASKS_A_THREAD / threads).clamp(GRAIN / 8, 4 * GRAIN)
}

/// Whether two tasks with these amounts of work are worth a fork. Together they must exceed the grain, and
/// neither may be tiny.
#[inline]
pub(crate) fn divides(low: usize, high: usize, grain: usize) -> bool {
    low.min(high) > grain / 16 && low.saturating_add(high) > grain
}

/// Runs both closures, in parallel if their total `work` calls for it. Each result owns what its side
/// built, so a panic on one side frees the other side's work.
pub(crate) fn fork<A: Send, B: Send>(
    work: usize,
    left: impl FnOnce() -> A + Send,
    right: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !should_fork(work) {
        return (left(), right());
    }
    let (mut left, mut right) = (Some(left), Some(right));
    let (mut left_result, mut right_result) = (None, None);
    run_both(
        &mut || left_result = left.take().map(|run| run()),
        &mut || right_result = right.take().map(|run| run()),
    );
    left_result.zip(right_result).expect("both sides have run")
}

fn run_both(left: Job<'_>, right: Job<'_>) {
    #[cfg(feature = "_work-span")]
    if crate::work_span::is_measuring() {
        return crate::work_span::fork(left, right);
    }
    run_in_pool(&mut || _ = rayon::join(&mut *left, &mut *right));
}

/// Runs `f`, which calls rayon itself, in the pool that this thread's forks go to. Call it only if
/// [`should_fork`] has returned `true`.
pub(crate) fn in_pool<R: Send>(f: impl FnOnce() -> R + Send) -> R {
    let (mut f, mut result) = (Some(f), None);
    run_in_pool(&mut || result = f.take().map(|run| run()));
    result.expect("it has run")
}

fn run_in_pool(job: Job<'_>) {
    // The thread-local may be gone, if this call comes from the destructor of another.
    let redirect = REDIRECT.try_with(|redirect| redirect.borrow().clone());
    if !redirect.ok().flatten().is_some_and(|run| run(job)) {
        job();
    }
}
