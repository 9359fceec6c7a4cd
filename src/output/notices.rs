//! Messages for standard error, which wait while a view owns the screen.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use indicatif::ProgressBar;

use crate::text::safe_to_print;

/// A table may be up for months, so only the newest lines wait for it to go.
const MAX_HELD_LINES: usize = 200;

static HELD: Mutex<Option<VecDeque<String>>> = Mutex::new(None);
static PROGRESS_BAR: OnceLock<ProgressBar> = OnceLock::new();

/// From now on, messages are printed above this bar.
pub(crate) fn make_room_for(bar: &ProgressBar) {
    PROGRESS_BAR.get_or_init(|| bar.clone());
}

fn held() -> MutexGuard<'static, Option<VecDeque<String>>> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints a message, now or when the screen is free. It may quote a file's name or a peer's words,
/// so any escape codes in it are spelt out, and any password is hidden.
pub(crate) fn print(message: String) {
    let line = Vec::from_iter(message.split('\n').map(safe_to_print)).join("\n");
    if let Some(lines) = held().as_mut() {
        if lines.len() == MAX_HELD_LINES {
            lines.pop_front();
        }
        lines.push_back(line);
        return;
    }
    // With standard error gone there is nobody left to tell.
    let write = || io::stderr().write_all((line + "\n").as_bytes()).ok();
    match PROGRESS_BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    };
}

/// Keeps messages off a terminal until the result is dropped. Those for a file or a pipe go on.
pub(crate) fn hold() -> Hold {
    if io::IsTerminal::is_terminal(&io::stderr()) {
        held().get_or_insert_default();
    }
    Hold(())
}

/// Messages are held back while this lives.
pub(crate) struct Hold(());

impl Hold {
    /// The newest message, for the view to show.
    pub(crate) fn latest(&self) -> Option<String> {
        held().as_ref()?.back().cloned()
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let lines = held().take();
        lines.into_iter().flatten().for_each(print);
    }
}
