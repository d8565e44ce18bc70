//! Runs the entrants of a row in turn, round after round, and takes each one's median.

use std::marker::PhantomData;
use std::time::{Duration, Instant};

use crate::record::{Figure, Role};

/// Does the job once, checks the answer, and returns the measure: seconds, unless the row says otherwise.
type Trial<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// Builds an entrant's inputs. A boxed closure would tie `Entrant` to one lifetime, and this does not.
trait Prepare {
    fn prepare<'a>(self: Box<Self>) -> Trial<'a>
    where
        Self: 'a;
}

struct Preparation<F, T>(F, PhantomData<T>);

impl<F: FnOnce() -> T, T: FnMut() -> f64> Prepare for Preparation<F, T> {
    fn prepare<'a>(self: Box<Self>) -> Trial<'a>
    where
        Self: 'a,
    {
        Box::new(self.0())
    }
}

/// One contestant's way to do a row's job.
pub struct Entrant<'a> {
    name: String,
    count: usize,
    inputs: Box<dyn Prepare + 'a>,
}

impl<'a> Entrant<'a> {
    /// `trial` does the job once, checks the answer, and returns the measure.
    pub fn new(name: &str, trial: impl FnMut() -> f64 + 'a) -> Self {
        Entrant::lazy(name, || trial)
    }

    /// `prepare` builds the inputs and returns the trial. It is not called if this entrant is left out.
    pub fn lazy<T: FnMut() -> f64 + 'a>(name: &str, prepare: impl FnOnce() -> T + 'a) -> Self {
        Entrant {
            name: name.into(),
            count: 1,
            inputs: Box::new(Preparation(prepare, PhantomData)),
        }
    }

    /// Divides the measure by the calls or keys in a trial.
    pub fn per(self, count: usize) -> Self {
        Entrant { count, ..self }
    }

    pub fn named(self, name: &str) -> Self {
        let name = name.into();
        Entrant { name, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Builds the inputs, and returns a trial whose measure is already divided by the count.
    pub(crate) fn prepare(self) -> Trial<'a> {
        let mut trial = self.inputs.prepare();
        Box::new(move || trial() / self.count as f64)
    }
}

/// How many rounds a row makes: `least`, and then more until it has used `budget`.
#[derive(Clone, Copy)]
pub(crate) struct Rounds {
    pub least: u32,
    pub budget: Duration,
}

const MOST_ROUNDS: u32 = 21;
/// A peer that is no yardstick sits out the remaining rounds once it has used this much time.
const PEER_BUDGET: Duration = Duration::from_millis(300);

struct Runner<'a> {
    figure: Figure,
    trial: Trial<'a>,
    used: Duration,
    samples: Vec<f64>,
}

impl Runner<'_> {
    fn run(&mut self) {
        if self.figure.role != Role::Peer || self.used < PEER_BUDGET {
            let start = Instant::now();
            self.samples.push((self.trial)());
            self.used += start.elapsed();
        }
    }

    /// The lower median, which leaves out a cold first round if there are two or more.
    fn median(mut self) -> Figure {
        self.samples.sort_by(f64::total_cmp);
        let value = self.samples[(self.samples.len() - 1) / 2];
        Figure {
            value,
            ..self.figure
        }
    }
}

pub(crate) fn measure(entrants: Vec<(Role, Entrant)>, rounds: Rounds) -> Vec<Figure> {
    let runners = entrants.into_iter().map(|(role, entrant)| Runner {
        figure: Figure {
            name: entrant.name.clone(),
            role,
            value: 0.0,
        },
        trial: entrant.prepare(),
        used: Duration::ZERO,
        samples: Vec::new(),
    });
    let mut runners: Vec<Runner> = runners.collect();
    for round in 0.. {
        let judged = runners
            .iter()
            .filter(|runner| runner.figure.role != Role::Peer);
        let used: Duration = judged.map(|runner| runner.used).sum();
        if round >= rounds.least && (used >= rounds.budget || round >= MOST_ROUNDS) {
            break;
        }
        runners.iter_mut().for_each(Runner::run);
    }
    // In a lone round of a row with a budget, the first entrant has paid for all the fresh memory.
    if runners[0].samples.len() == 1 && !rounds.budget.is_zero() {
        runners[0].run();
    }
    runners.into_iter().map(Runner::median).collect()
}
