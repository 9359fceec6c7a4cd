//! Drawing the live table, and what the keys do to it.

use std::ops::ControlFlow;

use ratatui::Frame;
use ratatui::crossterm::event::KeyCode;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span, Text};

use super::advice::advice;
use super::columns::{self, COLUMNS, Column, LEGEND};
use super::contacts;
use super::fit::{GAP, joined, shortened, those_that_fit, width_of, wrapped};
use super::layout::{Layout, has_database};
use super::state::{Severity, TableState};
use crate::output::Summary;
use crate::text::printable;

const KEYS: [&str; 5] = ["q quit", "/ search", "←→ sort", "r reverse", "↑↓ scroll"];
const KEYS_WHILE_TYPING: [&str; 2] = ["Enter keep", "Esc clear"];
/// An aircraft in good range is heard several times a second.
const STALE_S: f64 = 15.0;
/// A search still fits on the line of a narrow terminal.
const MAX_SEARCH_CHARACTERS: usize = 32;
const MAX_NOTICE_LINES: usize = 3;
const MAX_CONTACT_LINES: usize = 2;

/// What the user has chosen to see.
#[derive(Default)]
pub(super) struct Screen {
    /// The title of the column that sorts the rows. If it is not shown, the first does.
    sort_title: &'static str,
    descending: bool,
    first_row: usize,
    search: String,
    /// Keys go into the search.
    is_typing: bool,
    /// Once seen, the columns from `--db-file` stay, so that they do not come and go.
    has_database: bool,
    /// The columns and the number of rows that fitted when last drawn.
    layout: Layout,
    page: usize,
}

impl Screen {
    /// Breaks if the key means to quit.
    pub(super) fn press(&mut self, key: KeyCode) -> ControlFlow<()> {
        let row = self.first_row;
        match key {
            KeyCode::Char(typed) if self.is_typing => {
                if !typed.is_control() && self.search.chars().count() < MAX_SEARCH_CHARACTERS {
                    self.search.push(typed);
                }
                self.first_row = 0;
            }
            KeyCode::Backspace if self.is_typing => self.is_typing = self.search.pop().is_some(),
            KeyCode::Enter => self.is_typing = false,
            KeyCode::Esc => (self.is_typing, self.search) = Default::default(),
            KeyCode::Char('/') => self.is_typing = true,
            KeyCode::Char('q' | 'Q') => return ControlFlow::Break(()),
            KeyCode::Right | KeyCode::Tab | KeyCode::Char('l' | 's') => self.move_sort(1),
            KeyCode::Left | KeyCode::BackTab | KeyCode::Char('h') => self.move_sort(-1),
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
        ControlFlow::Continue(())
    }

    fn sort_column(&self) -> &'static Column {
        let mut shown = self.layout.0.iter().map(|&(column, _)| column);
        let chosen = shown.find(|column| column.title == self.sort_title);
        chosen.unwrap_or(&COLUMNS[0])
    }

    fn move_sort(&mut self, step: isize) {
        let titles = Vec::from_iter(self.layout.0.iter().map(|(column, _)| column.title));
        if let Some(index) = titles.iter().position(|&t| t == self.sort_column().title) {
            let index = (index as isize + step).rem_euclid(titles.len() as isize);
            self.sort_title = titles[index as usize];
        }
    }

