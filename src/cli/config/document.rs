//! Keys and values, wherever they come from, and their form as TOML.

use std::ffi::OsString;
use std::fmt;

/// All that a configuration file says.
#[derive(Debug, Default)]
pub(in crate::cli) struct Document {
    pub(in crate::cli) top: Table,
    pub(in crate::cli) sources: Vec<Table>,
    pub(in crate::cli) outputs: Vec<Table>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::cli) struct Table {
    pub(super) entries: Vec<Entry>,
    /// That of its heading, if it comes from a file.
    pub(super) line: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// A flag's name, without its dashes.
    pub(super) key: String,
    pub(super) value: Value,
    pub(super) line: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    /// Whether the flag is given, with no value after it.
    Switch(bool),
    /// The flag is given once with each of these.
    Texts(Vec<OsString>),
}

#[derive(Debug)]
pub(super) struct Mistake {
    pub(super) line: Option<usize>,
    pub(super) text: String,
}

impl Table {
    /// Gives a key its value, in place of any other.
    pub(in crate::cli) fn set(&mut self, key: &str, value: impl ToString) -> &mut Self {
        self.put_value(key, Value::Texts(vec![value.to_string().into()]))
    }

    /// Sets a key that takes no value.
    pub(in crate::cli) fn switch(&mut self, key: &str, is_on: bool) -> &mut Self {
        self.put_value(key, Value::Switch(is_on))
    }

    pub(in crate::cli) fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key)
    }

    pub(super) fn line_of(&self, key: &str) -> Option<usize> {
        self.entries.iter().find(|entry| entry.key == key)?.line
    }

    fn put_value(&mut self, key: &str, value: Value) -> &mut Self {
        self.put(Entry {
            key: key.into(),
            value,
            line: None,
        });
        self
    }

    pub(super) fn put(&mut self, entry: Entry) {
        match self.entries.iter_mut().find(|old| old.key == entry.key) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.top.fmt(f)?;
        for (heading, tables) in [("source", &self.sources), ("output", &self.outputs)] {
            tables
                .iter()
                .try_for_each(|table| write!(f, "\n[[{heading}]]\n{table}"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Entry { key, value, .. } in &self.entries {
            match value {
                Value::Switch(is_on) => writeln!(f, "{key} = {is_on}")?,
                Value::Texts(texts) => match &texts.iter().map(literal).collect::<Vec<_>>()[..] {
                    [one] => writeln!(f, "{key} = {one}")?,
                    many => writeln!(f, "{key} = [{}]", many.join(", "))?,
                },
            }
        }
        Ok(())
    }
}

/// A number if it reads back as the same text, which a serial such as 00001090 does not.
fn literal(text: &OsString) -> String {
    let text = text.to_string_lossy();
    match text.parse::<f64>() {
        Ok(number) if number.abs() < 1e15 && number.to_string() == text => text.into(),
        _ => toml::Value::from(&*text).to_string(),
    }
}
