//! Captures and frame logs, from a file or from standard input.
//!
//! | module | job |
//! |---|---|
//! | `sniff`, `foreign` | what a file holds, by its first bytes |
//! | `container`, `sigmf_archive`, `streams` | past a header, or inside an archive or a packet capture |
//! | `describe` | a capture's format, rate and centre, with `trial`, `tuning` and `scale` to find them |
//! | `samples`, `log` | the bytes to samples, or to packets |

mod container;
mod describe;
mod foreign;
mod log;
mod samples;
mod scale;
mod sigmf_archive;
mod sniff;
mod streams;
mod trial;
mod tuning;

use std::io::{self, ErrorKind};
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use super::frames::{TimeColumns, TimeFormat};
use super::iq::{Header, SampleFormat};
use super::source::{Advice, now};
use super::{Description, Flow, InputError, Monitor, Pace, Protocol, SourceHandle, Stream};
use crate::demod::Band;
use crate::time::Timestamp;
use container::{Container, Content};

/// What a file holds, as `--input-format` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputFormat {
    Cu8,
    Cs8,
    Cs16,
    Cf32,
    Wav,
    Sigmf,
    Beast,
    Text,
}

impl InputFormat {
    fn sample_format(self) -> Option<SampleFormat> {
        match self {
            Self::Cu8 => Some(SampleFormat::Cu8),
            Self::Cs8 => Some(SampleFormat::Cs8),
            Self::Cs16 => Some(SampleFormat::Cs16),
            Self::Cf32 => Some(SampleFormat::Cf32),
            Self::Wav | Self::Sigmf | Self::Beast | Self::Text => None,
        }
    }
}

/// What the user has said of a file. It beats whatever the file says of itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileOptions {
    pub(crate) format: Option<InputFormat>,
    pub(crate) rate_hz: Option<f64>,
    pub(crate) centre_hz: Option<f64>,
    /// A centre that the file states counts only if it lies in this band.
    pub(crate) band: Option<Band>,
    pub(crate) start: Option<Timestamp>,
    pub(crate) time_columns: Option<TimeColumns>,
    pub(crate) time_format: Option<TimeFormat>,
    /// A log is read from this time, and up to just before that.
    pub(crate) from: Option<Timestamp>,
    pub(crate) to: Option<Timestamp>,
    /// A file without a date starts now, and not at Unix time 0.
    pub(crate) undated_starts_now: bool,
}

impl FileOptions {
    /// The times that `from` and `to` leave.
    fn span(&self) -> RangeInclusive<Timestamp> {
        let [earliest, latest] = [i64::MIN, i64::MAX].map(Timestamp::from_unix_nanos);
        self.from.unwrap_or(earliest)..=self.to.map_or(latest, |to| to - Duration::from_nanos(1))
    }

    fn is_for_logs(&self) -> bool {
        self.time_columns.is_some() || self.time_format.is_some() || self.from.or(self.to).is_some()
    }

    fn start_given(&self, own_date: Option<Timestamp>) -> Timestamp {
        let undated = || self.undated_starts_now.then(now);
        self.start.or(own_date).or_else(undated).unwrap_or_default()
    }
}

/// Opens a capture, a log or an archive's folder, or standard input for `-`, and tells the user
/// what it is taken for.
pub(crate) fn open_file(path: &Path, options: &FileOptions) -> Result<SourceHandle, InputError> {
    let monitor = Monitor::default();
    let Container {
        name,
        paths,
        content,
        bytes,
        warnings,
    } = match path.is_dir() {
        true => Container::open_archive(path, options.span(), &monitor)?,
        false => Container::open(path, options.format, &monitor)?,
    };
    for warning in warnings {
        ::log::warn!("{name}: {warning}");
    }
    let piped = bytes.piped;
    let mut bytes = bytes.with_timeout();
    let (stream, start, silence_advice) = match content {
        Content::Frames(protocol) => {
            let start = options.start_given(None);
            let frames = log::Log::new(&name, bytes, protocol, options, path.is_dir());
            (
                Stream::Frames(Box::new(frames)),
                start,
                log_advice(protocol, options),
            )
        }
        Content::Samples(..) if options.is_for_logs() => {
            let problem = "it holds samples, and --from, --to, --time-column and --time-format are \
                for logs of frames; --duration ends a capture early";
            return Err(InputError::unusable(name, problem));
        }
        Content::Samples(origin, header) => {
            let capture = describe::Capture {
                path,
                name: &name,
                options,
                origin,
                header: &header,
            };
            let found = capture.describe(&mut bytes)?;
            let header = Header {
                full_scale: found.full_scale,
                ..header
            };
            let samples = samples::Samples::new(&name, bytes, found.info.format, header);
            let stream = Stream::Samples(found.info, Box::new(samples));
            (stream, options.start_given(found.date), found.advice)
        }
    };
    let description = Description {
        name,
        pace: if piped { Pace::Piped } else { Pace::Replay },
        simulated: false,
        start,
        site: None,
        paths,
        silence_advice,
        monitor,
    };
    Ok(SourceHandle {
        description,
        stream,
    })
}

fn log_advice(protocol: Protocol, options: &FileOptions) -> Advice {
    Advice::fixed(match protocol {
        _ if options.from.or(options.to).is_some() => {
            "it has no frame between --from and --to, which are in UTC unless they have a zone"
        }
        Protocol::Beast => "it was read as Beast; if it holds something else, give --input-format",
        Protocol::Avr => "it was read as text, whose lines need a frame of 14 or 28 hex digits",
    })
}

/// What a failed read means for the stream. What came before a cut is still of use.
fn after_failed_read(name: &str, cause: io::Error) -> Result<Flow, InputError> {
    match cause.kind() {
        ErrorKind::WouldBlock => Ok(Flow::Idle),
        ErrorKind::UnexpectedEof => {
            ::log::warn!("{name} is cut off ({cause}); all before the cut was read");
            Ok(Flow::End)
        }
        _ => Err(InputError::io(name, cause)),
    }
}
