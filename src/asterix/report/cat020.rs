//! A CAT020 report, of a fix by multilateration or of a position that one receiver decoded.

use super::target::{Plot, Squitter, Target, word};
use super::times::time_of_day;
use crate::asterix::value::group;
use crate::asterix::{Edition, Record, Station, Value};
use crate::geo::{METRES_PER_FOOT, METRES_PER_SECOND_PER_KNOT, Site};
use crate::mlat::{Covariance, Fix};
use crate::modes::{Address, Bits, Body, GroundVelocity, Source};
use crate::time::Timestamp;
use crate::track::Value as _;

/// Level flight shows rates of a step or three of 64 ft/min.
const LEVEL_FPM: i32 = 200;
/// Half of a standard turn: well above what holding a course takes.
const MANOEUVRE_DPS: f64 = 1.5;

const DATA_LINK_CAPABILITY_REGISTER: u8 = 0x10;
const ADVISORY_REGISTER: u64 = 0x30;

// I020/020 CF
const ICAO_ADDRESS: u8 = 0;
const OTHER_ADDRESS: u8 = 1;
const NOT_ADSB: u8 = 2;
const NO_DF18: u8 = 3;
// I020/030
const ILLEGAL_ADDRESS: u8 = 16;
const ERROR_CORRECTED: u8 = 17;
const UNDECODABLE_ALTITUDE: u8 = 18;
// I020/170 CDM
const MAINTAINING: u8 = 0;
const CLIMBING: u8 = 1;
const DESCENDING: u8 = 2;
const UNKNOWN_TREND: u8 = 3;
// I020/245
const CALLSIGN_DOWNLINKED: u8 = 2;

pub(super) fn report(station: &Station, edition: Edition, target: Target<'_>) -> Record {
    let (aircraft, plot) = (target.aircraft, target.plot);
    let position = plot.position();
    let mut record = station.record(edition);
    let circumstances = (target.has_spi(), target.is_on_ground());
    record.put("I020", descriptor(station, edition, plot, circumstances));
    record.put("I140", time_of_day(plot.time()));
    record.put("I041", group! { lat: position.lat, lon: position.lon });
    record.put("I042", station.site.map(|site| cartesian(site, target)));
    record.put("I161", group! { trn: target.track_number });
    record.put("I170", track_status(target));
    record.put("I202", velocity(target));

    let garbled = plot.squitter().is_some_and(was_corrected);
    let level = altitude_ft(target).map(|feet| f64::from(feet) / 100.0);
    record.put("I090", level.map(|level| group! { g: garbled, fl: level }));
    let height = target.in_flight(aircraft.geo_altitude_ft).value();
    record.put("I105", group! { geo_height_ft: height });

    record.put("I220", group! { address: aircraft.address.value() });
    let is_held_over = target.motion(aircraft.squawk).is_none();
    let squawk = target.identity(aircraft.squawk).value();
    record.put(
        "I070",
        squawk.map(|code| group! { l: is_held_over, mode3a: code.to_string() }),
    );
    let callsign = target.identity(aircraft.callsign).value();
    let identification =
        callsign.map(|name| group! { sti: CALLSIGN_DOWNLINKED, callsign: name.as_str() });
    record.put("I245", identification);

    record.put("I230", capability(target));
    record.put("I250", target.registers());
    let advisory = target
        .advisory()
        .map(|known| as_register_3_0(known.value.bits));
    record.put("I260", group! { advisory: advisory });
    record.put("I030", warnings(target));
    if let Plot::Fix(fix) = plot {
        record.put("I500", accuracy(fix));
        record.put(
            "I400",
            fix.stations
                .iter()
                .map(|index| index as u64 + 1)
                .collect::<Vec<_>>(),
        );
    }
    record
}

/// The last report of a track. It has no position, since there is no new one.
pub(super) fn end_of_track(
    station: &Station,
    edition: Edition,
    (address, track_number): (Address, Option<u16>),
    last: &Plot,
    now: Timestamp,
) -> Record {
    let mut record = station.record(edition);
    let on_surface = last
        .squitter()
        .is_some_and(|squitter| squitter.place.surface);
    record.put(
        "I020",
        descriptor(station, edition, last, (false, on_surface)),
    );
    record.put("I140", time_of_day(now));
    record.put("I161", group! { trn: track_number });
    record.put("I170", group! { tre: true, cst: true, cdm: UNKNOWN_TREND });
    record.put("I220", group! { address: address.value() });
    record
}

fn descriptor(
    station: &Station,
    edition: Edition,
    plot: &Plot,
    (spi, on_ground): (bool, bool),
) -> Option<Value> {
    // Another system's fixes are relayed in frames of DF18, which the aircraft did not send.
    let is_fix = plot.source() == Source::Mlat;
    let df18 = plot
        .squitter()
        .filter(|squitter| !squitter.is_from_transponder() && !is_fix);
    let address_type = match df18.map(Squitter::capability_or_control) {
        None => NO_DF18,
        Some(0) => ICAO_ADDRESS,
        Some(1) => OTHER_ADDRESS,
        Some(_) => NOT_ADSB,
    };
    group! {
        ms: is_fix,
        spi: spi,
        gbs: on_ground,
        sim: station.simulated,
        cf: (edition != Edition::Cat020V1_9).then_some(address_type),
    }
}

fn altitude_ft(target: Target<'_>) -> Option<i32> {
    let tracked = target.in_flight(target.aircraft.altitude_ft).value();
    match target.plot {
        Plot::Fix(fix) => fix.altitude_ft.or(tracked),
        Plot::Squitter(_) => tracked,
    }
}

