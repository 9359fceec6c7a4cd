use super::*;
use crate::track::tracker::MAX_AIRCRAFT;

#[test]
fn only_an_intact_announcement_makes_an_aircraft() {
    let mut corrected = at(0.0, identification("AFR12"));
    corrected.signal.corrected_bits = Some(1);
    let damaged = Frame::from_word(identification("AFR12").word() ^ 1 << 60);
    let replies = [
        encode::air_air(PLANE, false, 9000),
        encode::altitude_reply(PLANE, false, 9000, None),
        encode::identity_reply(PLANE, false, Squawk::new(0o1000), Some(Bits::ZERO)),
        encode::all_call(PLANE, false, 1),
    ]
    .map(|frame| at(0.0, frame));

    let mut tracker = Tracker::default();
    for reception in replies
        .iter()
        .chain(&replies)
        .chain([&corrected, &at(0.0, damaged)])
    {
        assert!(tracker.update(reception).is_none());
    }
    assert_eq!(
        (tracker.stats().unknown_address, tracker.stats().damaged),
        (9, 1)
    );

    assert!(
        !tracker
            .hear(0.0, encode::all_call(PLANE, false, 0))
            .is_confirmed()
    );
    assert_eq!(tracker.aircraft().count(), 0);
    for reception in replies.iter().chain([&corrected]) {
        assert!(tracker.update(reception).unwrap().aircraft.is_confirmed());
    }
}

#[test]
fn addresses_of_the_two_types_are_kept_apart() {
    let mut tracker = Tracker::default();
    for address in [PLANE, Address::non_icao(PLANE.value())].repeat(2) {
        tracker.hear(
            0.0,
            encode::squitter(address, false, encode::operational_status(false)),
        );
    }
    assert!(
        tracker
            .aircraft()
            .map(|aircraft| aircraft.frames)
            .eq([2, 2])
    );
}

#[test]
fn silence_removes_an_aircraft_whichever_way_time_runs() {
    for (now_s, remains) in [(104.0, true), (106.0, false), (0.0, false)] {
        let mut tracker = Tracker::new(TrackerConfig {
            expire: Duration::from_secs(5),
            ..TrackerConfig::default()
        });
        tracker.hear(99.0, identification("AFR12"));
        tracker.hear(100.0, identification("AFR12"));
        tracker.hear(100.0, encode::all_call(Address::icao(1), false, 0));
        let mut expired = Vec::new();
        tracker.expire(Timestamp::from_unix_seconds(now_s), |aircraft| {
            expired.push(aircraft.address)
        });
        assert_eq!(tracker.get(PLANE).is_some(), remains);
        assert_eq!(expired, if remains { vec![] } else { vec![PLANE] });
    }
}

#[test]
fn the_table_is_bounded_and_keeps_its_confirmed_aircraft() {
    let call = |address: usize| {
        at(
            0.0,
            encode::all_call(Address::icao(address as u32), false, 0),
        )
    };
    let mut tracker = Tracker::default();
    tracker.fly(0.0, BORDEAUX, 2);
    // A flood of addresses that are heard once shuts nobody out.
    assert!((0..MAX_AIRCRAFT + 100).all(|address| tracker.update(&call(address)).is_some()));
    assert!(tracker.get(PLANE).is_some());

    for address in (0..MAX_AIRCRAFT + 100).flat_map(|address| [address; 2]) {
        tracker.update(&call(address));
    }
    assert!((MAX_AIRCRAFT - 100..=MAX_AIRCRAFT).contains(&tracker.aircraft().count()));
    assert!(tracker.stats().table_full > 0);
}
