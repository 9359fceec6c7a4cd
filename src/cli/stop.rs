//! Ending on Ctrl-C or SIGTERM.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// How long a run may take to end of its own accord.
const GRACE: Duration = Duration::from_secs(3);

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether the user has asked for the end.
pub(super) fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// The flag behind [`requested`].
pub(super) fn flag() -> Arc<AtomicBool> {
    Arc::clone(&REQUESTED)
}

/// Turns the signals into a request. A run that is stuck in a read or a write is ended for it.
pub(super) fn catch_signals() -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(|| {
        REQUESTED.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        std::process::exit(0);
    })?)
}
