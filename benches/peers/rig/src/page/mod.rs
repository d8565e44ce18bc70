//! Fills `template.md` in to make `docs/performance.md`, and writes the charts and the README's figures.

mod charts;
mod figures;
mod findings;
mod studies;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};

use crate::format;
use crate::record::{PEER_BUDGET, Record, Verdict};
use crate::report::sections::{SECTIONS, SYSTEM};
use crate::report::{Outcome, package_folder};
use charts::Bar;
pub use figures::Figures;

/// The rows of the README's table and of the headline chart.
const HEADLINE: &[&str] = &[
    "algebra/union/1t",
    "algebra/union/2t",
    "algebra/union/m1e3",
    "keys/contains",
    "keys/contains-many",
    "keys/insert",
    "keys/sum",
    "keys/build",
    "index/read/writer",
    "index/commit/one",
];
const BESIDE_PEERS: &[&str] = &["algebra", "real", "keys", "index", "memory"];
const PEER_CRATES: &[&str] = &[
    "imbl",
    "immutable-chunkmap",
    "scc",
    "crossbeam-skiplist",
    "arc-swap",
    "brie-tree",
    "roaring",
    "mimalloc",
];

fn save(file: &Path, text: &str) -> Outcome {
    let folder = file.parent().map_or(Ok(()), fs::create_dir_all);
    let written = folder.and_then(|()| fs::write(file, text));
    Ok(written.map_err(|error| format!("{file:?}: {error}"))?)
}

struct Page<'a> {
    root: &'a Path,
    figures: &'a Figures,
    /// The day and the machine of the first section, which the others mention only if theirs differ.
    setting: (&'a str, &'a str),
}

