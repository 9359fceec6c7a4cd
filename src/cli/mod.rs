//! Flags, subcommands, and the threads that join the stages.

mod asterix;
mod bench;
mod completions;
mod decode;
mod exit;
mod logger;
mod mlat;
mod paths;
mod source;
mod stop;
mod values;
mod views;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use exit::usage;

const EXAMPLES: &str = "\
Examples:
  adsbrx --device rtlsdr                        a live table of aircraft
  adsbrx --device rtlsdr | jq 'select(.lat)'    JSON lines, because output is a pipe
  adsbrx --device rtlsdr --net                  serve dump1090's ports too
  adsbrx capture.iq --rate 2M                   replay a capture
  adsbrx --demo --web                           a map, with no radio needed
  adsbrx --device rtlsdr -o cat021=udp://239.1.1.1:8600 --sac 1 --sic 2

Data goes to standard output and all else to standard error.
Exit status: 0 done (also on Ctrl-C or a closed pipe), 1 failed, 2 wrong usage.";

/// An ADS-B and Mode S receiver: a radio or a capture in, JSON lines and ASTERIX out
#[derive(Debug, Parser)]
#[command(name = "adsbrx", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, arg_required_else_help = true)]
#[command(
    override_usage = "adsbrx [OPTIONS] <INPUT|--device ARGS|--demo>\n       adsbrx <COMMAND> ..."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    verbosity: logger::Verbosity,
}

#[derive(Debug, Subcommand)]
enum Command {
    Asterix(asterix::Args),
    /// List the radios that are attached, and the driver modules
    Devices,
    Completions(completions::Args),
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual {
        folder: PathBuf,
    },
}

/// Runs the command line. This is the binary's entry point, and no part of the library's promise.
pub fn main() -> ExitCode {
    let command_line = CommandLine::parse();
    command_line.verbosity.start_logging();
    exit::status(stop::catch_signals().and_then(|()| run(&command_line)))
}

fn run(command_line: &CommandLine) -> anyhow::Result<()> {
    let Some(command) = &command_line.command else {
        return Err(usage("name a command"));
    };
    match command {
        Command::Asterix(args) => asterix::run(args),
        Command::Devices => source::devices(),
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
