//! Making text fit a width without cutting a word or a number.

use ratatui::text::Span;

/// The space between the items of a line.
pub(super) const GAP: &str = "  ";

/// In cells of a terminal, where a Chinese character takes two.
pub(super) fn width_of(text: &str) -> usize {
    Span::raw(text).width()
}

/// The text, or as many of its first words as fit before an ellipsis.
pub(super) fn shortened(text: &str, width: usize) -> String {
    if width_of(text) <= width {
        return text.to_owned();
    }
    let starts = text
        .rmatch_indices(' ')
        .map(|(end, _)| text[..end].trim_end());
    let start = starts.chain([""]).find(|start| width_of(start) < width);
    start.map_or_else(String::new, |start| format!("{start}…"))
}

/// The text in lines, of which all but the first are indented. Only a word that is wider than a
/// whole line, such as a long path, is shortened.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width_of(line) + 1 + width_of(word) <= width => {
                line.extend([" ", word]);
            }
            Some(_) => lines.push(shortened(&format!("{GAP}{word}"), width)),
            None => lines.push(shortened(word, width)),
        }
    }
    lines
}

/// The items that fit on one line with [`GAP`] between them. Earlier ones come first.
pub(super) fn those_that_fit<T>(
    items: impl IntoIterator<Item = T>,
    width: usize,
    text: impl Fn(&T) -> &str,
) -> Vec<T> {
    let mut room = width + GAP.len();
    let fits = |item: &T| {
        let left = room.checked_sub(width_of(text(item)) + GAP.len());
        left.inspect(|&left| room = left).is_some()
    };
    items.into_iter().filter(fits).collect()
}

/// One line of those items that fit.
pub(super) fn joined(items: impl IntoIterator<Item: AsRef<str>>, width: usize) -> String {
    let items = those_that_fit(items, width, |item| item.as_ref());
    Vec::from_iter(items.iter().map(AsRef::as_ref)).join(GAP)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_gives_way_between_words() {
        let name = "United Arab Emirates";
        let short = [20, 19, 11, 3, 0].map(|width| shortened(name, width));
        assert_eq!(short, [name, "United Arab…", "United…", "…", ""]);
        assert_eq!(shortened("全日本 空輸", 7), "全日本…");
        assert_eq!(wrapped(name, 11), ["United Arab", "  Emirates"]);
        assert_eq!(joined(["12 km", "1234 ft", "5 s"], 12), "12 km  5 s");
    }
}
