//! A bar that shows how much of a file has been read.

use std::io::{self, IsTerminal};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use indicatif::ProgressStyle;

use crate::cli::logger;
use crate::input::Description;

/// Also how long a file must take for the bar to appear at all.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{wide_bar} {percent:>3}% of {total_bytes}, {eta} left";

/// Shown on standard error until it is dropped.
pub(crate) struct ProgressBar(Option<(Sender<()>, JoinHandle<()>)>);

impl ProgressBar {
    /// Shows nothing unless the source has an end and there is a terminal to show it on.
    pub(crate) fn start(source: &Description) -> Self {
        let is_wanted = io::stderr().is_terminal() && log::log_enabled!(log::Level::Info);
        let Some(progress) = source.monitor.progress().filter(|_| is_wanted) else {
            return Self(None);
        };
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is sound");
        let bar = indicatif::ProgressBar::new(progress.total_bytes).with_style(style);
        logger::make_room_for(&bar);
        let monitor = source.monitor.clone();
        let (running, stopped) = crossbeam_channel::bounded(0);
        let thread = thread::spawn(move || {
            while stopped.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(monitor.progress().unwrap_or(progress).done_bytes);
            }
            bar.finish_and_clear();
        });
        Self(Some((running, thread)))
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            thread.join().ok();
        }
    }
}