/// East and north in the plane that touches the ellipsoid at the site.
fn cartesian(site: Site, target: Target<'_>) -> Option<Value> {
    let geometric = target.in_flight(target.aircraft.geo_altitude_ft).value();
    let feet = geometric.or_else(|| altitude_ft(target));
    let height_m = feet.map_or(site.height_m, |feet| f64::from(feet) * METRES_PER_FOOT);
    let offset = target.plot.position().to_ecef(height_m) - site.position.to_ecef(site.height_m);
    let local = site.position.enu_rotation() * offset;
    group! { x_m: local.x, y_m: local.y }
}

fn velocity(target: Target<'_>) -> Option<Value> {
    if let Plot::Fix(fix) = target.plot {
        return group! { vx_mps: fix.velocity?.east_mps, vy_mps: fix.velocity?.north_mps };
    }
    let (speed, track_deg) = target.ground_vector()?;
    let motion = GroundVelocity::from_polar(speed.value, track_deg);
    group! {
        vx_mps: motion.east_kt * METRES_PER_SECOND_PER_KNOT,
        vy_mps: motion.north_kt * METRES_PER_SECOND_PER_KNOT,
    }
}

fn track_status(target: Target<'_>) -> Option<Value> {
    let trend = match target
        .in_flight(target.aircraft.vertical_rate_fpm())
        .value()
    {
        Some(rate) if rate > LEVEL_FPM => CLIMBING,
        Some(rate) if rate < -LEVEL_FPM => DESCENDING,
        None if !target.is_on_ground() => UNKNOWN_TREND,
        _ => MAINTAINING,
    };
    let (is_tentative, is_filtered) = match target.plot {
        Plot::Squitter(squitter) => (!squitter.place.validated, false),
        Plot::Fix(fix) => (fix.velocity.is_none(), true),
    };
    let turn_dps = target.in_flight(target.aircraft.track_rate_dps).value();
    let is_turning = turn_dps.is_some_and(|rate| rate.abs() >= MANOEUVRE_DPS);
    group! { cnf: is_tentative, cdm: trend, mah: is_turning, sth: is_filtered }
}

/// None for what is not a transponder.
fn capability(target: Target<'_>) -> Option<Value> {
    let aircraft = target.aircraft;
    let own = target.plot.squitter().filter(|s| s.is_from_transponder());
    let announced = own
        .map(Squitter::capability_or_control)
        .or(aircraft.capability.value());
    let register = aircraft
        .registers()
        .find(|(number, _)| *number == DATA_LINK_CAPABILITY_REGISTER);
    let link = register.map(|(_, known)| known.value);
    if announced.is_none() && link.is_none() {
        return None;
    }
    let bits = link.unwrap_or_default();
    let (uplink_elm, downlink_elm) = (bits.field(26, 28) > 0, bits.field(29, 32) > 0);
    let level = match announced {
        _ if bits.flag(24) => 4,
        _ if uplink_elm => 2 + u8::from(downlink_elm),
        Some(early @ ..4) => early,
        _ => 1,
    };
    let flight_status = match (target.has_spi(), target.has_alert()) {
        (true, alert) => 5 - u8::from(alert),
        (false, alert) => 2 * u8::from(alert) + u8::from(target.is_on_ground()),
    };
    group! {
        com: level,
        stat: flight_status,
        mssc: bits.flag(25),
        arc: aircraft.altitude_in_25_ft.value(),
        aic: bits.flag(33) || aircraft.callsign.is_some(),
        b1a: bits.flag(16),
        b1b: bits.field(37, 40),
    }
}

/// A squitter's advisory differs from the register in its first octet alone.
fn as_register_3_0(advisory: Bits) -> u64 {
    ADVISORY_REGISTER << 48 | word(advisory) & ((1 << 48) - 1)
}

fn was_corrected(squitter: &Squitter) -> bool {
    squitter
        .reception
        .signal
        .corrected_bits
        .is_some_and(|bits| bits > 0)
}

/// The code is neither "no data" nor an altitude.
fn has_undecodable_altitude(squitter: &Squitter) -> bool {
    let Body::AirbornePosition(report) = squitter.message.body else {
        return false;
    };
    let bytes = squitter.reception.frame.bytes();
    let has_code = bytes[5] != 0 || bytes[6] >> 4 != 0;
    has_code && report.altitude_ft.or(report.geo_altitude_ft).is_none()
}

fn warnings(target: Target<'_>) -> Vec<Option<u8>> {
    let (squitter, address) = (target.plot.squitter(), target.aircraft.address);
    let is_illegal = address.is_icao() && matches!(address.value(), 0 | 0xff_ffff);
    vec![
        is_illegal.then_some(ILLEGAL_ADDRESS),
        squitter
            .is_some_and(was_corrected)
            .then_some(ERROR_CORRECTED),
        squitter
            .is_some_and(has_undecodable_altitude)
            .then_some(UNDECODABLE_ALTITUDE),
    ]
}

fn accuracy(fix: &Fix) -> Option<Value> {
    let ([dop_x, dop_y, dop_xy], [x, y, xy]) = (spread(fix.dilution)?, spread(fix.covariance)?);
    group! {
        dop: group! { x: dop_x, y: dop_y, xy: dop_xy },
        sdp: group! { x_m: x, y_m: y, xy: xy },
    }
}

/// The two standard deviations, and the size of their correlation: its field has no sign.
fn spread(covariance: Covariance) -> Option<[f64; 3]> {
    let (east, north) = (covariance.east.sqrt(), covariance.north.sqrt());
    let correlation = (covariance.east_north / (east * north)).abs();
    correlation
        .is_finite()
        .then_some([east, north, correlation])
}
