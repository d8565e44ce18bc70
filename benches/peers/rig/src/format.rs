//! Figures as text, the same on the terminal and on the page.

use crate::record::{Record, Verdict};
use crate::row::Unit;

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
        (Some(value), None) => measure(record.heading.unit, value),
    };
    let goal = record.heading.goal;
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
