//! Opens `--db-file`.

use std::path::Path;

use anyhow::Context as _;

use crate::input::open_bytes;
use crate::registry::Database;
use crate::text::grouped;

pub(super) fn open(path: Option<&Path>) -> anyhow::Result<Database> {
    let Some(path) = path else {
        return Ok(Database::default());
    };
    let name = path.display();
    let read = Database::read(open_bytes(path).context("--db-file")?);
    let (database, warning) = read.with_context(|| format!("cannot use --db-file {name}"))?;
    if let Some(warning) = warning {
        log::warn!("{name}: {warning}");
    }
    log::info!("{name} lists {} aircraft", grouped(database.len()));
    Ok(database)
}
