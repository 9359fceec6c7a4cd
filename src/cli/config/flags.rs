//! Between keys and flags.

use std::error::Error;
use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, Parser};

use super::document::{Entry, Mistake, Table, Value};

/// The key that stands for a flag, if one does.
pub(super) fn key_of(flag: &Arg) -> Option<&str> {
    flag.get_long()
        .filter(|long| !["config", "print-config"].contains(long))
}

/// The flag of this name or alias, and its key.
pub(super) fn named<'a>(command: &'a Command, name: &str) -> Option<(&'a Arg, &'a str)> {
    command.get_arguments().find_map(|flag| {
        let key = key_of(flag)?;
        let is_alias = flag
            .get_all_aliases()
            .is_some_and(|aliases| aliases.contains(&name));
        (key == name || is_alias).then_some((flag, key))
    })
}

/// The flags of `command` that the user gave.
pub(super) fn given(command: &Command, matches: &ArgMatches) -> Table {
    let mut table = Table::default();
    for flag in command.get_arguments() {
        let id = flag.get_id().as_str();
        // INPUT is the same as --file.
        let key = if flag.is_positional() {
            Some("file")
        } else {
            key_of(flag)
        };
        let (Some(key), Some(ValueSource::CommandLine)) = (key, matches.value_source(id)) else {
            continue;
        };
        let mut texts: Vec<OsString> = matches
            .get_raw(id)
            .into_iter()
            .flatten()
            .map(Into::into)
            .collect();
        if let Some(Entry {
            value: Value::Texts(earlier),
            ..
        }) = table.entries.iter().find(|entry| entry.key == key)
        {
            texts.splice(..0, earlier.iter().cloned());
        }
        let value = match flag.get_action().takes_values() && texts != [""] {
            true => Value::Texts(texts),
            false => Value::Switch(true),
        };
        table.put(Entry {
            key: key.into(),
            value,
            line: None,
        });
    }
    table
}

/// Parses the keys as flags.
pub(super) fn parse<P: Parser>(table: &Table) -> Result<P, Mistake> {
    let mut words = vec![OsString::from("adsbrx")];
    for Entry { key, value, .. } in &table.entries {
        match value {
            Value::Switch(false) => {}
            Value::Switch(true) => words.push(format!("--{key}").into()),
            Value::Texts(texts) => words.extend(texts.iter().map(|text| {
                let mut word = OsString::from(format!("--{key}="));
                word.push(text);
                word
            })),
        }
    }
    P::try_parse_from(words).map_err(|error| explain(&error, table))
}

fn explain(error: &clap::Error, table: &Table) -> Mistake {
    let words = |kind| match error.get(kind) {
        Some(ContextValue::String(word)) => vec![word.clone()],
        Some(ContextValue::Strings(words)) => words.clone(),
        _ => Vec::new(),
    };
    // clap shows a flag as in `--gain <GAIN>`.
    let key = |kind| {
        let shown = words(kind).concat();
        shown
            .trim_start_matches('-')
            .split([' ', '['])
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    let (wrong, value) = (
        key(ContextKind::InvalidArg),
        words(ContextKind::InvalidValue).concat(),
    );
    let choices = words(ContextKind::ValidValue);
    let text = match (error.kind(), error.source()) {
        (ErrorKind::MissingRequiredArgument, _) => format!("{wrong} is missing"),
        (ErrorKind::ArgumentConflict, _) => {
            format!("{wrong} cannot go with {}", key(ContextKind::PriorArg))
        }
        (_, Some(cause)) => format!("{wrong} cannot be {value:?}: {cause}"),
        _ if choices.is_empty() => format!("{wrong} cannot be {value:?}"),
        _ => format!(
            "{wrong} cannot be {value:?}: the choices are {}",
            choices.join(", ")
        ),
    };
    Mistake {
        line: table.line_of(&wrong).or(table.line),
        text,
    }
}