impl Page<'_> {
    /// Saves a chart, and returns the Markdown that shows it.
    fn chart(&self, name: &str, title: &str, svg: &str) -> Outcome<String> {
        save(&self.root.join(format!("docs/charts/{name}.svg")), svg)?;
        Ok(format!("![{title}](charts/{name}.svg)\n"))
    }

    fn provenance(&self, section: &str) -> String {
        match self.figures.run(section) {
            None => format!("\nThe section `{section}` has not been run.\n"),
            Some(run) if (run.date.as_str(), run.machine.as_str()) == self.setting => String::new(),
            Some(run) => format!(
                "\nThe section `{section}` was run on {}: {}.\n",
                run.date, run.machine
            ),
        }
    }

    /// The goals of `sections`, then everyone's figures.
    fn comparison(&self, sections: &[&str]) -> String {
        let records = self.figures.records(sections);
        let mut text = String::new();
        if !records.is_empty() {
            text = tables::goals(&records) + "\n" + &tables::everyone("work", &records);
        }
        text.extend(sections.iter().map(|section| self.provenance(section)));
        text
    }

    fn headline_records(&self) -> impl Iterator<Item = &Record> {
        HEADLINE.iter().filter_map(|id| self.figures.record(id))
    }

    fn headline_chart(&self) -> Outcome<String> {
        let title = "jointree's time ÷ the other's (left of the line is faster)";
        let bars = self.headline_records().filter_map(|record| {
            Some(Bar {
                label: record.heading.title.replace('`', ""),
                length: record.score(),
                text: format!(
                    "{} × {}",
                    format::ratio(record.score()),
                    record.yardstick()?.name
                ),
                highlighted: true,
            })
        });
        self.chart(
            "headline",
            title,
            &charts::bars(title, &bars.collect::<Vec<_>>(), Some(1.0))?,
        )
    }

    /// Everyone's time in one row.
    fn field_chart(&self, id: &str) -> Outcome<String> {
        let Some(record) = self.figures.record(id) else {
            return Ok(String::new());
        };
        let bars = record.figures.iter().map(|figure| Bar {
            label: figure.name.clone(),
            length: figure.value,
            text: format::measure(record.heading.unit, figure.value),
            highlighted: tables::is_ours(figure),
        });
        let mut bars: Vec<Bar> = bars.collect();
        bars.sort_by(|one, other| one.length.total_cmp(&other.length));
        let title = record.heading.title.replace('`', "");
        self.chart(
            &id.replace('/', "-"),
            &title,
            &charts::bars(&title, &bars, None)?,
        )
    }

    fn tally(&self) -> String {
        let sections: Vec<&str> = SECTIONS.iter().map(|section| section.name).collect();
        let records = self.figures.records(&sections);
        let count = |verdict| {
            records
                .iter()
                .filter(|record| record.verdict() == Some(verdict))
                .count()
        };
        let [missed, must, aim] = [Verdict::Missed, Verdict::Must, Verdict::Aim].map(count);
        let (total, met) = (missed + must + aim, must + aim);
        format!(
            "Of the {total} rows with a goal, {met} meet their \"must\", and {aim} of those their \"aim\" too."
        )
    }

    fn system_allocator(&self) -> String {
        let rows = self
            .figures
            .records(&[SYSTEM])
            .into_iter()
            .filter_map(|record| {
                let twin = self.figures.record(record.heading.id.split_once('/')?.1)?;
                let mut row = tables::versus(record, record.yardstick()?);
                row.push(format::ratio(twin.score()));
                Some(row)
            });
        let header = [&tables::VERSUS[..], &["ratio on mimalloc"]].concat();
        tables::table(&header, 2, rows) + &self.provenance(SYSTEM)
    }

    /// What stands for `{{name}}` in the template.
    fn part(&self, name: &str) -> Outcome<String> {
        Ok(match name.split_once(' ').unwrap_or((name, "")) {
            ("comparison", sections) => self.comparison(&sections.split(' ').collect::<Vec<_>>()),
            ("chart", id) => self.field_chart(id)?,
            ("headline", _) => self.headline_chart()?,
            ("tally", _) => self.tally(),
            ("setting", _) => format!("{}: {}", self.setting.0, self.setting.1),
            ("versions", _) => peer_versions()?,
            ("rounds", _) => rounds(),
            ("budget", _) => format!("{PEER_BUDGET:?}").replace('s', " s"),
            ("losses", _) => tables::losses(&self.figures.records(BESIDE_PEERS)),
            ("system", _) => self.system_allocator(),
            ("paper", section) => self.paper(section, section == "paper")?,
            ("sweeps", _) => self.sweeps(),
            ("work-span", _) => self.work_span(),
            _ => return Err(format!("the template asks for an unknown part, {name}").into()),
        })
    }

    /// Rewrites what stands between the README's two markers, if it has them.
    fn update_readme(&self) -> Outcome {
        const OPEN: &str = "<!-- figures -->";
        const CLOSE: &str = "<!-- /figures -->";
        let file = self.root.join("README.md");
        let readme = fs::read_to_string(&file).unwrap_or_default();
        let Some(((before, _), (_, after))) = readme.split_once(OPEN).zip(readme.split_once(CLOSE))
        else {
            return Ok(());
        };
        let timed = self
            .headline_records()
            .filter_map(|record| Some((record, record.yardstick()?)));
        let memory = self.figures.record("memory/bulk").and_then(|record| {
            let std = record
                .figures
                .iter()
                .find(|figure| figure.name == crate::jobs::BTREE_SET);
            Some((record, std?))
        });
        let rows = timed
            .chain(memory)
            .map(|(record, other)| tables::versus(record, other));
        let (table, machine) = (tables::table(&tables::VERSUS, 2, rows), self.setting.1);
        save(
            &file,
            &format!("{before}{OPEN}\n\n{table}\nMeasured on: {machine}.\n\n{CLOSE}{after}"),
        )
    }
}

fn rounds() -> String {
    let timed = SECTIONS
        .iter()
        .map(|section| section.rounds)
        .filter(|&rounds| rounds > 1);
    format!(
        "{} to {}",
        timed.clone().min().unwrap_or(1),
        timed.max().unwrap_or(1)
    )
}

fn peer_versions() -> Outcome<String> {
    let lock = fs::read_to_string(package_folder().join("Cargo.lock"))?;
    let versions = PEER_CRATES.iter().filter_map(|name| {
        let (_, rest) = lock.split_once(&format!("name = \"{name}\"\nversion = \""))?;
        Some(format!("`{name}` {}", rest.split('"').next()?))
    });
    Ok(versions.collect::<Vec<_>>().join(", "))
}

/// Writes everything under `root`, and returns the page's path.
pub fn write(root: &Path, figures: &Figures) -> Outcome<PathBuf> {
    let first = SECTIONS
        .iter()
        .find_map(|section| figures.run(section.name));
    let first = first.ok_or("there are no figures yet")?;
    let page = Page {
        root,
        figures,
        setting: (&first.date, &first.machine),
    };

    let (mut text, mut rest) = (String::new(), include_str!("template.md"));
    while let Some((prose, tail)) = rest.split_once("{{") {
        let (name, tail) = tail
            .split_once("}}")
            .ok_or("the template has an unclosed part")?;
        text = text + prose + page.part(name)?.trim();
        rest = tail;
    }
    let file = root.join("docs/performance.md");
    save(&file, &(text + rest))?;
    page.update_readme()?;
    Ok(file.canonicalize()?)
}
