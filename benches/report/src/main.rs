//! Measures sections, keeps their figures in `figures/`, and writes them into the README and the docs.

mod charts;
mod figures;
mod findings;
mod measure;
mod pages;
mod tables;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Parser;

/// Measures sections, and rewrites their figures in the README and the docs. The others keep theirs.
#[derive(Parser)]
struct Options {
    /// The sections to measure [default: all]
    sections: Vec<String>,
    /// Measure nothing, and write the pages from the figures that are kept
    #[arg(long, conflicts_with_all = ["sections", "build"])]
    redraw: bool,
    /// Build the sections, and measure nothing
    #[arg(long)]
    build: bool,
    /// A folder of real integer sets, in files named NAME.csvN.txt. Without it their rows are left out
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Real words, one a line. Without them their rows are left out
    #[arg(long, value_name = "FILE")]
    words: Option<PathBuf>,
    /// Real paths, one a line. Without them their rows are left out
    #[arg(long, value_name = "FILE")]
    paths: Option<PathBuf>,
    /// Options for every section, such as `--rounds 9`
    #[arg(last = true)]
    rest: Vec<OsString>,
}

impl Options {
    fn for_sections(&self) -> Result<Vec<OsString>> {
        let mut arguments = self.rest.clone();
        for (flag, path) in [
            ("--data", &self.data),
            ("--words", &self.words),
            ("--paths", &self.paths),
        ] {
            if let Some(path) = path {
                ensure!(path.exists(), "{flag}: {path:?} does not exist");
                arguments.extend([flag.into(), path.into()]);
            }
        }
        Ok(arguments)
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    if options.redraw {
        return pages::write_all();
    }
    let (all, arguments) = (measure::sections()?, options.for_sections()?);
    for name in &options.sections {
        ensure!(
            all.contains(name),
            "no section is named {name}; there are {}",
            all.join(", ")
        );
    }
    let sections = if options.sections.is_empty() {
        &all
    } else {
        &options.sections
    };
    let programs = measure::build(sections)?;
    if options.build {
        return Ok(());
    }

    let mut failed = Vec::new();
    for section in sections {
        println!("=== {section}");
        let start = Instant::now();
        match measure::run(section, &programs, &arguments) {
            Ok(run) => run.save(section)?,
            Err(error) => failed.push(format!("{section}: {error}")),
        }
        println!(
            "=== {section} took {:.0} s\n",
            start.elapsed().as_secs_f64()
        );
        // Now and not at the end, so that a run which is cut short loses only one section.
        pages::write_all()?;
    }
    ensure!(
        failed.is_empty(),
        "these sections keep their old figures:\n{}",
        failed.join("\n")
    );
    Ok(())
}
