//! A CAT020 report, of a fix by multilateration or of a position that one receiver decoded.

use nalgebra::{Matrix2, Vector2};

use super::target::{Plot, Squitter, Target, word};
use super::times::time_of_day;
use crate::asterix::value::group;
use crate::asterix::{Edition, Record, Station, Value};
use crate::geo::{METRES_PER_FOOT, METRES_PER_SECOND_PER_KNOT, Position, Site};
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
// I020/030
const DUPLICATE_OR_ILLEGAL_ADDRESS: u8 = 16;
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
    let mut record = station.record(edition);
    let circumstances = (target.has_spi(), target.is_on_ground());
    record.put("I020", descriptor(station, edition, plot, circumstances));
    record.put("I140", time_of_day(target.time()));
    record.put("I161", group! { trn: target.track_number });
    record.put("I170", track_status(target));
    if let Some(plot) = plot {
        let position = plot.position();
        let axes = axes(station.site, position);
        record.put("I041", group! { lat: position.lat, lon: position.lon });
        record.put(
            "I042",
            station.site.map(|site| cartesian(site, position, target)),
        );
        let velocity = velocity_mps(target).map(|east_north| axes * east_north);
        record.put(
            "I202",
            velocity.map(|v| group! { vx_mps: v.x, vy_mps: v.y }),
        );
        if let Plot::Fix(fix) = plot {
            let receivers = fix.stations.iter().map(|index| index as u64 + 1);
            record.put("I400", receivers.collect::<Vec<_>>());
            record.put("I500", accuracy(fix, axes));
        }
    }

    record.put("I090", flight_level(target));
    let height = target.in_flight(aircraft.geo_altitude_ft).value();
    record.put("I105", group! { geo_height_ft: height });

    record.put("I220", group! { address: aircraft.address.value() });
    record.put("I070", target.squawk_item());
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
    record
}

/// The last report of a track. It has no position, since there is no new one.
pub(super) fn end_of_track(
    station: &Station,
    edition: Edition,
    (address, track_number): (Address, Option<u16>),
    last: Option<&Plot>,
    now: Timestamp,
) -> Record {
    let mut record = station.record(edition);
    let on_surface = last
        .and_then(Plot::squitter)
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
    plot: Option<&Plot>,
    (spi, on_ground): (bool, bool),
) -> Option<Value> {
    // Another system's fixes are relayed in frames of DF18, which the aircraft did not send.
    let is_fix = plot.map(Plot::source) == Some(Source::Mlat);
    let control = plot
        .and_then(Plot::squitter)
        .and_then(|s| s.first_field_of(18));
    // Consumers of the editions before 1.10 misread the octet that holds this, so it is not sent
    // just to say that there is no information.
    let address_type = control.filter(|_| !is_fix).map(|control| match control {
        0 => ICAO_ADDRESS,
        1 => OTHER_ADDRESS,
        _ => NOT_ADSB,
    });
    group! {
        ms: is_fix,
        spi: spi,
        gbs: on_ground,
        sim: station.simulated,
        cf: address_type.filter(|_| edition != Edition::Cat020V1_9),
    }
}

/// The altitude, and whether it is held from another frame than the position's.
fn altitude_ft(target: Target<'_>) -> Option<(i32, bool)> {
    let own = target.plot.and_then(|plot| match plot {
        Plot::Fix(fix) => fix.altitude_ft,
        Plot::Squitter(squitter) => squitter.message.altitude_ft(),
    });
    let tracked = target.in_flight(target.aircraft.altitude_ft);
    own.map(|feet| (feet, false))
        .or(tracked.map(|known| (known.value, known.time != target.time())))
}

fn flight_level(target: Target<'_>) -> Option<Value> {
    let (feet, is_held) = altitude_ft(target)?;
    let garbled = !is_held && target.squitter().is_some_and(was_corrected);
    group! { v: is_held, g: garbled, fl: f64::from(feet) / 100.0 }
}

