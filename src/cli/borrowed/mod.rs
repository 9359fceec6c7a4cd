//! `adsbrx readsb` and `adsbrx dump1090-fa`: those programs' command lines, with their meanings.
//!
//! | module | job |
//! |---|---|
//! | `flags` | the table of their flags |
//! | `given` | reads a command line by that table |
//! | `radio`, `network` | the keys for the radio, and those for ports and connectors |
//!
//! The result is the keys of a configuration file, so it is checked and printed as one is.

mod flags;
mod given;
mod network;
mod radio;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use super::config::{self, Document, Table};
use super::logger::Verbosity;
use super::usage;
use crate::geo::METRES_PER_NM;
use crate::text::rounded;
use flags::Meaning;
use given::Given;

/// Half way round the Earth, for their `--max-range 0`, which means no limit.
const UNLIMITED_RANGE_KM: f64 = 20_040.0;

/// Whose command line it is. They differ in their defaults.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Program {
    Readsb,
    Dump1090,
}

impl Program {
    fn name(self) -> &'static str {
        match self {
            Self::Readsb => "readsb",
            Self::Dump1090 => "dump1090-fa",
        }
    }

    fn either<T>(self, readsb: T, dump1090: T) -> T {
        if self == Self::Readsb {
            readsb
        } else {
            dump1090
        }
    }
}

/// The program that the link or the first argument names, and the arguments for it.
pub(super) fn invoked() -> Option<(Program, Vec<OsString>)> {
    let mut args = std::env::args_os();
    let named = |name: &std::ffi::OsStr| {
        [Program::Readsb, Program::Dump1090]
            .into_iter()
            .find(|program| name == program.name())
    };
    let program = named(Path::new(&args.next()?).file_stem()?).or_else(|| named(&args.next()?))?;
    Some((program, args.collect()))
}

/// Whether this is one of their flags.
pub(super) fn is_flag(flag: &str) -> bool {
    flags::all().any(|theirs| flag.strip_prefix("--") == Some(theirs.name))
}

pub(super) fn run(program: Program, args: &[OsString]) -> anyhow::Result<()> {
    Verbosity::default().start_logging();
    let given = Given::read(program, args).map_err(usage)?;
    if given.has("version") {
        let version = env!("CARGO_PKG_VERSION");
        return Ok(writeln!(
            std::io::stdout(),
            "adsbrx {version}, as {}",
            program.name()
        )?);
    }
    if args.is_empty() && program == Program::Readsb || given.has("help") || given.has("usage") {
        return Ok(std::io::stdout().write_all(help(program).as_bytes())?);
    }
    let document = translate(&given).map_err(usage)?;
    tell_of_the_rest(&given);
    config::run_document(&document, given.has("print-config"))
}

fn translate(given: &Given) -> Result<Document, String> {
    let mut document = Document::default();
    let top = &mut document.top;
    position(given, top)?;
    // Both withhold a frame with two corrected bits, even when they are told to correct it.
    let corrects = given.last_of(&["fix", "no-fix"]) != Some("no-fix");
    top.set("max-corrected-bits", u8::from(corrects));
    given.copy_keys(top, |meaning| match meaning {
        Meaning::Key(key) => Some(key),
        _ => None,
    });
    if given.number("stats-every")? == Some(0.0) {
        top.switch("stats", false);
    }
    if let Some(file) = given
        .value("db-file")
        .filter(|file| !["", "none"].contains(file))
    {
        top.set("db-file", file);
    }
    if let Some((folder, _seconds)) = given
        .value("dump-beast")
        .map(|v| v.split_once(',').unwrap_or((v, "")))
    {
        top.set("archive", folder);
    }
    document.sources.extend(radio::source(given)?);
    network::add(given, &mut document)?;
    if document.sources.is_empty() {
        return Err(
            "no source: give --device-type rtlsdr, or --net-only with an input port".into(),
        );
    }
    let mut output = Table::default();
    output.set("format", standard_output(given));
    document.outputs.push(output);
    Ok(document)
}

