//! The counters and cues behind the test keys.
//!
//! Each test makes its own [`Probe`] and each key points to it, so counts are right when tests run
//! side by side and when keys travel to rayon workers. All atomics are relaxed, so that they hide
//! no race from ThreadSanitizer.

use std::any::Any;
use std::cmp::Ordering;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use super::Rng;

/// A kind of call into the user's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, arbitrary::Arbitrary)]
pub enum Call {
    Compare,
    Clone,
    Drop,
    /// A summary that calls [`Probe::tick`] itself.
    Summarize,
    /// A closure or iterator that does.
    Other,
}

impl Call {
    pub const ALL: [Call; 5] = [
        Call::Compare,
        Call::Clone,
        Call::Drop,
        Call::Summarize,
        Call::Other,
    ];
}

/// The payload of a panic on cue. Such a panic prints nothing.
#[derive(Debug)]
pub struct Cue;

#[derive(Debug, Default)]
pub struct Probe {
    calls: [AtomicU64; Call::ALL.len()],
    /// For each kind, the count at which to panic; 0 for never.
    cues: [AtomicU64; Call::ALL.len()],
    /// One comparison in this many answers at random; 0 for none.
    lie_rate: AtomicU64,
    lie_seed: AtomicU64,
    born: AtomicU64,
    died: AtomicU64,
    /// The sum of the live keys' marks: a leak and a double drop do not cancel out in it.
    marks: AtomicU64,
}

impl Probe {
    pub fn new() -> &'static Probe {
        // Keeps the probes reachable, so that the leak sanitizer does not report them.
        static ALL: Mutex<Vec<&'static Probe>> = Mutex::new(Vec::new());
        let probe = Box::leak(Box::default());
        ALL.lock().unwrap().push(probe);
        probe
    }

    /// The probe of keys that are made with none at hand: by `Default`, by serde and by the model.
    /// A test that reads it needs a process of its own.
    pub fn global() -> &'static Probe {
        static GLOBAL: LazyLock<&'static Probe> = LazyLock::new(Probe::new);
        *GLOBAL
    }

    /// Counts one call, and panics if that is the cue. A panic on top of another would abort, so
    /// a cue that comes up during unwinding is dropped.
    pub fn tick(&self, call: Call) {
        let count = self.calls[call as usize].fetch_add(1, Relaxed) + 1;
        if count == self.cues[call as usize].load(Relaxed) && !std::thread::panicking() {
            resume_unwind(Box::new(Cue));
        }
    }

    /// How many calls of this kind there have been.
    pub fn count(&self, call: Call) -> u64 {
        self.calls[call as usize].load(Relaxed)
    }

    /// The result of `work`, and how many calls of this kind it made.
    pub fn counting<R>(&self, call: Call, work: impl FnOnce() -> R) -> (R, u64) {
        let before = self.count(call);
        let result = work();
        (result, self.count(call) - before)
    }

    /// Lets `skip` more calls of this kind pass. The one after them panics, and no other.
    pub fn panic_after(&self, call: Call, skip: u64) {
        self.cues[call as usize].store(self.count(call) + skip + 1, Relaxed);
    }

    /// From now on, about one comparison in `rate` answers at random.
    pub fn lie(&self, rate: u64, seed: u64) {
        self.lie_seed.store(seed, Relaxed);
        self.lie_rate.store(rate, Relaxed);
    }

    /// Takes back every cue, and ends the lying.
    pub fn behave(&self) {
        self.cues.iter().for_each(|cue| cue.store(0, Relaxed));
        self.lie_rate.store(0, Relaxed);
    }

    /// How many `Tracked` keys are alive. Negative after a double drop.
    pub fn live(&self) -> i64 {
        self.born.load(Relaxed) as i64 - self.died.load(Relaxed) as i64
    }

    /// Asserts that each `Tracked` key, clones included, has been dropped exactly once.
    #[track_caller]
    pub fn assert_all_dropped(&self) {
        assert_eq!(self.live(), 0, "keys leaked (+) or dropped twice (-)");
        let marks = self.marks.load(Relaxed);
        assert_eq!(marks, 0, "some keys leaked, and as many dropped twice");
    }

    /// If it is time for a lie, random bits to make it from.
    pub fn falsehood(&self) -> Option<u64> {
        let rate = self.lie_rate.load(Relaxed);
        if rate == 0 {
            return None;
        }
        let mut rng = Rng::new(self.lie_seed.fetch_add(1, Relaxed));
        (rng.below(rate) == 0).then(|| rng.next_u64())
    }

    /// A comparison that is counted, and panics or lies on cue.
    pub fn compare(&self, left: u64, right: u64) -> Ordering {
        self.tick(Call::Compare);
        let lie = self.falsehood();
        lie.map_or(left.cmp(&right), |bits| (bits % 3).cmp(&1))
    }

    /// The same for an order's opt-in. A lie is a number of any magnitude, or none.
    pub fn image(&self, truth: u64) -> Option<u64> {
        self.tick(Call::Compare);
        match self.falsehood() {
            None => Some(truth),
            Some(bits) => bits.checked_shr((bits % 70) as u32),
        }
    }

    /// Records a new key, and gives it a mark of its own, which is never 0.
    pub(super) fn birth(&self) -> u32 {
        let mark = Rng::new(self.born.fetch_add(1, Relaxed)).next_u64() as u32 | 1;
        self.marks.fetch_add(mark.into(), Relaxed);
        mark
    }

    pub(super) fn death(&self, mark: u32) {
        self.died.fetch_add(1, Relaxed);
        self.marks.fetch_sub(mark.into(), Relaxed);
    }
}

/// Whether `work` ended in a panic on cue. Any other panic goes on to the caller.
pub fn panics_on_cue(work: impl FnOnce()) -> bool {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(()) => false,
        Err(payload) if payload.is::<Cue>() => true,
        Err(payload) => resume_unwind(payload),
    }
}

/// The message with which `work` panicked, if it did.
pub fn panic_message<R>(work: impl FnOnce() -> R) -> Option<String> {
    let payload: Box<dyn Any + Send> = catch_unwind(AssertUnwindSafe(work)).err()?;
    let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
    let message = literal.or_else(|| payload.downcast_ref::<String>().cloned());
    Some(message.unwrap_or_default())
}
