//! What happens in a run, and the two kinds of output that hear of it.

use std::io;
use std::time::Duration;

use num_complex::Complex32;

use super::{Forwarding, Health, Records};
use crate::geo::Site;
use crate::input::{Monitor, Pace};
use crate::mlat::Fix;
use crate::modes::{Address, ModeAcReply, Reception};
use crate::text::without_folders;
use crate::time::Timestamp;
use crate::track::{Aircraft, Tracker, Update};
use crate::uat::UatReception;
use crate::wire::Packet;

/// Stream time between ticks: a quarter of a second is smooth to the eye, and exact in ASTERIX.
pub(crate) const TICK_PERIOD: Duration = Duration::from_millis(250);

/// What holds for a whole run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// The sources, as the user would name them.
    pub(crate) sources: Vec<String>,
    /// For each of them, whether it is the station's own and no feed or port.
    pub(crate) local_sources: Vec<bool>,
    /// The first radio, whose gain can be changed.
    pub(crate) radio: Option<Monitor>,
    /// Where the station is, as far as that may be published.
    pub(crate) receiver: Option<Site>,
    pub(crate) max_range_m: Option<f64>,
    /// The silence after which an aircraft is forgotten.
    pub(crate) expire: Duration,
    pub(crate) pace: Pace,
    pub(crate) forwarding: Forwarding,
    /// The traffic is made up.
    pub(crate) simulated: bool,
    /// The frames come from several stations, and the product is their fixes.
    pub(crate) multilateration: bool,
}

impl Context {
    /// The first source's name, and how many others there are.
    pub(crate) fn title(&self) -> String {
        let first = without_folders(self.sources.first().map_or("", String::as_str));
        match self.sources.len() {
            ..=1 => first.into(),
            count => format!("{first} and {} more", count - 1),
        }
    }
}

/// Something that an output may want to write or show.
#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    /// A sound packet and the index of its source, before whatever the tracker makes of it. Only
    /// one receiver's packets have a clock.
    Packet(&'a Packet, usize),
    /// A frame that the tracker accepted, with what it made of it.
    Frame(&'a Reception, &'a Update<'a>),
    /// A UAT message about an aircraft, with what the tracker made of it.
    Uat(&'a UatReception, &'a Update<'a>),
    /// A Mode A/C reply, with the one aircraft that its code is credited to.
    ModeAc(&'a ModeAcReply, Option<Address>),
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
