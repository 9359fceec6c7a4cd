//! Borrowing the terminal, and giving it back whatever happens.

use std::io::{self, BufWriter, Stdout};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::crossterm::event::{self, KeyEvent};
use ratatui::crossterm::{cursor, execute, terminal};
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use ratatui::{Frame, TerminalOptions, Viewport};

/// For a terminal that does not know its size, such as one on a serial line.
const USUAL_SIZE: Rect = Rect::new(0, 0, 80, 24);
/// A radio's driver, or a program earlier in the pipe, may write over the table at any time.
const REPAINT_PERIOD: Duration = Duration::from_secs(3);

static BORROWED: AtomicBool = AtomicBool::new(false);

/// The alternate screen, until this is dropped or any thread panics.
pub(super) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    has_keyboard: bool,
    has_colour: bool,
    repainted: Instant,
}

impl Terminal {
    pub(super) fn borrow() -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                give_back();
                report(panic);
            }));
        });
        let backend = CrosstermBackend::new(BufWriter::new(io::stdout()));
        let viewport = match backend.size() {
            Ok(size) if size.width > 0 && size.height > 0 => Viewport::Fullscreen,
            _ => Viewport::Fixed(USUAL_SIZE),
        };
        let screen = ratatui::Terminal::with_options(backend, TerminalOptions { viewport })?;
        BORROWED.store(true, Ordering::SeqCst);
        let borrowed = Self {
            screen,
            repainted: Instant::now(),
            has_keyboard: terminal::enable_raw_mode().is_ok(),
            has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        };
        let clear = terminal::Clear(terminal::ClearType::All);
        execute!(io::stdout(), terminal::EnterAlternateScreen, clear)?;
        Ok(borrowed)
    }

    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        if self.repainted.elapsed() > REPAINT_PERIOD {
            self.forget_what_is_shown();
        }
        if BORROWED.load(Ordering::SeqCst) {
            self.screen.draw(|frame| {
                draw(frame);
                if !self.has_colour {
                    let cells = frame.buffer_mut().content.iter_mut();
                    cells.for_each(|cell| cell.fg = Color::Reset);
                }
            })?;
        }
        Ok(())
    }

    /// Only cells that differ from the last drawing are sent, so this makes them all differ.
    fn forget_what_is_shown(&mut self) {
        let cells = self.screen.current_buffer_mut().content.iter_mut();
        cells.for_each(|cell| cell.modifier = Modifier::HIDDEN);
        self.screen.swap_buffers();
        self.repainted = Instant::now();
    }

    /// Waits for a key, but no longer than `patience`.
    pub(super) fn key(&mut self, patience: Duration) -> Option<KeyEvent> {
        if !self.has_keyboard {
            std::thread::sleep(patience);
            return None;
        }
        let read = |ready: bool| ready.then(event::read).transpose();
        let event = event::poll(patience).and_then(read);
        self.has_keyboard = event.is_ok();
        event.ok()??.as_key_press_event()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    if BORROWED.swap(false, Ordering::SeqCst) {
        // These fail only when the terminal has gone.
        terminal::disable_raw_mode().ok();
        execute!(io::stdout(), terminal::LeaveAlternateScreen, cursor::Show).ok();
    }
}
