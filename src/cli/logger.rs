//! Messages to the user, and the progress bar that they share standard error with.

use std::sync::OnceLock;

use indicatif::ProgressBar;
use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::output::notices;

static PROGRESS_BAR: OnceLock<ProgressBar> = OnceLock::new();

/// How much to say.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Messages")]
pub(super) struct Verbosity {
    /// Print only warnings and errors on standard error
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,

    /// Print details too, such as each client that comes and goes
    #[arg(short, long, global = true)]
    verbose: bool,
}

impl Verbosity {
    pub(super) fn start_logging(&self) {
        log::set_max_level(match (self.quiet, self.verbose) {
            (true, _) => LevelFilter::Warn,
            (_, true) => LevelFilter::Debug,
            _ => LevelFilter::Info,
        });
        // This fails only in a host program that has a logger of its own, which will do.
        log::set_logger(&Logger).ok();
    }
}

/// From now on, messages are printed above this bar.
pub(super) fn make_room_for(bar: &ProgressBar) {
    PROGRESS_BAR.get_or_init(|| bar.clone());
}

/// Prints on standard error whatever the verbosity.
pub(super) fn print(text: String) {
    match PROGRESS_BAR.get() {
        Some(bar) => bar.suspend(|| notices::print(text)),
        None => notices::print(text),
    }
}

struct Logger;

impl Log for Logger {
    /// Other crates are heard only with `--verbose`.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME")) || log::max_level() >= Level::Debug
    }

    fn log(&self, record: &Record<'_>) {
        let label = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        if self.enabled(record.metadata()) {
            print(format!("{label}{}", record.args()));
        }
    }

    fn flush(&self) {}
}
