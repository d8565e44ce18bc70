//! Fills in the figures of the README and the docs. All other text on a page is left as it is.
//!
//! A page asks for figures with `<!-- figures: VIEW ARGUMENTS -->`, and all from there to the next
//! `<!-- /figures -->` is replaced. `Page::view` lists the views.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use rig::Unit;
use rig::format::Layout;
use rig::record::Record;

use crate::figures::{self, Figures, Run, benches, list};
use crate::{charts, findings, tables};

const OPEN: &str = "<!-- figures:";
const CLOSE: &str = "<!-- /figures -->";
const NOT_MEASURED: &str = "Not measured.";

pub fn write_all() -> Result<()> {
    let (figures, top) = (figures::load()?, benches().join(".."));
    let details = list(&top.join("docs/performance"))?;
    let details = details.into_iter().map(|file| (file, "../charts"));
    let fronts = [
        (top.join("README.md"), "docs/charts"),
        (top.join("docs/performance.md"), "charts"),
    ];
    for (file, charts) in fronts.into_iter().chain(details) {
        write(&file, charts, &figures).with_context(|| format!("in {file:?}"))?;
    }
    Ok(())
}

fn write(file: &Path, charts: &str, figures: &Figures) -> Result<()> {
    let text = fs::read_to_string(file)?;
    let mut parts = text.split(OPEN);
    let mut written = parts.next().unwrap_or_default().to_owned();
    let mut blocks = Vec::new();
    for part in parts {
        let (request, rest) = part.split_once("-->").context("a comment does not end")?;
        let (_, after) = rest
            .split_once(CLOSE)
            .context("a block of figures does not end")?;
        blocks.push((request, after));
    }
    let words = blocks.iter().flat_map(|(request, _)| request.lines());
    let words = words.flat_map(|line| {
        line.split('|')
            .next()
            .unwrap_or_default()
            .split_whitespace()
    });
    let sections = words.filter(|word| figures.contains_key(*word)).collect();
    let page = Page {
        figures,
        sections,
        charts,
        file,
    };
    for (request, after) in blocks {
        written += &format!(
            "{OPEN}{request}-->\n\n{}\n\n{CLOSE}{after}",
            page.view(request)?.trim()
        );
    }
    Ok(fs::write(file, written)?)
}

struct Page<'a> {
    figures: &'a Figures,
    /// The sections that it shows figures of.
    sections: BTreeSet<&'a str>,
    file: &'a Path,
    /// The folder of charts, as seen from the page.
    charts: &'a str,
}

