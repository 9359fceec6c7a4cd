//! The ASTERIX flags, and `adsbrx asterix`.

mod blocks;
mod flags;
mod lookahead;
mod pcap;
mod printer;
mod udp;

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, bail};

pub(crate) use self::flags::Flags;
use self::lookahead::Lookahead;
use self::printer::Printer;
use super::usage;
use crate::asterix::Edition;
use crate::input::open_bytes;

/// Enough to tell text from data blocks, whose lengths nearly always start with a control code.
const TEXT_PROBE_BYTES: usize = 8;

/// Print an ASTERIX feed as JSON lines, one for each record
///
/// Reads CAT021 edition 2.4, CAT020 editions 1.9 and 1.10, and CAT019 and CAT023 edition 1.3.
/// Other categories are counted and skipped.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A file of data blocks, a pcap or pcapng file, `-`, or udp://HOST:PORT to listen there
    #[arg(value_name = "FILE|-|udp://ADDRESS")]
    input: PathBuf,

    /// The edition of CAT020 to expect; 1.10 reads 1.9 too
    #[arg(long, value_name = "1.9|1.10", default_value = "1.10")]
    #[arg(value_parser = flags::parse_edition)]
    cat020_edition: Edition,

    /// In a packet capture, read only the datagrams to or from this UDP port
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut printer = Printer::new(BufWriter::new(io::stdout().lock()), args.cat020_edition);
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
        bail!("no record could be read; `adsbrx asterix --help` lists the editions that can");
    }
    Ok(())
}

fn read(
    reader: impl Read + Send,
    port: Option<u16>,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let mut input = Lookahead::new(reader);
    if pcap::is_capture(&mut input).context("cannot read the input")? {
        return pcap::read(input, port, printer);
    }
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match input.peek(TEXT_PROBE_BYTES)? {
        [] => log::warn!("the input is empty"),
        start if start.iter().all(is_text) => {
            bail!(
                "the input is text, not ASTERIX; for hex, try `xxd -r -p FILE | adsbrx asterix -`"
            )
        }
        _ => printer
            .stream(None, &mut input)
            .with_context(|| format!("stopped at offset {}", input.offset()))?,
    }
    Ok(())
}
