//! The flags of the main job: sources, through the station, to the outputs.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};

use super::source::{self, SOURCE};
use super::{places, publish, usage};
use crate::demod::Effort;
use crate::net::{Endpoint, LOOPBACK, Location};
use crate::station::{Config, FeedFormat, Origin, Output, SourceConfig, effort_name};

const DEMODULATOR: &str = "Demodulator";
const CONFIGURATION: &str = "Configuration";

/// The input ports of dump1090 and readsb. Results of multilateration come to the last.
const NET_IN_PORTS: [(FeedFormat, u16); 3] = [
    (Origin::AVR, 30001),
    (Origin::BEAST, 30004),
    (Origin::BEAST, 30104),
];

#[derive(Debug, clap::Args)]
#[group(id = "receive_flags")]
pub(super) struct Args {
    #[command(flatten)]
    source: source::Args,

    /// Frames in beast, avr or uat format; from a path, tcp://HOST:PORT or listen://[HOST]:PORT,
    /// or beast from mqtt://HOST/PREFIX
    #[arg(short = 'i', long = "input", id = "feed", value_name = "FORMAT=FROM", help_heading = SOURCE)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| parse_feed(&text)))]
    feeds: Vec<Origin>,

    /// Take AVR on port 30001, and Beast on 30004 and 30104 [default address: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = LOOPBACK)]
    #[arg(value_parser = places::listening_host("--net-in"), help_heading = SOURCE)]
    net_in: Vec<String>,

    #[command(flatten)]
    demodulator: DemodulatorFlags,

    /// Also receive the replies of Mode A and Mode C, which older transponders send
    #[arg(long, help_heading = DEMODULATOR)]
    mode_ac: bool,

    /// Read settings from a TOML file, whose keys are named as the flags are. Flags override it
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    #[arg(help_heading = CONFIGURATION)]
    pub(super) config: Option<PathBuf>,

    /// Write the settings in the form of that file, and do not run
    #[arg(long, help_heading = CONFIGURATION)]
    pub(super) print_config: bool,

    #[command(flatten)]
    publish: publish::Args,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = DEMODULATOR)]
pub(super) struct DemodulatorFlags {
    /// A higher effort decodes more frames and uses more CPU. A live receiver that falls behind lowers it for a while
    #[arg(
        long,
        value_name = "LEVEL",
        default_value = "normal",
        ignore_case = true
    )]
    #[arg(value_parser = effort_parser())]
    effort: Effort,

    /// Threads that demodulate; the output is the same [default: one for each core, 1 at fast]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    threads: Option<u8>,
}

pub(super) fn effort_parser() -> impl TypedValueParser<Value = Effort> {
    const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Normal, Effort::Max];
    PossibleValuesParser::new(EFFORTS.map(effort_name)).map(|text| {
        let is_named = |effort: &Effort| text.eq_ignore_ascii_case(effort_name(*effort));
        EFFORTS.into_iter().find(is_named).unwrap_or_default()
    })
}

impl DemodulatorFlags {
    pub(super) fn applied_to(&self, source: SourceConfig) -> SourceConfig {
        SourceConfig {
            effort: self.effort,
            threads: self.threads.map(usize::from),
            ..source
        }
    }
}

/// The format that `FORMAT=FROM` names, and the rest.
pub(super) fn split_feed(text: &OsStr) -> Option<(FeedFormat, OsString)> {
    let (name, from) = places::split_at_equals(text);
    let mut formats = [Origin::BEAST, Origin::AVR, Origin::UAT].into_iter();
    formats
        .find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
        .zip(from)
}

fn parse_feed(text: &OsStr) -> Result<Origin, String> {
    match split_feed(text) {
        Some((format, from)) => Origin::of(format, Location::parse(&from)?),
        None if places::split_at_equals(text).0.contains("://") => Origin::parse(text),
        None => Err(
            "write FORMAT=FROM, as in beast=listen://:30104; the formats are beast, avr \
                     and uat"
                .into(),
        ),
    }
}

/// Whatever INPUT or `--input` takes.
pub(super) fn parse_any_input(text: OsString) -> Result<Origin, String> {
    split_feed(&text).map_or_else(|| Origin::parse(&text), |_| parse_feed(&text))
}

impl Args {
    /// The station that the flags describe, with the sources and outputs of a file's tables.
    pub(super) fn config(
        &self,
        mut sources: Vec<SourceConfig>,
        outputs: Vec<Output>,
    ) -> anyhow::Result<Config> {
        let ports = places::chosen_host(&self.net_in)
            .into_iter()
            .flat_map(|host| {
                let on = |port| Endpoint {
                    host: host.to_owned(),
                    port,
                };
                NET_IN_PORTS.map(|(format, port)| Origin::Port(format, on(port)))
            });
        let mut origins = self.source.origins();
        origins.extend(self.feeds.iter().cloned());
        let named = origins.clone();
        origins.extend(ports.filter(|port| !named.contains(port)));
        let settings = &self.source.settings;
        let configs = origins.into_iter().map(|origin| settings.config(origin));
        sources.extend(configs.map(|source| self.demodulator.applied_to(source)));
        if sources.is_empty() {
            return Err(usage(source::NO_SOURCE));
        }
        let origins: Vec<_> = sources.iter().map(|source| source.origin.clone()).collect();
        origins.iter().try_for_each(super::suggest::check_input)?;
        if let Some((_, advice)) = settings.misplaced(&origins) {
            return Err(usage(advice));
        }
        settings.choose_recorded(&mut sources).map_err(usage)?;
        let reads_stdin =
            |origin: &&Origin| matches!(origin, Origin::File(path, _) if path.as_os_str() == "-");
        if origins.iter().filter(reads_stdin).count() > 1 {
            return Err(usage("standard input can be only one of the sources"));
        }
        Ok(Config {
            sources,
            own_files: self.config.iter().cloned().collect(),
            mode_ac: self.mode_ac,
            ..self.publish.config(outputs)?
        })
    }
}
