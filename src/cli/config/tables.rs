//! The keys of `[[source]]` and `[[output]]`.

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{CommandFactory, Parser, ValueHint};

use super::document::{Document, Mistake, Table};
use super::flags;
use crate::cli::receive::{self, DemodulatorFlags};
use crate::cli::source::Settings;
use crate::net::Location;
use crate::output::Format;
use crate::station::{Origin, Output, SourceConfig};
use crate::wire::beast_control::Uuid;

/// A name goes into every JSON line, and into the labels of the metrics.
const MAX_NAME_CHARS: usize = 64;
/// The keys of a source that say which it is, and are never shared.
const OWN_KEYS: [&str; 4] = ["name", "input", "device", "demo"];

#[derive(Parser)]
pub(super) struct SourceKeys {
    #[arg(long, value_parser = parse_name)]
    name: Option<String>,

    #[arg(long, alias = "file", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().try_map(receive::parse_any_input))]
    input: Option<Origin>,

    #[arg(long, conflicts_with = "input")]
    device: Option<String>,

    #[arg(long, conflicts_with_all = ["input", "device"])]
    demo: bool,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    demodulator: DemodulatorFlags,
}

fn parse_name(text: &str) -> Result<String, String> {
    let name = text.trim();
    match (1..=MAX_NAME_CHARS).contains(&name.chars().count()) && !name.contains(char::is_control) {
        true => Ok(name.to_owned()),
        false => Err(format!(
            "a name is one line of 1 to {MAX_NAME_CHARS} characters"
        )),
    }
}

impl SourceKeys {
    fn read(table: &Table) -> Result<(Self, Origin), Mistake> {
        let keys: Self = flags::parse(table)?;
        let radio = keys.device.clone().map(Origin::Radio);
        let origin = keys
            .input
            .clone()
            .or(radio)
            .or(keys.demo.then_some(Origin::Demo));
        let text = "a source needs a device or an input".into();
        Ok((
            keys,
            origin.ok_or(Mistake {
                line: table.line,
                text,
            })?,
        ))
    }

    /// Refuses a key that means nothing for this kind of source.
    pub(super) fn check(table: &Table) -> Result<(), Mistake> {
        let (keys, origin) = Self::read(table)?;
        keys.settings
            .misplaced(&[origin])
            .map_or(Ok(()), |(key, text)| {
                let text = text.trim_start_matches('-').to_owned();
                Err(Mistake {
                    line: table.line_of(key),
                    text,
                })
            })
    }
}

/// The sources of the tables. Keys above the tables are their defaults.
pub(super) fn sources(document: &Document) -> Result<Vec<SourceConfig>, Mistake> {
    let command = SourceKeys::command();
    let mut shared = document.top.entries.clone();
    shared.retain(|entry| is_shared(&entry.key) && flags::named(&command, &entry.key).is_some());
    let mut sources = Vec::<SourceConfig>::new();
    for own in &document.sources {
        let mut table = Table {
            entries: shared.clone(),
            line: own.line,
        };
        own.entries
            .iter()
            .for_each(|entry| table.put(entry.clone()));
        let (keys, origin) = SourceKeys::read(&table)?;
        if let Some(name) = &keys.name
            && sources.iter().any(|other| other.name == keys.name)
        {
            let text = format!("there is already a source named {name:?}");
            return Err(Mistake {
                line: table.line_of("name"),
                text,
            });
        }
        let source = keys.demodulator.applied_to(keys.settings.config(origin));
        sources.push(SourceConfig {
            name: keys.name,
            ..source
        });
    }
    Ok(sources)
}

fn is_shared(key: &str) -> bool {
    !OWN_KEYS.contains(&key)
}

/// Lets each flag replace the key of its name, wherever in the file that stands.
pub(super) fn override_all(document: &mut Document, flags: Table) {
    for table in document.sources.iter_mut().chain(&mut document.outputs) {
        table
            .entries
            .retain(|entry| !(is_shared(&entry.key) && flags.has(&entry.key)));
    }
    flags
        .entries
        .into_iter()
        .for_each(|entry| document.top.put(entry));
}

#[derive(Parser)]
pub(super) struct OutputKeys {
    #[arg(long)]
    format: Format,

    #[arg(long, default_value = "-", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| Location::parse(&text)))]
    to: Location,

    #[arg(long)]
    max_corrected_bits: Option<u8>,

    #[arg(long)]
    uuid: Option<Uuid>,
}

impl OutputKeys {
    pub(super) fn output(table: &Table) -> Result<Output, Mistake> {
        let keys: Self = flags::parse(table)?;
        Ok(Output {
            formats: vec![keys.format],
            location: keys.to,
            max_corrected_bits: keys.max_corrected_bits,
            uuid: keys.uuid,
        })
    }
}
