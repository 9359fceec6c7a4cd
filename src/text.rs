//! Numbers and names as they are written for people.

use std::borrow::Cow;

/// A count with its thousands marked, such as `12,345`.
pub(crate) fn grouped(count: u64) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// A count and its noun, such as `1 frame` or `1,200 frames`.
pub(crate) fn plural(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count))
}

/// Drops the digits that mean nothing.
pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// Someone else's text, with the characters that would steer a terminal spelt out, as in `\u{1b}`.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    // Unicode's embeddings, overrides and isolates reorder the text that follows them.
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let spell = |c: char| match steers(c) {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_and_their_nouns_agree() {
        let texts = [0, 1, 999, 1000, 1_234_567].map(|count| plural(count, "frame"));
        let expected = "0 frames; 1 frame; 999 frames; 1,000 frames; 1,234,567 frames";
        assert_eq!(texts.join("; "), expected);
    }

    #[test]
    fn escape_codes_are_spelt_out_and_other_text_is_kept() {
        assert_eq!(printable("été\x1b[2J\n\u{202E}"), r"été\u{1b}[2J\n\u{202e}");
    }
}
