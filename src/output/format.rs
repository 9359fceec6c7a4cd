//! The formats by name, and the value of `--output`.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;

use clap::ValueEnum;

use super::{Destination, frames, sbs};

/// What an output writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Json,
    Tracks,
    Table,
    Cat021,
    Cat020,
    Beast,
    Avr,
    Raw,
    Sbs,
    /// Takes the place of the default output, for a station that only serves.
    None,
}

impl Format {
    pub(crate) fn is_asterix(self) -> bool {
        matches!(self, Self::Cat021 | Self::Cat020)
    }

    pub(crate) fn is_binary(self) -> bool {
        self.is_asterix() || self == Self::Beast
    }

    /// What tells a TCP client that a silent link is alive, as dump1090 sends it.
    pub(super) fn heartbeat(self) -> Option<&'static [u8]> {
        match self {
            Self::Beast => Some(frames::BEAST_HEARTBEAT),
            Self::Avr | Self::Raw => Some(frames::AVR_HEARTBEAT),
            Self::Sbs => Some(sbs::HEARTBEAT),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// `FORMAT[=DEST]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spec {
    pub(crate) format: Format,
    pub(crate) destination: Destination,
}

impl Spec {
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let mut parts = text.as_bytes().splitn(2, |&byte| byte == b'=');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
        let format = Format::from_str(name.trim(), true).map_err(|_| unknown_format(&name))?;
        let destination = Destination::parse(OsStr::from_bytes(parts.next().unwrap_or(b"-")))?;
        if format == Format::None && destination != Destination::Stdout {
            return Err("none takes no destination".into());
        }
        Ok(Self {
            format,
            destination,
        })
    }
}

fn unknown_format(name: &str) -> String {
    let names: Vec<_> = Format::value_variants()
        .iter()
        .map(Format::to_string)
        .collect();
    let choices = format!("the formats are {}", names.join(", "));
    if name.contains(['.', '/', ':']) {
        format!("put a format before the destination, as in json={name}; {choices}")
    } else {
        choices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Spec, String> {
        Spec::parse(OsStr::new(text))
    }

    #[test]
    fn only_the_first_equals_sign_separates() {
        let spec = parse("CAT021=a=b").unwrap();
        assert_eq!(spec.format, Format::Cat021);
        assert_eq!(spec.destination, Destination::File("a=b".into()));
        assert_eq!(parse("avr").unwrap().destination, Destination::Stdout);
    }

    #[test]
    fn a_bare_file_name_is_explained() {
        assert!(parse("out.jsonl").unwrap_err().contains("json=out.jsonl"));
        assert!(parse("xml").unwrap_err().contains("cat021, cat020"));
    }
}
