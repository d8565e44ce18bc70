//! Markdown tables of records.

use crate::format;
use crate::record::{Figure, Record};

/// A table whose first `text_columns` columns are set left, and the others right.
pub fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let line = |cells: &[&str]| format!("| {} |\n", cells.join(" | "));
    let rule = (0..header.len()).map(|column| if column < text_columns { "---" } else { "---:" });
    let mut text = line(header) + &line(&rule.collect::<Vec<_>>());
    for row in rows {
        text += &line(&row.iter().map(String::as_str).collect::<Vec<_>>());
    }
    text
}

pub fn is_ours(figure: &Figure) -> bool {
    figure.name.starts_with("jointree")
}

/// A name as Markdown shows it whole.
fn quoted(name: &str) -> String {
    if name.contains('<') {
        format!("`{name}`")
    } else {
        name.into()
    }
}

fn shown(record: &Record, figure: &Figure) -> String {
    format::measure(record.heading.unit, figure.value)
}

/// The title, the other's name, both measures and their ratio.
pub fn versus(record: &Record, other: &Figure) -> Vec<String> {
    vec![
        record.heading.title.clone(),
        quoted(&other.name),
        shown(record, record.subject()),
        shown(record, other),
        format::ratio(record.subject().value / other.value),
    ]
}

pub const VERSUS: [&str; 5] = ["work", "against", "jointree", "the other", "ratio"];

/// Each row that has a goal, and how it stands.
pub fn goals(records: &[&Record]) -> String {
    let judged = records
        .iter()
        .filter(|record| record.heading.goal.is_some());
    let rows = judged.map(|record| {
        let against = record
            .yardstick()
            .map_or("–".into(), |figure| quoted(&figure.name));
        let mut row = vec![record.heading.title.clone(), against];
        row.extend(format::standing(record));
        row
    });
    table(
        &["work", "against", "measured", "must", "aim", "met"],
        2,
        rows,
    )
}

/// Every entrant's figure, with the best of each row in bold.
pub fn everyone(corner: &str, records: &[&Record]) -> String {
    let mut names: Vec<&str> = Vec::new();
    for figure in records.iter().flat_map(|record| &record.figures) {
        if !names.contains(&figure.name.as_str()) {
            names.push(&figure.name);
        }
    }
    names.sort_by_key(|name| !name.starts_with("jointree"));
    let contested = records.iter().filter(|record| record.figures.len() > 1);
    let rows = contested.map(|record| {
        let best = record
            .figures
            .iter()
            .map(|figure| figure.value)
            .fold(f64::MAX, f64::min);
        let cell = |name: &&str| match record.value_of(name) {
            None => "–".into(),
            Some(value) if value == best => {
                format!("**{}**", format::measure(record.heading.unit, value))
            }
            Some(value) => format::measure(record.heading.unit, value),
        };
        [record.heading.title.clone()]
            .into_iter()
            .chain(names.iter().map(cell))
            .collect()
    });
    let names: Vec<String> = names.iter().map(|name| quoted(name)).collect();
    let header: Vec<&str> = [corner]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .collect();
    table(&header, 1, rows)
}

/// The rows in which a peer does better, with each such peer and jointree's ratio to it.
pub fn losses(records: &[&Record]) -> String {
    let rows = records.iter().filter_map(|record| {
        let ours = record.subject().value;
        let peers = record.figures.iter().filter(|figure| !is_ours(figure));
        let mut ahead: Vec<&Figure> = peers.filter(|figure| figure.value < ours).collect();
        ahead.sort_by(|one, other| one.value.total_cmp(&other.value));
        let entry = |peer: &&Figure| {
            format!(
                "{} ({}×)",
                quoted(&peer.name),
                format::number(ours / peer.value)
            )
        };
        let list: Vec<String> = ahead.iter().map(entry).collect();
        (!list.is_empty()).then(|| vec![record.heading.title.clone(), list.join(", ")])
    });
    table(&["work", "ahead of jointree, and by what factor"], 2, rows)
}
