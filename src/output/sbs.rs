//! BaseStation (SBS) lines, as dump1090 serves them on port 30003.

use std::fmt::{self, Display};
use std::io::Write;

use jiff::tz::Offset;

use super::{Encoder, Event, Records};
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::mlat::Fix;
use crate::modes::{Address, Body, Callsign, GroundVelocity, Reception, Source, Squawk};
use crate::time::Timestamp;
use crate::track::{Aircraft, Update, Value};

pub(super) const HEARTBEAT: &[u8] = b"\r\n";

/// The transmission type of an airborne position.
const AIRBORNE: u8 = 3;

pub(crate) struct SbsEncoder;

impl Encoder for SbsEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        let write = |line: Line| {
            out.push(|out| write!(out, "{line}").expect("a vector takes any bytes"));
        };
        match event {
            Event::Frame(reception, update) => Line::of_frame(reception, update)
                .into_iter()
                .for_each(write),
            Event::Uat(reception, update) => Line::of_uat(reception.time, update).for_each(write),
            Event::Fix(fix, aircraft) => [Line::of_fix(fix, aircraft)].into_iter().for_each(write),
            _ => {}
        }
    }
}

struct Line {
    is_mlat: bool,
    transmission_type: u8,
    address: Address,
    time: Timestamp,
    values: Values,
}

#[derive(Clone, Copy, Default)]
struct Values {
    callsign: Option<Callsign>,
    altitude_ft: Option<i32>,
    ground_speed_kt: Option<f64>,
    track_deg: Option<f64>,
    position: Option<Position>,
    vertical_rate_fpm: Option<i32>,
    squawk: Option<Squawk>,
    alert: Option<bool>,
    emergency: Option<bool>,
    spi: Option<bool>,
    on_ground: Option<bool>,
}

impl Values {
    /// A consumer takes every value as it comes, so it gets none that the track refused.
    fn of(update: &Update<'_>) -> Self {
        let (message, position) = (&update.message, update.place.map(|place| place.position));
        if update.implausible || update.squawk_unconfirmed {
            return Self {
                position,
                ..Self::default()
            };
        }
        let squawked_emergency = message.squawk().map(|code| code.emergency().is_some());
        Self {
            callsign: message.callsign(),
            altitude_ft: message.altitude_ft(),
            ground_speed_kt: message.ground_speed_kt(),
            track_deg: message.track_deg(),
            position,
            vertical_rate_fpm: message.vertical_rate_fpm(),
            squawk: message.squawk(),
            alert: message.alert(),
            emergency: squawked_emergency.or(message.surveillance_status().map(|code| code == 1)),
            spi: message.spi(),
            on_ground: message.on_ground,
        }
    }
}

impl Line {
    /// None for the squitters that SBS has no type for, and if the sender cannot be told.
    fn of_frame(reception: &Reception, update: &Update<'_>) -> Option<Self> {
        let message = &update.message;
        let transmission_type = match message.body {
            _ if update.sender_unknown => return None,
            Body::Identification(_) => 1,
            Body::SurfacePosition(_) => 2,
            Body::AirbornePosition(_) | Body::CoarsePosition(_) => AIRBORNE,
            Body::Velocity(_) => 4,
            Body::Reply(reply) if reply.squawk.is_none() => 5,
            Body::Reply(_) => 6,
            Body::AirAir(_) => 7,
            Body::AllCall(_) => 8,
            _ => return None,
        };
        Some(Self {
            is_mlat: message.source == Source::Mlat || reception.is_mlat_result(),
            transmission_type,
            address: update.aircraft.id().alias(),
            time: reception.time,
            values: Values::of(update),
        })
    }

    /// A consumer reads only some fields of each type of line, so a UAT message gives the lines
    /// that squitters with the same values would.
    fn of_uat(time: Timestamp, update: &Update<'_>) -> impl Iterator<Item = Self> {
        let (all, address) = (Values::of(update), update.aircraft.id().alias());
        let only = |fill: fn(&mut Values, Values)| {
            let mut values = Values {
                on_ground: all.on_ground,
                ..Values::default()
            };
            fill(&mut values, all);
            values
        };
        let is_landed = all.on_ground == Some(true);
        let surface = Values {
            callsign: None,
            squawk: None,
            ..all
        };
        let place = only(|to, all| {
            (to.position, to.altitude_ft, to.spi) = (all.position, all.altitude_ft, all.spi)
        });
        let motion = only(|to, all| {
            (to.ground_speed_kt, to.track_deg) = (all.ground_speed_kt, all.track_deg);
            to.vertical_rate_fpm = all.vertical_rate_fpm;
        });
        let squawk = only(|to, all| {
            (to.squawk, to.emergency, to.spi) = (all.squawk, all.emergency, all.spi)
        });
        let lines = [
            (2, is_landed, surface),
            (
                AIRBORNE,
                !is_landed && (all.position.is_some() || all.altitude_ft.is_some()),
                place,
            ),
            (
                4,
                !is_landed && (all.ground_speed_kt.is_some() || all.vertical_rate_fpm.is_some()),
                motion,
            ),
            (
                1,
                all.callsign.is_some(),
                only(|to, all| to.callsign = all.callsign),
            ),
            (6, all.squawk.is_some(), squawk),
        ];
        lines
            .into_iter()
            .filter_map(move |(transmission_type, applies, values)| {
                applies.then_some(Self {
                    is_mlat: false,
                    transmission_type,
                    address,
                    time,
                    values,
                })
            })
    }

