//! The items of heights, speeds, angles and the air around the aircraft.

use super::{Report, codes};
use crate::asterix::value::group;
use crate::modes::Source;
use crate::time::Timestamp;
use crate::track::{Known, Value as _};

// The ranges that the standard gives these items, where 1090 MHz can exceed them.
const LOWEST_HEIGHT_FT: i32 = -1500;
const MAX_WIND_KT: f64 = 300.0;
const MAX_TEMPERATURE_C: f64 = 100.0;
/// The top code of I021/140, which says that the aircraft sends a "greater than" indication.
pub(super) const GREATER_THAN_FT: f64 = 0x7FFF as f64 * 6.25;

impl Report<'_> {
    pub(super) fn vertical_motion(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        self.put_known("I145", target.in_flight(aircraft.altitude_ft), |feet| {
            group! { flight_level: f64::from(feet) / 100.0 }
        });
        let height = target.in_flight(aircraft.geo_altitude_ft);
        let height = height.map(|known| known.map(|feet| f64::from(feet.max(LOWEST_HEIGHT_FT))));
        let overflow = target.in_flight(aircraft.difference_overflows);
        let height = height.or(overflow.map(|known| known.map(|()| GREATER_THAN_FT)));
        self.put_known("I140", height, |feet| group! { geo_height_ft: feet });
        self.put_known("I155", target.in_flight(aircraft.baro_rate_fpm), |rate| {
            group! { re: codes::is_top_rate(rate), bvr_fpm: rate }
        });
        self.put_known("I157", target.in_flight(aircraft.geo_rate_fpm), |rate| {
            group! { re: codes::is_top_rate(rate), gvr_fpm: rate }
        });
    }

    pub(super) fn ground_motion(&mut self) {
        let target = self.target;
        let time = if target.is_on_surface() {
            // The vector itself goes in the Reserved Expansion Field.
            let speed = target.squitter().and_then(|s| s.message.ground_speed_kt());
            speed.map(|_| target.time())
        } else {
            let vector = target.ground_vector();
            self.put_known("I160", vector, |(speed_kt, track_deg)| {
                let (east, north) = track_deg.to_radians().sin_cos();
                let exceeded = [east, north]
                    .iter()
                    .any(|part| codes::is_top_speed(part * speed_kt));
                group! { re: exceeded, gs_kt: speed_kt, ta_deg: track_deg }
            });
            vector
                .map(|vector| vector.time)
                .or_else(|| self.velocity_squitter_time())
        };
        if let Some(time) = time {
            self.times(["I072", "I075", "I076"], time);
        }
    }

    /// When the latest airspeed, heading or rate came by squitter.
    fn velocity_squitter_time(&self) -> Option<Timestamp> {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let rate = aircraft
            .vertical_rate_fpm()
            .map(|known| known.map(f64::from));
        let values = [
            aircraft.ias_kt,
            aircraft.tas_kt,
            aircraft.magnetic_heading_deg,
            aircraft.true_heading_deg,
            rate,
        ];
        let sent = values.into_iter().filter_map(|value| target.motion(value));
        let by_squitter = sent.filter(|known: &Known<f64>| known.source != Source::ModeS);
        by_squitter.map(|known| known.time).max()
    }

    pub(super) fn air_motion(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        match target.in_flight(aircraft.ias_kt) {
            None => self.put_known("I150", target.in_flight(aircraft.mach), |mach| {
                group! { im: true, mach: mach }
            }),
            ias => self.put_known("I150", ias, |knots| group! { ias_kt: knots }),
        }
        let tas = target.in_flight(aircraft.tas_kt);
        let by_squitter = tas.is_some_and(|tas| tas.source != Source::ModeS);
        self.put_known("I151", tas, |knots| {
            group! { re: by_squitter && codes::is_top_speed(knots), tas_kt: knots }
        });
        self.put_known(
            "I152",
            target.in_flight(aircraft.magnetic_heading_deg),
            |heading| {
                group! { magnetic_heading_deg: heading }
            },
        );
        self.put_known("I230", target.in_flight(aircraft.roll_deg), |roll| {
            group! { roll_deg: roll }
        });
    }

    pub(super) fn weather(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let wind = target.status(aircraft.wind);
        let temperature = target.status(aircraft.temperature_c);
        let turbulence = target.status(aircraft.turbulence);
        let weather = group! {
            ws_kt: wind.map(|wind| wind.value.speed_kt.min(MAX_WIND_KT)),
            wd_deg: wind.map(|wind| codes::wind_direction_deg(wind.value.direction_deg)),
            tmp_c: temperature.map(|t| t.value.clamp(-MAX_TEMPERATURE_C, MAX_TEMPERATURE_C)),
            trb: turbulence.value(),
        };
        let times = [
            wind.map(|k| k.time),
            temperature.map(|k| k.time),
            turbulence.map(|k| k.time),
        ];
        if let Some(oldest) = times.into_iter().flatten().min() {
            self.put_as_of(oldest, "I220", weather);
        }
    }
}
