//! A section, which is one program, and its rows.

use std::cell::RefCell;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use crate::benchmarks::Benchmarks;
use crate::format;
use crate::options::{Options, picks};
use crate::record::{self, Figure, Goal, Record, Role, Unit};
use crate::rounds::{self, Entrant, Rounds};

const USUAL: Rounds = Rounds {
    least: 3,
    budget: Duration::from_millis(150),
};
const QUICK: Rounds = Rounds {
    least: 2,
    budget: Duration::from_millis(30),
};

/// The rows of one program.
pub struct Section {
    pub options: Options,
    records: RefCell<Vec<Record>>,
    /// If present, criterion measures the rows, and they leave no records.
    benchmarks: Option<RefCell<Benchmarks>>,
}

impl Section {
    /// Reads the command line, and lets `rows` measure what it asks for.
    pub fn run(rows: impl FnOnce(&Section)) -> ExitCode {
        let section = Section {
            options: Options::parse(),
            records: RefCell::default(),
            benchmarks: None,
        };
        rows(&section);
        let (options, records) = (section.options, section.records.take());
        if records.is_empty() && !options.list {
            eprintln!("error: no row ran; --list shows the ids, and --help the filters and inputs");
            return ExitCode::FAILURE;
        }
        if let Some(file) = options.json {
            let json = serde_json::to_string(&records).expect("plain data");
            if let Err(error) = std::fs::write(&file, json) {
                eprintln!("error: cannot write {file:?}: {error}");
                return ExitCode::FAILURE;
            }
        }
        ExitCode::SUCCESS
    }

    /// Leaves the command line and the measuring to criterion. `name` begins each benchmark's name.
    pub fn bench(name: &'static str, rows: impl FnOnce(&Section)) -> ExitCode {
        rows(&Section {
            options: Options::default(),
            records: RefCell::default(),
            benchmarks: Some(RefCell::new(Benchmarks::from_arguments(name))),
        });
        ExitCode::SUCCESS
    }

    /// Begins a row, if the filters pick it. Build its inputs only then.
    ///
    /// criterion's filter picks entrants, so under it every row begins, and [`Entrant::lazy`] is what
    /// saves building large inputs.
    pub fn row<'a>(&'a self, id: &str, title: &str) -> Option<Row<'a>> {
        if !picks(&self.options.filters, id) {
            return None;
        }
        if self.options.list {
            println!("{id}");
            return None;
        }
        Some(Row {
            section: self,
            record: Record {
                id: id.into(),
                title: title.into(),
                ..Record::default()
            },
            count: 1,
            least_rounds: None,
            budget: USUAL.budget,
            entrants: Vec::new(),
        })
    }

    /// Makes the rows that `cells` measures a grid, and adds the rows `NAME/mean` and `NAME/worst`.
    /// `goals` is the must and the aim of each. The last part of a cell's id is its column.
    ///
    /// Each further subject has the same goals, in the rows `NAME/mean/SUBJECT` and `NAME/worst/SUBJECT`.
    pub fn grid(&self, name: &str, goals: Option<[(f64, f64); 2]>, cells: impl FnOnce()) {
        let start = self.records.borrow().len();
        cells();
        let mut records = self.records.borrow_mut();
        for cell in &mut records[start..] {
            cell.grid = Some(name.into());
        }
        let cells = records[start..].to_vec();
        let Some(first) = cells.first() else { return };
        println!("\n{name}");
        records.extend(summaries(name, None, goals, &cells));

        let further = first.figures[1..].iter();
        for subject in further.filter(|figure| figure.role == Role::Subject) {
            let is_kept =
                |figure: &Figure| figure.role != Role::Subject || figure.name == subject.name;
            let cells: Vec<Record> = cells.iter().map(|cell| cell.keeping(is_kept)).collect();
            println!("\n{name}, {}", subject.name);
            records.extend(summaries(name, Some(&subject.name), goals, &cells));
        }
        println!();
    }

    /// Makes a further grid of the cells of `measured`, in which `yardstick` is the only one.
    pub fn grid_against(
        &self,
        name: &str,
        goals: Option<[(f64, f64); 2]>,
        measured: &str,
        yardstick: &str,
    ) {
        self.grid(name, goals, || {
            let mut records = self.records.borrow_mut();
            let is_kept =
                |figure: &Figure| figure.role == Role::Subject || figure.name == yardstick;
            let cells = records
                .iter()
                .filter(|cell| cell.grid.as_deref() == Some(measured));
            let cells: Vec<Record> = cells.map(|cell| cell.keeping(is_kept)).collect();
            records.extend(cells);
        });
    }
}

