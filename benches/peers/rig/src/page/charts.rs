//! Draws the page's two kinds of chart as SVG.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::Outcome;

const FONT: &str = "sans-serif";
const WIDTH: u32 = 820;
const GREY: RGBColor = RGBColor(165, 172, 180);
/// Colours that stay apart under the common kinds of colour blindness.
const PALETTE: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

pub struct Bar {
    pub label: String,
    pub length: f64,
    /// Written at the bar's end.
    pub text: String,
    pub highlighted: bool,
}

/// Horizontal bars on a linear scale, with a line across them at `mark`.
pub fn bars(title: &str, bars: &[Bar], mark: Option<f64>) -> Outcome<String> {
    const TOP: i32 = 48;
    const PITCH: i32 = 28;
    let label_width = bars.iter().map(|bar| bar.label.chars().count()).max();
    let left = 30 + 8 * label_width.unwrap_or(0) as i32;
    let bottom = TOP + PITCH * bars.len() as i32;
    let longest = bars
        .iter()
        .map(|bar| bar.length)
        .chain(mark)
        .fold(0.0, f64::max);
    let text_width = bars.iter().map(|bar| bar.text.chars().count()).max();
    let room = WIDTH as i32 - left - 24 - 8 * text_width.unwrap_or(0) as i32;
    let place = |length: f64| left + (f64::from(room) * length / longest).ceil() as i32;
    let text = |size: i32, side| TextStyle::from((FONT, size)).pos(Pos::new(side, VPos::Center));

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, bottom as u32 + 14)).into_drawing_area();
    area.fill(&WHITE)?;
    area.draw_text(title, &text(21, HPos::Center), (WIDTH as i32 / 2, TOP / 2))?;
    for (bar, middle) in bars.iter().zip((TOP + PITCH / 2..).step_by(PITCH as usize)) {
        let (end, colour) = (
            place(bar.length),
            if bar.highlighted { PALETTE[0] } else { GREY },
        );
        area.draw(&Rectangle::new(
            [(left, middle - 9), (end, middle + 9)],
            colour.filled(),
        ))?;
        area.draw_text(&bar.label, &text(17, HPos::Right), (left - 10, middle))?;
        let clear = end.max(mark.map_or(left, place));
        area.draw_text(&bar.text, &text(17, HPos::Left), (clear + 8, middle))?;
    }
    if let Some(x) = mark.map(place) {
        area.draw(&PathElement::new([(x, TOP), (x, bottom)], BLACK))?;
    }
    area.present()?;
    drop(area);
    Ok(svg)
}

/// A name, and a value for each step of the horizontal axis.
pub type Series = (String, Vec<f64>);

/// Lines over evenly spaced `steps`, on a logarithmic scale whose labels `show` writes.
pub fn lines(
    title: &str,
    steps: &[String],
    series: &[Series],
    show: &dyn Fn(f64) -> String,
) -> Outcome<String> {
    let values = || series.iter().flat_map(|(_, values)| values).copied();
    // The axis runs over exponents, from one power of ten to another.
    let low = values().fold(f64::MAX, f64::min).log10().floor();
    let high = values().fold(0.0, f64::max).log10().floor() + 1.0;

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, 380)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, (FONT, 21))
        .margin(12)
        .margin_right(190)
        .x_label_area_size(30)
        .y_label_area_size(80)
        .build_cartesian_2d(0..steps.len() - 1, low..high)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 17))
        .x_labels(steps.len())
        .x_label_formatter(&|&step| steps[step].clone())
        .y_labels((high - low) as usize + 1)
        .y_label_formatter(&|&exponent| show(10f64.powf(exponent)))
        .draw()?;
    for (number, (name, values)) in series.iter().enumerate() {
        let style = PALETTE[number % PALETTE.len()].filled().stroke_width(2);
        chart.draw_series(
            LineSeries::new(values.iter().map(|value| value.log10()).enumerate(), style)
                .point_size(3),
        )?;
        let (x, y) = (WIDTH as i32 - 170, 70 + 26 * number as i32);
        area.draw(&PathElement::new([(x, y), (x + 22, y)], style))?;
        let label = TextStyle::from((FONT, 17)).pos(Pos::new(HPos::Left, VPos::Center));
        area.draw_text(name, &label, (x + 30, y))?;
    }
    area.present()?;
    drop(chart);
    drop(area);
    Ok(svg)
}
