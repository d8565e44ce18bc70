//! Parallel work for a thread that holds a lock.
//!
//! A thread that waits in rayon runs other jobs meanwhile, and the caller's pool may be full of jobs
//! that wait for that very lock. So the work gets a pool to itself, and the caller only blocks.
//!
//! Jobs that the work spawns stay in that pool, may outlive the work, and may want the lock too. So no pool is used
//! twice. This crate's own forks go to a second pool, whose threads cannot pick up such a job while they wait.

use std::cell::LazyCell;
use std::panic::resume_unwind;
use std::rc::Rc;
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread;

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use super::stack;
use crate::child;
use crate::concurrent::held::{self, Held, Owner};
use crate::sync::lock;
use crate::tree::fork::{self, Job, sequential, should_fork};

/// Runs `f` in a new pool as large as the caller's. If threads cannot be started, `f` runs on this thread, without
/// forking.
pub(super) fn run<R: Send>(f: impl FnOnce() -> R + Send) -> R {
    let may_fork = should_fork(usize::MAX);
    let (mut f, mut result) = (Some(f), None);
    let mut job = || result = f.take().map(|f| if may_fork { f() } else { sequential(f) });
    if !child::has_lost_pool() {
        run_in_pool(may_fork, &mut job);
    }
    result.unwrap_or_else(|| sequential(f.expect("it has not run")))
}

/// This is not generic, so that rayon's machinery is compiled once and not for every caller.
fn run_in_pool(may_fork: bool, job: Job<'_>) {
    let size = match may_fork {
        true => rayon::current_num_threads(),
        false => 1,
    };
    let stacks = stack::sizes();
    let work = Arc::new(Work {
        locks: Mutex::new(held_locks()),
        ..Work::default()
    });
    let shared = Arc::clone(&work);
    let serve = move |worker: ThreadBuilder| {
        held::holding(Held::Unknown(&|owner| shared.waits_with(owner)), || {
            worker.run()
        });
    };
    let Some(pool) = start(size, stacks, serve) else {
        return;
    };
    block_on(&pool, &mut || {
        work.thread.get_or_init(|| thread::current().id());
        // `locks` is cleared before `askers`, so that no job can start to wait for an answer after the waiting ones
        // have been released.
        let _until_return = (ClearOnDrop(&work.locks), ClearOnDrop(&work.askers));
        let forks = LazyCell::new(move || ForkPool::start(size, stacks));
        let run_fork = move |fork: Job<'_>| forks.as_ref().is_some_and(|pool| pool.run(fork));
        held::holding(Held::Inherited(&work.locks), || {
            fork::redirecting(Rc::new(run_fork), &mut *job);
        });
    });
}

/// What a pool's jobs know about the work that the pool was started for. Both lists are empty once that work has ended.
#[derive(Default)]
struct Work {
    thread: OnceLock<thread::ThreadId>,
    locks: Mutex<Vec<Owner>>,
    askers: Mutex<Vec<mpsc::Sender<()>>>,
}

impl Work {
    /// Tells a job that wants the lock of `owner` whether the work holds that lock and is waiting on rayon, in which
    /// case waiting for the lock could deadlock.
    ///
    /// rayon cannot tell a task that the work waits for from a job that it merely spawned. So this sends a probe to the
    /// work's thread, which runs it only while it waits on rayon. It blocks until the probe runs, and returns `true`,
    /// or until the work ends.
    fn waits_with(self: &Arc<Self>, owner: Owner) -> bool {
        let (asker, answer) = mpsc::channel();
        match &*lock(&self.locks) {
            locks if locks.contains(&owner) => lock(&self.askers).push(asker),
            _ => return false,
        }
        let work = Arc::clone(self);
        rayon::spawn_broadcast(move |_| {
            if work.thread.get() == Some(&thread::current().id()) {
                lock(&work.askers)
                    .drain(..)
                    .for_each(|asker| _ = asker.send(()));
            }
        });
        answer.recv().is_ok()
    }
}

/// The pool for this crate's forks.
struct ForkPool {
    threads: ThreadPool,
    /// The locks of the thread that waits for the pool, while one does.
    inherited: Arc<Mutex<Vec<Owner>>>,
}

impl ForkPool {
    fn start(size: usize, stacks: [usize; 2]) -> Option<Self> {
        let inherited = Arc::<Mutex<_>>::default();
        let locks = Arc::clone(&inherited);
        let threads = start(size, stacks, move |worker| {
            held::holding(Held::Inherited(&locks), || worker.run());
        })?;
        Some(Self { threads, inherited })
    }

    /// As [`block_on`]. Meanwhile the pool's threads count as holding this thread's locks.
    fn run(&self, job: Job<'_>) -> bool {
        *lock(&self.inherited) = held_locks();
        let _until_return = ClearOnDrop(&self.inherited);
        block_on(&self.threads, job)
    }
}

struct ClearOnDrop<'a, T>(&'a Mutex<Vec<T>>);

impl<T> Drop for ClearOnDrop<'_, T> {
    fn drop(&mut self) {
        lock(self.0).clear();
    }
}

fn held_locks() -> Vec<Owner> {
    let mut locks = Vec::new();
    held::for_each(|owner| locks.push(owner));
    locks
}

/// A pool whose threads each run `serve`, or `None` if they cannot be started. Once the pool is dropped, its threads
/// end when its last job does.
fn start(
    size: usize,
    stacks: [usize; 2],
    serve: impl Fn(ThreadBuilder) + Clone + Send + 'static,
) -> Option<ThreadPool> {
    stacks.into_iter().find_map(|stack| {
        let spawn = |worker| {
            let serve = serve.clone();
            let named = thread::Builder::new().name("jointree-update".into());
            let sized = named.stack_size(stack);
            sized.spawn(move || serve(worker)).map(drop)
        };
        // Without a handler, a panic in a spawned job would abort the process, even if the caller's own pool has a
        // handler.
        let builder = ThreadPoolBuilder::new().panic_handler(drop);
        builder.num_threads(size).spawn_handler(spawn).build().ok()
    })
}

/// Runs `job` in `pool`, while this thread blocks and runs no other job. It returns `false`, without running `job`, if
/// that needs a helper thread and none can be started.
fn block_on(pool: &ThreadPool, job: Job<'_>) -> bool {
    if rayon::current_thread_index().is_none() {
        pool.install(job);
        return true;
    }
    // A worker of another pool would run that pool's jobs while it waited in `install`.
    thread::scope(|scope| {
        let waiter = thread::Builder::new().spawn_scoped(scope, || pool.install(job));
        let outcome =
            waiter.map(|waiter| waiter.join().unwrap_or_else(|panic| resume_unwind(panic)));
        outcome.is_ok()
    })
}
