//! The flags for the table and the page.

mod address;
mod tiles;

use std::io::{self, IsTerminal};
use std::net::SocketAddr;

use anyhow::Context as _;

use super::stop;
use crate::output::table::{FinalTable, LiveTable};
use crate::output::{Context, Event, Observer};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Map")]
#[group(id = "views")]
pub(crate) struct Args {
    /// Serve a map of the aircraft to a browser [default address: 127.0.0.1:8080]
    #[arg(
        long,
        value_name = "ADDRESS:PORT",
        num_args = 0..=1,
        default_missing_value = "",
        value_parser = address::parse
    )]
    pub(crate) web: Option<SocketAddr>,

    /// Lay a street map under it, such as https://tile.openstreetmap.org/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL", requires = "web", value_parser = tiles::parse)]
    tiles: Option<tiles::Tiles>,
}

impl Args {
    /// Starts the page's server, if it is wanted.
    pub(super) fn observer(&self, context: &Context) -> anyhow::Result<Option<Box<dyn Observer>>> {
        let serve = |address| serve(address, context, self.tiles.as_ref());
        self.web.map(serve).transpose()
    }

    /// The `table` format on standard output.
    pub(super) fn table(&self, context: &Context) -> anyhow::Result<Box<dyn Observer>> {
        let can_draw =
            io::stdout().is_terminal() && std::env::var_os("TERM") != Some("dumb".into());
        if !can_draw || !(context.live || context.piped) {
            if context.live && !context.replay {
                log::info!("with no terminal to draw on, the table is written when the run ends");
            }
            return Ok(Box::new(FinalTable::default()));
        }
        let link = self.web.filter(|address| address.port() != 0);
        let greeting = link.map(|address| format!("the map is at http://{address}/"));
        let live = LiveTable::start(context, greeting, stop::flag());
        let live = live.context("cannot draw on the terminal")?;
        Ok(Box::new(LiveThenFinal(live, FinalTable::default())))
    }
}

#[cfg(feature = "web")]
fn serve(
    address: SocketAddr,
    context: &Context,
    tiles: Option<&tiles::Tiles>,
) -> anyhow::Result<Box<dyn Observer>> {
    let listener = std::net::TcpListener::bind(address).map_err(|error| {
        let advice = match error.kind() {
            io::ErrorKind::AddrNotAvailable => {
                "give an address of this machine, or 0.0.0.0 for all"
            }
            _ if address.port() == 8081 => "choose another port, as in --web 8082",
            _ => "choose another port, as in --web 8081",
        };
        anyhow::anyhow!("cannot serve the map on {address}: {error}; {advice}")
    })?;
    let tiles = tiles.map(|tiles| (tiles.template.as_str(), tiles.origin.as_str()));
    let web = crate::web::Web::start(listener, context, tiles);
    Ok(Box::new(web.context("cannot start the map's server")?))
}

#[cfg(not(feature = "web"))]
fn serve(
    _: SocketAddr,
    _: &Context,
    _: Option<&tiles::Tiles>,
) -> anyhow::Result<Box<dyn Observer>> {
    anyhow::bail!("this adsbrx was built without the map; build it with --features web")
}

/// The live table goes with its screen, and leaves the final one behind.
struct LiveThenFinal(LiveTable, FinalTable);

impl Observer for LiveThenFinal {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        self.0.observe(event)?;
        self.1.observe(event)
    }
}
