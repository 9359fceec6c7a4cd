//! Messages to the user, and how many of them.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::output::notices::print;
use crate::text::printable;

/// The crate through which radio drivers log. Many report a failure in no other way.
const DRIVERS: &str = "soapysdr";
/// This crate logs a line for each message, which would drown the rest of `--verbose`.
const MQTT_CLIENT: &str = "rumqttc";
/// A radio that is reopened every second repeats its complaints, so this many are remembered.
const REMEMBERED_COMPLAINTS: usize = 16;

/// How much to say.
#[derive(Debug, Default, clap::Args)]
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

/// Whether a driver has not said this lately.
fn is_new_complaint(text: &str) -> bool {
    static SAID: Mutex<VecDeque<String>> = Mutex::new(VecDeque::new());
    let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
    if said.iter().any(|earlier| earlier == text) {
        return false;
    }
    said.push_front(text.to_owned());
    said.truncate(REMEMBERED_COMPLAINTS);
    true
}

fn is_driver_complaint(metadata: &Metadata<'_>) -> bool {
    metadata.target().starts_with(DRIVERS) && metadata.level() <= Level::Warn
}

struct Logger;

impl Log for Logger {
    /// Other crates are heard only with `--verbose`, except for the complaints of drivers.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
            || is_driver_complaint(metadata)
            || log::max_level() >= Level::Debug && !metadata.target().starts_with(MQTT_CLIENT)
    }

    fn log(&self, record: &Record<'_>) {
        let label = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        if is_driver_complaint(record.metadata()) {
            let text = record.args().to_string();
            if is_new_complaint(&text) {
                print(format!(
                    "warning: the radio's driver says: {}",
                    printable(text.trim())
                ));
            }
        } else if self.enabled(record.metadata()) {
            print(format!("{label}{}", record.args()));
        }
    }

    fn flush(&self) {}
}
