//! Wind and air temperature, from registers 5,0 and 6,0 together.

use world_magnetic_model::GeomagneticField;
use world_magnetic_model::time::{Date, OffsetDateTime};
use world_magnetic_model::uom::si::f32::{Angle, Length};
use world_magnetic_model::uom::si::{angle::degree, length::meter};

use super::known::Origin;
use super::{Aircraft, Known, Value, Wind};
use crate::geo::Position;
use crate::modes::GroundVelocity;
use crate::modes::commb::atmosphere::{self, MAX_WIND_KT, TEMPERATURES_C};
use crate::time::Timestamp;

/// A radar asks for both registers within one pass of its beam.
const SAME_MOMENT_S: f64 = 2.0;
/// Below this, one step of the Mach number is worth over 5 degrees.
const MIN_MACH: f64 = 0.4;
/// In a turn, heading and track change too much between the two registers.
const MAX_ROLL_DEG: f64 = 5.0;
/// For this long the aircraft's own measurement is preferred.
const REPORT_OUTRANKS_S: f64 = 30.0;
/// The register in which it reports the weather.
const WEATHER_REGISTER: u8 = 0x44;

impl Aircraft {
    pub(super) fn derive_weather(
        &mut self,
        origin: Origin,
        compass: &mut Compass,
        receiver: Option<Position>,
    ) {
        let now = origin.time;
        let has_report = self.registers().any(|(number, bits)| {
            number == WEATHER_REGISTER && bits.age_s(now) <= REPORT_OUTRANKS_S
        });
        if !has_report && self.on_ground.value() != Some(true) {
            let (temperature_c, wind) = (
                self.derived_temperature_c(now),
                self.derived_wind(now, compass, receiver),
            );
            // A result is as old as the oldest value that went into it.
            let as_of = |parts: &[Option<Known<f64>>]| Origin {
                time: parts
                    .iter()
                    .flatten()
                    .fold(now, |time, part| time.min(part.time)),
                ..origin
            };
            as_of(&[self.mach, self.tas_kt]).offer(&mut self.temperature_c, temperature_c);
            let motion = [
                self.magnetic_heading_deg,
                self.tas_kt,
                self.ground_speed_kt,
                self.track_deg,
            ];
            as_of(&motion).offer(&mut self.wind, wind);
        }
    }

    fn derived_temperature_c(&self, now: Timestamp) -> Option<f64> {
        let mach = self
            .mach
            .fresh(now, SAME_MOMENT_S)
            .filter(|&mach| mach >= MIN_MACH)?;
        let celsius = atmosphere::temperature_c(self.tas_kt.fresh(now, SAME_MOMENT_S)?, mach);
        TEMPERATURES_C.contains(&celsius).then_some(celsius)
    }

    /// The motion through the air, less the motion over the ground, points to where the wind is from.
    fn derived_wind(
        &self,
        now: Timestamp,
        compass: &mut Compass,
        receiver: Option<Position>,
    ) -> Option<Wind> {
        let [roll_deg, magnetic_deg, tas_kt, speed_kt, track_deg] = [
            self.roll_deg,
            self.magnetic_heading_deg,
            self.tas_kt,
            self.ground_speed_kt,
            self.track_deg,
        ]
        .map(|value| value.fresh(now, SAME_MOMENT_S));
        roll_deg.filter(|roll| roll.abs() <= MAX_ROLL_DEG)?;
        let heading_deg =
            magnetic_deg? + compass.declination_deg(self.position().or(receiver)?, now)?;
        let upwind = GroundVelocity::from_polar(tas_kt?, heading_deg)
            .minus(GroundVelocity::from_polar(speed_kt?, track_deg?));
        let wind = Wind {
            speed_kt: upwind.speed_kt(),
            direction_deg: upwind.track_deg().unwrap_or(0.0),
        };
        (wind.speed_kt <= MAX_WIND_KT).then_some(wind)
    }
}

/// The declination changes by about a tenth of a degree over this much latitude or longitude.
const DECLINATION_CELL_DEG: f64 = 0.25;
/// The years that the World Magnetic Model covers. Other dates take the nearest of them.
const MODEL_YEARS: (i32, i32) = (2020, 2029);
/// A capture without a date starts in 1970, and is taken to be recent.
const UNDATED_YEAR: i32 = 1970;
const RECENT_YEAR: i32 = 2026;
const MIDSUMMER_DAY: u16 = 182;

/// The magnetic declination under one aircraft, which is too slow to work out for each frame.
#[derive(Debug, Default)]
pub(super) struct Compass {
    last: Option<(Position, Option<f64>)>,
}

impl Compass {
    /// East is positive. None near the magnetic poles, where a compass is of no use.
    fn declination_deg(&mut self, position: Position, now: Timestamp) -> Option<f64> {
        let is_near = |&(last, _): &(Position, _)| {
            (last.lat - position.lat)
                .abs()
                .max((last.lon - position.lon).abs())
                < DECLINATION_CELL_DEG
        };
        self.last = self
            .last
            .filter(is_near)
            .or_else(|| Some((position, by_model(position, now))));
        self.last?.1
    }
}

fn by_model(position: Position, now: Timestamp) -> Option<f64> {
    let year = match OffsetDateTime::from_unix_timestamp(now.unix_seconds() as i64)
        .ok()?
        .year()
    {
        UNDATED_YEAR => RECENT_YEAR,
        year => year.clamp(MODEL_YEARS.0, MODEL_YEARS.1),
    };
    let [lat, lon] = [position.lat, position.lon].map(|deg| Angle::new::<degree>(deg as f32));
    let date = Date::from_ordinal_date(year, MIDSUMMER_DAY).ok()?;
    let field = GeomagneticField::new(Length::new::<meter>(0.0), lat, lon, date).ok()?;
    (field.declination_warning().is_none()).then(|| field.declination().get::<degree>().into())
}
