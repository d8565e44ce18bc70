//! The `report` command: chooses sections, has them measured, and has the page written.

mod launch;
pub(crate) mod sections;
mod worker;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser};

pub use crate::format::power;
use crate::jobs::DATA_VARIABLE;
use crate::page::{self, Figures};
use crate::row::Row;
use sections::{SECTIONS, Section, When};
use worker::Order;

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Measures jointree beside its peers, and writes docs/performance.md, its charts and the README's
/// figures. Sections that do not run keep their last figures.
#[derive(Parser)]
#[command(name = "report")]
struct Options {
    /// Run just the rows whose id contains one of these (`$` marks the end), and write nothing.
    /// For a row that --list does not show, start with its section's name
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    only: Vec<String>,
    /// Print the ids of the main rows
    #[arg(long)]
    list: bool,
    /// Rounds to time, after one that warms up
    #[arg(long, requires = "only", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    rounds: Option<usize>,
    /// Leave out the peers that are no row's yardstick
    #[arg(long, requires = "only")]
    no_extra_peers: bool,
    /// Run jointree with no peer at all, for a profile
    #[arg(long, requires = "only")]
    alone: bool,
    /// The folder of the real data sets, unpacked: files named NAME.csvN.txt
    #[arg(long, env = DATA_VARIABLE, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Also run growth and the paper's experiments at 10⁸ keys
    #[arg(long, conflicts_with = "only")]
    large: bool,
    /// The cap on the address space of the sections at 10⁸ keys
    #[arg(long, default_value_t = 20, value_name = "GIB")]
    memory_gib: u64,
    /// Also sweep schemes and block sizes
    #[arg(long, conflicts_with = "only")]
    sweeps: bool,
    /// Measure just these sections anew
    #[arg(long, value_delimiter = ',', conflicts_with_all = ["only", "large", "sweeps"],
          value_parser = PossibleValuesParser::new(SECTIONS.iter().map(|section| section.name)))]
    sections: Vec<String>,
    /// Measure nothing, and write the page from the last figures
    #[arg(long, conflicts_with_all = ["only", "large", "sweeps", "sections"])]
    redraw: bool,
    /// Multiply all sizes by this, for a smoke run. Nothing is written, unless to --out
    #[arg(long, value_name = "FACTOR")]
    scale: Option<f64>,
    /// Write under this folder, and leave the repository alone
    #[arg(long, conflicts_with = "only", value_name = "FOLDER")]
    out: Option<PathBuf>,
}

impl Options {
    /// What to measure of `section`, if anything. `rows` are those of this binary.
    fn order(&self, section: &Section, rows: &[Row]) -> Option<Order> {
        let whole = vec![String::new()];
        let order = Order {
            section: section.name.into(),
            patterns: if self.only.is_empty() {
                whole
            } else {
                section.patterns(&self.only)
            },
            rounds: self.rounds.unwrap_or(section.rounds),
            extra_peers: !self.no_extra_peers,
            alone: self.alone,
        };
        let wanted = match section.when {
            _ if self.redraw || order.patterns.is_empty() => false,
            When::Data if self.data.is_none() => false,
            _ if !self.sections.is_empty() => self.sections.contains(&order.section),
            When::Always if !self.only.is_empty() => rows.iter().any(|row| order.wants(row)),
            When::Large => self.large || !self.only.is_empty(),
            When::Sweeps => self.sweeps || !self.only.is_empty(),
            _ => true,
        };
        wanted.then_some(order)
    }

    /// The folder that stands for the repository's root, if anything is to be written.
    fn destination(&self) -> Option<PathBuf> {
        let true_to_size = self.only.is_empty() && self.scale.is_none();
        self.out
            .clone()
            .or(true_to_size.then(|| package_folder().join("../..")))
    }
}

pub(crate) fn package_folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn report(options: &Options, rows: &[Row]) -> Outcome {
    if let Some(folder) = options.data.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(format!("{} is not a folder", folder.display()).into());
    }
    let destination = options.destination();
    if cfg!(debug_assertions) && options.scale.is_none() && !options.redraw {
        return Err("build with --release".into());
    }
    let mut figures = destination.as_deref().map(Figures::load).transpose()?;

    let mut plan = Vec::new();
    for section in SECTIONS {
        if let Some(order) = options.order(section, rows) {
            plan.push((launch::build(section)?, section, order));
        }
    }
    let (start, steps, mut measured) = (Instant::now(), plan.len(), 0);
    for (step, (binary, section, order)) in plan.into_iter().enumerate() {
        if options.only.is_empty() {
            let seconds = start.elapsed().as_secs();
            eprintln!(
                "\n== {} ({} of {steps}, at {seconds} s)",
                section.name,
                step + 1
            );
        }
        let records = launch::run(binary, section, &order, options)?;
        measured += records.len();
        // Saved as they come, so that a failure in a later section loses nothing.
        if let Some(figures) = &mut figures {
            figures.replace(section.name, records)?;
        }
    }
    if measured == 0 && !options.redraw {
        return Err("no row matches (see --list; the real data needs --data)".into());
    }
    if let (Some(root), Some(figures)) = (destination, figures) {
        let page = page::write(&root, &figures)?;
        eprintln!(
            "\nWrote {} after {} s",
            page.display(),
            start.elapsed().as_secs()
        );
    }
    Ok(())
}

/// The `main` of the `report` binary, which holds `rows`.
pub fn main(rows: Vec<Row>) -> ExitCode {
    if Order::received().is_some() {
        return serve(rows);
    }
    let options = Options::parse();
    if options.list {
        for Row { heading, .. } in &rows {
            println!("{:<34} {}", heading.id, heading.title);
        }
    } else if let Err(error) = report(&options, &rows) {
        eprintln!("report: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The `main` of a binary that measures `rows` for `report`.
pub fn serve(rows: Vec<Row>) -> ExitCode {
    let Some(order) = Order::received() else {
        eprintln!("This binary is run by `report`; see `report --help`.");
        return ExitCode::FAILURE;
    };
    order.carry_out(rows);
    ExitCode::SUCCESS
}
