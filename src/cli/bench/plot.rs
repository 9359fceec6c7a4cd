//! Figures, and their drawing as SVG.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Context;
use clap::builder::{PathBufValueParser, TypedValueParser};
use plotters::prelude::*;

const SIZE: (u32, u32) = (800, 500);
const FONT: &str = "sans-serif";
/// Okabe and Ito's, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 3] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
];

/// Curves on a pair of axes.
pub(super) struct Figure {
    pub(super) title: String,
    pub(super) x_label: &'static str,
    pub(super) y_label: &'static str,
    pub(super) x_range: Range<f64>,
    pub(super) y_range: Range<f64>,
    /// The heights are logarithms, to be labelled as powers of ten.
    pub(super) y_in_decades: bool,
    pub(super) series: Vec<Series>,
}

pub(super) struct Series {
    pub(super) label: String,
    pub(super) style: Style,
    pub(super) points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// A few measurements, each with its mark.
    Points,
    /// Many measurements.
    Line,
    Theory,
}

/// Where `--plot` draws.
#[derive(Clone, Debug)]
pub(super) struct PlotFile(pub(super) PathBuf);

impl PlotFile {
    /// Refuses what is bound to fail before the measurement, and not after it.
    pub(super) fn parser() -> impl TypedValueParser<Value = Self> {
        PathBufValueParser::new().try_map(|path| {
            let is_svg = path
                .extension()
                .is_some_and(|e| e.eq_ignore_ascii_case("svg"));
            if !is_svg {
                Err("plots are SVG; give a name that ends in .svg")
            } else if !path.with_file_name(".").is_dir() {
                Err("its folder does not exist")
            } else {
                Ok(Self(path))
            }
        })
    }

    pub(super) fn draw(&self, figure: &Figure) -> anyhow::Result<()> {
        let mut svg = String::new();
        render(figure, &mut svg)?;
        fs::write(&self.0, svg).with_context(|| format!("cannot write {}", self.0.display()))
    }
}

fn render(figure: &Figure, svg: &mut String) -> anyhow::Result<()> {
    let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .caption(&figure.title, (FONT, 22))
        .margin(16)
        .x_label_area_size(46)
        .y_label_area_size(66)
        .build_cartesian_2d(figure.x_range.clone(), figure.y_range.clone())?;
    let plain = |value: &f64| super::rounded(*value, 6).to_string();
    let decade = |value: &f64| format!("1e{}", plain(value));
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(figure.x_label)
        .y_desc(figure.y_label)
        .label_style((FONT, 16))
        .bold_line_style(BLACK.mix(0.12))
        .max_light_lines(0)
        .x_labels(16)
        .x_label_formatter(&plain)
        .y_label_formatter(&plain);
    if figure.y_in_decades {
        let decades = figure.y_range.end - figure.y_range.start;
        mesh.y_labels(decades as usize + 1)
            .y_label_formatter(&decade);
    }
    mesh.draw()?;

    for (series, colour) in figure.series.iter().zip(COLOURS.iter().cycle()) {
        let (pen, mark_size) = match series.style {
            Style::Points => (colour.filled().stroke_width(2), 4),
            Style::Line => (colour.mix(0.7).stroke_width(3), 0),
            Style::Theory => (BLACK.stroke_width(1), 0),
        };
        chart
            .draw_series(LineSeries::new(series.points.iter().copied(), pen).point_size(mark_size))?
            .label(&series.label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 16))
        .background_style(WHITE.mix(0.85))
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(page.present()?)
}
