//! Figures as text, the same on the terminal and on the page.

use crate::record::{Record, Unit, Verdict};

/// To three significant digits, or whole with commas from 100 up.
pub fn number(value: f64) -> String {
    if value < 99.95 {
        let decimals = if value < 9.995 { 2 } else { 1 };
        return format!("{value:.decimals$}");
    }
    let mut digits = format!("{value:.0}");
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// Small ratios read better as fractions.
pub fn ratio(value: f64) -> String {
    if value > 0.0 && value < 0.095 {
        format!("1/{}", number((1.0 / value).round()).trim_end_matches(".0"))
    } else {
        number(value)
    }
}

pub fn measure(unit: Unit, value: f64) -> String {
    let steps: &[(f64, &str)] = match unit {
        Unit::Seconds => &[(1e-9, " ns"), (1e-6, " µs"), (1e-3, " ms"), (1.0, " s")],
        Unit::Bytes => &[(1.0, " B"), (1024.0, " KiB"), (1024.0 * 1024.0, " MiB")],
        Unit::Factor => &[(1.0, "×")],
        Unit::Ratio => return ratio(value),
    };
    let step = steps.iter().rfind(|(size, _)| value >= 0.9995 * size);
    let (size, suffix) = step.unwrap_or(&steps[0]);
    format!("{}{suffix}", number(value / size))
}

/// A power of ten, as `10⁷`.
pub fn power(count: usize) -> String {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    format!("10{}", digits[count.ilog10() as usize])
}

/// A record's score, its two limits, and which of them it meets.
pub fn standing(record: &Record) -> [String; 4] {
    let show = |value: Option<f64>| match (value, record.yardstick()) {
        (None, _) => "–".into(),
        (Some(value), Some(_)) => ratio(value),
        (Some(value), None) => measure(record.unit, value),
    };
    let goal = record.goal;
    let verdict = match record.verdict() {
        None => "–",
        Some(Verdict::Missed) => "**no**",
        Some(Verdict::Must) => "must",
        Some(Verdict::Aim) => "aim",
    };
    [
        show(Some(record.score())),
        show(goal.map(|goal| goal.must)),
        show(goal.and_then(|goal| goal.aim)),
        verdict.into(),
    ]
}

/// A row on the terminal: its score, each entrant's measure, and its goal.
pub(crate) fn line(record: &Record) -> String {
    let [score, must, aim, met] = standing(record);
    let mut line = format!("{:<30} {score:>8} ", record.id);
    for figure in &record.figures {
        line += &format!("  {}: {}", figure.name, measure(record.unit, figure.value));
    }
    if record.goal.is_some() {
        line += &format!("   [must {must}, aim {aim}, met: {}]", met.replace('*', ""));
    }
    line
}

/// The cells of a grid, laid out by their ids: the last part is the column, and the rest the line.
pub struct Layout<'a> {
    pub columns: Vec<&'a str>,
    pub lines: Vec<(&'a str, Vec<Option<&'a Record>>)>,
}

impl<'a> Layout<'a> {
    pub fn of(cells: impl IntoIterator<Item = &'a Record>) -> Self {
        let cells: Vec<&Record> = cells.into_iter().collect();
        let place = |cell: &'a Record| cell.id.rsplit_once('/').unwrap_or(("", &cell.id));
        let (mut labels, mut columns) = (Vec::new(), Vec::new());
        for (label, column) in cells.iter().copied().map(place) {
            if !labels.contains(&label) {
                labels.push(label);
            }
            if !columns.contains(&column) {
                columns.push(column);
            }
        }
        let find = |label, column| {
            cells
                .iter()
                .copied()
                .find(|cell| place(cell) == (label, column))
        };
        let line = |label| columns.iter().map(|column| find(label, *column)).collect();
        let lines = labels
            .into_iter()
            .map(|label| (label, line(label)))
            .collect();
        Layout { columns, lines }
    }
}

/// A grid's scores on the terminal.
pub(crate) fn grid(cells: &[Record]) -> String {
    let Layout { columns, lines } = Layout::of(cells);
    let width = columns
        .iter()
        .map(|column| column.len())
        .fold(6, usize::max)
        + 1;
    let mut text = format!("{:<22}", "");
    text.extend(columns.iter().map(|column| format!("{column:>width$}")));
    for (label, cells) in lines {
        text += &format!("\n{label:<22}");
        for cell in cells {
            let score = cell.map_or("–".into(), |cell| standing(cell)[0].clone());
            text += &format!("{score:>width$}");
        }
    }
    text
}