fn position(given: &Given, top: &mut Table) -> Result<(), String> {
    let (lat, lon) = (given.number("lat")?, given.number("lon")?);
    let range_nm = given
        .number("max-range")?
        .unwrap_or(given.program.either(450.0, 300.0));
    let shown = match given.value("json-location-accuracy") {
        None => given.program.either("exact", "rounded"),
        Some("0") => "hidden",
        Some("1") => "rounded",
        Some("2") => "exact",
        Some(other) => {
            return Err(format!(
                "--json-location-accuracy is 0, 1 or 2, not {other:?}"
            ));
        }
    };
    match (lat, lon) {
        // Both take 0, 0 for a position that was never set.
        (None, None) | (Some(0.0), Some(0.0)) => return Ok(()),
        (Some(lat), Some(lon)) => top.set("receiver", format!("{lat},{lon}")),
        _ => return Err("give both --lat and --lon, or neither".into()),
    };
    let range_km = rounded(range_nm * METRES_PER_NM / 1e3, 3);
    top.set(
        "max-range",
        if range_nm == 0.0 {
            UNLIMITED_RANGE_KM
        } else {
            range_km
        },
    );
    top.set("show-receiver", shown);
    Ok(())
}

/// Their `--quiet` silences standard output, and not the messages.
fn standard_output(given: &Given) -> &'static str {
    match given.last_of(&["interactive", "no-interactive"]) {
        Some("interactive") => "table",
        _ if given.has("quiet") => "none",
        _ if given.has("raw") => network::hex_format(given),
        Some(_) => "json",
        None => given.program.either("none", "json"),
    }
}

/// Lists the flags that do nothing here, and warns of each feature that is asked for in vain.
fn tell_of_the_rest(given: &Given) {
    let (mut tuning, mut lacking) = (Vec::new(), Vec::new());
    for (flag, value) in &given.flags {
        let name = format!("--{}", flag.name);
        let is_off = flag.name.ends_with("-port") && value.as_deref() == Some("0");
        match flag.meaning {
            Meaning::Tuning if !tuning.contains(&name) => tuning.push(name),
            Meaning::Lacking(feature) if !is_off && !lacking.contains(&name) => {
                log::warn!("{name} is ignored, because adsbrx does not have {feature}");
                lacking.push(name);
            }
            _ => {}
        }
    }
    let beside_json = given
        .value("write-json")
        .map(|folder| Path::new(folder).join("stats.prom"));
    if given
        .value("write-prom")
        .is_some_and(|path| Some(Path::new(path)) != beside_json.as_deref())
    {
        log::warn!(
            "--write-prom is ignored, because stats.prom is written in the folder of --write-json"
        );
    }
    if !tuning.is_empty() {
        log::info!(
            "these flags are accepted and have no effect here: {}",
            tuning.join(" ")
        );
    }
}

fn help(program: Program) -> String {
    let name = program.name();
    let list = |is_listed: fn(Meaning) -> bool| {
        let names: Vec<_> = flags::all()
            .filter(|flag| is_listed(flag.meaning))
            .map(|flag| format!("--{}", flag.name))
            .collect();
        names
            .chunks(3)
            .map(|line| format!("  {}\n", line.join(" ")))
            .collect::<String>()
    };
    format!(
        "Usage: adsbrx {name} [FLAGS OF {name}] [--print-config]\n\n\
         Runs adsbrx with the command line of {name}. A link to adsbrx that is named {name} does\n\
         the same. --print-config writes the same settings as a file for `adsbrx --config`.\n\n\
         These flags have their usual meanings:\n{}\n\
         These are accepted and have no effect:\n{}\n\
         These give a warning, because adsbrx does not have the feature:\n{}",
        list(|meaning| !matches!(meaning, Meaning::Tuning | Meaning::Lacking(_))),
        list(|meaning| meaning == Meaning::Tuning),
        list(|meaning| matches!(meaning, Meaning::Lacking(_))),
    )
}
