//! What a source's thread does, and what it sends to the station.

use num_complex::Complex32;

use crate::input::{Description, Flow};
use crate::mlat::{Fix, NetworkStatus};
use crate::modes::Address;
use crate::output::Sampling;
use crate::time::Timestamp;
use crate::wire::Packet;

/// Something that a source has to tell.
pub(in crate::station) enum Item {
    Packet(Packet),
    /// No later item will be older than this.
    Time(Timestamp),
    Fix(Box<Fix>),
    /// Whether multilateration contradicts an aircraft's own position.
    Suspicion(Address, bool),
    /// Some recent samples, for the page's spectrum.
    Samples(Vec<Complex32>),
    Sampling(Box<Sampling>),
    Network(Box<NetworkStatus>),
}

impl Item {
    pub(in crate::station) fn time_mut(&mut self) -> Option<&mut Timestamp> {
        match self {
            Self::Packet(packet) => Some(packet.time_mut()),
            Self::Time(time) => Some(time),
            Self::Fix(fix) => Some(&mut fix.time),
            _ => None,
        }
    }
}

/// What came of one read.
#[derive(Default)]
pub(in crate::station) struct Batch {
    /// Which of a port's clients it came from.
    pub(in crate::station) client: u32,
    pub(in crate::station) items: Vec<Item>,
}

/// What to tell the user after the closing summary.
pub(in crate::station) type Messages = Vec<(log::Level, String)>;

/// A source with all that turns it into items.
pub(in crate::station) trait Stage: Send {
    /// Reads once into an empty batch, and waits for about a tenth of a second at most.
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow>;

    /// Gives what is still held back.
    fn drain(&mut self, _out: &mut Batch) -> Messages {
        Messages::new()
    }
}

/// A source that is ready to be read.
pub(in crate::station) struct Opened {
    pub(in crate::station) description: Description,
    /// It gives samples of 1090 MHz, so its frames have the most exact clock.
    pub(in crate::station) is_receiver: bool,
    /// It is the station's own radio or file, and no feed or port.
    pub(in crate::station) is_local: bool,
    /// Makes the stage on the source's own thread. A recording is emptied only then.
    pub(in crate::station) start: Box<dyn FnOnce() -> anyhow::Result<Box<dyn Stage>> + Send>,
}

impl Opened {
    pub(in crate::station) fn is_port(&self) -> bool {
        self.description.monitor.health().clients.is_some()
    }
}
