//! What headers and keys call their columns.

use super::cells::{MARKS, Separator};
use super::number::Unit;

/// Words that make a name a time's, besides any that starts or ends with "time".
const TIME_WORDS: &str = "t ts now date epoch unix utc elapsed toa stamp clock ticks seconds secs \
    sec millis micros zeit zeitstempel uhrzeit datum temps heure horodatage tiempo hora fecha tijd";
/// Words that make it something else again, as in `time_zone`.
const NOT_TIME_WORDS: &str = "zone flag sync bit source age delta diff timeout latency format";
/// What other columns are called.
const OTHER_NAMES: &str = "frame hex msg message raw rawmsg rawmessage data payload avr icao \
    icao24 address rssi snr signal level df crc id n no index row line count altitude sensor";

/// How sure it is that a line is a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input::frames) enum HeaderKind {
    KnownNames,
    /// A row of short names, which could be a header in another language.
    AnyNames,
}

/// The words of `rxTime_ms` are rx, time and ms.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut after_lower_case = false;
    for c in name.chars() {
        if !c.is_ascii_alphanumeric() || after_lower_case && c.is_ascii_uppercase() {
            words.push(String::new());
        }
        after_lower_case = c.is_ascii_lowercase();
        if let Some(word) = words.last_mut().filter(|_| c.is_ascii_alphanumeric()) {
            word.push(c.to_ascii_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_in(list, word))
}

pub(super) fn is_time(name: &str) -> bool {
    let is_time_word = |word: &String| {
        word.starts_with("time") || word.ends_with("time") || word.contains("timestamp")
    };
    let is_named = words(name).iter().any(is_time_word) || has_word(name, TIME_WORDS);
    (is_named || is_in("ms us ns mlat", name)) && !has_word(name, NOT_TIME_WORDS)
}

pub(super) fn is_other(name: &str) -> bool {
    !is_time(name) && (has_word(name, OTHER_NAMES) || has_word(name, NOT_TIME_WORDS))
}

/// Whether it names a receiver's own counter.
pub(super) fn is_counter(name: &str) -> bool {
    has_word(name, "mlat ticks clock 12mhz") || name.to_ascii_lowercase().starts_with("mlat")
}

pub(super) fn is_date(name: &str) -> bool {
    has_word(name, "date datetime datum fecha")
}

pub(super) fn is_fraction(name: &str) -> bool {
    has_word(name, "frac fraction fractional subsec")
}

/// The unit, as in `time_ms` or `Time (s)`.
pub(super) fn unit(name: &str) -> Option<Unit> {
    words(name).iter().rev().find_map(|word| Unit::named(word))
}

pub(in crate::input::frames) fn header_kind(line: &str) -> Option<HeaderKind> {
    if line.contains('{') {
        // adsbus opens its JSON with the rate of its counter.
        return line.contains("_mhz\"").then_some(HeaderKind::KnownNames);
    }
    let mark = MARKS
        .into_iter()
        .find(|mark| line.as_bytes().contains(mark));
    let cells = mark.map_or(Separator::Spaces, Separator::Mark).cells(line);
    let cells: Vec<_> = cells.filter(|cell| !cell.text.is_empty()).collect();
    let is_known = |name: &str| is_time(name) || is_in(OTHER_NAMES, name);
    let known = cells.iter().filter(|cell| is_known(cell.text)).count();
    // A sentence or a row of values may hold such words too.
    let are_names = cells.iter().all(|cell| {
        let is_value = cell.text.starts_with(|c: char| c.is_ascii_digit()) || !cell.key.is_empty();
        !is_value && cell.text.split_ascii_whitespace().count() <= 4
    });
    let is_sentence = cells.iter().all(|cell| cell.text.contains(' ')) && line.contains(", ");
    match mark {
        _ if !are_names || is_sentence => None,
        Some(_) if known > 0 => Some(HeaderKind::KnownNames),
        None if known > 0 && (known == cells.len() || known >= 2 && 2 * known > cells.len()) => {
            Some(HeaderKind::KnownNames)
        }
        Some(_) if cells.len() >= 2 && !line.contains(", ") => Some(HeaderKind::AnyNames),
        _ => None,
    }
}
