//! Draws heat maps and line charts as SVG.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use rig::format::{Layout, measure, ratio};
use rig::record::Record;

const FONT: &str = "sans-serif";
/// Colours that stay apart under the common kinds of colour blindness.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const ORANGE: RGBColor = RGBColor(213, 94, 0);
const PALETTE: [RGBColor; 5] = [
    BLUE,
    ORANGE,
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    BLACK,
];

fn text(size: i32, side: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size)).pos(Pos::new(side, VPos::Center))
}

/// Blue for faster and orange for slower, deepest at a factor of four, and never too dark for black text.
fn shade(score: f64) -> ShapeStyle {
    let depth = (score.log2().abs() / 2.0).min(1.0);
    if score < 1.0 { BLUE } else { ORANGE }
        .mix(0.04 + 0.7 * depth)
        .filled()
}

pub fn heat_map(title: &str, layout: &Layout) -> Result<String> {
    const TOP: i32 = 76;
    const HEIGHT: i32 = 24;
    const LETTER: i32 = 8;
    let longest =
        |words: &mut dyn Iterator<Item = &str>| words.map(str::len).max().unwrap_or(0) as i32;
    let left = 28 + LETTER * longest(&mut layout.lines.iter().map(|line| line.0));
    let width = 6 + LETTER * longest(&mut layout.columns.iter().copied()).max(8);
    let title = title.replace('`', "");
    let right =
        (left + width * layout.columns.len() as i32).max(LETTER * title.len().max(47) as i32);
    let size = (
        right as u32 + 14,
        (TOP + HEIGHT * layout.lines.len() as i32) as u32 + 14,
    );

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    area.fill(&WHITE)?;
    area.draw_text(&title, &text(19, HPos::Left), (14, 18))?;
    let legend = "Below 1 (blue) jointree is ahead; above 1 (orange), behind.";
    area.draw_text(legend, &text(15, HPos::Left), (14, 39))?;
    let columns = (left..).step_by(width as usize);
    for (column, x) in layout.columns.iter().zip(columns.clone()) {
        area.draw_text(
            column,
            &text(16, HPos::Center),
            (x + width / 2, TOP - HEIGHT / 2),
        )?;
    }
    for ((label, cells), y) in layout.lines.iter().zip((TOP..).step_by(HEIGHT as usize)) {
        area.draw_text(label, &text(16, HPos::Right), (left - 8, y + HEIGHT / 2))?;
        for (cell, x) in cells.iter().zip(columns.clone()) {
            let Some(score) = cell.map(Record::score) else {
                continue;
            };
            area.draw(&Rectangle::new(
                [(x, y), (x + width - 2, y + HEIGHT - 2)],
                shade(score),
            ))?;
            area.draw_text(
                &ratio(score),
                &text(16, HPos::Center),
                (x + width / 2, y + HEIGHT / 2),
            )?;
        }
    }
    area.present()?;
    drop(area);
    Ok(svg)
}

/// A line for each entrant, across the rows, on a logarithmic scale.
pub fn lines(rows: &[&Record]) -> Result<String> {
    const WIDTH: i32 = 720;
    let values = || {
        rows.iter()
            .flat_map(|row| &row.figures)
            .map(|figure| figure.value)
    };
    // The axis runs over exponents, from one power of ten to another.
    let low = values().fold(f64::MAX, f64::min).log10().floor();
    let high = values().fold(0.0, f64::max).log10().floor() + 1.0;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH as u32, 320)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .margin_right(190)
        .x_label_area_size(30)
        .y_label_area_size(80)
        .build_cartesian_2d(0..rows.len() - 1, low..high)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 17))
        .x_labels(rows.len())
        .x_label_formatter(&|&step| rows[step].title.clone())
        .y_labels((high - low) as usize + 1)
        .y_label_formatter(&|&exponent| measure(rows[0].unit, 10f64.powf(exponent)))
        .draw()?;
    for (number, (figure, colour)) in rows[0].figures.iter().zip(PALETTE).enumerate() {
        let style = colour.filled().stroke_width(2);
        let points = rows.iter().filter_map(|row| row.value_of(&figure.name));
        chart.draw_series(
            LineSeries::new(points.map(f64::log10).enumerate(), style).point_size(3),
        )?;
        let (x, y) = (WIDTH - 170, 40 + 26 * number as i32);
        area.draw(&PathElement::new([(x, y), (x + 22, y)], style))?;
        area.draw_text(&figure.name, &text(17, HPos::Left), (x + 30, y))?;
    }
    area.present()?;
    drop(chart);
    drop(area);
    Ok(svg)
}
