//! The process that measures one section. It takes an order as its argument, and prints records as JSON.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::record::Record;
use crate::row::{Row, Unit};
use crate::{cache, format};

pub const FLAG: &str = "--worker";

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub section: String,
    /// A row runs if its id contains one of these, or ends with one that is followed by `$`.
    pub patterns: Vec<String>,
    pub rounds: usize,
    pub extra_peers: bool,
    /// Whether the first entrant runs alone.
    pub alone: bool,
}

impl Order {
    /// The order that this process was started with, if it is a worker.
    pub fn received() -> Option<Self> {
        let arguments: Vec<String> = std::env::args().skip(1).collect();
        match arguments.as_slice() {
            [flag, order] if flag == FLAG => serde_json::from_str(order).ok(),
            _ => None,
        }
    }

    pub fn wants(&self, row: &Row) -> bool {
        let id = &row.heading.id;
        let matches = |pattern: &String| format!("{id}$").contains(pattern);
        id.split('/').next() == Some(&self.section) && self.patterns.iter().any(matches)
    }

    pub fn carry_out(&self, mut rows: Vec<Row>) {
        rows.retain(|row| self.wants(row));
        let total = rows.len();
        for (done, mut row) in rows.into_iter().enumerate() {
            if self.alone {
                row.subjects.truncate(1);
                row.heading.against.clear();
                row.heading.goal = None;
            }
            if self.alone || !self.extra_peers {
                row = row.without_extra_peers();
            }
            if row.heading.unit != Unit::Seconds {
                // The inputs of earlier rows would count as memory held.
                cache::clear();
            }
            let start = Instant::now();
            let record = Record::measure(row, self.rounds);
            let progress = format!("{}/{total}, {:.1?}", done + 1, start.elapsed());
            eprint!("{}", describe(&record, &progress));
            println!("{}", serde_json::to_string(&record).expect("plain data"));
        }
    }
}

/// A line for the row, and one for each entrant with its ratio to the yardstick.
fn describe(record: &Record, progress: &str) -> String {
    let [score, must, aim, met] = format::standing(record);
    let mut text = format!("{:<34} {score:>9}", record.heading.id);
    if record.heading.goal.is_some() {
        text += &format!("   must {must}, aim {aim}, met: {}", met.replace('*', ""));
    }
    text += &format!("   [{progress}]\n");
    for figure in &record.figures {
        let value = format::measure(record.heading.unit, figure.value);
        let ratio = record
            .yardstick()
            .map(|yardstick| figure.value / yardstick.value);
        let ratio = ratio.map(format::ratio).unwrap_or_default();
        text += &format!("    {:<30} {ratio:>9} {value:>11}\n", figure.name);
    }
    text
}