    fn of_fix(fix: &Fix, aircraft: &Aircraft) -> Self {
        let velocity = fix.velocity.map(|velocity| GroundVelocity {
            east_kt: velocity.east_mps / METRES_PER_SECOND_PER_KNOT,
            north_kt: velocity.north_mps / METRES_PER_SECOND_PER_KNOT,
        });
        Self {
            is_mlat: true,
            transmission_type: AIRBORNE,
            address: aircraft.id().alias(),
            time: fix.time,
            values: Values {
                callsign: aircraft.callsign.value(),
                altitude_ft: fix.altitude_ft,
                ground_speed_kt: velocity.map(GroundVelocity::speed_kt),
                track_deg: velocity.and_then(GroundVelocity::track_deg),
                position: Some(fix.position),
                squawk: aircraft.squawk.value(),
                ..Values::default()
            },
        }
    }
}

impl Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (values, when) = (&self.values, DateAndTime(self.time));
        let head = if self.is_mlat { "MLAT" } else { "MSG" };
        let mark = if self.address.is_icao() { "" } else { "~" };
        let (kind, address) = (self.transmission_type, self.address.value());
        write!(f, "{head},{kind},1,1,{mark}{address:06X},1,{when},{when}")?;
        field(f, values.callsign)?;
        field(f, values.altitude_ft)?;
        field(f, values.ground_speed_kt.map(|kt| kt.round() as i32))?;
        field(f, values.track_deg.map(|deg| deg.round() as i32 % 360))?;
        match values.position {
            Some(Position { lat, lon }) => write!(f, ",{lat:.5},{lon:.5}")?,
            None => f.write_str(",,")?,
        }
        field(f, values.vertical_rate_fpm)?;
        field(f, values.squawk)?;
        for flag in [values.alert, values.emergency, values.spi, values.on_ground] {
            field(f, flag.map(|is_set| -i8::from(is_set)))?;
        }
        f.write_str("\r\n")
    }
}

fn field(f: &mut fmt::Formatter<'_>, value: Option<impl Display>) -> fmt::Result {
    f.write_str(",")?;
    value.map_or(Ok(()), |value| value.fmt(f))
}

/// Two fields, in UTC.
struct DateAndTime(Timestamp);

impl Display for DateAndTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // jiff's range of years is wider than that of a Timestamp.
        let instant = jiff::Timestamp::from_nanosecond(self.0.unix_nanos().into());
        let utc = Offset::UTC.to_datetime(instant.unwrap_or_default());
        write!(f, "{}", utc.strftime("%Y/%m/%d,%H:%M:%S%.3f"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::track::Tracker;

    /// The line of the last of some frames, which come a second apart.
    fn last_line(frames: &[&str]) -> String {
        let (mut tracker, mut line) = (Tracker::default(), None);
        for (second, hex) in (1_700_000_000..).zip(frames) {
            let time = Timestamp::from_unix_nanos(second * 1_000_000_000 + 7_900_000);
            let reception = Reception::new(hex.parse().unwrap(), time);
            line = Line::of_frame(&reception, &tracker.update(&reception).unwrap());
        }
        line.unwrap().to_string()
    }

    // The frames are the worked examples of Junzi Sun's "The 1090 Megahertz Riddle".
    #[test]
    fn an_identification_has_22_fields() {
        let when = "2023/11/14,22:13:20.007";
        let line = last_line(&["8D4840D6202CC371C32CE0576098"]);
        let expected = format!("MSG,1,1,1,4840D6,1,{when},{when},KLM1023,,,,,,,,,,,0\r\n");
        assert_eq!(line, expected);
        assert_eq!(line.split(',').count(), 22);
    }

    #[test]
    fn a_velocity_is_in_whole_knots_and_degrees() {
        let line = last_line(&["8D485020994409940838175B284F"]);
        assert!(line.starts_with("MSG,4,"), "{line}");
        assert!(line.ends_with(",,,159,183,,,-832,,,,,0\r\n"), "{line}");
    }

    #[test]
    fn a_position_follows_from_a_pair() {
        let line = last_line(&[
            "8D40621D58C386435CC412692AD6",
            "8D40621D58C382D690C8AC2863A7",
        ]);
        assert!(
            line.ends_with(",38000,,,52.25720,3.91937,,,0,0,0,0\r\n"),
            "{line}"
        );
    }
}
