use std::collections::{HashMap, HashSet};

use super::*;
use crate::geo::METRES_PER_SECOND_PER_KNOT;
use crate::modes::{Address, Message};

fn scene(config: TrafficConfig, seconds: f64) -> impl Iterator<Item = (Burst, Sender, Message)> {
    Traffic::new(config, Links::ModeS)
        .take_while(move |(burst, _)| burst.start_s < seconds)
        .map(|(burst, sender)| {
            let Emission::ModeS(frame) = burst.frame else {
                panic!("{burst:?} is not of Mode S");
            };
            (
                burst.carrying(frame),
                sender.unwrap(),
                Message::decode(&frame).unwrap(),
            )
        })
}

#[test]
fn the_first_seconds_name_everybody_and_hold_every_kind() {
    let messages: Vec<_> = scene(TrafficConfig::default(), 3.0).collect();
    let formats: HashSet<u8> = messages
        .iter()
        .map(|(burst, ..)| burst.frame.df())
        .collect();
    assert_eq!(formats, [0, 4, 5, 11, 16, 17, 18, 20, 21].into());
    let kinds: HashSet<&str> = messages
        .iter()
        .map(|(.., message)| message.kind())
        .collect();
    // All but the two that carry nothing: `reserved` and `management`.
    assert_eq!(kinds.len(), 12, "{kinds:?}");
    let named = messages
        .iter()
        .filter_map(|(.., message)| message.callsign());
    assert_eq!(named.collect::<HashSet<_>>().len(), 39);
    for (_, sender, message) in messages {
        assert_eq!(sender.kind, message.kind());
    }
}

#[test]
fn aircraft_move_as_they_say_and_are_replaced_for_hours() {
    let places = [(44.8, -0.6), (-16.8, 179.9), (78.2, 15.5)];
    for (seed, (lat, lon)) in (0..).zip(places) {
        let centre = Position { lat, lon };
        let config = TrafficConfig {
            centre,
            aircraft: 11,
            seed,
        };
        let mut last: HashMap<Address, (Burst, Motion)> = HashMap::new();
        let mut now_s = 0.0;
        for (burst, Sender { motion, .. }, message) in scene(config, 7200.0) {
            assert!(burst.start_s >= now_s);
            now_s = burst.start_s;
            assert!(centre.distance_m(motion.position) < 220e3);
            assert!(motion.on_ground() || motion.speed_kt > 60.0, "{motion:?}");
            assert!(!motion.on_ground() || centre.distance_m(motion.position) < 15e3);
            let Some((earlier, before)) = last.insert(message.address, (burst, motion)) else {
                continue;
            };
            assert!(earlier.end_s() < now_s);
            let elapsed_s = now_s - earlier.start_s;
            let speed_m_s = before.position.distance_m(motion.position) / elapsed_s;
            let error_kt = speed_m_s / METRES_PER_SECOND_PER_KNOT - motion.speed_kt;
            assert!(error_kt.abs() < 10.0, "{before:?} {motion:?}");
        }
        let present = last
            .values()
            .filter(|(burst, _)| burst.start_s > now_s - 5.0);
        assert!((11..=13).contains(&present.count()));
        assert!(last.len() > 44, "{}", last.len());
    }
}

#[test]
fn an_empty_sky_sends_nothing() {
    let config = TrafficConfig {
        aircraft: 0,
        ..TrafficConfig::default()
    };
    assert_eq!(Traffic::new(config, Links::ModeS).count(), 0);
}
