//! A figure as text, for the terminal.

use std::io::{self, IsTerminal, Write};
use std::ops::{Range, RangeInclusive};

use ratatui::buffer::Buffer;
use ratatui::crossterm::style::Stylize;
use ratatui::crossterm::terminal;
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::symbols::Marker;
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use super::plot::{Figure, Series, Style};
use super::rounded;

const USUAL_COLUMNS: u16 = 80;
const COLUMNS: RangeInclusive<u16> = 40..=140;
/// With its captions, the chart fits a terminal of 24 lines.
const ROWS: u16 = 19;
const THEORY_COLOUR: Color = Color::Yellow;

/// Draws measurements as a line of Braille dots, and the theory as larger dots.
pub(super) fn print(figure: &Figure, out: &mut impl Write) -> io::Result<()> {
    let on_terminal = io::stdout().is_terminal();
    let size = terminal::size().ok().filter(|_| on_terminal);
    let columns = size.map_or(USUAL_COLUMNS, |(columns, _)| columns);
    let area = Rect::new(0, 0, columns.clamp(*COLUMNS.start(), *COLUMNS.end()), ROWS);
    let mut buffer = Buffer::empty(area);
    let thinned: Vec<_> = figure.series.iter().map(|s| thin(s, area.width)).collect();
    let datasets = figure.series.iter().zip(&thinned);
    Chart::new(datasets.map(|(s, points)| dataset(s, points)).collect())
        .x_axis(axis(&figure.x_range, 2))
        .y_axis(axis(&figure.y_range, 4))
        .render(area, &mut buffer);

    let coloured = on_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    writeln!(
        out,
        "{}: {} against {}",
        figure.title, figure.y_label, figure.x_label
    )?;
    for row in buffer.content.chunks(area.width.into()) {
        let cells = row.iter().map(|cell| match cell.symbol() {
            symbol if coloured && cell.fg == THEORY_COLOUR => symbol.yellow().to_string(),
            symbol => symbol.to_owned(),
        });
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    for theory in figure.series.iter().filter(|s| s.style == Style::Theory) {
        writeln!(out, "• {}", theory.label)?;
    }
    Ok(())
}

/// Leaves a few columns between the theory's dots, so that the measurement shows between them.
fn thin(series: &Series, columns: u16) -> Vec<(f64, f64)> {
    let step = match series.style {
        Style::Theory => (2 * series.points.len()).div_ceil(columns.into()).max(1),
        _ => 1,
    };
    series.points.iter().copied().step_by(step).collect()
}

fn dataset<'a>(series: &Series, points: &'a [(f64, f64)]) -> Dataset<'a> {
    let dataset = Dataset::default().data(points);
    match series.style {
        Style::Theory => dataset.marker(Marker::Dot).style(THEORY_COLOUR),
        _ => dataset.marker(Marker::Braille).graph_type(GraphType::Line),
    }
}

fn axis(range: &Range<f64>, intervals: u8) -> Axis<'static> {
    let step = (range.end - range.start) / f64::from(intervals);
    let label = |index: u8| rounded(range.start + step * f64::from(index), 3).to_string();
    Axis::default()
        .bounds([range.start, range.end])
        .labels((0..=intervals).map(label))
}
