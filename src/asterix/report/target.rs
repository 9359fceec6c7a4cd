//! What one report is made from: a position, and the aircraft's values that are fit to send.

use crate::asterix::value::group;
use crate::geo::Position;
use crate::mlat::Fix;
use crate::modes::{
    Advisory, Bits, Emergency, Frame, Integrity, Message, OperationalStatus, Signal, Source,
};
use crate::time::Timestamp;
use crate::track::{Aircraft, Known, Place, Value};

/// Altitudes, speeds and angles: a little over one turn of the slowest radar that asks for them.
const MOTION_LIFE_S: f64 = 15.0;
/// The same in an edition that cannot state their ages: about one turn of an approach radar.
const UNDATED_MOTION_LIFE_S: f64 = 5.0;
/// Status, quality and intent: as old as I021/295 can state.
const STATUS_LIFE_S: f64 = 25.5;
/// Callsign, category and squawk: ten of the slowest identification squitters.
const IDENTITY_LIFE_S: f64 = 100.0;

/// These have items of their own, and stay out of item 250.
const IDENTIFICATION_AND_ADVISORY_REGISTERS: [u8; 2] = [0x20, 0x30];

/// A position that came in a squitter, or in UAT's counterpart of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Squitter {
    pub(super) time: Timestamp,
    pub(super) signal: Signal,
    /// None on UAT.
    pub(super) frame: Option<Frame>,
    pub(super) message: Message,
    pub(super) place: Place,
}

impl Squitter {
    /// The CA field if this is DF17, or the CF field if it is DF18, whichever `df` asks for.
    pub(super) fn first_field_of(&self, df: u8) -> Option<u8> {
        let frame = self.frame.filter(|frame| frame.df() == df)?;
        Some(frame.bytes()[0] & 7)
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
            Self::Squitter(squitter) => squitter.time,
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
}

/// An aircraft at the moment of a report.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) aircraft: &'a Aircraft,
    /// None in the report of an emergency whose sender gives no position.
    pub(super) plot: Option<&'a Plot>,
    /// The edition can say how old each value is.
    pub(super) has_ages: bool,
    pub(super) now: Timestamp,
    pub(super) track_number: Option<u16>,
}

impl<'a> Target<'a> {
    /// The moment that the report describes, which in a periodic report may be long past.
    pub(super) fn time(&self) -> Timestamp {
        self.plot.map_or(self.now, Plot::time)
    }

    pub(super) fn squitter(&self) -> Option<&'a Squitter> {
        self.plot?.squitter()
    }

    /// The service by which the position came, or else by which the aircraft is heard.
    pub(super) fn link(&self) -> Source {
        self.plot
            .map_or_else(|| self.aircraft.source(), Plot::source)
    }

    pub(super) fn motion<T>(&self, known: Option<Known<T>>) -> Option<Known<T>> {
        self.current(known, MOTION_LIFE_S)
            .filter(|known| self.has_ages || known.age_s(self.time()) <= UNDATED_MOTION_LIFE_S)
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
            let is_recent = known.age_s(self.time()) <= life_s
                || (self.time()..=self.now).contains(&known.time);
            is_recent && (!is_hearsay || Some(known.source) == self.plot.map(Plot::source))
        })
    }

    /// Whether the position came in a surface report.
    pub(super) fn is_on_surface(&self) -> bool {
        self.squitter().is_some_and(|s| s.place.surface)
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

    /// The emergency that the aircraft declares, by its state or else by its squawk.
    pub(super) fn emergency(&self) -> Option<Known<Emergency>> {
        let stated = self.status(self.aircraft.emergency);
        stated
            .filter(|state| state.value != Emergency::None)
            .or_else(|| {
                let squawk = self.identity(self.aircraft.squawk)?;
                squawk.value.emergency().map(|state| squawk.map(|_| state))
            })
    }

    /// The squawk, and whether it has been held over from an earlier turn of the radars.
    pub(super) fn squawk_item(&self) -> Option<crate::asterix::Value> {
        let squawk = self.identity(self.aircraft.squawk)?;
        let is_held_over = self.current(Some(squawk), MOTION_LIFE_S).is_none();
        group! { l: is_held_over, mode3a: squawk.value.to_string() }
    }

    /// Of the position, by the version and by those supplements that are recent enough.
    pub(super) fn integrity(&self) -> Integrity {
        let supplements = self.aircraft.supplements(self.time(), STATUS_LIFE_S);
        let graded = self
            .squitter()
            .and_then(|s| s.message.integrity(self.version(), supplements));
        graded.unwrap_or_default()
    }

    /// The speed in knots and the track in degrees, as of the older of the two.
    pub(super) fn ground_vector(&self) -> Option<Known<(f64, f64)>> {
        let speed = self.motion(self.aircraft.ground_speed_kt)?;
        let at_rest = (speed.value == 0.0).then(|| speed.map(|_| 0.0));
        let track = self.motion(self.aircraft.track_deg).or(at_rest)?;
        let older = if track.time < speed.time {
            track
        } else {
            speed
        };
        Some(older.map(|_| (speed.value, track.value)))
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
            .filter_map(|(number, bits)| {
                Some((number, self.current(Some(bits), MOTION_LIFE_S)?.value))
            })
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
