//! Figures as Markdown tables.

use rig::format::{Layout, measure, number, ratio, standing};
use rig::record::{self, Record, Role, Verdict};

use crate::figures::Figures;

/// The first `words` columns are aligned left, and the figures after them right.
pub fn table(header: &[&str], words: usize, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rules = (0..header.len()).map(|column| if column < words { "---" } else { "---:" });
    let lines = [header.join(" | "), rules.collect::<Vec<_>>().join(" | ")];
    // A bar would end its cell, even between backquotes.
    let line = |cells: Vec<String>| {
        cells
            .iter()
            .map(|cell| cell.replace('|', "\\|"))
            .collect::<Vec<_>>()
            .join(" | ")
    };
    let lines = lines.into_iter().chain(rows.into_iter().map(line));
    lines.map(|line| format!("| {line} |\n")).collect()
}

/// Markdown would take the brackets of a type for a tag.
fn quoted(name: &str) -> String {
    if name.contains('<') {
        format!("`{name}`")
    } else {
        name.into()
    }
}

/// The distinct names of the rows' entrants that `wanted` accepts.
fn names<'a>(rows: &[&'a Record], wanted: fn(Role) -> bool) -> Vec<&'a str> {
    let mut names = Vec::new();
    for figure in rows.iter().flat_map(|row| &row.figures) {
        if wanted(figure.role) && !names.contains(&figure.name.as_str()) {
            names.push(&figure.name);
        }
    }
    names
}

/// What the rows' ratios are to.
pub fn against(rows: &[&Record]) -> String {
    let is_yardstick = |role| role == Role::Yardstick;
    let all: Vec<String> = names(rows, is_yardstick).into_iter().map(quoted).collect();
    match rows
        .iter()
        .map(|row| names(&[row], is_yardstick).len())
        .max()
    {
        None | Some(0) => "–".into(),
        Some(1) => all.join(" or "),
        Some(_) => format!("the best of {}", all.join(", ")),
    }
}

fn goal_line(row: &Record) -> Vec<String> {
    [row.title.clone(), against(&[row])]
        .into_iter()
        .chain(standing(row))
        .collect()
}

/// Each row's score beside its limits. Columns that would be empty are left out.
pub fn goals(rows: &[&Record]) -> String {
    let header = ["work", "against", "measured", "must", "aim", "met"];
    let lines: Vec<Vec<String>> = rows.iter().map(|row| goal_line(row)).collect();
    let mut kept: Vec<usize> = (0..header.len()).collect();
    kept.retain(|&column| lines.iter().any(|line| line[column] != "–"));
    let header: Vec<&str> = kept.iter().map(|&column| header[column]).collect();
    let narrowed = |line: &Vec<String>| kept.iter().map(|&column| line[column].clone()).collect();
    table(
        &header,
        1 + usize::from(kept.contains(&1)),
        lines.iter().map(narrowed),
    )
}

/// Every entrant's measure in each row, with the best in bold.
pub fn entrants(corner: &str, rows: &[&Record]) -> String {
    let names = names(rows, |_| true);
    let line = |row: &&Record| {
        let best = row
            .figures
            .iter()
            .map(|figure| figure.value)
            .fold(f64::MAX, f64::min);
        let cells = names.iter().map(|name| match row.value_of(name) {
            None => "–".into(),
            Some(value) if value == best && row.figures.len() > 1 => {
                format!("**{}**", measure(row.unit, value))
            }
            Some(value) => measure(row.unit, value),
        });
        [row.title.clone()].into_iter().chain(cells).collect()
    };
    let quoted: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    let header: Vec<&str> = [corner]
        .into_iter()
        .chain(quoted.iter().map(String::as_str))
        .collect();
    table(&header, 1, rows.iter().map(line))
}

