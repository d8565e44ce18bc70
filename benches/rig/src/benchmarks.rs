//! Hands the entrants of each row to criterion, which measures them in place of the rounds.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use criterion::measurement::{Measurement, ValueFormatter, WallTime};
use criterion::{Criterion, SamplingMode};

use crate::rounds::Entrant;
use crate::sizes;

/// Time as a float. A trial reports the time of one call or one key, which a `Duration` would round
/// to whole nanoseconds.
struct Seconds;

impl Measurement for Seconds {
    type Intermediate = Instant;
    type Value = f64;

    fn start(&self) -> Instant {
        Instant::now()
    }

    fn end(&self, start: Instant) -> f64 {
        start.elapsed().as_secs_f64()
    }

    fn add(&self, one: &f64, other: &f64) -> f64 {
        one + other
    }

    fn zero(&self) -> f64 {
        0.0
    }

    /// The formatter takes nanoseconds.
    fn to_f64(&self, seconds: &f64) -> f64 {
        seconds * 1e9
    }

    fn formatter(&self) -> &dyn ValueFormatter {
        WallTime.formatter()
    }
}

/// The benchmarks of one section. Each is named `SECTION/ROW/ENTRANT`.
pub(crate) struct Benchmarks {
    section: &'static str,
    criterion: Criterion<Seconds>,
}

impl Benchmarks {
    /// Reads criterion's command line.
    pub fn from_arguments(section: &'static str) -> Self {
        // This is criterion's rule for running each benchmark once as a test. It has no call that tells.
        let given = |flag| std::env::args_os().any(|argument| argument == flag);
        if given("--test") || !given("--bench") {
            sizes::shrink();
        }
        // There are hundreds of benchmarks, and a trial already averages over many calls or keys.
        let criterion = Criterion::default()
            .with_measurement(Seconds)
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(1))
            .configure_from_args();
        Benchmarks { section, criterion }
    }

    /// Measures those entrants of the row `id` that the filter picks. Their times are divided by `row_count`.
    pub fn measure<'a>(
        &mut self,
        id: &str,
        row_count: usize,
        entrants: impl Iterator<Item = Entrant<'a>>,
    ) {
        let name = format!("{}/{id}", self.section);
        let mut group = self.criterion.benchmark_group(name);
        // The linear mode needs at least 55 trials, and some trials take seconds.
        group.sampling_mode(SamplingMode::Flat);
        for entrant in entrants {
            let name = entrant.name().to_owned();
            let mut trial = LazyCell::new(|| entrant.prepare());
            group.bench_function(name, |bencher| {
                // The inputs are built only if the filter picks this entrant, and before criterion's
                // clock starts, by which it plans the number of trials.
                let trial = &mut *trial;
                bencher.iter_custom(|trials| (0..trials).map(|_| trial() / row_count as f64).sum());
            });
        }
    }
}
