//! `adsbrx completions` and `adsbrx manual`: the command line, described for other programs.

use std::io::{self, Write};

use clap_complete::Shell;

/// Print a shell's completions
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  adsbrx completions bash > ~/.local/share/bash-completion/completions/adsbrx"
)]
pub(super) struct Args {
    shell: Shell,
}

pub(super) fn run(args: &Args, mut command: clap::Command) -> anyhow::Result<()> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "adsbrx", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// Writes the manual pages into `folder`.
pub(super) fn write_manual(command: clap::Command, folder: &std::path::Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder)?;
    Ok(clap_mangen::generate_to(command, folder)?)
}
