//! The parts of the page on the paper's experiments, the sweeps, and work and span.

use super::charts::{self, Series};
use super::findings::{experiment, findings};
use super::{Page, tables};
use crate::format;
use crate::record::Record;
use crate::report::Outcome;

/// Each experiment's name, its title, and whether it has a chart.
const EXPERIMENTS: [(&str, &str, bool); 7] = [
    ("schemes/1t", "Union by scheme, 1 thread", false),
    ("schemes/all", "Union by scheme, all threads", true),
    ("operations/1t", "The three operations, 1 thread", false),
    ("operations/all", "The three operations, all threads", true),
    (
        "sequential/1t",
        "Union beside the sequential ways, 1 thread",
        true,
    ),
    ("gaussian/1t", "Two Gaussians, 1 thread", false),
    ("gaussian/all", "Two Gaussians, all threads", true),
];

impl Page<'_> {
    pub fn paper(&self, section: &str, with_charts: bool) -> Outcome<String> {
        let Some(run) = self.figures.run(section) else {
            return Ok(self.provenance(section));
        };
        let mut text = findings(run).ok_or("the paper's experiments lack a row")?;
        for (name, title, charted) in EXPERIMENTS {
            let records = experiment(run, name);
            text += &format!("\n{}", tables::everyone(title, &records));
            if charted && with_charts {
                text += &format!("\n{}", self.experiment_chart(name, title, &records)?);
            }
        }
        Ok(text + &self.provenance(section))
    }

    fn experiment_chart(&self, name: &str, title: &str, records: &[&Record]) -> Outcome<String> {
        let steps: Vec<String> = records
            .iter()
            .map(|record| record.heading.title.clone())
            .collect();
        let along = |name: &str| {
            records
                .iter()
                .filter_map(|record| record.value_of(name))
                .collect()
        };
        let entrants = records[0].figures.iter();
        let series: Vec<Series> = entrants
            .map(|figure| (figure.name.clone(), along(&figure.name)))
            .collect();
        let show = |value| format::measure(records[0].heading.unit, value);
        let svg = charts::lines(title, &steps, &series, &show)?;
        self.chart(&format!("paper-{}", name.replace('/', "-")), title, &svg)
    }

    /// A grid for each row, from entrants that are named "scheme, bytes".
    pub fn sweeps(&self) -> String {
        let mut text = String::new();
        for record in self.figures.records(&["sweep"]) {
            let Some(yardstick) = record.yardstick() else {
                continue;
            };
            let cells = record.figures.iter().filter_map(|figure| {
                let (scheme, bytes) = figure.name.split_once(", ")?;
                Some((scheme, bytes, figure.value / yardstick.value))
            });
            let cells: Vec<_> = cells.collect();
            let schemes = || cells.chunk_by(|one, next| one.0 == next.0);
            let corner = format!("{} ÷ {}", record.heading.title, yardstick.name);
            let sizes = schemes().take(1).flatten().map(|cell| cell.1);
            let header: Vec<&str> = [corner.as_str()].into_iter().chain(sizes).collect();
            let rows = schemes().map(|row| {
                let ratios = row.iter().map(|cell| format::ratio(cell.2));
                [row[0].0.into()].into_iter().chain(ratios).collect()
            });
            text += &format!("{}\n", tables::table(&header, 1, rows));
        }
        text.trim_end().to_string() + "\n" + &self.provenance("sweep")
    }

    pub fn work_span(&self) -> String {
        let sentence = self.figures.record("work-span/union").and_then(|record| {
            let (work, span) = (record.yardstick()?.value, record.subject().value);
            let parallelism = format::number(work / span);
            let [work, span] = [work, span].map(|time| format::measure(record.heading.unit, time));
            Some(format!(
                "The work is {work} and the span {span}, so work ÷ span is {parallelism}.\n"
            ))
        });
        sentence.unwrap_or_default() + &self.provenance("work-span")
    }
}
