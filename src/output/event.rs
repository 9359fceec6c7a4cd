//! What happens in a run, and the two kinds of output that hear of it.

use std::io;
use std::time::Duration;

use num_complex::Complex32;

use super::{Health, Records};
use crate::geo::Site;
use crate::mlat::Fix;
use crate::modes::Reception;
use crate::time::Timestamp;
use crate::track::{Aircraft, Tracker, Update};

/// Stream time between ticks: a quarter of a second is smooth to the eye, and exact in ASTERIX.
pub(crate) const TICK_PERIOD: Duration = Duration::from_millis(250);

/// What holds for a whole run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// The source, as the user would name it.
    pub(crate) source: String,
    pub(crate) receiver: Option<Site>,
    pub(crate) max_range_m: Option<f64>,
    /// The silence after which an aircraft is forgotten.
    pub(crate) expire: Duration,
    /// The stream keeps pace with the wall clock: a radio, a feed, the demo or `--realtime`.
    pub(crate) live: bool,
    /// The source is a file or standard input, with or without `--realtime`.
    pub(crate) replay: bool,
    /// The source is a pipe. It waits for us as a file does, but its writer may be a radio.
    pub(crate) piped: bool,
    /// The traffic is made up.
    pub(crate) simulated: bool,
    /// The frames come from several stations, and the product is their fixes.
    pub(crate) multilateration: bool,
}

/// Something that an output may want to write or show.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    /// A frame that the tracker accepted, with what it made of it.
    Frame(&'a Reception, &'a Update<'a>),
    /// A position by multilateration, which the aircraft already holds.
    Fix(&'a Fix, &'a Aircraft),
    /// An aircraft was forgotten at this time. A tick or the end follows.
    Expired(Timestamp, &'a Aircraft),
    /// Stream time reached a multiple of [`TICK_PERIOD`]. A long gap in a log gives one tick.
    Tick(Snapshot<'a>),
    /// Some recent samples, a few times a second. Only observers get these.
    #[cfg_attr(
        not(feature = "web"),
        expect(dead_code, reason = "only the page draws a spectrum")
    )]
    Samples(&'a [Complex32]),
    /// The last event. The aircraft that the tracker still holds get no `Expired`.
    End(Snapshot<'a>),
}

/// The state of the sky and of the station at one instant of stream time.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) now: Timestamp,
    pub(crate) tracker: &'a Tracker,
    pub(crate) health: &'a Health,
}

/// A format: events in, whole records out, with no I/O and no clock.
pub(crate) trait Encoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records);
}

/// A view of the run. It is called on the receiver's own thread, so it must be quick.
pub(crate) trait Observer {
    /// An error ends the run.
    fn observe(&mut self, event: Event<'_>) -> io::Result<()>;

    /// Called after [`Event::End`], to give back the terminal and print any last words.
    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Whether the process should stay until Ctrl-C once a replay is over.
    fn outlasts_the_run(&self) -> bool {
        false
    }
}
