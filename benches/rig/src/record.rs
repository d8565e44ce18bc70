//! What comes of a measured row.

use serde::{Deserialize, Serialize};

/// What a row measures. Lower is better in each.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Unit {
    #[default]
    Seconds,
    Bytes,
    Factor,
    /// A grid's mean, or its worst cell.
    Ratio,
}

/// Upper limits: on the ratio to the yardstick or, in a row without one, on the measure itself.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Goal {
    pub must: f64,
    pub aim: Option<f64>,
}

/// An entrant's part in a row.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// jointree, or a variant of it. The goal applies to the first.
    Subject,
    /// What the subject's measure is divided by. Of several, the best counts.
    Yardstick,
    /// Shown for comparison only.
    Peer,
}

/// One entrant's median.
#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub role: Role,
    pub value: f64,
}

/// A measured row. Its first figure is the subject's.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Record {
    pub id: String,
    pub title: String,
    pub unit: Unit,
    pub goal: Option<Goal>,
    /// The grid that this row is a cell of.
    pub grid: Option<String>,
    pub figures: Vec<Figure>,
}

/// The highest goal that a row meets.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Missed,
    Must,
    Aim,
}

impl Record {
    pub fn subject(&self) -> &Figure {
        &self.figures[0]
    }

    pub fn value_of(&self, name: &str) -> Option<f64> {
        let figure = self.figures.iter().find(|figure| figure.name == name);
        figure.map(|figure| figure.value)
    }

    /// The same row, with only the figures that `is_kept` accepts.
    pub fn keeping(&self, is_kept: impl Fn(&Figure) -> bool) -> Record {
        let mut record = self.clone();
        record.figures.retain(is_kept);
        record
    }

    pub fn yardstick(&self) -> Option<&Figure> {
        let figures = self.figures.iter();
        let candidates = figures.filter(|figure| figure.role == Role::Yardstick);
        candidates.min_by(|one, other| one.value.total_cmp(&other.value))
    }

    /// What the goal limits.
    pub fn score(&self) -> f64 {
        self.subject().value / self.yardstick().map_or(1.0, |yardstick| yardstick.value)
    }

    pub fn verdict(&self) -> Option<Verdict> {
        let (goal, score) = (self.goal?, self.score());
        Some(match goal.aim {
            Some(aim) if score <= aim => Verdict::Aim,
            _ if score <= goal.must => Verdict::Must,
            _ => Verdict::Missed,
        })
    }
}

/// The geometric mean of the cells' scores.
pub fn mean<'a>(cells: impl IntoIterator<Item = &'a Record>) -> f64 {
    let logarithms: Vec<f64> = cells.into_iter().map(|cell| cell.score().ln()).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

/// The cell with the highest score.
pub fn worst<'a>(cells: impl IntoIterator<Item = &'a Record>) -> Option<&'a Record> {
    let cells = cells.into_iter();
    cells.max_by(|one, other| one.score().total_cmp(&other.score()))
}
