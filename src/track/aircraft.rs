//! All that is known of one aircraft.

use std::sync::Arc;

use super::{Known, TrackId, Value};
use crate::geo::Position;
use crate::modes::commb::REGISTERS;
use crate::modes::{
    Address, Advisory, Bits, Callsign, Category, Emergency, FlightStatus, Integrity, Modes,
    NicSupplements, OperationalStatus, SelectedAltitude, Source, Squawk,
};
use crate::registry::Airframe;
use crate::time::Timestamp;

/// An advisory is sent for 18 s after it ends, and IDENT lasts as long.
const EVENT_S: f64 = 20.0;
/// What changes in flight is sent every few seconds, so a minute without it means that it stopped.
pub(super) const STATE_S: f64 = 60.0;
/// What seldom changes may be asked for only once by each radar.
const IDENTITY_S: f64 = 600.0;

/// A position that passed the checks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// Where the aircraft is.
    pub position: Position,
    /// From the receiver, if its position was given. It has then passed the range check.
    pub distance_m: Option<f64>,
    /// From the receiver, clockwise from true north.
    pub bearing_deg: Option<f64>,
    /// It came in a surface report.
    pub surface: bool,
    /// Two pairs of reports that share no frame have agreed on the track.
    pub validated: bool,
    /// None for a fix by multilateration.
    pub(crate) method: Option<CprMethod>,
    /// The report was on the odd CPR grid.
    pub(crate) odd: bool,
    /// The T bit: the position is for a UTC instant, and not for the moment of sending.
    pub(crate) utc_synchronised: bool,
    /// All zeros for a fix, or a report without a type code.
    pub(crate) integrity: Integrity,
}

impl Place {
    /// A position with no report behind it.
    pub(crate) fn new(position: Position, receiver: Option<Position>) -> Self {
        Self {
            position,
            distance_m: receiver.map(|receiver| receiver.distance_m(position)),
            bearing_deg: receiver.map(|receiver| receiver.bearing_deg(position)),
            surface: false,
            validated: false,
            method: None,
            odd: false,
            utc_synchronised: false,
            integrity: Integrity::default(),
        }
    }
}

/// How a report became a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CprMethod {
    /// With a report of the other parity.
    Pair,
    /// Against the aircraft's last position.
    Local,
    /// Against the receiver's position alone: the first surface report at the airport beside it.
    Receiver,
    /// With no CPR at all: UAT sends the latitude and the longitude as they are.
    Plain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wind {
    pub(crate) speed_kt: f64,
    /// Where it blows from, against true north.
    pub(crate) direction_deg: f64,
}

/// Where the nose points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heading {
    pub(crate) degrees: f64,
    /// It is from magnetic north, and not true north.
    pub(crate) is_magnetic: bool,
}

