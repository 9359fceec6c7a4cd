//! A command line of readsb or dump1090-fa, split into flags and values.

use std::ffi::OsString;

use super::Program;
use super::flags::{self, Flag, Meaning};
use crate::cli::config::Table;

pub(super) struct Given {
    pub(super) program: Program,
    /// In their order. Where a flag is repeated the last counts, as in both programs.
    pub(super) flags: Vec<(Flag, Option<String>)>,
}

impl Given {
    pub(super) fn read(program: Program, args: &[OsString]) -> Result<Self, String> {
        let text = |word: &OsString| {
            word.to_str()
                .map(String::from)
                .ok_or(format!("{word:?} is not UTF-8"))
        };
        let mut words = args
            .iter()
            .map(text)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter();
        let mut flags = Vec::new();
        while let Some(word) = words.next() {
            let long = match word.as_str() {
                // A start script leaves an empty word where a variable is not set.
                "" => continue,
                "-h" | "-?" => Some("help"),
                "-V" => Some("version"),
                _ => word.strip_prefix("--"),
            };
            let (name, attached) = match long.and_then(|long| long.split_once('=')) {
                Some((name, value)) => (Some(name), Some(value.to_owned())),
                None => (long, None),
            };
            let Some(flag) = name.and_then(flags::named) else {
                let program = program.name();
                return Err(format!(
                    "{word:?} is not a flag of {program}; `adsbrx {program} --help` lists them"
                ));
            };
            let value = match (flag.takes_value, attached) {
                (true, None) => Some(words.next().ok_or(format!("{word} needs a value"))?),
                (false, Some(_)) => return Err(format!("--{} takes no value", flag.name)),
                (_, attached) => attached,
            };
            flags.push((flag, value));
        }
        Ok(Self { program, flags })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.last_of(&[name]).is_some()
    }

    /// Which of these flags came last.
    pub(super) fn last_of(&self, names: &[&str]) -> Option<&'static str> {
        self.flags
            .iter()
            .map(|(flag, _)| flag.name)
            .rfind(|name| names.contains(name))
    }

    pub(super) fn values(&self, name: &'static str) -> impl Iterator<Item = &str> {
        let named = self.flags.iter().filter(move |(flag, _)| flag.name == name);
        named.filter_map(|(_, value)| Some(value.as_deref()?.trim()))
    }

    pub(super) fn value(&self, name: &'static str) -> Option<&str> {
        self.values(name).last()
    }

    pub(super) fn number(&self, name: &'static str) -> Result<Option<f64>, String> {
        let parse = |text: &str| {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or(format!("--{name} takes a number, not {text:?}"))
        };
        self.value(name).map(parse).transpose()
    }

    /// Puts each flag for which `key_of` gives a key into the table.
    pub(super) fn copy_keys(&self, table: &mut Table, key_of: fn(Meaning) -> Option<&'static str>) {
        for (flag, value) in &self.flags {
            match (key_of(flag.meaning), value) {
                (Some(key), Some(value)) => table.set(key, value),
                (Some(key), None) => table.switch(key, true),
                (None, _) => continue,
            };
        }
    }
}
