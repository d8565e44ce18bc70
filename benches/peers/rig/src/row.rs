//! A row of the comparison: one job, the entrants that do it, and the goal that jointree has in it.

use serde::{Deserialize, Serialize};

/// Does the job once, checks the answer, and returns the measure: seconds, unless the row says otherwise.
pub type Trial = Box<dyn FnMut() -> f64>;

/// One contestant's way to do a job. It builds no input until it is prepared.
pub struct Entrant {
    pub name: String,
    /// What the measure of a trial is divided by: the calls or keys in it.
    pub count: usize,
    pub prepare: Box<dyn Fn() -> Trial>,
}

impl Entrant {
    pub fn new<T>(name: &str, prepare: impl Fn() -> T + 'static) -> Self
    where
        T: FnMut() -> f64 + 'static,
    {
        let prepare = Box::new(move || Box::new(prepare()) as Trial);
        Entrant {
            name: name.into(),
            count: 1,
            prepare,
        }
    }

    pub fn per(self, count: usize) -> Self {
        Entrant { count, ..self }
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Entrant {
            name: name.into(),
            ..self
        }
    }
}

/// What a row measures. Lower is better in each.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Unit {
    Seconds,
    Bytes,
    Factor,
}

/// Upper limits: on the ratio to the yardstick or, in a row without one, on the measure itself.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Goal {
    pub must: f64,
    pub aim: Option<f64>,
}

/// All that describes a row, apart from its entrants.
#[derive(Clone, Serialize, Deserialize)]
pub struct Heading {
    /// The section's name, a slash, and the rest.
    pub id: String,
    pub title: String,
    pub unit: Unit,
    /// The entrants whose best is the yardstick.
    pub against: Vec<String>,
    pub goal: Option<Goal>,
}

pub struct Row {
    pub heading: Heading,
    /// Those that run in every round, besides the yardstick. The goal applies to the first.
    pub subjects: Vec<Entrant>,
    pub peers: Vec<Entrant>,
}

impl Row {
    pub fn new(
        id: impl Into<String>,
        title: impl Into<String>,
        subjects: impl IntoIterator<Item = Entrant>,
    ) -> Self {
        let heading = Heading {
            id: id.into(),
            title: title.into(),
            unit: Unit::Seconds,
            against: Vec::new(),
            goal: None,
        };
        Row {
            heading,
            subjects: subjects.into_iter().collect(),
            peers: Vec::new(),
        }
    }

    pub fn beside(mut self, peers: impl IntoIterator<Item = Entrant>) -> Self {
        self.peers.extend(peers);
        self
    }

    /// Names a peer as the yardstick. Of several, the best counts.
    pub fn against(mut self, name: &str) -> Self {
        let entered = self.peers.iter().any(|peer| peer.name == name);
        assert!(entered, "{name} is no peer in {}", self.heading.id);
        self.heading.against.push(name.into());
        self
    }

    /// Enters `peers`, and makes the best of them the yardstick.
    pub fn against_best(mut self, peers: impl IntoIterator<Item = Entrant>) -> Self {
        for peer in peers {
            self.heading.against.push(peer.name.clone());
            self.peers.push(peer);
        }
        self
    }

    pub fn goal(mut self, must: f64, aim: impl Into<Option<f64>>) -> Self {
        self.heading.goal = Some(Goal {
            must,
            aim: aim.into(),
        });
        self
    }

    pub fn unit(mut self, unit: Unit) -> Self {
        self.heading.unit = unit;
        self
    }

    /// Leaves out the peers that are no yardstick.
    pub fn without_extra_peers(mut self) -> Self {
        self.peers
            .retain(|peer| self.heading.against.contains(&peer.name));
        self
    }
}
