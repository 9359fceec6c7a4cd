//! Drawing the live table, and what the keys do to it.

use ratatui::Frame;
use ratatui::crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span, Text};

use super::advice::advice;
use super::board::{Board, Tone};
use super::columns::{self, COLUMNS, LEGEND};
use crate::output::Summary;

const KEYS: &str = "q quit  ←→ sort  r reverse  ↑↓ scroll";
/// An aircraft in good range is heard several times a second.
const STALE_S: f64 = 15.0;

/// What the user has chosen to see.
#[derive(Debug, Default)]
pub(super) struct Screen {
    sort_column: usize,
    descending: bool,
    first_row: usize,
    /// How many rows fitted when last drawn.
    page: usize,
}

impl Screen {
    pub(super) fn press(&mut self, key: KeyCode) {
        let (columns, column, row) = (COLUMNS.len(), self.sort_column, self.first_row);
        match key {
            KeyCode::Right | KeyCode::Tab | KeyCode::Char('l' | 's') => {
                self.sort_column = (column + 1) % columns;
            }
            KeyCode::Left | KeyCode::BackTab | KeyCode::Char('h') => {
                self.sort_column = (column + columns - 1) % columns;
            }
            KeyCode::Char('r') => self.descending ^= true,
            KeyCode::Down | KeyCode::Char('j') => self.first_row = row.saturating_add(1),
            KeyCode::Up | KeyCode::Char('k') => self.first_row = row.saturating_sub(1),
            KeyCode::PageDown | KeyCode::Char(' ') => {
                self.first_row = row.saturating_add(self.page);
            }
            KeyCode::PageUp => self.first_row = row.saturating_sub(self.page),
            KeyCode::Home | KeyCode::Char('g') => self.first_row = 0,
            KeyCode::End | KeyCode::Char('G') => self.first_row = usize::MAX,
            _ => {}
        }
    }

    /// `notice` is the newest message that standard error would have shown.
    pub(super) fn draw(&mut self, frame: &mut Frame<'_>, board: &mut Board, notice: Option<&str>) {
        let advice = advice(board);
        let [title, vitals, headings, rows, help, message, keys] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Length(1),
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(advice.len() as u16 + u16::from(!advice.is_empty())),
            Constraint::Length(notice.is_some().into()),
            Constraint::Length(1),
        ])
        .areas(frame.area());

        let count = board.aircraft.len();
        self.page = rows.height.into();
        self.first_row = self.first_row.min(count.saturating_sub(self.page));
        COLUMNS[self.sort_column].sort(&mut board.aircraft, self.descending);
        let shown = board.aircraft.iter().skip(self.first_row).take(self.page);

        let name = Line::from_iter(["adsbrx ".bold(), board.context.source.as_str().into()]);
        draw_ends(frame, title, name, board.totals());
        draw_ends(frame, vitals, vitals_line(board), self.place(count));
        frame.render_widget(self.headings(), headings);
        frame.render_widget(Text::from_iter(shown.map(row)), rows);
        if count == 0 && advice.is_empty() {
            frame.render_widget("  Listening...".dim(), rows);
        }
        frame.render_widget(Text::from_iter(advice).yellow(), help);
        frame.render_widget(Line::from(notice.unwrap_or_default()), message);
        let marked = board.aircraft.iter().any(|a| columns::mark(a) != ' ');
        draw_ends(
            frame,
            keys,
            KEYS.dim().into(),
            if marked { LEGEND } else { "" }.into(),
        );
    }

    /// Which rows are in sight, unless all are.
    fn place(&self, count: usize) -> String {
        if count <= self.page {
            return String::new();
        }
        format!(
            "{}-{} of {count}",
            self.first_row + 1,
            self.first_row + self.page
        )
    }

    /// The arrow takes the space beside the title of the column that sorts the table.
    fn headings(&self) -> Line<'static> {
        let mut spans = vec![Span::raw(" ")];
        for (index, column) in COLUMNS.iter().enumerate() {
            let heading = format!(" {}", column.heading());
            spans.push(if index == self.sort_column {
                let (space, title) = heading.split_at(heading.len() - heading.trim_start().len());
                let arrow = if self.descending { '▼' } else { '▲' };
                format!("{}{arrow}{title}", &space[1..]).bold()
            } else {
                heading.into()
            });
        }
        Line::from(spans).reversed()
    }
}