/// East and north in the plane that touches the ellipsoid at the site.
fn cartesian(site: Site, position: Position, target: Target<'_>) -> Option<Value> {
    let geometric = target.in_flight(target.aircraft.geo_altitude_ft).value();
    let feet = geometric.or_else(|| Some(altitude_ft(target)?.0));
    let height_m = feet.map_or(site.height_m, |feet| f64::from(feet) * METRES_PER_FOOT);
    let offset = position.to_ecef(height_m) - site.position.to_ecef(site.height_m);
    let local = site.position.enu_rotation() * offset;
    group! { x_m: local.x, y_m: local.y }
}

/// From east and north at `position` to the axes of [`cartesian`]. The meridians converge, so the
/// two differ by a degree for every 110 km to the east or west, at latitude 45.
fn axes(site: Option<Site>, position: Position) -> Matrix2<f64> {
    site.map_or_else(Matrix2::identity, |site| {
        let rotation = site.position.enu_rotation() * position.enu_rotation().transpose();
        rotation.fixed_view::<2, 2>(0, 0).into_owned()
    })
}

/// East and north at the aircraft.
fn velocity_mps(target: Target<'_>) -> Option<Vector2<f64>> {
    if let Some(Plot::Fix(fix)) = target.plot {
        return fix.velocity.map(|v| Vector2::new(v.east_mps, v.north_mps));
    }
    let (speed_kt, track_deg) = target.ground_vector()?.value;
    let motion = GroundVelocity::from_polar(speed_kt, track_deg);
    Some(Vector2::new(motion.east_kt, motion.north_kt) * METRES_PER_SECOND_PER_KNOT)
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
        Some(Plot::Squitter(squitter)) => (!squitter.place.validated, false),
        Some(Plot::Fix(fix)) => (fix.velocity.is_none(), true),
        None => (false, false),
    };
    let turn_dps = target.in_flight(target.aircraft.track_rate_dps).value();
    let is_turning = turn_dps.is_some_and(|rate| rate.abs() >= MANOEUVRE_DPS);
    group! { cnf: is_tentative, cst: target.plot.is_none(), cdm: trend, mah: is_turning, sth: is_filtered }
}

/// None for what is not a transponder.
fn capability(target: Target<'_>) -> Option<Value> {
    let aircraft = target.aircraft;
    let own = target.squitter().and_then(|s| s.first_field_of(17));
    let announced = own.or(aircraft.capability.value());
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
    squitter.signal.corrected_bits.is_some_and(|bits| bits > 0)
}

/// The code is neither "no data" nor an altitude.
fn has_undecodable_altitude(squitter: &Squitter) -> bool {
    let (Body::AirbornePosition(report), Some(frame)) = (squitter.message.body, squitter.frame)
    else {
        return false;
    };
    let bytes = frame.bytes();
    let has_code = bytes[5] != 0 || bytes[6] >> 4 != 0;
    has_code && report.altitude_ft.or(report.geo_altitude_ft).is_none()
}

fn warnings(target: Target<'_>) -> Vec<Option<u8>> {
    let (squitter, address) = (target.squitter(), target.aircraft.address);
    let is_illegal = address.is_icao() && matches!(address.value(), 0 | 0xff_ffff);
    vec![
        (is_illegal || target.aircraft.duplicate_address).then_some(DUPLICATE_OR_ILLEGAL_ADDRESS),
        squitter
            .is_some_and(was_corrected)
            .then_some(ERROR_CORRECTED),
        squitter
            .is_some_and(has_undecodable_altitude)
            .then_some(UNDECODABLE_ALTITUDE),
    ]
}

fn accuracy(fix: &Fix, axes: Matrix2<f64>) -> Option<Value> {
    let [dop_x, dop_y, dop_xy] = spread(fix.dilution, axes)?;
    let [x, y, xy] = spread(fix.covariance, axes)?;
    group! {
        dop: group! { x: dop_x, y: dop_y, xy: dop_xy },
        sdp: group! { x_m: x, y_m: y, xy: xy },
    }
}

/// The standard deviations along the two axes, and their correlation.
fn spread(local: Covariance, axes: Matrix2<f64>) -> Option<[f64; 3]> {
    let local = Matrix2::new(local.east, local.east_north, local.east_north, local.north);
    let turned = axes * local * axes.transpose();
    let (x, y) = (turned.m11.sqrt(), turned.m22.sqrt());
    let correlation = turned.m12 / (x * y);
    correlation.is_finite().then_some([x, y, correlation])
}
