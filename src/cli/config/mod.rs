//! The configuration file. Its keys are the flags, and go through the flags' own parsers.
//!
//! | module | job |
//! |---|---|
//! | `document` | keys and values, wherever they come from, and their form as TOML |
//! | `file` | reads them from a file, each with its line |
//! | `flags` | takes them from a command line, and parses them as one |
//! | `tables` | the keys of `[[source]]` and `[[output]]` |

mod document;
mod file;
mod flags;
mod tables;

use std::io::Write;
use std::path::Path;

use clap::{ArgMatches, CommandFactory, Parser};

pub(super) use document::{Document, Table};

use super::logger::Verbosity;
use super::{receive, stop, usage};
use crate::station::{self, Config};
use document::Mistake;
use tables::{OutputKeys, SourceKeys};

/// The keys outside any table.
#[derive(Parser)]
struct StationKeys {
    #[command(flatten)]
    receive: receive::Args,

    #[command(flatten)]
    verbosity: Verbosity,
}

/// The flags that name a source. Any of them replaces the file's sources.
const SOURCE_FLAGS: [&str; 4] = ["file", "device", "demo", "input"];

/// Runs the station that the flags and their `--config` describe, or prints its settings.
pub(super) fn run(args: &receive::Args, matches: &ArgMatches) -> anyhow::Result<()> {
    let Some(path) = &args.config else {
        let config = args.config(Vec::new(), Vec::new())?;
        let top = flags::given(&StationKeys::command(), matches);
        let document = Document {
            top,
            ..Document::default()
        };
        return finish(&config, &document, args.print_config);
    };
    let mut document = file::read(path)?;
    // The file must be right in itself, also where a flag overrides it.
    check(&document).map_err(|mistake| located(mistake, path))?;
    let flags = flags::given(&StationKeys::command(), matches);
    if SOURCE_FLAGS.iter().any(|key| flags.has(key)) {
        document.sources.clear();
        document
            .top
            .entries
            .retain(|entry| !SOURCE_FLAGS.contains(&entry.key.as_str()));
    }
    if flags.has("output") {
        document.outputs.clear();
    }
    if flags.has("quiet") || flags.has("verbose") {
        document
            .top
            .entries
            .retain(|entry| !["quiet", "verbose"].contains(&entry.key.as_str()));
    }
    tables::override_all(&mut document, flags);
    let mut config = config(&document).map_err(|mistake| located(mistake, path))?;
    config.own_files.push(path.clone());
    finish(&config, &document, args.print_config)
}

/// Runs the station that a translated command line describes, or prints its settings.
pub(super) fn run_document(document: &Document, prints: bool) -> anyhow::Result<()> {
    let config = config(document).map_err(|mistake| usage(mistake.text))?;
    finish(&config, document, prints)
}

fn finish(config: &Config, document: &Document, prints: bool) -> anyhow::Result<()> {
    match prints {
        true => Ok(std::io::stdout().write_all(document.to_string().as_bytes())?),
        false => station::run(config, &stop::flag()),
    }
}

fn located(Mistake { line, text }: Mistake, path: &Path) -> anyhow::Error {
    usage(match line {
        Some(line) => format!("{}, line {line}: {text}", path.display()),
        None => format!("{}: {text}", path.display()),
    })
}

fn check(document: &Document) -> Result<(), Mistake> {
    flags::parse::<StationKeys>(&document.top)?;
    document.sources.iter().try_for_each(SourceKeys::check)?;
    document
        .outputs
        .iter()
        .try_for_each(|table| OutputKeys::output(table).map(drop))
}

fn config(document: &Document) -> Result<Config, Mistake> {
    let keys: StationKeys = flags::parse(&document.top)?;
    keys.verbosity.start_logging();
    let sources = tables::sources(document)?;
    let outputs = document
        .outputs
        .iter()
        .map(OutputKeys::output)
        .collect::<Result<_, _>>()?;
    keys.receive.config(sources, outputs).map_err(|error| {
        // A mistake of the whole names its flag first.
        let text = error.to_string();
        let key = text
            .split(' ')
            .next()
            .and_then(|flag| flag.strip_prefix("--"));
        let line = key.and_then(|key| document.top.line_of(key));
        Mistake { line, text }
    })
}
