//! Payloads written out bit by bit. tests/cli/links compares real ones with another decoder.

use proptest::prelude::*;

use super::encode::{self, ModeStatus, StateVector};
use super::*;
use crate::geo::Position;
use crate::modes::{
    Address, AltitudeSource, Body, Callsign, Category, Source, Squawk, StateReport, SurfaceAngle,
};

/// A long payload with these bits set from each of these bytes on.
fn payload(parts: &[(usize, &str)]) -> Vec<u8> {
    let mut bytes = vec![0; 34];
    for &(first, bits) in parts {
        for (place, bit) in bits.replace(' ', "").bytes().enumerate() {
            bytes[first - 1 + place / 8] |= (bit - b'0') << (7 - place % 8);
        }
    }
    bytes
}

fn report(payload: &[u8]) -> StateReport {
    match decode(payload).unwrap().body {
        Body::State(report) => report,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_qualifier_says_who_sent_it_and_what_the_address_is() {
    let senders = (0..7).map(|qualifier| {
        let message = decode(&payload(&[(1, &format!("00001{qualifier:03b}"))])).unwrap();
        (message.source, message.address.is_icao())
    });
    let (uat, tisb) = (Source::Uat, Source::Tisb);
    let expected = [
        (uat, true),
        (uat, false),
        (tisb, true),
        (tisb, false),
        (uat, false),
        (uat, false),
        (Source::Adsr, false),
    ];
    assert_eq!(senders.collect::<Vec<_>>(), expected);
}

#[test]
fn supersonic_speeds_count_in_fours() {
    let report = report(&payload(&[(
        13,
        "01 0 1 0011001001 0 0000001011 0 1 000000011",
    )]));
    assert_eq!(report.velocity_kt, Some((40, -800)));
    assert_eq!(
        (report.geo_rate_fpm, report.baro_rate_fpm),
        (Some(-128), None)
    );
    assert_eq!(report.position, None);
}

#[test]
fn on_the_ground_the_speeds_give_way_to_a_heading_and_a_size() {
    let report = report(&payload(&[(13, "10 0 0 0000001101 10 110000000 0011")]));
    let surface = report.surface.unwrap();
    assert_eq!(
        (surface.speed_kt, surface.status().size_m()),
        (Some(12), Some((25.0, 34.0)))
    );
    assert_eq!(surface.angle, Some((SurfaceAngle::MagneticHeading, 270.0)));
}

#[test]
fn each_type_has_its_own_elements() {
    let target = "1 00001100101 100001011 1 1 10000000 1 10001";
    for payload_type in 0..=10 {
        let header = format!("{payload_type:05b}");
        let first = if payload_type == 6 { 25 } else { 30 };
        let report = report(&payload(&[(1, &header), (30, "1"), (first, target)]));
        assert_eq!(report.status.is_some(), [1, 3].contains(&payload_type));
        assert_eq!(
            report.geo_altitude_ft.is_some(),
            [1, 2, 5, 6].contains(&payload_type)
        );
        assert_eq!(report.modes.is_some(), [3, 4, 6].contains(&payload_type));
        if let Some(selected) = report.selected_altitude {
            assert_eq!(
                (selected.feet, selected.source),
                (3200, AltitudeSource::Fms)
            );
            assert_eq!(report.selected_heading_deg, Some(270.0));
            assert!((report.qnh_hpa.unwrap() - 1012.8).abs() < 1e-3);
        }
    }
    assert_eq!(
        decode(&payload(&[(1, "01011")])).unwrap().kind(),
        "reserved"
    );
    assert_eq!(decode(&payload(&[(1, "00001")])[..18]), None);
}

#[test]
fn what_the_simulator_sends_is_read_back_in_every_hemisphere() {
    for (lat, lon, callsign) in [
        (37.5, -122.1, Callsign::new("N123AB")),
        (-33.9, 151.2, None),
    ] {
        let position = Position { lat, lon };
        let state = StateVector {
            address: Address::icao(0xA1_B2C3),
            position,
            on_ground: callsign.is_none(),
            altitude_ft: 2500.0,
            ground_speed_kt: 100.0,
            track_deg: 270.0,
            baro_rate_fpm: -640.0,
        };
        let status = ModeStatus {
            category: Category {
                set: b'B',
                number: 1,
            },
            callsign,
            squawk: Squawk::new(0o1200),
            geo_altitude_ft: 2650.0,
        };
        let report = report(&encode::downlink(&state, Some(&status)));
        assert!(report.position.unwrap().distance_m(position) < 2.0);
        assert_eq!(
            (report.altitude_ft, report.geo_altitude_ft),
            (Some(2500), Some(2650))
        );
        assert_eq!(
            (report.track_deg(), report.category),
            (Some(270.0), Some(status.category))
        );
        assert_eq!(report.callsign, callsign);
        assert_eq!(report.squawk, callsign.is_none().then_some(status.squawk));
        let station = Uplink::decode(&encode::uplink(position, 9));
        assert_eq!((station.position, station.slot), (report.position, 9));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(978),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_payload_gives_a_position_on_the_globe(payload: [u8; 34]) {
        if let Some(Position { lat, lon }) = decode(&payload).unwrap().plain_position() {
            prop_assert!(lat.abs() <= 90.0 && lon.abs() <= 180.0);
        }
    }
}
