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

/// Text that may quote the user's input: [`printable`], and with the password of any URL hidden.
pub(crate) fn safe_to_print(text: &str) -> String {
    let text = printable(text);
    let Some((before, url)) = text.split_once("://") else {
        return text.into_owned();
    };
    let (login, rest) = url.split_at(url.rfind('@').unwrap_or(0));
    // An `@` that comes after other words is no part of the URL.
    let user = login
        .split_once(':')
        .filter(|(user, _)| !user.contains([' ', '/']));
    let login = user.map_or(login.into(), |(user, _)| format!("{user}:***"));
    match rest.split_once("password=") {
        Some((start, _)) => format!("{before}://{login}{start}password=***"),
        None => format!("{before}://{login}{rest}"),
    }
}

/// A source's name without the folders of its path. An address or a radio's arguments stay whole.
pub(crate) fn without_folders(name: &str) -> &str {
    let is_path = !name.contains("://") && !name.starts_with("driver=");
    let file = name
        .rsplit(std::path::is_separator)
        .find(|part| !part.is_empty());
    file.filter(|_| is_path).unwrap_or(name)
}

/// The two digits of a byte, in upper case.
pub(crate) fn hex_digits(byte: u8) -> [u8; 2] {
    static PAIRS: [[u8; 2]; 256] = {
        let (digits, mut pairs, mut byte) = (b"0123456789ABCDEF", [[0; 2]; 256], 0);
        while byte < pairs.len() {
            pairs[byte] = [digits[byte >> 4], digits[byte & 15]];
            byte += 1;
        }
        pairs
    };
    PAIRS[usize::from(byte)]
}

/// Appends the digits of `bytes`, in upper case.
#[inline]
pub(crate) fn write_hex(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend(bytes.iter().flat_map(|&byte| hex_digits(byte)));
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
    fn a_password_is_hidden_and_a_path_is_shortened() {
        assert_eq!(
            safe_to_print("a=b://me:p@ /w@host/x"),
            "a=b://me:***@host/x"
        );
        assert_eq!(
            safe_to_print("b://host?password=p"),
            "b://host?password=***"
        );
        assert_eq!(safe_to_print("b://me@host:1/x"), "b://me@host:1/x");
        let names = ["/a/b.cu8", "logs/", "mqtt://a/b"].map(without_folders);
        assert_eq!(names, ["b.cu8", "logs", "mqtt://a/b"]);
    }

    #[test]
    fn escape_codes_are_spelt_out_and_other_text_is_kept() {
        assert_eq!(printable("été\x1b[2J\n\u{202E}"), r"été\u{1b}[2J\n\u{202e}");
    }
}
