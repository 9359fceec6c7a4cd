//! The command line: flags or a file become a [`Config`](crate::station::Config), and the small
//! subcommands run by themselves.
//!
//! | module | job |
//! |---|---|
//! | `receive`, `mlat` | the flags of a station, and of a network of stations |
//! | `source`, `publish`, `views` | the groups of flags that those share |
//! | `config` | the configuration file |
//! | `borrowed`, `dump1090` | the command lines of readsb and dump1090-fa, and advice to those who type their flags |
//! | `decode`, `asterix`, `bench`, `compare`, `completions` | the other subcommands |
//! | `values`, `places` | parsers for the values of flags |
//! | `suggest` | what was probably meant by an input that is no file |
//! | `logger`, `stop`, `exit` | messages, Ctrl-C and the exit status |

mod asterix;
mod bench;
mod borrowed;
mod compare;
mod completions;
mod config;
mod decode;
mod dump1090;
mod exit;
mod formats;
mod logger;
mod logs;
mod mlat;
mod places;
mod publish;
mod receive;
mod source;
mod stop;
mod suggest;
mod values;
mod views;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::station::{paths, usage};

use crate::text::safe_to_print;

const EXAMPLES: &str = "\
Examples:
  adsbrx --device rtlsdr                        a live table of aircraft
  adsbrx --device rtlsdr | jq 'select(.lat)'    JSON lines, because output is a pipe
  adsbrx --device rtlsdr --net                  serve dump1090's ports too
  adsbrx --device rtlsdr --net --net-in         and take frames on its input ports
  adsbrx roof.beast mast.beast                  merge two receivers' logs
  adsbrx capture.iq --rate 2M                   replay a capture
  adsbrx --demo --web                           a map, with no radio needed
  adsbrx --device rtlsdr -o cat021=udp://239.1.1.1:8600 --sac 1 --sic 2

Data goes to standard output and all else to standard error.
Exit status: 0 done (also on Ctrl-C or a closed pipe), 1 failed, 2 wrong usage.";

/// An ADS-B and Mode S receiver: a radio or a capture in, JSON lines and ASTERIX out
#[derive(Debug, Parser)]
#[command(name = "adsbrx", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(arg_required_else_help = true)]
#[command(
    override_usage = "adsbrx [OPTIONS] <INPUT...|--device ARGS|--config FILE|--demo>\n       adsbrx <COMMAND> ..."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    receive: receive::Args,

    #[command(flatten)]
    verbosity: logger::Verbosity,
}

#[derive(Debug, Subcommand)]
enum Command {
    Decode(decode::Args),
    Asterix(asterix::Args),
    Mlat(Box<mlat::Args>),
    Compare(Box<compare::Args>),
    /// Run with readsb's command line
    Readsb,
    /// Run with dump1090-fa's command line
    Dump1090Fa,
    /// List the radios that are attached, and the driver modules
    Devices,
    /// Write a simulated capture: of given frames, or of traffic with its truth
    Simulate(bench::simulate::Args),
    /// Measure the demodulator's bit error rate against Eb/N0, beside the theory
    Ber(bench::ber::Args),
    /// Estimate the power spectrum of a capture or a radio
    Spectrum(bench::spectrum::Args),
    Completions(completions::Args),
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual {
        folder: PathBuf,
    },
}

/// Runs the command line. This is the binary's entry point, and no part of the library's promise.
pub fn main() -> ExitCode {
    // Their flags would clash with ours, so clap never sees them.
    if let Some((program, args)) = borrowed::invoked() {
        return exit::status(stop::catch_signals().and_then(|()| borrowed::run(program, &args)));
    }
    let (command_line, matches) = parse(std::env::args_os())
        .unwrap_or_else(|error| dump1090::explain(quotable(error)).exit());
    command_line.verbosity.start_logging();
    exit::status(stop::catch_signals().and_then(|()| run(&command_line, &matches)))
}

/// clap's errors quote the arguments, so the one that is shown comes from arguments that are safe
/// to print.
fn quotable(error: clap::Error) -> clap::Error {
    let safe = |text: OsString| safe_to_print(&text.to_string_lossy()).into();
    parse(std::env::args_os().map(safe)).err().unwrap_or(error)
}

fn parse(args: impl Iterator<Item = OsString>) -> Result<(CommandLine, ArgMatches), clap::Error> {
    let mut command = CommandLine::command();
    let matches = command.try_get_matches_from_mut(args)?;
    // The receiver's flags mean nothing to a subcommand, and must not pass unnoticed.
    let is_given = |flag: &&clap::Arg| {
        matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    let own_flags = command.get_arguments().filter(|flag| !flag.is_global_set());
    let mut own_flags = own_flags.filter(|flag| matches.ids().any(|id| id == flag.get_id()));
    if let Some(name) = matches.subcommand_name()
        && let Some(flag) = own_flags.find(is_given)
    {
        let advice = format!("`{name}` must come before {flag}, as in: adsbrx {name} ...\n");
        return Err(clap::Error::raw(ErrorKind::ArgumentConflict, advice));
    }
    Ok((CommandLine::from_arg_matches(&matches)?, matches))
}

fn run(command_line: &CommandLine, matches: &ArgMatches) -> anyhow::Result<()> {
    let Some(command) = &command_line.command else {
        return config::run(&command_line.receive, matches);
    };
    match command {
        Command::Decode(args) => decode::run(args),
        Command::Asterix(args) => asterix::run(args),
        Command::Mlat(args) => mlat::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Readsb | Command::Dump1090Fa => {
            Err(usage("put the program's name before any flag"))
        }
        Command::Devices => source::devices(),
        Command::Simulate(args) => bench::simulate::run(args),
        Command::Ber(args) => bench::ber::run(args),
        Command::Spectrum(args) => bench::spectrum::run(args),
        Command::Completions(args) => completions::run(args, CommandLine::command()),
        Command::Manual { folder } => completions::write_manual(CommandLine::command(), folder),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        CommandLine::command().debug_assert();
    }
}
