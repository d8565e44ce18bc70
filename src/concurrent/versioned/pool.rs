//! Parallel work for a thread that holds a lock.
//!
//! A thread that waits in rayon runs other jobs meanwhile, and the caller's pool may be full of jobs
//! that wait for that very lock. So the work gets a pool to itself, and the caller only blocks.

use std::panic::resume_unwind;
use std::sync::{Arc, Mutex};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::concurrent::held::{self, Held, Owner};
use crate::sync::lock;
use crate::tree::fork::{sequential, should_fork};

/// Pools that are kept for the next call, the least recently used first.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
const MOST_IDLE: usize = 2;

struct Pool {
    threads: ThreadPool,
    /// The locks of the thread that the pool works for.
    inherited: Arc<Mutex<Vec<Owner>>>,
}

impl Pool {
    /// None if threads cannot be started.
    fn take_or_start(size: usize) -> Option<Self> {
        let mut idle = lock(&IDLE);
        let fits = |pool: &Self| pool.threads.current_num_threads() == size;
        if let Some(index) = idle.iter().rposition(fits) {
            return Some(idle.remove(index));
        }
        drop(idle);
        let inherited = Arc::<Mutex<_>>::default();
        let start = |worker: rayon::ThreadBuilder| {
            let inherited = Arc::clone(&inherited);
            let work = move || held::holding(Held::Inherited(&inherited), || worker.run());
            let named = thread::Builder::new().name("jointree-update".into());
            named.spawn(work).map(drop)
        };
        let builder = ThreadPoolBuilder::new().num_threads(size);
        let threads = builder.spawn_handler(start).build().ok()?;
        Some(Self { threads, inherited })
    }

    fn give_back(self) {
        lock(&self.inherited).clear();
        let mut idle = lock(&IDLE);
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push(self);
    }

    /// Runs `job`, unless the thread that this may need cannot be started.
    fn install(&self, job: &mut (dyn FnMut() + Send)) {
        held::for_each(|owner| lock(&self.inherited).push(owner));
        if rayon::current_thread_index().is_none() {
            return self.threads.install(job);
        }
        // A worker of another pool would run that pool's jobs while it waited in `install`.
        thread::scope(|scope| {
            let waiter = thread::Builder::new().spawn_scoped(scope, || self.threads.install(job));
            if let Ok(Err(panic)) = waiter.map(|waiter| waiter.join()) {
                resume_unwind(panic);
            }
        });
    }
}

/// Runs `f` in a pool as large as the caller's, which runs nothing else. Where threads cannot be
/// started, it runs on this one.
pub(super) fn run<R: Send>(f: impl FnOnce() -> R + Send) -> R {
    let may_fork = should_fork(usize::MAX);
    let (mut f, mut result) = (Some(f), None);
    let mut job = || result = f.take().map(|f| if may_fork { f() } else { sequential(f) });
    run_in_pool(may_fork, &mut job);
    result.unwrap_or_else(|| sequential(f.expect("it has not run")))
}

/// Not generic, so that rayon's machinery is compiled once and not for every caller.
fn run_in_pool(may_fork: bool, job: &mut (dyn FnMut() + Send)) {
    let size = match may_fork {
        true => rayon::current_num_threads(),
        false => 1,
    };
    if let Some(pool) = Pool::take_or_start(size) {
        pool.install(job);
        pool.give_back();
    }
}
