//! A bar that shows how much of the files has been read.

use std::io::{self, IsTerminal};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use indicatif::ProgressStyle;

use super::source::Opened;
use crate::output::notices;

/// Also how long a file must take for the bar to appear at all.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{wide_bar} {percent:>3}% of {total_bytes}, {eta} left";

/// Shown on standard error until it is dropped.
pub(super) struct ProgressBar(Option<(Sender<()>, JoinHandle<()>)>);

impl ProgressBar {
    /// Shows nothing unless every source has an end and there is a terminal to show it on.
    pub(super) fn start(sources: &[Opened]) -> Self {
        let is_wanted = io::stderr().is_terminal() && log::log_enabled!(log::Level::Info);
        let monitors: Vec<_> = sources
            .iter()
            .map(|s| s.description.monitor.clone())
            .collect();
        let total_bytes = monitors
            .iter()
            .map(|monitor| Some(monitor.progress()?.total_bytes));
        let Some(total_bytes) = total_bytes.sum::<Option<u64>>().filter(|_| is_wanted) else {
            return Self(None);
        };
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is sound");
        let bar = indicatif::ProgressBar::new(total_bytes).with_style(style);
        notices::make_room_for(&bar);
        let (running, stopped) = crossbeam_channel::bounded(0);
        let thread = thread::spawn(move || {
            while stopped.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let files = monitors.iter().filter_map(|monitor| monitor.progress());
                bar.set_position(files.map(|progress| progress.done_bytes).sum());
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