/// Declares the aircraft, with each value's lifetime beside its name.
macro_rules! aircraft {
    ($($(#[$doc:meta])* $visibility:vis $name:ident: $type:ty = $lifetime_s:ident,)*) => {
        /// The state of an aircraft when it was last heard.
        ///
        /// A value goes once the aircraft has been heard for a while without it.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub struct Aircraft {
            /// Who it is.
            pub address: Address,
            /// The time of its first frame.
            pub first_seen: Timestamp,
            /// The time of its latest frame or fix.
            pub last_seen: Timestamp,
            /// The frames and fixes accepted.
            pub frames: u64,
            /// What its address tells of it.
            pub(crate) airframe: Arc<Airframe>,
            pub(super) ordinal: u8,
            /// Another aircraft is being tracked under the same address.
            pub(crate) duplicate_address: bool,
            /// Multilateration says that it is not where it claims to be.
            pub(crate) position_suspect: bool,
            /// The last bits of each of [`REGISTERS`].
            pub(super) registers: [Option<Known<Bits>>; REGISTERS.len()],
            $($(#[$doc])* $visibility $name: Option<Known<$type>>,)*
        }

        impl Aircraft {
            pub(super) fn new(id: TrackId, now: Timestamp) -> Self {
                Self {
                    address: id.address,
                    airframe: Arc::default(),
                    ordinal: id.ordinal,
                    duplicate_address: false,
                    first_seen: now,
                    last_seen: now,
                    frames: 0,
                    position_suspect: false,
                    registers: [None; REGISTERS.len()],
                    $($name: None,)*
                }
            }

            pub(super) fn forget_stale_values(&mut self, now: Timestamp) {
                $(self.$name.take_if(|known| known.age_s(now) > $lifetime_s);)*
                for register in &mut self.registers {
                    register.take_if(|known| known.age_s(now) > IDENTITY_S);
                }
            }
        }
    };
}

aircraft! {
    /// Its source is the most trusted one by which the aircraft is being heard.
    pub(super) heard: () = STATE_S,
    /// It is heard on 978 MHz, from itself or from a ground station.
    pub(crate) heard_on_uat: () = STATE_S,
    /// The signal level, averaged over the last few frames.
    pub(crate) rssi_dbfs: f32 = STATE_S,

    /// The flight's name.
    pub callsign: Callsign = IDENTITY_S,
    /// The Mode A code.
    pub squawk: Squawk = IDENTITY_S,
    pub(crate) category: Category = IDENTITY_S,
    /// As a squitter states it. [`Self::active_emergency`] also heeds the squawk.
    pub(crate) emergency: Emergency = STATE_S,
    pub(crate) alert: bool = EVENT_S,
    pub(crate) spi: bool = EVENT_S,
    /// Of an airborne position: 1 is an emergency's alert, 2 a change of squawk, and 3 IDENT.
    pub(crate) surveillance_status: u8 = EVENT_S,
    pub(crate) flight_status: FlightStatus = EVENT_S,
    /// The CA field of DF11.
    pub(crate) capability: u8 = IDENTITY_S,
    /// The latest report, which may say that the advisory is over.
    pub(crate) advisory: Advisory = EVENT_S,
    /// Mode A/C replies are heard that have its squawk, and its altitude.
    pub(crate) answers_mode_a: () = EVENT_S,
    pub(crate) answers_mode_c: () = EVENT_S,

    /// Where it is.
    pub place: Place = STATE_S,
    /// Whether it is on the ground.
    pub on_ground: bool = STATE_S,
    /// The barometric altitude.
    pub altitude_ft: i32 = STATE_S,
    /// The altitude comes in steps of 25 ft, and not 100 ft.
    pub(crate) altitude_in_25_ft: bool = STATE_S,
    /// The height above the ellipsoid. If it is a sum, its time is that of the older part.
    pub geo_altitude_ft: i32 = STATE_S,
    pub(crate) geo_minus_baro_ft: i32 = STATE_S,
    /// The difference is greater than a squitter can state, so the height is unknown.
    pub(crate) difference_overflows: () = STATE_S,
    /// The barometric rate of climb.
    pub baro_rate_fpm: i32 = STATE_S,
    /// The geometric or inertial rate of climb.
    pub geo_rate_fpm: i32 = STATE_S,

    /// The speed over the ground.
    pub ground_speed_kt: f64 = STATE_S,
    /// The direction over the ground, clockwise from true north.
    pub track_deg: f64 = STATE_S,
    /// Degrees a second, positive to the right.
    pub(crate) track_rate_dps: f64 = STATE_S,
    pub(crate) roll_deg: f64 = STATE_S,
    pub(crate) magnetic_heading_deg: f64 = STATE_S,
    pub(crate) true_heading_deg: f64 = STATE_S,
    pub(crate) ias_kt: f64 = STATE_S,
    pub(crate) tas_kt: f64 = STATE_S,
    pub(crate) mach: f64 = STATE_S,

    /// The panel's altitude if it is known, else the one that the aircraft states.
    pub(crate) selected_altitude: SelectedAltitude = STATE_S,
    pub(crate) fms_altitude_ft: i32 = STATE_S,
    pub(crate) selected_heading_deg: f64 = STATE_S,
    pub(crate) qnh_hpa: f64 = STATE_S,
    pub(crate) modes: Modes = STATE_S,
    pub(crate) intent_change: bool = EVENT_S,

    /// Reported in register 4,4 or a weather squitter, or derived.
    pub(crate) wind: Wind = STATE_S,
    /// The static air temperature: reported as the wind is or in register 4,5, or derived.
    pub(crate) temperature_c: f64 = STATE_S,
    /// 0 to 3: nil, light, moderate, severe.
    pub(crate) turbulence: u8 = STATE_S,

    /// The ADS-B version. Until it is stated, the standard says to assume 0.
    pub(crate) version: u8 = IDENTITY_S,
    /// The latest of either subtype, for the fields that have no value of their own here.
    pub(crate) operational_status: OperationalStatus = STATE_S,
    /// Those that come in the operational status.
    pub(crate) nic_supplements: NicSupplements = STATE_S,
    pub(crate) nic_supplement_d: u8 = STATE_S,
    pub(crate) nac_p: u8 = STATE_S,
    pub(crate) nac_v: u8 = STATE_S,
    pub(crate) sil: u8 = STATE_S,
    pub(crate) sil_per_sample: bool = STATE_S,
    pub(crate) nic_baro: bool = STATE_S,
    pub(crate) acas_operational: bool = STATE_S,
}

impl Aircraft {
    /// Whether it has been heard twice. Until then it could be a chance pattern of noise.
    pub fn is_confirmed(&self) -> bool {
        self.frames >= 2
    }

    pub(crate) fn id(&self) -> TrackId {
        TrackId {
            address: self.address,
            ordinal: self.ordinal,
        }
    }

    /// Its position, without the details.
    pub fn position(&self) -> Option<Position> {
        self.place.map(|place| place.value.position)
    }

    /// Its position, unless that is a fix by multilateration.
    pub(crate) fn reported_place(&self) -> Option<Known<Place>> {
        self.place.filter(|place| place.value.method.is_some())
    }

    /// The source of its position, or else the most trusted one by which it is heard.
    pub(crate) fn source(&self) -> Source {
        let heard = self.heard.map_or(Source::ModeS, |heard| heard.source);
        self.place.map_or(heard, |place| place.source)
    }

    /// The barometric rate of climb, unless the geometric one is much newer.
    pub(crate) fn vertical_rate_fpm(&self) -> Option<Known<i32>> {
        /// Both may come from one radar's scan.
        const SAME_MOMENT_S: f64 = 2.0;
        match (self.baro_rate_fpm, self.geo_rate_fpm) {
            (Some(baro), Some(geo)) if geo.time.seconds_since(baro.time) > SAME_MOMENT_S => {
                Some(geo)
            }
            (baro, geo) => baro.or(geo),
        }
    }

    /// The newer of its magnetic and its true heading.
    pub(crate) fn heading(&self) -> Option<Known<Heading>> {
        let [magnetic, by_true_north] = [self.magnetic_heading_deg, self.true_heading_deg];
        let is_magnetic = magnetic.map(|known| known.time) >= by_true_north.map(|known| known.time);
        let newer = if is_magnetic { magnetic } else { by_true_north };
        newer.map(|known| {
            known.map(|degrees| Heading {
                degrees,
                is_magnetic,
            })
        })
    }

    /// The way to draw it: along its track, or by its heading if it sends no track, as many do
    /// on the ground.
    pub(crate) fn direction_deg(&self) -> Option<f64> {
        let heading = self.heading();
        let track = self.track_deg.filter(|track| {
            self.on_ground.value() != Some(true)
                || heading.is_none_or(|newer| newer.time <= track.time)
        });
        track.value().or(heading.map(|known| known.value.degrees))
    }

    /// The NIC supplements that are no older than `max_age_s`.
    pub(crate) fn supplements(&self, now: Timestamp, max_age_s: f64) -> NicSupplements {
        NicSupplements {
            d: self.nic_supplement_d.fresh(now, max_age_s).unwrap_or(0),
            ..self
                .nic_supplements
                .fresh(now, max_age_s)
                .unwrap_or_default()
        }
    }

    /// The emergency that it declares, by squitter or by squawk.
    pub(crate) fn active_emergency(&self) -> Option<Emergency> {
        let stated = self
            .emergency
            .value()
            .filter(|&state| state != Emergency::None);
        stated.or_else(|| self.squawk.value()?.emergency())
    }

    /// The Comm-B registers that it has sent, each with its number: 0x50 is 5,0.
    pub(crate) fn registers(&self) -> impl Iterator<Item = (u8, Known<Bits>)> {
        let numbered = REGISTERS.into_iter().zip(self.registers);
        numbered.filter_map(|(number, bits)| Some((number, bits?)))
    }
}
