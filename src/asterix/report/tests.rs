use serde_json::json;

use super::Reporter;
use super::testing::as_received;
use crate::asterix::{Edition, Station};
use crate::geo::{Position, Site};
use crate::mlat::{Covariance, Fix, Velocity};
use crate::modes::{Address, MLAT_RESULT_CLOCK, Reception, encode};
use crate::time::Timestamp;
use crate::track::Tracker;
use crate::uat::UatReception;
use crate::uat::encode::{StateVector, downlink};

const ADDRESS: Address = Address::icao(0x4d_2023);
const PLACE: Position = Position {
    lat: 45.0,
    lon: 5.0,
};

/// The last report that three position squitters give, once `change` has had its way with each.
fn report(
    mut reporter: Reporter,
    suspect: bool,
    change: impl Fn(&mut Reception),
) -> Option<serde_json::Value> {
    let mut tracker = Tracker::default();
    let reports = [false, true, false]
        .into_iter()
        .zip(0..)
        .filter_map(|(odd, second)| {
            let frame = encode::squitter(
                ADDRESS,
                false,
                encode::airborne_position(11, PLACE, odd, 9000),
            );
            let mut reception = Reception::new(frame, Timestamp::from_unix_seconds(second.into()));
            change(&mut reception);
            tracker.set_position_suspect(ADDRESS, suspect);
            reporter.update(&reception, &tracker.update(&reception)?)
        });
    reports.last().as_ref().map(as_received)
}

#[test]
fn a_suspect_position_fails_the_independent_check() {
    let descriptor =
        |suspect| report(Reporter::cat021(0, 1), suspect, |_| ()).unwrap()["I040"].take();
    let (honest, suspect) = (descriptor(false), descriptor(true));
    assert_eq!(honest.get("ipc"), None);
    assert_eq!(json!([suspect["ipc"], suspect["cl"]]), json!([1, 1]));
}

#[test]
fn a_relayed_fix_is_multilateration_and_not_adsb() {
    let relay = |reception: &mut Reception| reception.clock = Some(MLAT_RESULT_CLOCK);
    assert_eq!(report(Reporter::cat021(0, 1), false, relay), None);
    assert_eq!(
        report(Reporter::cat020(0, 1), false, relay).unwrap()["I020"]["ms"],
        1
    );
}

#[test]
fn a_uat_report_names_its_link() {
    let state = StateVector {
        address: ADDRESS,
        position: PLACE,
        on_ground: false,
        altitude_ft: 9000.0,
        ground_speed_kt: 225.0,
        track_deg: 90.0,
        baro_rate_fpm: 0.0,
    };
    let report = |edition| {
        let (mut tracker, mut reporter) = (
            Tracker::default(),
            Reporter::new(edition, Station::default()),
        );
        let reports = (0..3).filter_map(|second| {
            let time = Timestamp::from_unix_seconds(second.into());
            let reception = UatReception::new(downlink(&state, None), time);
            reporter.update_uat(&reception, &tracker.update_uat(&reception)?)
        });
        as_received(&reports.last().unwrap())
    };
    let [later, early, other] = [
        Edition::Cat021V2_4,
        Edition::Cat021V0_26,
        Edition::Cat020V1_10,
    ]
    .map(report);
    assert_eq!(
        json!([later["I210"]["ltt"], later["I160"]["gs_kt"]]),
        json!([1, 225.0])
    );
    assert_eq!(
        json!([early["I210"]["uat"], early["I210"]["mds"]]),
        json!([1, 0])
    );
    assert_eq!(
        json!([other["I090"]["fl"], other["I230"]]),
        json!([90.0, null])
    );
}

#[test]
fn a_corrected_frame_is_flagged() {
    let correct = |reception: &mut Reception| {
        (reception.signal.corrected_bits, reception.address_known) = (Some(1), true);
    };
    let report = report(Reporter::cat020(0, 1), false, correct).unwrap();
    assert_eq!(
        json!([report["I030"], report["I090"]["g"]]),
        json!([[17], 1])
    );
}

#[test]
fn a_fix_tells_its_receivers_and_its_accuracy() {
    let covariance = |east, north, east_north| Covariance {
        east,
        north,
        east_north,
    };
    let fix = Fix {
        time: Timestamp::from_unix_seconds(10.0),
        address: ADDRESS.value(),
        position: PLACE,
        altitude_ft: Some(9000),
        velocity: Some(Velocity {
            east_mps: -100.0,
            north_mps: 50.0,
        }),
        covariance: covariance(400.0, 100.0, -100.0),
        dilution: covariance(4.0, 1.0, 0.0),
        error_m: 45.0,
        stations: [0, 2, 9].into_iter().collect(),
    };
    let mut tracker = Tracker::default();
    let aircraft = tracker
        .update_with_fix(ADDRESS, fix.time, PLACE, None, None)
        .unwrap();
    assert_eq!(Reporter::cat021(0, 1).fix(&fix, aircraft), None);

    let report = as_received(&Reporter::cat020(0, 1).fix(&fix, aircraft).unwrap());
    let values = [
        &report["I020"]["ms"],
        &report["I170"]["sth"],
        &report["I090"]["fl"],
    ];
    assert_eq!(json!(values), json!([1, 1, 90.0]));
    assert_eq!(report["I202"], json!({"vx_mps": -100.0, "vy_mps": 50.0}));
    assert_eq!(report["I400"], json!([1, 3, 10]));
    assert_eq!(
        report["I500"]["dop"],
        json!({"x": 2.0, "y": 1.0, "xy": 0.0})
    );
    assert_eq!(
        report["I500"]["sdp"],
        json!({"x_m": 20.0, "y_m": 10.0, "xy": -0.5})
    );

    // From a quarter of the way round the pole, the site's axes are turned a right angle.
    let [site, position] = [0.0, 90.0].map(|lon| Position { lat: 89.0, lon });
    let mut reporter = Reporter::cat020(0, 1);
    reporter.default_site(Site {
        position: site,
        height_m: 0.0,
    });
    let turned = as_received(&reporter.fix(&Fix { position, ..fix }, aircraft).unwrap());
    assert_eq!(turned["I202"], json!({"vx_mps": -50.0, "vy_mps": -100.0}));
    assert_eq!(
        turned["I500"]["sdp"],
        json!({"x_m": 10.0, "y_m": 20.0, "xy": 0.5})
    );
}
