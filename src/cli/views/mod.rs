//! The flags of the page.

mod address;
mod tiles;

use std::net::SocketAddr;

use crate::station::{Tiles, WebConfig};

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
    web: Option<SocketAddr>,

    /// Lay a street map under it, such as https://tile.openstreetmap.org/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL", requires = "web", value_parser = tiles::parse)]
    tiles: Option<Tiles>,
}

impl Args {
    pub(super) fn web(&self) -> Option<WebConfig> {
        let tiles = self.tiles.clone();
        self.web.map(|address| WebConfig { address, tiles })
    }
}