/// Text at each end of a line. The left gives way.
fn draw_ends(frame: &mut Frame<'_>, area: Rect, left: Line<'_>, right: String) {
    let right = Line::from(right);
    let widths = [
        Constraint::Fill(1),
        Constraint::Length(right.width() as u16),
    ];
    let [left_area, right_area] = Layout::horizontal(widths).spacing(2).areas(area);
    frame.render_widget(left, left_area);
    frame.render_widget(right, right_area);
}

fn vitals_line(board: &Board) -> Line<'static> {
    let span = |(tone, text): (Tone, String)| match tone {
        Tone::Plain => (text + "  ").into(),
        Tone::Warning => (text + "  ").yellow().bold(),
        Tone::Fault => (text + "  ").red().bold(),
    };
    board.vitals().into_iter().map(span).collect()
}

fn row(aircraft: &Summary) -> Line<'static> {
    let mark = columns::mark(aircraft);
    let style = match mark {
        '!' => Style::new().red().bold(),
        '?' => Style::new().yellow(),
        'M' => Style::new().magenta(),
        _ if aircraft.age_s > STALE_S => Style::new().dim(),
        _ => Style::new(),
    };
    let cells = COLUMNS.iter().map(|column| {
        let cell = Span::raw(format!(" {}", column.cell(aircraft)));
        match column.title {
            "CALLSIGN" => cell.bold(),
            "ALT FT" if mark == ' ' => cell.fg(altitude_colour(aircraft)),
            _ => cell,
        }
    });
    let spans = std::iter::once(mark.to_string().into()).chain(cells);
    Line::from_iter(spans).style(style)
}

/// Warm when low and cool when high, as on the map.
fn altitude_colour(aircraft: &Summary) -> Color {
    match aircraft.altitude_ft.filter(|_| !aircraft.on_ground) {
        None => Color::Reset,
        Some(..10_000) => Color::Yellow,
        Some(..25_000) => Color::Green,
        Some(_) => Color::Cyan,
    }
}

#[cfg(test)]
mod tests {
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;

    use super::*;

    fn board() -> Board {
        let aircraft = |index: i32| Summary {
            id: format!("{index:06x}"),
            altitude_ft: Some(40_000 - 100 * index),
            mlat: index == 1,
            suspect: index == 2,
            ..Summary::default()
        };
        Board {
            aircraft: (0..50).map(aircraft).collect(),
            ..Board::default()
        }
    }

    fn lines(screen: &mut Screen, board: &mut Board, width: u16, height: u16) -> Vec<String> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let frame = terminal.draw(|frame| screen.draw(frame, board, Some("a notice")));
        let rows = frame.unwrap().buffer.content.chunks(width.max(1).into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect())
            .collect()
    }

    #[test]
    fn keys_sort_and_scroll_within_the_list() {
        let (mut screen, mut board) = (Screen::default(), board());
        let mut after = |keys: &[KeyCode]| {
            keys.iter().for_each(|&key| screen.press(key));
            lines(&mut screen, &mut board, 80, 15)
        };
        let start = after(&[KeyCode::Up]);
        assert!(start[1].ends_with("1-10 of 50"));
        assert!(start[4].starts_with("M 000001") && start[5].starts_with("? 000002"));
        assert!(start[14].starts_with(KEYS) && start[14].ends_with(LEGEND));
        assert!(after(&[KeyCode::PageDown])[3].contains("00000a"));
        assert!(after(&[KeyCode::End, KeyCode::Down])[12].contains("000031"));
        let lowest = after(&[
            KeyCode::Home,
            KeyCode::Right,
            KeyCode::Right,
            KeyCode::Right,
        ]);
        assert!(lowest[2].contains("▲ALT FT") && lowest[3].contains("35100"));
        assert!(after(&[KeyCode::Char('r')])[3].contains("40000"));
    }

    #[test]
    fn any_size_of_terminal_can_be_drawn_on() {
        let mut board = Board {
            silence_s: 99.0,
            ..board()
        };
        for (width, height) in [(0, 0), (1, 1), (5, 3), (80, 2), (20, 9), (400, 200)] {
            let drawn = lines(&mut Screen::default(), &mut board, width, height);
            assert_eq!(drawn.len(), usize::from(height));
        }
    }
}