/// Prints a grid's cells, and returns the rows of their mean and their worst.
fn summaries(
    grid: &str,
    subject: Option<&str>,
    goals: Option<[(f64, f64); 2]>,
    cells: &[Record],
) -> [Record; 2] {
    println!("{}", format::grid(cells));
    let summary = |index: usize, id: &str, title: String, value| {
        let (id, title) = match subject {
            None => (format!("{grid}/{id}"), title),
            Some(name) => (format!("{grid}/{id}/{name}"), format!("{name}: {title}")),
        };
        let goal = goals.map(|goals| goals[index]);
        let summary = Record {
            id,
            unit: Unit::Ratio,
            goal: goal.map(|(must, aim)| Goal {
                must,
                aim: Some(aim),
            }),
            grid: None,
            figures: vec![Figure {
                name: title.clone(),
                role: Role::Subject,
                value,
            }],
            title,
        };
        println!("{}", format::line(&summary));
        summary
    };
    let worst = record::worst(cells).expect("a grid has a cell");
    [
        summary(
            0,
            "mean",
            format!("mean of {} cells", cells.len()),
            record::mean(cells),
        ),
        summary(
            1,
            "worst",
            format!("worst cell, `{}`", worst.id),
            worst.score(),
        ),
    ]
}

/// One job, the entrants that do it, and the goal that jointree has in it.
#[must_use = "a row does nothing until it is run"]
pub struct Row<'a> {
    section: &'a Section,
    record: Record,
    count: usize,
    least_rounds: Option<u32>,
    budget: Duration,
    entrants: Vec<(Role, Entrant<'a>)>,
}

impl<'a> Row<'a> {
    /// Enters `entrants` in a role that the caller has chosen. The subjects precede all others.
    pub fn enter(mut self, role: Role, entrants: impl IntoIterator<Item = Entrant<'a>>) -> Self {
        self.entrants
            .extend(entrants.into_iter().map(|entrant| (role, entrant)));
        self
    }

    /// Enters jointree, or a variant of it. The goal applies to the first, which precedes all entrants.
    pub fn subject(self, entrant: Entrant<'a>) -> Self {
        self.enter(Role::Subject, [entrant])
    }

    /// Enters the yardstick. Of several, the best counts.
    pub fn against(self, entrant: Entrant<'a>) -> Self {
        self.enter(Role::Yardstick, [entrant])
    }

    /// Enters peers that are shown for comparison only.
    pub fn beside(self, peers: impl IntoIterator<Item = Entrant<'a>>) -> Self {
        self.enter(Role::Peer, peers)
    }

    /// Makes the yardstick of a peer that [`beside`](Row::beside) has entered.
    pub fn against_peer(mut self, name: &str) -> Self {
        let peer = self
            .entrants
            .iter_mut()
            .find(|(_, peer)| peer.name() == name);
        peer.expect("the yardstick has been entered").0 = Role::Yardstick;
        self
    }

    pub fn goal(mut self, must: f64, aim: impl Into<Option<f64>>) -> Self {
        let aim = aim.into();
        self.record.goal = Some(Goal { must, aim });
        self
    }

    /// Rows that count something other than seconds make one round.
    pub fn unit(mut self, unit: Unit) -> Self {
        self.record.unit = unit;
        self
    }

    /// Divides every entrant's measure by the calls or keys in a trial.
    pub fn per(self, count: usize) -> Self {
        Row { count, ..self }
    }

    /// The least number of rounds, in place of 3: more for a noisy row, fewer for a very long one.
    pub fn rounds(self, least: u32) -> Self {
        Row {
            least_rounds: Some(least),
            ..self
        }
    }

    /// Makes few rounds beyond the least, for a grid of thousands of cells.
    pub fn briefly(self) -> Self {
        let budget = Duration::from_millis(10);
        Row { budget, ..self }
    }

    /// Measures the row, and prints it. criterion takes only the rows that count seconds.
    pub fn run(self) {
        match &self.section.benchmarks {
            None => self.run_rounds(),
            Some(benchmarks) if self.record.unit == Unit::Seconds => {
                let entrants = self.entrants.into_iter().map(|(_, entrant)| entrant);
                let mut benchmarks = benchmarks.borrow_mut();
                benchmarks.measure(&self.record.id, self.count, entrants);
            }
            Some(_) => {}
        }
    }

    fn run_rounds(mut self) {
        let options = &self.section.options;
        let exactly = |least| Rounds {
            least,
            budget: Duration::ZERO,
        };
        let least = self.least_rounds.unwrap_or(USUAL.least);
        let rounds = match options.rounds {
            _ if self.record.unit != Unit::Seconds => exactly(1),
            Some(rounds) => exactly(rounds),
            None if options.quick => Rounds {
                least: least.min(QUICK.least),
                ..QUICK
            },
            None => Rounds {
                least,
                budget: self.budget,
            },
        };
        if options.alone {
            self.entrants.truncate(1);
            self.record.goal = None;
        } else if options.quick || options.no_peers {
            self.entrants.retain(|(role, _)| *role != Role::Peer);
        }
        self.record.figures = rounds::measure(self.entrants, rounds);
        for figure in &mut self.record.figures {
            figure.value /= self.count as f64;
        }
        println!("{}", format::line(&self.record));
        self.section.records.borrow_mut().push(self.record);
    }
}
