//! What one report is made from: a position, and the aircraft's values that are fit to send.

use crate::asterix::value::group;
use crate::geo::Position;
use crate::mlat::Fix;
use crate::modes::{Advisory, Bits, Message, OperationalStatus, Reception, Source};
use crate::time::Timestamp;
use crate::track::{Aircraft, Known, Place, Value};

/// Altitudes, speeds and angles: a little over one turn of the slowest radar that asks for them.
const MOTION_LIFE_S: f64 = 15.0;
/// Status, quality and intent: as old as I021/295 can state.
const STATUS_LIFE_S: f64 = 25.5;
/// Callsign, category and squawk: ten of the slowest identification squitters.
const IDENTITY_LIFE_S: f64 = 100.0;

/// These have items of their own, and stay out of item 250.
const IDENTIFICATION_AND_ADVISORY_REGISTERS: [u8; 2] = [0x20, 0x30];

/// A position that came in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Squitter {
    pub(super) reception: Reception,
    pub(super) message: Message,
    pub(super) place: Place,
}

impl Squitter {
    /// The CA field of DF17, or the CF field of DF18.
    pub(super) fn capability_or_control(&self) -> u8 {
        self.reception.frame.bytes()[0] & 7
    }

    pub(super) fn is_from_transponder(&self) -> bool {
        self.reception.frame.df() == 17
    }
}

/// A new position, from wherever it came.
#[derive(Clone, Copy, Debug)]
pub(super) enum Plot {
    Squitter(Squitter),
    Fix(Fix),
}

impl Plot {
    pub(super) fn time(&self) -> Timestamp {
        match self {
            Self::Squitter(squitter) => squitter.reception.time,
            Self::Fix(fix) => fix.time,
        }
    }

    pub(super) fn position(&self) -> Position {
        match self {
            Self::Squitter(squitter) => squitter.place.position,
            Self::Fix(fix) => fix.position,
        }
    }

    pub(super) fn source(&self) -> Source {
        match self {
            Self::Squitter(squitter) => squitter.message.source,
            Self::Fix(_) => Source::Mlat,
        }
    }

    pub(super) fn squitter(&self) -> Option<&Squitter> {
        match self {
            Self::Squitter(squitter) => Some(squitter),
            Self::Fix(_) => None,
        }
    }

    pub(super) fn is_stale(&self, now: Timestamp) -> bool {
        now.seconds_since(self.time()).abs() > MOTION_LIFE_S
    }
}

/// An aircraft at the moment of a report.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) aircraft: &'a Aircraft,
    pub(super) plot: &'a Plot,
    pub(super) now: Timestamp,
    pub(super) track_number: Option<u16>,
}

impl Target<'_> {
    pub(super) fn motion<T>(&self, known: Option<Known<T>>) -> Option<Known<T>> {
        self.current(known, MOTION_LIFE_S)
    }

    /// What is left from the approach does not hold on the runway.
    pub(super) fn in_flight<T>(&self, known: Option<Known<T>>) -> Option<Known<T>> {
        self.motion(known).filter(|_| !self.is_on_surface())
    }

    pub(super) fn status<T>(&self, known: Option<Known<T>>) -> Option<Known<T>> {
        self.current(known, STATUS_LIFE_S)
    }

    pub(super) fn identity<T>(&self, known: Option<Known<T>>) -> Option<Known<T>> {
        self.current(known, IDENTITY_LIFE_S)
    }

    /// What a ground system said of the aircraft goes only with a position from that system.
    fn current<T>(&self, known: Option<Known<T>>, life_s: f64) -> Option<Known<T>> {
        known.filter(|known| {
            let is_hearsay = matches!(known.source, Source::Tisb | Source::Mlat);
            known.age_s(self.now) <= life_s && (!is_hearsay || known.source == self.plot.source())
        })
    }

    /// Whether the position came in a surface report.
    pub(super) fn is_on_surface(&self) -> bool {
        self.plot.squitter().is_some_and(|s| s.place.surface)
    }

    pub(super) fn is_on_ground(&self) -> bool {
        self.is_on_surface() || self.status(self.aircraft.on_ground).value() == Some(true)
    }

    pub(super) fn has_alert(&self) -> bool {
        self.status(self.aircraft.alert).value() == Some(true)
    }

    pub(super) fn has_spi(&self) -> bool {
        self.status(self.aircraft.spi).value() == Some(true)
    }

    pub(super) fn version(&self) -> u8 {
        self.aircraft.version.value().unwrap_or(0)
    }

    pub(super) fn operational_status(&self) -> Option<Known<OperationalStatus>> {
        self.status(self.aircraft.operational_status)
    }

    /// The speed in knots and the track in degrees, with the time of the speed.
    pub(super) fn ground_vector(&self) -> Option<(Known<f64>, f64)> {
        let speed = self.motion(self.aircraft.ground_speed_kt)?;
        let track_deg = self.motion(self.aircraft.track_deg).value();
        Some((speed, track_deg.or((speed.value == 0.0).then_some(0.0))?))
    }

    /// An advisory that is in force, or has just ended.
    pub(super) fn advisory(&self) -> Option<Known<Advisory>> {
        let known = self.status(self.aircraft.advisory);
        known.filter(|known| known.value.is_active() || known.value.is_terminated())
    }

    /// Item 250 of either category.
    pub(super) fn registers(&self) -> Vec<Option<crate::asterix::Value>> {
        let registers = self.aircraft.registers();
        registers
            .filter(|(number, _)| !IDENTIFICATION_AND_ADVISORY_REGISTERS.contains(number))
            .filter_map(|(number, bits)| Some((number, self.motion(Some(bits))?.value)))
            .map(|(number, bits)| {
                group! { mbdata: word(bits), bds1: number >> 4, bds2: number & 0xf }
            })
            .collect()
    }
}

/// The 56 bits as one number.
pub(super) fn word(bits: Bits) -> u64 {
    u64::from(bits.field(1, 24)) << 32 | u64::from(bits.field(25, 56))
}