/// A line for each labelled group of rows, with their mean and their worst.
pub fn overview(groups: &[(&str, Vec<&Record>)]) -> String {
    let line = |(label, cells): &(&str, Vec<&Record>)| {
        let worst = record::worst(cells.iter().copied())?;
        let (count, mean) = (
            cells.len().to_string(),
            ratio(record::mean(cells.iter().copied())),
        );
        Some(vec![
            label.to_string(),
            against(cells),
            count,
            format!("**{mean}**"),
            ratio(worst.score()),
        ])
    };
    table(
        &["work", "against", "cells", "mean", "worst"],
        2,
        groups.iter().filter_map(line),
    )
}

pub fn grid(layout: &Layout) -> String {
    let line = |(label, cells): &(&str, Vec<Option<&Record>>)| {
        let scores = cells
            .iter()
            .map(|cell| cell.map_or("–".into(), |cell| ratio(cell.score())));
        [label.to_string()].into_iter().chain(scores).collect()
    };
    let header = [&[""], &layout.columns[..]].concat();
    table(&header, 1, layout.lines.iter().map(line))
}

/// A row whose subjects are named `LINE/COLUMN`, as a table of their ratios to its yardstick.
pub fn sweep(row: &Record) -> String {
    let (subjects, others): (Vec<_>, Vec<_>) = row
        .figures
        .iter()
        .cloned()
        .partition(|figure| figure.role == Role::Subject);
    let cells = subjects.into_iter().map(|subject| Record {
        id: subject.name.clone(),
        figures: [&[subject], &others[..]].concat(),
        ..row.clone()
    });
    let cells: Vec<Record> = cells.collect();
    format!(
        "{} ÷ {}:\n\n{}",
        row.title,
        against(&[row]),
        grid(&Layout::of(&cells))
    )
}

/// How many goals are met, and the rows that miss their must.
pub fn misses(figures: &Figures) -> String {
    let rows = figures
        .iter()
        .flat_map(|(section, run)| run.records.iter().map(move |row| (section, row)));
    let count = |verdict| {
        rows.clone()
            .filter(|(_, row)| row.verdict() == Some(verdict))
            .count()
    };
    let [missed, must, aim] = [Verdict::Missed, Verdict::Must, Verdict::Aim].map(count);
    let (all, met) = (missed + must + aim, must + aim);
    let tally = format!(
        "Of the {all} rows with a goal, {met} meet their must, and {aim} of those their aim too."
    );
    if missed == 0 {
        return tally;
    }
    let lines = rows.filter(|(_, row)| row.verdict() == Some(Verdict::Missed));
    let lines =
        lines.map(|(section, row)| [&[format!("`{section}`")], &goal_line(row)[..4]].concat());
    let header = ["section", "work", "against", "measured", "must"];
    format!("{tally} These miss it:\n\n{}", table(&header, 3, lines))
}

/// The rows in which another library is ahead.
pub fn losses<'a>(rows: impl Iterator<Item = &'a Record>) -> String {
    let line = |row: &Record| {
        let leads = row.figures.iter().filter(|figure| {
            figure.role != Role::Subject && !figure.name.starts_with(rig::JOINTREE)
        });
        let mut leads: Vec<_> = leads
            .map(|peer| (row.subject().value / peer.value, &peer.name))
            .collect();
        leads.retain(|&(lead, _)| lead > 1.005);
        leads.sort_by(|one, other| other.0.total_cmp(&one.0));
        let leads = leads
            .iter()
            .map(|&(lead, name)| format!("{} ({}×)", quoted(name), number(lead)));
        let leads = leads.collect::<Vec<_>>().join(", ");
        (!leads.is_empty()).then(|| vec![row.title.clone(), leads])
    };
    let mut lines: Vec<_> = rows.filter_map(line).collect();
    lines.dedup_by(|one, other| one[0] == other[0]);
    if lines.is_empty() {
        return "No peer is ahead in these rows.".into();
    }
    table(&["work", "ahead of jointree, and by what factor"], 2, lines)
}
