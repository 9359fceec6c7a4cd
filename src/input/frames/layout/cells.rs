//! A row of a log to its cells: the columns of a table, the words of a sentence, or JSON's values.

/// What stands around a value without being a part of it.
const TRIMMED: [char; 16] = [
    ' ', '\t', '"', '\'', '#', '[', ']', '(', ')', '{', '}', '<', '>', ':', '=', ',',
];
/// What parts columns, the least likely to occur inside one first.
pub(super) const MARKS: [u8; 5] = *b"\t;|,!";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Json,
    Mark(u8),
    Spaces,
}

/// Where a value stands in its row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Column {
    /// Counted from 0.
    Index(usize),
    /// JSON's key, or the name before `=` or `:`.
    Key(String),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub(super) key: &'a str,
    pub(super) text: &'a str,
    /// The row from the start of `text` on, since a date may run over several cells.
    pub(super) rest: &'a str,
}

impl Column {
    pub(super) fn of(index: usize, cell: &Cell<'_>) -> Self {
        match cell.key {
            "" => Self::Index(index),
            key => Self::Key(key.to_owned()),
        }
    }

    pub(super) fn pick<'a>(&self, mut cells: impl Iterator<Item = Cell<'a>>) -> Option<Cell<'a>> {
        match self {
            Self::Index(index) => cells.nth(*index),
            Self::Key(key) => cells.find(|cell| cell.key == key),
        }
    }
}

/// Python prints its dictionaries like JSON, with the other quote.
pub(in crate::input::frames) fn is_json(row: &str) -> bool {
    row.starts_with(['{', '[']) && ["\":", "':", "\" :"].iter().any(|it| row.contains(it))
}

impl Separator {
    pub(super) fn cells(self, row: &str) -> impl Iterator<Item = Cell<'_>> {
        let mut unread = Some(row);
        std::iter::from_fn(move || {
            let (cell, after) = match self {
                Self::Json => next_value(unread?)?,
                Self::Mark(mark) => next_column(unread?, mark),
                Self::Spaces => next_word(unread?)?,
            };
            unread = after;
            Some(cell)
        })
    }
}

/// A cell, and what follows it.
type Split<'a> = (Cell<'a>, Option<&'a str>);

fn next_value(mut row: &str) -> Option<Split<'_>> {
    loop {
        let (before, after) = row.split_once(':')?;
        row = after;
        let Some(key) = before.trim_ascii_end().strip_suffix(['"', '\'']) else {
            continue;
        };
        let key = key.rsplit(['"', '\'']).next()?;
        let value = after.trim_ascii_start();
        let (rest, end) = match value.strip_prefix(['"', '\'']) {
            Some(quoted) => (quoted, quoted.find(['"', '\''])),
            None => (value, value.find([',', '}', ']', '{'])),
        };
        let (text, after) = rest.split_at(end.unwrap_or(rest.len()));
        let text = text.trim_ascii_end();
        return Some((Cell { key, text, rest }, Some(after)));
    }
}

fn next_column(row: &str, mark: u8) -> Split<'_> {
    let mut is_quoted = false;
    let end = row.bytes().position(|c| {
        is_quoted ^= c == b'"';
        !is_quoted && c == mark
    });
    (
        cell(row, end.unwrap_or(row.len())),
        end.map(|end| &row[end + 1..]),
    )
}

fn next_word(row: &str) -> Option<Split<'_>> {
    let row = Some(row.trim_ascii_start()).filter(|row| !row.is_empty())?;
    let end_from = |start: usize| {
        row[start..]
            .find([' ', '\t'])
            .map_or(row.len(), |at| start + at)
    };
    let mut end = end_from(0);
    // In `time: 12.5` the value is the next word.
    let next = row[end..].trim_ascii_start();
    if key_length(row) == Some(end - 1) && key_length(next).is_none() {
        end = end_from(row.len() - next.len());
    }
    let word = row[..end].trim_end_matches([';', '|']);
    Some((cell(row, word.len()), Some(&row[end..])))
}

/// The cell in the first `length` bytes of `row`.
fn cell(row: &str, length: usize) -> Cell<'_> {
    let whole = row[..length].trim_start_matches(TRIMMED);
    let (key, value) = whole.split_at(key_length(whole).unwrap_or(0));
    let value = value.trim_start_matches(TRIMMED);
    // An attribute in XML ends with its quote.
    let quote = value.find('"').filter(|_| !key.is_empty());
    Cell {
        key,
        text: value[..quote.unwrap_or(value.len())].trim_end_matches(TRIMMED),
        rest: &row[length - value.len()..],
    }
}

fn key_length(text: &str) -> Option<usize> {
    let length = text
        .bytes()
        .position(|c| !c.is_ascii_alphabetic() && c != b'_')?;
    (length > 0 && text[length..].starts_with(['=', ':'])).then_some(length)
}
