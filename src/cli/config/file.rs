//! Reads the configuration file. Users keep theirs, so whatever it accepts must stay accepted.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::{Arg, ArgAction, Command, CommandFactory, ValueHint};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::{Document, Entry, Mistake, Table, Value};
use super::tables::{OutputKeys, SourceKeys};
use super::{StationKeys, flags, located};
use crate::cli::{places, receive};

/// Room for thousands of sources.
const MAX_BYTES: u64 = 1 << 20;
/// The file's format. A later one would say so with this key, which today may be left out.
const VERSION: (&str, &str) = ("version", "1");
/// How like a known key an unknown one must be, for that to be suggested. clap uses the same.
const LEAST_SIMILARITY: f64 = 0.7;

pub(super) fn read(path: &Path) -> anyhow::Result<Document> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read the configuration file {}", path.display()))?;
    // UTF-8, unless a byte-order mark says UTF-16.
    let text = encoding_rs::UTF_8
        .decode(&bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let folder = path.parent().unwrap_or(Path::new(""));
    let reader = Reader {
        text: &text,
        folder,
    };
    let document = match bytes.len() as u64 > MAX_BYTES {
        true => reader.mistake(
            0,
            format!("a configuration file has {MAX_BYTES} bytes at most"),
        ),
        false => reader.document(),
    };
    document.map_err(|mistake| located(mistake, path))
}

struct Reader<'a> {
    text: &'a str,
    /// Relative paths start here.
    folder: &'a Path,
}