    /// `notice` is the newest message that standard error would have shown.
    pub(super) fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        state: &mut TableState,
        notice: Option<&str>,
    ) {
        let width = usize::from(frame.area().width);
        let advice = Vec::from_iter(advice(state).iter().flat_map(|line| wrapped(line, width)));
        let mut notice = wrapped(notice.unwrap_or_default(), width);
        notice.truncate(MAX_NOTICE_LINES);
        let contacts = contacts::lines(&state.contacts, width, MAX_CONTACT_LINES);
        let [title, health, headings, rows, codes, help, message, keys] =
            ratatui::layout::Layout::vertical([
                Constraint::Length(1),
                Constraint::Length(1),
                Constraint::Length(1),
                Constraint::Fill(1),
                Constraint::Length(contacts.len() as u16),
                Constraint::Length(advice.len() as u16 + u16::from(!advice.is_empty())),
                Constraint::Length(notice.len() as u16),
                Constraint::Length(1),
            ])
            .areas(frame.area());

        self.has_database |= has_database(&state.aircraft);
        self.layout = Layout::new(width, self.has_database);
        self.sort_column()
            .sort(&mut state.aircraft, self.descending);
        let found = Vec::from_iter(state.aircraft.iter().filter(|a| a.matches(&self.search)));
        self.page = rows.height.into();
        self.first_row = self.first_row.min(found.len().saturating_sub(self.page));
        let shown = found.iter().skip(self.first_row).take(self.page);

        let totals = joined(state.totals(), width.saturating_sub("adsbrx  ".len()));
        draw_ends(frame, title, totals, |room| title_line(state, room));
        let place = shortened(&self.place(found.len()), width);
        draw_ends(frame, health, place, |room| health_line(state, room));
        frame.render_widget(self.headings(), headings);
        frame.render_widget(Text::from_iter(shown.map(|a| self.row(a))), rows);
        if found.is_empty() && advice.is_empty() {
            let why = match state.aircraft.is_empty() {
                true => "  Listening...",
                false => "  No aircraft matches. Esc shows all.",
            };
            frame.render_widget(shortened(why, width).dim(), rows);
        }
        frame.render_widget(Text::from_iter(contacts), codes);
        frame.render_widget(Text::from_iter(advice).yellow(), help);
        frame.render_widget(Text::from_iter(notice), message);
        let legend = LEGEND.into_iter().filter(|entry| {
            let mut marks = found.iter().map(|aircraft| columns::mark(aircraft));
            marks.any(|mark| entry.starts_with(mark))
        });
        let legend = joined(legend, if self.is_searching() { 0 } else { width / 2 });
        draw_ends(frame, keys, legend, |room| self.keys_line(room));
    }

    fn is_searching(&self) -> bool {
        self.is_typing || !self.search.is_empty()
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

    fn keys_line(&self, width: usize) -> Line<'static> {
        if !self.is_searching() {
            return joined(KEYS, width).dim().into();
        }
        let (cursor, keys) = match self.is_typing {
            true => ("_", KEYS_WHILE_TYPING),
            false => ("", ["Esc clear", KEYS[0]]),
        };
        let search = format!("search: {}{cursor}{GAP}", printable(&self.search));
        let keys = joined(keys, width.saturating_sub(width_of(&search)));
        Line::from_iter([search.bold(), keys.dim()])
    }

    /// The arrow takes the space beside the title of the column that sorts the table.
    fn headings(&self) -> Line<'static> {
        let mut spans = vec![Span::raw(" ")];
        for &(column, width) in &self.layout.0 {
            let heading = format!(" {}", column.heading(width));
            spans.push(if column.title == self.sort_column().title {
                let (space, title) = heading.split_at(heading.len() - heading.trim_start().len());
                let arrow = if self.descending { '▼' } else { '▲' };
                format!("{}{arrow}{title}", &space[1..]).bold()
            } else {
                heading.into()
            });
        }
        Line::from(spans).reversed()
    }

    fn row(&self, aircraft: &Summary) -> Line<'static> {
        let mark = columns::mark(aircraft);
        let style = match mark {
            '!' => Style::new().red().bold(),
            '?' | 'D' => Style::new().yellow(),
            'M' => Style::new().magenta(),
            _ if aircraft.age_s > STALE_S => Style::new().dim(),
            _ => Style::new(),
        };
        let is_position_old = aircraft.position_age_s > Some(STALE_S);
        let cells = self.layout.0.iter().map(|&(column, width)| {
            let cell = Span::raw(format!(" {}", column.cell(aircraft, width)));
            match column.title {
                "CALLSIGN" => cell.bold(),
                "ALT FT" if mark == ' ' => cell.fg(altitude_colour(aircraft)),
                "LAT" | "LON" | "KM" | "BRG" if is_position_old => cell.dim(),
                _ => cell,
            }
        });
        let spans = std::iter::once(mark.to_string().into()).chain(cells);
        Line::from_iter(spans).style(style)
    }
}

/// Text at each end of a line. `left` is told how much room the right has left it.
fn draw_ends(
    frame: &mut Frame<'_>,
    area: Rect,
    right: String,
    left: impl FnOnce(usize) -> Line<'static>,
) {
    let taken = width_of(&right) + if right.is_empty() { 0 } else { GAP.len() };
    frame.render_widget(left(usize::from(area.width).saturating_sub(taken)), area);
    frame.render_widget(Line::from(right).right_aligned(), area);
}

