//! Reads a small text file that the user has written, whose mistakes are named by their lines.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, bail};

/// Far more than the most stations take.
const MAX_BYTES: u64 = 1 << 20;

#[derive(Debug, PartialEq)]
pub(super) struct Mistake {
    pub(super) line: usize,
    pub(super) text: String,
}

pub(super) fn mistake<T>(line: usize, text: impl Into<String>) -> Result<T, Mistake> {
    let text = text.into();
    Err(Mistake { line, text })
}

/// Reads a `kind` of file with `parse`, which may add lesser mistakes that are only warned of.
pub(super) fn read<T>(
    path: &Path,
    kind: &str,
    parse: impl FnOnce(&str, &mut Vec<Mistake>) -> Result<T, Mistake>,
) -> anyhow::Result<T> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read the {kind} {name}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        bail!("{name} is over {MAX_BYTES} bytes long, so it is no {kind}");
    }
    let mut warnings = Vec::new();
    let parsed = text_of(&bytes).and_then(|text| parse(&text, &mut warnings));
    for Mistake { line, text } in warnings {
        log::warn!("{name}, line {line}: {text}");
    }
    parsed.map_err(|Mistake { line, text }| anyhow!("{name}, line {line}: {text}"))
}

/// UTF-8, unless a byte-order mark says UTF-16.
fn text_of(bytes: &[u8]) -> Result<String, Mistake> {
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
    let is_bad = |line: &str| line.contains(['\u{FFFD}', '\0']);
    match text.lines().position(is_bad) {
        Some(index) if is_damaged || text.contains('\0') => {
            mistake(index + 1, "this is not UTF-8 text: save the file as UTF-8")
        }
        _ => Ok(text.into_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_order_mark_sets_the_encoding() {
        let utf16 = "\u{FEFF}{é}".encode_utf16().flat_map(u16::to_le_bytes);
        assert_eq!(text_of(&utf16.collect::<Vec<_>>()).unwrap(), "{é}");
        assert_eq!(text_of("\u{FEFF}{é}".as_bytes()).unwrap(), "{é}");
        assert_eq!(text_of(b"{\n\xE9}").unwrap_err().line, 2);
    }
}