impl Reader<'_> {
    fn line(&self, offset: usize) -> Option<usize> {
        Some(
            1 + self
                .text
                .bytes()
                .take(offset)
                .filter(|&byte| byte == b'\n')
                .count(),
        )
    }

    fn mistake<T>(&self, offset: usize, text: String) -> Result<T, Mistake> {
        Err(Mistake {
            line: self.line(offset),
            text,
        })
    }

    fn document(&self) -> Result<Document, Mistake> {
        let mut root = DeTable::parse(self.text)
            .map(Spanned::into_inner)
            .or_else(|error| {
                let text = format!("this is not TOML: {}", error.message());
                self.mistake(error.span().unwrap_or_default().start, text)
            })?;
        if let Some(version) = root.remove(VERSION.0)
            && self.texts(&version)? != [VERSION.1]
        {
            let text = format!("this adsbrx reads version {} of the file", VERSION.1);
            return self.mistake(version.span().start, text);
        }
        Ok(Document {
            sources: self.tables(&mut root, "source", &SourceKeys::command())?,
            outputs: self.tables(&mut root, "output", &OutputKeys::command())?,
            top: self.table(&root, None, &StationKeys::command())?,
        })
    }

    /// Takes the `[[name]]` tables out of `root`. A single `[name]` counts as one of them.
    fn tables(
        &self,
        root: &mut DeTable<'_>,
        name: &str,
        keys: &Command,
    ) -> Result<Vec<Table>, Mistake> {
        let items = match root.get(name) {
            Some(value) if value.get_ref().is_table() => std::slice::from_ref(value),
            Some(value) => value.get_ref().as_array().map_or(&[][..], |array| array),
            None => &[],
        };
        let mut tables = Vec::new();
        for item in items {
            if let DeValue::Table(table) = item.get_ref() {
                let line = self.line(item.span().start);
                tables.push(Table {
                    line,
                    ..self.table(table, Some(name), keys)?
                });
            }
        }
        if !tables.is_empty() && tables.len() == items.len() {
            root.remove(name);
        }
        Ok(tables)
    }

    fn table(
        &self,
        table: &DeTable<'_>,
        heading: Option<&str>,
        keys: &Command,
    ) -> Result<Table, Mistake> {
        let mut pairs: Vec<_> = table.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let mut read = Table::default();
        for (key, value) in pairs {
            let (at, name) = (
                key.span().start,
                key.get_ref().replace('_', "-").to_lowercase(),
            );
            let Some((flag, long)) = flags::named(keys, &name) else {
                return self.mistake(at, unknown_key(&name, heading, keys));
            };
            if read.has(long) {
                return self.mistake(at, format!("{long} is given twice"));
            }
            let value = self.value(flag, value)?;
            read.put(Entry {
                key: long.into(),
                value,
                line: self.line(at),
            });
        }
        Ok(read)
    }

    fn value(&self, flag: &Arg, value: &Spanned<DeValue<'_>>) -> Result<Value, Mistake> {
        let (key, at) = (flag.get_long().unwrap_or_default(), value.span().start);
        let takes_value = flag.get_action().takes_values();
        let needs_value = takes_value && flag.get_num_args().is_none_or(|n| n.min_values() > 0);
        match value.get_ref() {
            DeValue::Boolean(_) if needs_value => {
                self.mistake(at, format!("{key} needs a value, and is not true or false"))
            }
            DeValue::Boolean(is_on) => Ok(Value::Switch(*is_on)),
            _ if !takes_value => {
                self.mistake(at, format!("{key} is true or false, without quotes"))
            }
            _ => {
                let mut texts = self.texts(value)?;
                if !matches!(flag.get_action(), ArgAction::Append) {
                    texts = vec![texts.join(",")];
                }
                Ok(Value::Texts(
                    texts.iter().map(|text| self.placed(flag, text)).collect(),
                ))
            }
        }
    }

    /// The values as they would be written after a flag.
    fn texts(&self, value: &Spanned<DeValue<'_>>) -> Result<Vec<String>, Mistake> {
        Ok(match value.get_ref() {
            DeValue::String(text) => vec![text.to_string()],
            DeValue::Integer(number) => vec![number.to_string()],
            DeValue::Float(number) => vec![number.to_string()],
            DeValue::Boolean(is_on) => vec![is_on.to_string()],
            DeValue::Datetime(time) => vec![time.to_string()],
            DeValue::Array(items) => {
                let texts = items.iter().map(|item| self.texts(item));
                texts.collect::<Result<Vec<_>, _>>()?.concat()
            }
            DeValue::Table(table) => {
                let pairs = table.iter().map(|(key, value)| {
                    Ok(format!(
                        "{}={}",
                        key.get_ref(),
                        self.texts(value)?.join(",")
                    ))
                });
                pairs.collect::<Result<_, _>>()?
            }
        })
    }

    /// The value, with any relative path in it started from the file's folder.
    fn placed(&self, flag: &Arg, text: &str) -> OsString {
        let has_format = match flag.get_long() {
            Some("input") => receive::split_feed(text.as_ref()).is_some(),
            Some("output") => text.contains('='),
            _ => false,
        };
        let is_path = matches!(
            flag.get_value_hint(),
            ValueHint::FilePath | ValueHint::DirPath | ValueHint::AnyPath
        );
        let (mut placed, path) = match places::split_at_equals(text.as_ref()) {
            (format, Some(path)) if has_format => (OsString::from(format + "="), path),
            _ if is_path => (OsString::new(), text.into()),
            _ => return text.into(),
        };
        let written = path.to_string_lossy();
        let is_other =
            ["", "-"].contains(&&*written) || written.starts_with('~') || written.contains(':');
        placed.push(if is_other {
            PathBuf::from(&path)
        } else {
            self.folder.join(&path)
        });
        placed
    }
}

fn unknown_key(name: &str, heading: Option<&str>, keys: &Command) -> String {
    let place = heading.map_or(String::new(), |heading| format!(" of [[{heading}]]"));
    let known = keys.get_arguments().filter_map(flags::key_of);
    let headings = ["source", "output"]
        .into_iter()
        .filter(|_| heading.is_none());
    let likeness = known
        .chain(headings)
        .map(|key| (strsim::jaro_winkler(name, key), key));
    let nearest = likeness.max_by(|a, b| a.0.total_cmp(&b.0));
    let advice = match nearest.filter(|&(likeness, _)| likeness >= LEAST_SIMILARITY) {
        _ if heading.is_some() && flags::named(&StationKeys::command(), name).is_some() => {
            "it belongs above the first table".into()
        }
        Some((_, "source")) if name == "source" => {
            "write it as [[source]], on a line of its own".into()
        }
        Some((_, key)) => format!("did you mean {key}?"),
        None if heading == Some("output") => {
            "its keys are format, to, uuid and max-corrected-bits".into()
        }
        None => "the keys are named as the flags in `adsbrx --help` are".into(),
    };
    format!("{name:?} is not a key{place}; {advice}")
}
