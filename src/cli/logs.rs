//! The flags for reading logs and for keeping the archive.

use std::path::PathBuf;
use std::time::Duration;

use super::values;
use crate::input::FileOptions;
use crate::input::frames::{TimeColumns, TimeFormat};
use crate::output::archive::ArchiveConfig;
use crate::station::Wanted;
use crate::time::Timestamp;

const LOGS: &str = "Logs";
const HISTORY: &str = "History";

/// How to read a log's times, and which of them are wanted.
#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct LogFlags {
    /// The column or JSON key that holds a log's time: its name or its number, two of them such as
    /// date,time, or none [default: detected]
    #[arg(long, value_name = "COLUMN", help_heading = LOGS)]
    time_column: Option<TimeColumns>,

    /// How a log writes its time: s, ms, us, ns, a counter's rate such as 12MHz, serial, dmy, mdy,
    /// or a strftime pattern [default: detected]
    #[arg(long, value_name = "FORMAT", help_heading = LOGS)]
    time_format: Option<TimeFormat>,

    /// Read an archive or a log from this time on, such as 2025-06-01T12:00; UTC unless it has a zone
    #[arg(long, value_name = "TIME", value_parser = instant, help_heading = LOGS)]
    from: Option<Timestamp>,

    /// Read an archive or a log up to this time
    #[arg(long, value_name = "TIME", value_parser = instant, help_heading = LOGS)]
    to: Option<Timestamp>,
}

impl LogFlags {
    pub(super) fn file_options(&self) -> FileOptions {
        FileOptions {
            time_columns: self.time_column.clone(),
            time_format: self.time_format.clone(),
            from: self.from,
            to: self.to,
            ..FileOptions::default()
        }
    }

    /// The name of the first of these flags that was given.
    pub(super) fn first_given(&self) -> Option<&'static str> {
        let flags = [
            ("time-column", self.time_column.is_some()),
            ("time-format", self.time_format.is_some()),
            ("from", self.from.is_some()),
            ("to", self.to.is_some()),
        ];
        flags
            .into_iter()
            .find_map(|(name, is_given)| is_given.then_some(name))
    }

    /// What is wrong with the span, if anything.
    pub(super) fn mistake(&self) -> Option<&'static str> {
        let is_empty = self.from.zip(self.to).is_some_and(|(from, to)| to <= from);
        is_empty.then_some("--to must be later than --from")
    }
}

/// A date with or without a time and a zone, or Unix seconds.
fn instant(text: &str) -> Result<Timestamp, String> {
    let text = text.trim();
    let without_zone = || {
        let date = text.parse::<jiff::civil::DateTime>().ok()?;
        values::start_time(&format!("{date}Z")).ok()
    };
    let seconds = || {
        text.parse()
            .ok()
            .filter(|seconds| (0.0..9e9).contains(seconds))
    };
    (values::start_time(text).ok().or_else(without_zone))
        .or_else(|| seconds().map(Timestamp::from_unix_seconds))
        .ok_or_else(|| {
            "write a time such as 2025-06-01T12:00:00+02:00, 2025-06-01T12:00 or 2025-06-01, or \
             Unix seconds"
                .into()
        })
}

/// What to keep of the frames.
#[derive(Clone, Debug, clap::Args)]
pub(super) struct HistoryFlags {
    /// Keep every frame in this folder, in a compressed file for each hour; `adsbrx DIR` replays it
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath, help_heading = HISTORY)]
    archive: Option<PathBuf>,

    /// Remove the archive's files when they are this old [default: never]
    #[arg(long, value_name = "DAYS", value_parser = days, requires = "archive")]
    #[arg(allow_negative_numbers = true, help_heading = HISTORY)]
    keep: Option<Duration>,

    /// Pass on only the frames of these aircraft; repeatable, or with commas between them
    #[arg(long, value_name = "ADDRESS|CALLSIGN", value_delimiter = ',', help_heading = HISTORY)]
    pub(super) only: Vec<Wanted>,
}

impl HistoryFlags {
    pub(super) fn archive(&self) -> Option<ArchiveConfig> {
        let keep = self.keep;
        (self.archive.clone()).map(|folder| ArchiveConfig { folder, keep })
    }
}

fn days(text: &str) -> Result<Duration, String> {
    let seconds = values::positive(text)? * 86_400.0;
    Duration::try_from_secs_f64(seconds).map_err(|_| "that is too many days".into())
}
