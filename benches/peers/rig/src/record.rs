//! Runs a row in interleaved rounds, and holds what came of it.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::row::{Entrant, Heading, Row, Trial, Unit};

/// A peer that is no yardstick sits out the remaining rounds once it has used this much time.
pub const PEER_BUDGET: Duration = Duration::from_secs(1);

/// One entrant's median.
#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub value: f64,
}

/// A measured row. Its first figure is the subject's.
#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    #[serde(flatten)]
    pub heading: Heading,
    pub figures: Vec<Figure>,
}

struct Runner {
    entrant: Entrant,
    trial: Trial,
    budget: Duration,
    samples: Vec<f64>,
}

impl Runner {
    fn run(&mut self) {
        if !self.budget.is_zero() {
            let start = Instant::now();
            self.samples.push((self.trial)());
            self.budget = self.budget.saturating_sub(start.elapsed());
        }
    }

    /// The lower median of the rounds after the first, which only warms up unless it is all there is.
    fn figure(mut self) -> Figure {
        let warm_up = usize::from(self.samples.len() > 1);
        let samples = &mut self.samples[warm_up..];
        samples.sort_by(f64::total_cmp);
        let value = samples[(samples.len() - 1) / 2] / self.entrant.count as f64;
        Figure {
            name: self.entrant.name,
            value,
        }
    }
}

impl Record {
    pub fn measure(row: Row, rounds: usize) -> Self {
        let Row {
            heading,
            subjects,
            peers,
        } = row;
        let subject_count = subjects.len();
        let entrants = subjects.into_iter().chain(peers).enumerate();
        let mut runners: Vec<Runner> = entrants
            .map(|(place, entrant)| {
                let judged = place < subject_count || heading.against.contains(&entrant.name);
                Runner {
                    trial: (entrant.prepare)(),
                    entrant,
                    budget: if judged { Duration::MAX } else { PEER_BUDGET },
                    samples: Vec::new(),
                }
            })
            .collect();
        // Counts of bytes and comparisons need neither a warm-up nor a median.
        let rounds = if heading.unit == Unit::Seconds {
            1 + rounds
        } else {
            1
        };
        for _ in 0..rounds {
            runners.iter_mut().for_each(Runner::run);
        }
        let figures = runners.into_iter().map(Runner::figure).collect();
        Record { heading, figures }
    }

    pub fn subject(&self) -> &Figure {
        &self.figures[0]
    }

    pub fn value_of(&self, name: &str) -> Option<f64> {
        let figure = self.figures.iter().find(|figure| figure.name == name);
        figure.map(|figure| figure.value)
    }

    pub fn yardstick(&self) -> Option<&Figure> {
        let figures = self.figures.iter();
        let candidates = figures.filter(|figure| self.heading.against.contains(&figure.name));
        candidates.min_by(|one, other| one.value.total_cmp(&other.value))
    }

    /// What the goal limits.
    pub fn score(&self) -> f64 {
        self.subject().value / self.yardstick().map_or(1.0, |yardstick| yardstick.value)
    }

    /// The highest goal that the score meets.
    pub fn verdict(&self) -> Option<Verdict> {
        let (goal, score) = (self.heading.goal?, self.score());
        Some(match goal.aim {
            Some(aim) if score <= aim => Verdict::Aim,
            _ if score <= goal.must => Verdict::Must,
            _ => Verdict::Missed,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Missed,
    Must,
    Aim,
}