impl Page<'_> {
    fn view(&self, request: &str) -> Result<String> {
        let (first_line, lines) = request.split_once('\n').unwrap_or((request, ""));
        let words: Vec<&str> = first_line.split_whitespace().collect();
        match words[..] {
            ["machine" | "overview" | "losses"] if self.sections.is_empty() => {
                Ok(NOT_MEASURED.into())
            }
            ["machine"] => Ok(self.machine()),
            ["overview"] => self.overview(lines),
            ["misses"] => Ok(tables::misses(self.figures)),
            ["losses"] => Ok(tables::losses(
                self.runs().flat_map(|(_, run)| rows(run, &[])),
            )),
            [view, section, ref filters @ ..] => match self.figures.get(section) {
                Some(run) if !run.pick(filters).is_empty() => self.section_view(view, run, filters),
                _ => Ok(NOT_MEASURED.into()),
            },
            _ => bail!("`{first_line}` names no view"),
        }
    }

    /// A view of those rows of one section that `filters` pick.
    fn section_view(&self, view: &str, run: &Run, filters: &[&str]) -> Result<String> {
        let (picked, rows) = (run.pick(filters), rows(run, filters));
        Ok(match view {
            "goals" => tables::goals(&rows),
            "entrants" => tables::entrants("work", &rows),
            "grid" => self.grids(run, &picked)?,
            "worst" => worst(run, picked),
            "lines" => self.lines(&rows, &filters.join("-").replace('/', "-"))?,
            "findings" => findings::findings(run, &filters.concat()).unwrap_or(NOT_MEASURED.into()),
            "sweep" => rows
                .into_iter()
                .map(tables::sweep)
                .collect::<Vec<_>>()
                .join("\n"),
            _ => bail!("there is no view `{view}`"),
        })
    }

    fn runs(&self) -> impl Iterator<Item = (&str, &Run)> {
        self.sections
            .iter()
            .map(|&section| (section, &self.figures[section]))
    }

    fn machine(&self) -> String {
        let mut by_machine = BTreeMap::<_, Vec<_>>::new();
        for (section, run) in self.runs() {
            let sections = by_machine.entry((&run.date, &run.machine)).or_default();
            sections.push(format!("`{section}`"));
        }
        let lines = by_machine
            .iter()
            .map(|((date, machine), sections)| match by_machine.len() {
                1 => format!("Measured on {date}: {machine}.\n"),
                _ => format!(
                    "- {}, measured on {date}: {machine}.\n",
                    sections.join(", ")
                ),
            });
        lines.collect()
    }

    /// Each of `lines` is `SECTION FILTERS | LABEL`, and sums up the rows that it picks.
    fn overview(&self, lines: &str) -> Result<String> {
        let mut groups = Vec::new();
        for line in lines.lines() {
            let (choice, label) = line.split_once('|').context("a line has no label")?;
            let words: Vec<&str> = choice.split_whitespace().collect();
            let (section, filters) = words.split_first().context("a line names no section")?;
            let mut cells = self
                .figures
                .get(*section)
                .map_or(Vec::new(), |run| run.pick(filters));
            cells.retain(|cell| cell.yardstick().is_some());
            groups.push((label.trim(), cells));
        }
        Ok(tables::overview(&groups))
    }

    fn chart(&self, name: &str, description: &str, svg: String) -> Result<String> {
        let link = format!("{}/{name}.svg", self.charts);
        fs::create_dir_all(self.file.with_file_name(self.charts))?;
        fs::write(self.file.with_file_name(&link), svg)?;
        Ok(format!("![{description}]({link})"))
    }

    /// For each grid among `picked`: its goals, a heat map, and the same ratios as text.
    fn grids(&self, run: &Run, picked: &[&Record]) -> Result<String> {
        let mut text = String::new();
        for cells in picked.chunk_by(|one, other| one.grid == other.grid) {
            let Some(name) = &cells[0].grid else { continue };
            let summaries = summaries(run, name);
            let (layout, against) = (Layout::of(cells.iter().copied()), tables::against(cells));
            let title = format!("jointree ÷ {against}");
            let chart = self.chart(name, &title, charts::heat_map(&title, &layout)?)?;
            text += &format!("{chart}\n\n{}\n", tables::goals(&summaries));
            text += &format!(
                "<details><summary>The cells as text</summary>\n\n{}\n</details>\n\n",
                tables::grid(&layout)
            );
        }
        Ok(text)
    }

    /// A table of the rows' entrants, and a chart with a line for each.
    fn lines(&self, rows: &[&Record], name: &str) -> Result<String> {
        let chart = self.chart(name, "the table above, as a chart", charts::lines(rows)?)?;
        Ok(format!("{}\n{chart}", tables::entrants("", rows)))
    }
}

/// The mean and the worst cell of a grid.
fn summaries<'a>(run: &'a Run, grid: &str) -> Vec<&'a Record> {
    let mut summaries = run.pick(&[&format!("{grid}/mean,worst")]);
    summaries.retain(|summary| summary.unit == Unit::Ratio);
    summaries
}

/// For a grid that is too large to show: its goals, and the ten lines with the worst cells.
fn worst(run: &Run, mut cells: Vec<&Record>) -> String {
    cells.retain(|cell| cell.grid.is_some());
    let grid = cells.first().and_then(|cell| cell.grid.as_deref());
    let goals = tables::goals(&summaries(run, grid.unwrap_or_default()));
    let mut layout = Layout::of(cells);
    let highest = |line: &[Option<&Record>]| {
        let scores = line.iter().flatten().map(|cell| cell.score());
        scores.fold(0.0, f64::max)
    };
    (layout.lines).sort_by(|one, other| highest(&other.1).total_cmp(&highest(&one.1)));
    layout.lines.truncate(10);
    format!("{goals}\nThe worst lines:\n\n{}", tables::grid(&layout))
}

/// The rows that `filters` pick, apart from those of grids.
fn rows<'a>(run: &'a Run, filters: &[&str]) -> Vec<&'a Record> {
    let mut rows = run.pick(filters);
    rows.retain(|row| row.grid.is_none() && row.unit != Unit::Ratio);
    rows
}
