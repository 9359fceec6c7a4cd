//! UAT beside 1090 MHz, and Mode A/C codes beside aircraft.

use super::*;
use crate::modes::mode_ac::{code_of, digits_of_altitude};
use crate::modes::{ModeAcReply, Signal};
use crate::uat::UatReception;
use crate::uat::encode::{StateVector, downlink};

/// The address qualifier of TIS-B for an aircraft with an ICAO address.
const TISB: u8 = 2;

fn uat(seconds: f64, position: Position, qualifier: u8) -> UatReception {
    let state = StateVector {
        address: PLANE,
        position,
        on_ground: false,
        altitude_ft: 30_000.0,
        ground_speed_kt: 390.0,
        track_deg: 90.0,
        baro_rate_fpm: 0.0,
    };
    let mut payload = downlink(&state, None);
    payload[0] |= qualifier;
    UatReception::new(payload, Timestamp::from_unix_seconds(seconds))
}

impl Tracker {
    fn place_uat(&mut self, seconds: f64, position: Position, qualifier: u8) -> Option<Place> {
        self.update_uat(&uat(seconds, position, qualifier))
            .unwrap()
            .place
    }

    /// Replies 5 ms apart. Gives the aircraft that the last is credited to.
    fn sweep(&mut self, seconds: f64, digits: Squawk, replies: u32) -> Option<Address> {
        let reply = |number| ModeAcReply {
            code: code_of(digits),
            time: Timestamp::from_unix_seconds(seconds + 5e-3 * f64::from(number)),
            signal: Signal::default(),
            clock: None,
        };
        (0..replies).fold(None, |_, number| self.update_mode_ac(&reply(number)))
    }

    fn contact_digits(&mut self, seconds: f64) -> Vec<Squawk> {
        self.expire(Timestamp::from_unix_seconds(seconds), |_| {});
        self.contacts()
            .iter()
            .map(|contact| contact.digits)
            .collect()
    }
}

#[test]
fn an_aircraft_on_both_links_is_one_track_with_the_positions_of_both() {
    let mut tracker = Tracker::default();
    tracker.fly(0.0, BORDEAUX, 4);
    assert!(
        tracker
            .place_uat(1.8, BORDEAUX.moved(90.0, 360.0), 0)
            .unwrap()
            .validated
    );
    assert_eq!(tracker.get(PLANE).unwrap().source(), Source::Uat);
    assert!(tracker.fly(2.0, BORDEAUX.moved(90.0, 400.0), 1)[0].is_some());
    assert_eq!(tracker.get(PLANE).unwrap().source(), Source::Adsb);
    assert_eq!(
        tracker
            .aircraft()
            .map(|aircraft| aircraft.frames)
            .collect::<Vec<_>>(),
        [6]
    );
}

#[test]
fn a_ground_station_does_not_replace_what_the_aircraft_says_on_either_link() {
    let (mut tracker, aside) = (Tracker::default(), BORDEAUX.moved(0.0, 500.0));
    assert!(tracker.place_uat(0.0, BORDEAUX, 0).is_some());
    assert_eq!(tracker.place_uat(1.0, aside, TISB), None);
    for (seconds, odd) in [(2.0, false), (2.5, true)] {
        let tisb = airborne(aside, odd).word() & u128::MAX >> 8 | 0x92 << 120;
        assert_eq!(tracker.place(seconds, resealed(tisb)), None);
    }
    assert!(tracker.place_uat(20.0, aside, TISB).is_some());
    assert_eq!(tracker.get(PLANE).unwrap().source(), Source::Tisb);
}

#[test]
fn uat_positions_pass_the_range_and_speed_checks() {
    let (mut tracker, far) = (tracker_at(BORDEAUX), BORDEAUX.moved(0.0, 50e3));
    assert_eq!(tracker.place_uat(0.0, SEATTLE, 0), None);
    assert!(tracker.place_uat(1.0, BORDEAUX, 0).is_some());
    let run = [2.0, 3.0, 4.0].map(|seconds| tracker.place_uat(seconds, far, 0).is_some());
    assert_eq!(run, [false, false, true]);
    assert_eq!(
        (tracker.stats().out_of_range, tracker.stats().position_jumps),
        (1, 2)
    );
}

#[test]
fn a_code_becomes_a_contact_at_its_fourth_reply_and_is_never_an_aircraft() {
    let (mut tracker, code) = (Tracker::default(), Squawk::new(0o1200));
    tracker.sweep(0.0, code, 3);
    tracker.sweep(2.0, code, 3);
    assert_eq!(tracker.contact_digits(2.1), []);
    tracker.sweep(4.0, code, 4);
    assert_eq!(tracker.contact_digits(18.0), [code]);
    assert_eq!(tracker.aircraft().count(), 0);
    assert_eq!(tracker.contact_digits(20.0), []);
}

#[test]
fn codes_that_fit_an_aircraft_are_credited_to_it() {
    let (mut tracker, squawk) = (Tracker::default(), Squawk::new(0o4701));
    tracker.fly(0.0, BORDEAUX, 2);
    assert_eq!(
        tracker.sweep(1.0, digits_of_altitude(30_100), 4),
        Some(PLANE)
    );
    assert_eq!(tracker.sweep(1.0, digits_of_altitude(30_200), 4), None);
    assert_eq!(tracker.sweep(1.0, squawk, 4), None);
    assert_eq!(tracker.contact_digits(1.5).len(), 2);
    assert!(tracker.get(PLANE).unwrap().answers_mode_a.is_none());

    tracker.hear(2.0, encode::identity_reply(PLANE, false, squawk, None));
    assert_eq!(tracker.contact_digits(2.5), [digits_of_altitude(30_200)]);
    let aircraft = tracker.get(PLANE).unwrap();
    assert!(aircraft.answers_mode_a.is_some() && aircraft.answers_mode_c.is_some());
    // The aircraft has fallen silent on Mode S, so the code may be another's.
    assert_eq!(tracker.sweep(10.0, squawk, 4), None);
}

#[test]
fn a_climb_leaves_no_trail_of_contacts() {
    let mut tracker = Tracker::default();
    for (seconds, feet) in [(0.0, 4000), (4.0, 4100), (8.0, 4300)] {
        tracker.sweep(seconds, digits_of_altitude(feet), 6);
    }
    assert_eq!(tracker.contact_digits(9.0), [digits_of_altitude(4300)]);
}
