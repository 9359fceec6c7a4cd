//! Flags, subcommands, and the threads that join the stages.

mod asterix;
mod bench;
mod decode;
mod mlat;
mod source;
mod views;

/// Runs the command line. This is the binary's entry point, and no part of the library's promise.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
