//! The ASTERIX flags, and `adsbrx asterix`.

mod flags;

pub(crate) use flags::Flags;

/// Print an ASTERIX feed as JSON lines, one for each record
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A file of data blocks, a pcap or pcapng file, `-`, or udp://[HOST]:PORT
    #[arg(value_name = "FILE|-|udp://ADDRESS")]
    input: String,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    anyhow::bail!("cannot read {} yet", args.input)
}
