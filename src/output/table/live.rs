//! The live table. It has its own thread, so that a slow terminal costs no samples.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};
use ratatui::crossterm::event::{KeyCode, KeyModifiers};

use super::screen::Screen;
use super::state::TableState;
use super::terminal::Terminal;
use crate::output::{Context, Event, Observer, Recent, Snapshot, Summary, notices};

/// How long the screen may lag behind the receiver.
const REDRAW_PERIOD: Duration = Duration::from_millis(250);

pub(crate) struct LiveTable {
    context: Context,
    recent: Recent,
    /// Dropping the sender ends the thread.
    drawing: Option<(Sender<TableState>, JoinHandle<io::Result<()>>)>,
}

impl LiveTable {
    /// Takes over the terminal. `greeting` stands in the place of messages until there is one.
    /// `stop` is raised when the user quits, and heeded if others raise it.
    pub(crate) fn start(
        context: &Context,
        greeting: Option<String>,
        stop: Arc<AtomicBool>,
    ) -> io::Result<Self> {
        let (sender, states) = crossbeam_channel::bounded(1);
        let blank = TableState {
            context: context.clone(),
            ..TableState::default()
        };
        let hold = notices::hold();
        let terminal = Terminal::borrow()?;
        let thread = std::thread::Builder::new().name("table".into());
        let thread = thread.spawn(move || {
            show(
                terminal,
                || hold.latest().or(greeting.clone()),
                blank,
                &states,
                &stop,
            )
        })?;
        Ok(Self {
            context: context.clone(),
            recent: Recent::default(),
            drawing: Some((sender, thread)),
        })
    }

    fn state(
        &self,
        Snapshot {
            now,
            tracker,
            health,
        }: Snapshot<'_>,
    ) -> TableState {
        let summaries = tracker
            .aircraft()
            .map(|aircraft| Summary::new(aircraft, now));
        TableState {
            context: self.context.clone(),
            aircraft: summaries.collect(),
            contacts: tracker.contacts(),
            health: health.clone(),
            frames_per_second: self.recent.frames_per_second(),
            clipped_share: self.recent.clipped_share(),
            silence_s: 0.0,
        }
    }
}

impl Observer for LiveTable {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match (event, &self.drawing) {
            (Event::End(_), _) => return self.finish(),
            (_, Some((_, thread))) if thread.is_finished() => return self.finish(),
            (Event::Tick(snapshot), Some((sender, _))) => {
                self.recent.update(snapshot);
                if !sender.is_full() {
                    // It fails if the thread has just ended, which the next event finds out.
                    sender.try_send(self.state(snapshot)).ok();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let Some((sender, thread)) = self.drawing.take() else {
            return Ok(());
        };
        drop(sender);
        thread
            .join()
            .map_err(|_| io::Error::other("the table has failed"))?
    }
}

impl Drop for LiveTable {
    /// The run has failed if it comes to this, and its error matters more than the table's.
    fn drop(&mut self) {
        self.finish().ok();
    }
}

fn show(
    mut terminal: Terminal,
    notice: impl Fn() -> Option<String>,
    mut state: TableState,
    states: &Receiver<TableState>,
    stop: &AtomicBool,
) -> io::Result<()> {
    let mut screen = Screen::default();
    let mut last_frame = Instant::now();
    while !stop.load(Ordering::Relaxed) {
        match states.try_recv() {
            Ok(newer) => {
                if newer.health.frames() > state.health.frames() {
                    last_frame = Instant::now();
                }
                state = newer;
            }
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => break,
        }
        state.silence_s = last_frame.elapsed().as_secs_f64();
        terminal.draw(|frame| screen.draw(frame, &mut state, notice().as_deref()))?;
        let Some(key) = terminal.key(REDRAW_PERIOD) else {
            continue;
        };
        let quits = match key.modifiers.contains(KeyModifiers::CONTROL) {
            true => key.code == KeyCode::Char('c'),
            false => screen.press(key.code).is_break(),
        };
        if quits {
            stop.store(true, Ordering::Relaxed);
        }
    }
    Ok(())
}