fn title_line(state: &TableState, width: usize) -> Line<'static> {
    let room = width.saturating_sub("adsbrx ".len());
    let source = shortened(&printable(&state.context.title()), room);
    Line::from_iter([
        shortened("adsbrx", width).bold(),
        format!(" {source}").into(),
    ])
}

fn health_line(state: &TableState, width: usize) -> Line<'static> {
    let span = |(severity, text): (Severity, String)| match severity {
        Severity::Plain => (text + GAP).into(),
        Severity::Warning => (text + GAP).yellow().bold(),
        Severity::Fault => (text + GAP).red().bold(),
    };
    let items = those_that_fit(state.health_items(), width, |item| &item.1);
    items.into_iter().map(span).collect()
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

    fn state() -> TableState {
        let aircraft = |index: i32| Summary {
            id: format!("{index:06x}"),
            altitude_ft: Some(40_000 - 100 * index),
            mlat: index == 1,
            suspect: index == 2,
            ..Summary::default()
        };
        TableState {
            aircraft: (0..50).map(aircraft).collect(),
            ..TableState::default()
        }
    }

    fn lines(screen: &mut Screen, state: &mut TableState, width: u16, height: u16) -> Vec<String> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let frame = terminal.draw(|frame| screen.draw(frame, state, Some("a notice")));
        let rows = frame.unwrap().buffer.content.chunks(width.max(1).into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect())
            .collect()
    }

    #[test]
    fn keys_sort_and_scroll_within_the_list() {
        let (mut screen, mut state) = (Screen::default(), state());
        let mut after = |keys: &[KeyCode]| {
            assert!(keys.iter().all(|&key| screen.press(key).is_continue()));
            lines(&mut screen, &mut state, 80, 15)
        };
        let start = after(&[KeyCode::Up]);
        assert!(start[1].ends_with("1-10 of 50"));
        assert!(start[4].starts_with("M 000001") && start[5].starts_with("? 000002"));
        assert!(
            start[14].starts_with("q quit") && start[14].ends_with("M MLAT  ? suspect position")
        );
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
    fn a_search_takes_every_letter_and_leaves_the_rows_that_match() {
        let (mut screen, mut state) = (Screen::default(), state());
        state.aircraft[7].airframe.registration = Some("F-HQRS".into());
        state.aircraft[7].airframe.country = Some("France");
        let mut typed = "/fhqr fran".chars().map(KeyCode::Char);
        assert!(typed.all(|key| screen.press(key).is_continue()));
        let found = lines(&mut screen, &mut state, 170, 15);
        assert!(found[3].contains("000007") && found[3].contains("F-HQRS"));
        assert!(found[4].trim().is_empty() && found[14].starts_with("search: fhqr fran_"));
        assert!(screen.press(KeyCode::Esc).is_continue());
        assert!(lines(&mut screen, &mut state, 80, 15)[1].ends_with("of 50"));
        assert!(screen.press(KeyCode::Char('q')).is_break());
    }

    #[test]
    fn a_narrow_screen_has_only_words_that_a_wide_one_has() {
        let mut state = TableState {
            silence_s: 99.0,
            frames_per_second: 1234.0,
            ..state()
        };
        state.context.sources = vec!["the \x1b[31mroof antenna".into()];
        state.health = crate::output::Health::of_radio(Default::default());
        state.health.max_range_m = Some(345e3);
        let wide = lines(&mut Screen::default(), &mut state, 200, 120).join(" ");
        assert!(wide.contains(r"\u{1b}[31mroof"));
        let words = Vec::from_iter(wide.split_whitespace());
        for width in 20..80 {
            let narrow = lines(&mut Screen::default(), &mut state, width, 120).join(" ");
            for word in narrow.split([' ', '…']).filter(|word| !word.is_empty()) {
                assert!(words.contains(&word), "{word:?} at {width}");
            }
        }
    }

    #[test]
    fn any_size_of_terminal_can_be_drawn_on() {
        let mut state = TableState {
            silence_s: 99.0,
            ..state()
        };
        for (width, height) in [(0, 0), (1, 1), (5, 3), (80, 2), (20, 9), (400, 200)] {
            let drawn = lines(&mut Screen::default(), &mut state, width, height);
            assert_eq!(drawn.len(), usize::from(height));
        }
    }
}
