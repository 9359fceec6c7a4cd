//! `adsbrx decode`: each frame on its own, with no tracking.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::bail;

use super::logs::LogFlags;
use super::{paths, stop, usage, values};
use crate::geo::{Position, Site};
use crate::input::frames::{LogReader, TimeOptions};
use crate::input::{FileOptions, Flow, Protocol, Stream, open_file};
use crate::modes::{DecodeError, Frame, Message, Source};
use crate::output::json;
use crate::wire::Packet;

const EXAMPLES: &str = "\
Examples:
  adsbrx decode 8D4840D6202CC371C32CE0576098
  adsbrx decode frames.csv --receiver 44.807,-0.607
  nc localhost 30002 | adsbrx decode

For positions without --receiver, and for checked tracks, replay the log: adsbrx FILE";

/// Decode each frame on its own, as JSON lines
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Frames in hex, or Beast or text logs; standard input if there are none, or for `-`
    #[arg(value_name = "HEX|FILE")]
    inputs: Vec<OsString>,

    /// Where the frames were heard: gives the positions of aircraft within 333 km, or within
    /// 83 km on the ground
    #[arg(long, value_name = "LAT,LON[,HEIGHT_M]", value_parser = values::site, allow_hyphen_values = true)]
    receiver: Option<Site>,

    #[command(flatten)]
    log: LogFlags,
}

enum Input {
    Frames(Vec<Packet>),
    Log(PathBuf),
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let mut inputs = args
        .inputs
        .iter()
        .map(|text| classify(text))
        .collect::<Result<Vec<_>, _>>()?;
    if inputs.is_empty() {
        if io::stdin().is_terminal() {
            log::info!("reading frames from the keyboard, one a line; Ctrl-D ends");
        }
        inputs.push(Input::Log("-".into()));
    }
    let mut printer = Printer {
        receiver: args.receiver.map(|site| site.position),
        ..Printer::default()
    };
    for input in inputs.iter().take_while(|_| !stop::requested()) {
        match input {
            Input::Frames(frames) => printer.print(frames)?,
            Input::Log(path) => print_log(path, &args.log.file_options(), &mut printer)?,
        }
    }
    printer.summarise();
    Ok(())
}

/// A file's name wins, so that a log may be named after a frame.
fn classify(argument: &OsStr) -> anyhow::Result<Input> {
    let path = Path::new(argument);
    let text = argument.to_string_lossy();
    if text == "-" || path.exists() {
        return Ok(Input::Log(path.into()));
    }
    let digits = text.trim().trim_start_matches('*').trim_end_matches(';');
    let is_hex = digits.bytes().all(|c| c.is_ascii_hexdigit());
    if is_hex && let Err(error) = digits.parse::<Frame>() {
        return Err(usage(format!(
            "{text:?} is neither a file nor a frame: {error}"
        )));
    }
    let mut frames = Vec::new();
    let mut reader = LogReader::new(Protocol::Avr, TimeOptions::default());
    reader.push(text.as_bytes(), &mut frames);
    reader.finish(&mut frames);
    let is_like_a_path =
        path.extension().is_some() && !text.contains([',', ';']) || text.contains('/');
    match (is_like_a_path, frames.is_empty()) {
        // Opening it will say what is wrong.
        (true, _) => Ok(Input::Log(path.into())),
        (false, false) => Ok(Input::Frames(frames)),
        (false, true) => bail!("{text:?} is neither a file nor a frame of 14 or 28 hex digits"),
    }
}

fn print_log(path: &Path, options: &FileOptions, printer: &mut Printer) -> anyhow::Result<()> {
    paths::check_distinct(&[path.into()], &["-".into()])?;
    let source = open_file(path, options)?;
    let name = source.description.name;
    let Stream::Frames(mut log) = source.stream else {
        bail!(
            "{name} seems to hold samples, not frames: to receive it, run `adsbrx {}`",
            path.display()
        );
    };
    let mut frames = Vec::new();
    let mut is_empty = true;
    while !stop::requested() {
        frames.clear();
        let flow = log.read(&mut frames)?;
        printer.print(&frames)?;
        is_empty &= frames.is_empty();
        match flow {
            Flow::End if is_empty => {
                bail!("{name} holds no frame: a frame is 14 or 28 hex digits, or a Beast record")
            }
            Flow::End => break,
            _ => {}
        }
    }
    Ok(())
}

#[derive(Default)]
struct Printer {
    receiver: Option<Position>,
    lines: Vec<u8>,
    frames: u64,
    damaged: u64,
    has_position_reports: bool,
}

impl Printer {
    fn print(&mut self, frames: &[Packet]) -> io::Result<()> {
        self.lines.clear();
        for reception in frames.iter().filter_map(Packet::mode_s) {
            let mut decoded = Message::decode(&reception.frame);
            match &mut decoded {
                Ok(message) => {
                    self.has_position_reports |= message.cpr().is_some();
                    if reception.is_mlat_result() {
                        message.source = Source::Mlat;
                    }
                }
                Err(error) => self.damaged += u64::from(*error == DecodeError::Parity),
            }
            self.frames += 1;
            json::write_alone(reception, &decoded, self.receiver, &mut self.lines);
        }
        io::stdout().write_all(&self.lines)
    }

    fn summarise(&self) {
        if self.damaged > 0 {
            log::warn!(
                "the CRC fails in {} of {} frames",
                self.damaged,
                self.frames
            );
        }
        if self.has_position_reports && self.receiver.is_none() {
            log::info!(
                "one frame alone gives no position: add --receiver LAT,LON, or replay a log with `adsbrx FILE`"
            );
        }
    }
}
