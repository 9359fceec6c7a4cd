//! The list of the feeders that may join.
//!
//! Each line has a station's name, its UUID, or the name and then the UUID. Anyone can give any
//! name, so only a UUID, which a feeder keeps to itself, shuts out impostors.

use std::path::{Path, PathBuf};

use super::super::text_file::{self, Mistake, mistake};

/// The hex digits of a UUID.
const UUID_DIGITS: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct AllowList {
    pub(crate) path: PathBuf,
    entries: Vec<Entry>,
}

/// What is given must match.
#[derive(Clone, Debug)]
struct Entry {
    name: Option<String>,
    uuid: Option<u128>,
}

impl AllowList {
    pub(crate) fn read(path: &Path) -> anyhow::Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            entries: text_file::read(path, "list of allowed stations", |text, _| parse(text))?,
        })
    }

    pub(super) fn allows(&self, name: &str, uuid: Option<&str>) -> bool {
        let uuid = uuid.and_then(parse_uuid);
        self.entries.iter().any(|entry| {
            entry.name.as_ref().is_none_or(|own| own == name.trim())
                && entry.uuid.is_none_or(|own| Some(own) == uuid)
        })
    }
}

fn parse_uuid(text: &str) -> Option<u128> {
    let digits = text.trim().replace('-', "");
    let is_whole = digits.len() == UUID_DIGITS && digits.bytes().all(|b| b.is_ascii_hexdigit());
    u128::from_str_radix(&digits, 16).ok().filter(|_| is_whole)
}

fn parse(text: &str) -> Result<Vec<Entry>, Mistake> {
    let mut entries = Vec::new();
    let text = text.replace("\r\n", "\n");
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        // A name may have a # in it, but not after a space.
        let words = line.split_inclusive(char::is_whitespace);
        let line: String = words.take_while(|word| !word.starts_with('#')).collect();
        let line = line.trim();
        let (before, last) = line.rsplit_once(char::is_whitespace).unwrap_or(("", line));
        let uuid = parse_uuid(last);
        if uuid.is_none() && last.len() >= UUID_DIGITS && last.matches('-').count() == 4 {
            let text = format!("this is not a UUID, which has {UUID_DIGITS} hex digits");
            return mistake(number, text);
        }
        let name = if uuid.is_some() { before.trim() } else { line };
        if !line.is_empty() {
            let name = (!name.is_empty()).then(|| name.to_owned());
            entries.push(Entry { name, uuid });
        }
    }
    match entries.is_empty() {
        true => mistake(
            1,
            "no station is listed: write a name or a UUID on each line",
        ),
        false => Ok(entries),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UUID: &str = "0b0e7a52-1c3d-4e5f-8a9b-0c1d2e3f4a5b";

    fn list(text: &str) -> AllowList {
        AllowList {
            path: PathBuf::new(),
            entries: parse(text).unwrap(),
        }
    }

    #[test]
    fn all_that_a_line_gives_must_match() {
        let names = list(&format!(
            "# friends\r\nold mill # Ann's\r\n\r\n roof\t{UUID}\r\n"
        ));
        assert!(names.allows("old mill", None) && names.allows("roof", Some(&UUID.to_uppercase())));
        for (name, uuid) in [
            ("roof", None),
            ("mast", Some(UUID)),
            ("", None),
            ("# friends", None),
        ] {
            assert!(!names.allows(name, uuid), "{name}");
        }
        assert!(list(UUID).allows("mast", Some(UUID)) && !list(UUID).allows(UUID, None));
    }

    #[test]
    fn an_empty_list_and_a_damaged_uuid_are_mistakes() {
        assert!(parse("# nobody\n").unwrap_err().text.contains("no station"));
        assert_eq!(parse(&format!("a\nb {}", &UUID[1..])).unwrap_err().line, 2);
    }
}
