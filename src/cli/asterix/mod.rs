//! The ASTERIX flags, and `adsbrx asterix`.
//!
//! `flags` are those of the outputs. The subcommand reads a stream here, a capture in `pcap` or a
//! socket in `udp`, and hands the bytes to `printer`.

mod flags;
mod pcap;
mod printer;
mod udp;

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, bail};

pub(crate) use self::flags::Flags;
use self::printer::Printer;
use super::{stop, usage};
use crate::asterix::Edition;
use crate::input::open_bytes;
use crate::input::pcap::{MAGIC_BYTES, is_capture};

/// The most that is read at once. A pipe gives what it has.
const CHUNK_BYTES: usize = 1 << 16;

/// Print an ASTERIX feed as JSON lines, one for each record
///
/// Reads CAT020 and CAT021 in the editions that the flags choose, and CAT019 and CAT023 in
/// edition 1.3. Other categories are counted and skipped.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A file (data blocks, IOSS, RFF, pcap or pcapng), `-`, or udp://HOST:PORT to listen there
    #[arg(value_name = "FILE|-|udp://ADDRESS")]
    input: PathBuf,

    /// The edition of CAT020 to expect; 1.10 reads 1.9 too
    #[arg(long, value_name = "EDITION", default_value = "1.10")]
    #[arg(value_parser = flags::cat020_editions())]
    cat020_edition: Edition,

    /// The edition of CAT021 to expect
    #[arg(long, value_name = "EDITION", default_value = "2.4")]
    #[arg(value_parser = flags::cat021_editions())]
    cat021_edition: Edition,

    /// In a packet capture, read only the datagrams to or from this UDP port
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let out = BufWriter::new(io::stdout().lock());
    let mut printer = Printer::new(out, args.cat020_edition, args.cat021_edition);
    let name = args.input.to_string_lossy();
    match name.split_once("://") {
        Some((scheme, url)) if scheme.eq_ignore_ascii_case("udp") => {
            udp::listen(url, &mut printer)?;
        }
        Some((scheme, _)) => {
            return Err(usage(format!(
                "cannot read {scheme}://; give a file or udp://HOST:PORT, \
                 or pipe the feed into `adsbrx asterix -`"
            )));
        }
        None if name == "-" && io::stdin().is_terminal() => {
            return Err(usage(
                "standard input is a terminal; pipe a feed in, or name a file",
            ));
        }
        None => read(open_bytes(&args.input)?, args.port, &mut printer)?,
    }
    log::info!("{}", printer.summary());
    if printer.has_failed() {
        bail!("no record could be read; `adsbrx asterix --help` lists the supported editions");
    }
    Ok(())
}

fn read(
    mut input: impl Read + Send,
    port: Option<u16>,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let mut start = Vec::new();
    let read = (&mut input)
        .take(MAGIC_BYTES as u64)
        .read_to_end(&mut start);
    if read.context("cannot read the input")? == 0 {
        log::warn!("the input is empty");
    }
    let mut input = start.as_slice().chain(input);
    if is_capture(&start) {
        return pcap::read(input, port, printer);
    }
    let (mut chunk, mut offset) = (vec![0; CHUNK_BYTES], 0_u64);
    while !stop::requested() {
        match input.read(&mut chunk) {
            Ok(0) => return printer.stream(&[]),
            Ok(length) => {
                offset += length as u64;
                printer.stream(&chunk[..length])?;
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                printer.stream(&[])?;
                return Err(error).context(format!("stopped at offset {offset}"));
            }
        }
    }
    Ok(())
}
