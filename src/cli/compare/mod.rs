//! `adsbrx compare`: what each of two receivers heard.
//!
//! | module | job |
//! |---|---|
//! | `listen` | reads a source, or the output of another receiver's command |
//! | `heard` | keeps one receiver's frames, each judged by a tracker of its own |
//! | `pairs` | finds the transmissions that both heard, whatever their clocks read |
//! | `report` | counts, and writes the table or the JSON |

mod heard;
mod listen;
mod pairs;
mod report;

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::bail;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::logs::LogFlags;
use super::receive::effort_parser;
use super::source::{Settings, parse_frequency, parse_rate};
use super::values::{seconds, site};
use super::{stop, usage};
use crate::demod::Effort;
use crate::geo::Site;
use crate::input::{FileOptions, InputFormat, RadioSettings, SourceHandle, Stream};
use crate::station::{self, Origin, SourceConfig};
use heard::{Collector, Heard};
use report::Report;

const EXAMPLES: &str = "\
Examples:
  adsbrx compare sky.cu8 -- readsb --device-type ifile --ifile {} --raw --mlat
  adsbrx compare monday-roof.beast monday-mast.beast --receiver 48.137,11.575
  adsbrx compare beast://new-pi beast://old-pi --duration 600";

/// Compare what two receivers hear: frames, aircraft, positions and range
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "adsbrx compare [OPTIONS] <A> <B>\n       \
    adsbrx compare [OPTIONS] <CAPTURE> -- <COMMAND>...")]
pub(super) struct Args {
    /// A capture, a frame log, beast://HOST:PORT, avr://HOST:PORT or rtltcp://HOST:PORT
    #[arg(value_parser = origin(), value_hint = clap::ValueHint::FilePath)]
    a: Origin,

    /// The same, from the other receiver
    #[arg(value_parser = origin(), value_hint = clap::ValueHint::FilePath)]
    #[arg(required_unless_present = "command", conflicts_with = "command")]
    b: Option<Origin>,

    /// Another receiver that prints AVR or Beast. {} stands for the capture's path; without {}, the
    /// capture is its standard input
    #[arg(last = true, conflicts_with = "duration")]
    command: Vec<OsString>,

    /// Where the antenna is; the range is measured from there
    #[arg(long, value_name = "LAT,LON", value_parser = site, allow_hyphen_values = true)]
    receiver: Option<Site>,

    /// Compare only this much [default: whole files, or live feeds until Ctrl-C]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<Duration>,

    /// How hard adsbrx works on a capture
    #[arg(long, value_parser = effort_parser(), default_value = "normal", ignore_case = true)]
    effort: Effort,

    /// A capture's samples a second [default: detected]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    rate: Option<f64>,

    /// A capture's centre frequency [default: its own, else 1090M]
    #[arg(long, value_name = "HZ", value_parser = parse_frequency)]
    frequency: Option<f64>,

    /// What A holds [default: detected]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    input_format: Option<InputFormat>,

    /// Write the result as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    logs: LogFlags,
}

fn origin() -> impl TypedValueParser<Value = Origin> {
    OsStringValueParser::new().try_map(|text| Origin::parse(&text))
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let both = match &args.b {
        Some(b) => two_sources(args, b)?,
        None => capture_and_command(args)?,
    };
    let Some([a, b]) = both else {
        log::warn!("stopped before both were read, so there is nothing to compare");
        return Ok(());
    };
    let report = Report::new(&a, &b);
    for warning in report.warnings() {
        log::warn!("{warning}");
    }
    let text = match args.json {
        true => format!("{}\n", report.json()),
        false => report.table(),
    };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// `None` if Ctrl-C cuts files short, since each would end at a different moment.
fn two_sources(args: &Args, b: &Origin) -> anyhow::Result<Option<[Heard; 2]>> {
    let is_live = !b.is_file();
    if args.a.is_file() == is_live {
        return Err(usage(
            "a file and a live source do not hold the same moments; give two of a kind",
        ));
    }
    if is_stdin(&args.a) && is_stdin(b) {
        return Err(usage("only one of the two can be standard input"));
    }
    let (Some(a), Some(b)) = (args.open(&args.a, args.input_format)?, args.open(b, None)?) else {
        return Ok(None);
    };
    if is_live && args.duration.is_none() {
        log::info!("listening to both; press Ctrl-C for the result");
    }
    // Set when one has to end early, so that the other ends with it.
    let cut_short = AtomicBool::new(false);
    let listen = |source| {
        let heard = listen::to_source(source, args.collector(), args.effort, &cut_short);
        let has_failed = !heard.as_ref().is_ok_and(|heard| !heard.is_full());
        cut_short.fetch_or(has_failed, Ordering::Relaxed);
        heard
    };
    let (a, b) = thread::scope(|scope| {
        let b = scope.spawn(|| listen(b));
        (listen(a), b.join().expect("the thread does not panic"))
    });
    checked([a?, b?], is_live)
}

fn capture_and_command(args: &Args) -> anyhow::Result<Option<[Heard; 2]>> {
    let path = match &args.a {
        Origin::File(path, _) if !is_stdin(&args.a) => path,
        _ => {
            return Err(usage(
                "both receivers must read the capture, so give a file",
            ));
        }
    };
    if let Some(flag) = args.logs.first_given() {
        return Err(usage(format!("--{flag} is for logs; leave it out")));
    }
    let Some(source) = args.open(&args.a, args.input_format)? else {
        return Ok(None);
    };
    if !matches!(source.stream, Stream::Samples(..)) {
        return Err(usage(
            "a command needs a capture of IQ samples, and this file is a log of frames",
        ));
    }
    // The command goes first, so that a mistake in it shows at once.
    let theirs = listen::to_command(&args.command, path, args.collector())?;
    let never = AtomicBool::new(false);
    let mut ours = listen::to_source(source, args.collector(), args.effort, &never)?;
    ours.name = format!("adsbrx on {}", ours.name);
    checked([ours, theirs], false)
}

fn checked(both: [Heard; 2], is_live: bool) -> anyhow::Result<Option<[Heard; 2]>> {
    if stop::requested() && !is_live {
        return Ok(None);
    }
    if let Some(full) = both.iter().find(|heard| heard.is_full()) {
        let problem = format!("{} gave more frames than can be held", full.name);
        if !is_live {
            bail!("{problem}; compare a part, with --duration or a shorter file");
        }
        log::warn!("{problem}, so the comparison ends here");
    }
    Ok(Some(both))
}

fn is_stdin(origin: &Origin) -> bool {
    matches!(origin, Origin::File(path, _) if path.as_os_str() == "-")
}

impl Args {
    fn collector(&self) -> Collector {
        Collector::new(self.receiver.map(|site| site.position))
    }

    fn open(
        &self,
        origin: &Origin,
        format: Option<InputFormat>,
    ) -> anyhow::Result<Option<SourceHandle>> {
        let config = SourceConfig {
            file: FileOptions {
                format,
                rate_hz: self.rate,
                centre_hz: self.frequency,
                ..self.logs.file_options()
            },
            radio: RadioSettings {
                rate_hz: self.rate,
                centre_hz: self.frequency,
                ..RadioSettings::default()
            },
            duration: self.duration,
            ..Settings::default().config(origin.clone())
        };
        station::open_alone(&config, &[], &stop::flag())
    }
}
