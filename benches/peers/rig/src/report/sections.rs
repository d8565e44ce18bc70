//! The sections of the report. Each runs in a process of its own, so that none inherits another's heap.

/// When a section runs.
#[derive(Clone, Copy, PartialEq)]
pub enum When {
    /// In every report; `--only` searches it.
    Always,
    /// In every report; `--only` must name it.
    Named,
    /// With `--data`.
    Data,
    /// With `--large`.
    Large,
    /// With `--sweeps`.
    Sweeps,
}

pub struct Section {
    /// The start of its rows' ids.
    pub name: &'static str,
    /// The binary that holds its rows.
    pub binary: &'static str,
    pub when: When,
    pub rounds: usize,
}

const fn section(name: &'static str, binary: &'static str, when: When, rounds: usize) -> Section {
    Section {
        name,
        binary,
        when,
        rounds,
    }
}

/// The section that runs on the system's allocator.
pub const SYSTEM: &str = "system";
/// The binary that needs the feature of the same name.
pub const WORK_SPAN: &str = "work-span";

pub const SECTIONS: &[Section] = &[
    section("algebra", "report", When::Always, 11),
    section("real", "report", When::Data, 11),
    section("keys", "report", When::Always, 7),
    section("index", "report", When::Always, 7),
    section("memory", "report", When::Always, 1),
    section(SYSTEM, "report", When::Named, 5),
    section(WORK_SPAN, WORK_SPAN, When::Named, 7),
    section("paper", "paper", When::Named, 5),
    section("growth", "report", When::Large, 5),
    section("large-paper", "paper", When::Large, 3),
    section("sweep", "sweep", When::Sweeps, 7),
];

impl Section {
    /// Those of `patterns` that apply here: slow sections answer only to their own name.
    pub fn patterns(&self, patterns: &[String]) -> Vec<String> {
        let searched = matches!(self.when, When::Always | When::Data);
        let applies = |pattern: &&String| searched || pattern.split('/').next() == Some(self.name);
        patterns.iter().filter(applies).cloned().collect()
    }
}
