use super::*;
use crate::modes::{Body, Emergency};

/// A squitter from its fields, each as its last ME bit and its value.
fn fields(fields: &[(u32, u32)]) -> Frame {
    let me = fields
        .iter()
        .map(|&(last, value)| u128::from(value) << (128 - 32 - last));
    resealed(me.fold(squitter(Bits::ZERO).word(), |word, field| word | field))
}

/// An airborne operational status with bits 15 to 18, 53 and 54 set.
fn status(version: u32) -> Frame {
    fields(&[(5, 31), (18, 0xF), (43, version), (54, 3)])
}

fn after(version: u32, frames: &[Frame]) -> Aircraft {
    let mut tracker = Tracker::default();
    tracker.hear(0.0, status(version));
    let each = frames.iter().map(|&frame| tracker.hear(1.0, frame).clone());
    each.last().unwrap()
}

#[test]
fn reserved_bits_give_nothing() {
    let frames = [
        fields(&[(5, 29), (7, 1), (44, 1)]),
        fields(&[(5, 19), (8, 3), (14, 1), (35, 251)]),
        fields(&[(5, 19), (8, 1), (9, 1)]),
    ];
    for (version, is_read) in [(2, true), (3, false)] {
        let aircraft = after(version, &frames);
        let status = aircraft.operational_status.unwrap().value;
        let read = [
            aircraft.nic_baro.is_some(),
            aircraft.ias_kt.is_some(),
            aircraft.intent_change.unwrap().value,
            status.magnetic_heading.is_some(),
            status.capabilities.unwrap().target_state,
        ];
        assert_eq!(read, [is_read; 5]);
    }
}

#[test]
fn emergencies_take_their_new_meanings_whichever_frame_comes_first() {
    let meanings = [
        (2, Emergency::Medical, Emergency::LostLink),
        (6, Emergency::Downed, Emergency::DistressAutomatic),
        (7, Emergency::Reserved, Emergency::DistressManual),
    ];
    for (code, earlier, new) in meanings {
        let frame = fields(&[(5, 28), (8, 1), (11, code)]);
        assert_eq!(after(2, &[frame]).active_emergency(), Some(earlier));
        assert_eq!(after(3, &[frame]).active_emergency(), Some(new));
        assert_eq!(after(0, &[frame, status(3)]).active_emergency(), Some(new));
    }
}

#[test]
fn the_height_difference_is_finer_and_reaches_farther() {
    let difference = |more: &[(u32, u32)]| {
        let frame = fields(&[&[(5, 19), (8, 1)], more].concat());
        after(3, &[frame]).geo_minus_baro_ft.value()
    };
    assert_eq!(difference(&[(56, 5)]), Some(100));
    assert_eq!(difference(&[(9, 1), (49, 1), (56, 5)]), Some(-112));
    assert_eq!(difference(&[(10, 1), (48, 1), (56, 127)]), Some(4150));
    assert_eq!(difference(&[(10, 3), (48, 3), (56, 127)]), None);
}

#[test]
fn supplement_d_grades_a_position_with_a_geometric_height() {
    let nic = |version, d| {
        let mut tracker = Tracker::default();
        tracker.hear(0.0, status(version));
        tracker.hear(0.0, fields(&[(5, 19), (8, 1), (48, d)]));
        let report = squitter(encode::airborne_position(20, BORDEAUX, false, 9000));
        tracker
            .update(&at(1.0, report))
            .unwrap()
            .integrity
            .unwrap()
            .nic
    };
    assert_eq!([nic(2, 0), nic(3, 0), nic(3, 2)], [11, 8, 10]);
}

#[test]
fn a_weather_report_counts_from_version_3() {
    let report = fields(&[
        (5, 26),
        (7, 1),
        (23, 61),
        (33, 342),
        (36, 1),
        (44, 55),
        (45, 1),
        (55, 451),
    ]);
    let aircraft = after(3, &[report]);
    let wind = aircraft.wind.unwrap().value;
    assert_eq!([wind.speed_kt, wind.direction_deg], [60.0, 120.0]);
    assert_eq!(
        [aircraft.temperature_c.value(), aircraft.tas_kt.value()],
        [Some(-50.0), Some(450.0)]
    );

    let mut tracker = Tracker::default();
    tracker.hear(0.0, status(2));
    let update = tracker.update(&at(1.0, report)).unwrap();
    assert!(update.message.body == Body::Reserved && update.aircraft.wind.is_none());
}
