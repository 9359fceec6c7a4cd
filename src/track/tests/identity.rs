use super::*;
use crate::modes::Emergency;

/// DF5 with or without the alert flag.
fn reply(code: u16, alert: bool) -> Frame {
    let plain = encode::identity_reply(PLANE, false, Squawk::new(code), None);
    let head = plain.word() >> 96 & !(1 << 25) | u128::from(alert) << 25;
    let parity = Frame::from_word(head << 96).remainder() ^ PLANE.value();
    Frame::from_word(head << 96 | u128::from(parity) << 72)
}

/// The squawk that the track holds after each reply.
fn held(mut tracker: Tracker, replies: &[(u16, bool)]) -> Vec<Option<u16>> {
    tracker.hear(0.0, encode::all_call(PLANE, false, 0));
    let each = (1..).zip(replies).map(|(second, &(code, alert))| {
        let squawk = tracker.hear(f64::from(second), reply(code, alert)).squawk;
        squawk.value().map(Squawk::code)
    });
    each.collect()
}

#[test]
fn a_new_squawk_needs_a_second_frame_or_the_alert_flag() {
    let plain = [0o5074, 0o1234, 0o5074, 0o1234, 0o1234].map(|code| (code, false));
    assert_eq!(
        held(Tracker::default(), &plain),
        [0o5074, 0o5074, 0o5074, 0o5074, 0o1234].map(Some)
    );
    let flagged = [(0o5074, false), (0o1234, true), (0o7700, true)];
    assert_eq!(
        held(Tracker::default(), &flagged),
        [0o5074, 0o1234, 0o7700].map(Some)
    );
}

#[test]
fn one_reply_never_raises_a_hijack_alarm() {
    for alert in [false, true] {
        assert_eq!(
            held(Tracker::default(), &[(0o7500, alert); 2]),
            [None, Some(0o7500)]
        );
    }
}

#[test]
fn an_emergency_by_reply_does_not_wait_for_the_squitter() {
    let mut tracker = Tracker::default();
    tracker.hear(
        0.0,
        squitter(encode::status(Emergency::None, Squawk::new(0o1000))),
    );
    assert_eq!(
        held(tracker, &[(0o7700, false); 2]),
        [0o1000, 0o7700].map(Some)
    );
}

#[test]
fn a_squitter_counts_at_once_unless_it_was_repaired() {
    for (corrected_bits, emergency) in [(0, Some(Emergency::General)), (2, None)] {
        let mut tracker = Tracker::default();
        tracker.hear(0.0, identification("AFR12"));
        let status = encode::status(Emergency::General, Squawk::new(0o7700));
        let mut reception = at(1.0, squitter(status));
        reception.signal.corrected_bits = Some(corrected_bits);
        assert_eq!(
            tracker
                .update(&reception)
                .unwrap()
                .aircraft
                .active_emergency(),
            emergency
        );
    }
}
