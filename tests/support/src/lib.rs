//! What the tests and fuzz targets share: test keys, a seeded generator, key patterns, readings of
//! the arena, and macros that repeat a test for every tree shape.

mod costs;
mod keys;
mod meter;
mod patterns;
mod probe;
mod process;
mod rng;
mod shapes;
pub mod words;

pub use costs::{block_of, one_search};
pub use keys::{Counted, Tagged, Tracked};
pub use meter::{alone, settled, weigh};
pub use patterns::Pattern;
pub use probe::{Call, Cue, Probe, panic_message, panics_on_cue};
pub use process::{effort, in_own_process, must_finish};
pub use rng::Rng;

/// Runs `work` in a rayon pool of its own with this many threads.
pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("threads can be started").install(work)
}

/// Prints what was being done, if a check fails.
pub struct OnFailure<'a>(pub &'a dyn std::fmt::Debug);

impl Drop for OnFailure<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("during {:?}", self.0);
        }
    }
}
