//! Whether a value can follow from the last one. A good CRC does not prove that it is right.

use super::Known;
use super::known::Origin;
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::modes::{Cpr, GroundVelocity, Reception};
use crate::time::Timestamp;

/// Twice an airliner's speed, with room for the fast jets that send ADS-B.
const MAX_AIRBORNE_KT: f64 = 1200.0;
/// Above any take-off speed.
const MAX_SURFACE_KT: f64 = 250.0;
/// The scatter of an inertial or radar position.
const AIRBORNE_SLACK_M: f64 = 1000.0;
const SURFACE_SLACK_M: f64 = 300.0;
/// 12,000 ft/min: an emergency descent.
const MAX_CLIMB_FT_PER_S: f64 = 200.0;
/// A few steps of a Gillham encoder.
const ALTITUDE_SLACK_FT: f64 = 300.0;
/// 1 g, kept up. With the slack, a turn of 7 g passes from one squitter to the next.
const MAX_ACCELERATION_KT_PER_S: f64 = 20.0;
const VELOCITY_SLACK_KT: f64 = 40.0;

/// This many refused values in a row, if they agree with each other, replace the track's.
pub(super) const TAKEOVER_RUN: u8 = 3;

pub(super) fn can_move(from: Position, to: Position, on_surface: bool, seconds: f64) -> bool {
    let (speed_kt, slack_m) = match on_surface {
        true => (MAX_SURFACE_KT, SURFACE_SLACK_M),
        false => (MAX_AIRBORNE_KT, AIRBORNE_SLACK_M),
    };
    from.distance_m(to) <= slack_m + speed_kt * METRES_PER_SECOND_PER_KNOT * seconds
}

pub(super) fn can_climb(from_ft: i32, to_ft: i32, seconds: f64) -> bool {
    f64::from(from_ft.abs_diff(to_ft)) <= ALTITUDE_SLACK_FT + MAX_CLIMB_FT_PER_S * seconds
}

pub(super) fn can_accelerate(from: GroundVelocity, to: GroundVelocity, seconds: f64) -> bool {
    to.minus(from).speed_kt() <= VELOCITY_SLACK_KT + MAX_ACCELERATION_KT_PER_S * seconds
}

/// The values that a track has refused lately. If they agree, it is the track that is wrong.
#[derive(Clone, Debug)]
pub(super) struct Rival<T> {
    last: Option<Known<T>>,
    run: u8,
}

impl<T> Default for Rival<T> {
    fn default() -> Self {
        Self { last: None, run: 0 }
    }
}

impl<T: Copy> Rival<T> {
    /// Whether `value` may replace `held`.
    pub(super) fn admits(
        &mut self,
        held: Option<Known<T>>,
        value: T,
        origin: Origin,
        can_follow: impl Fn(T, T, f64) -> bool,
    ) -> bool {
        let admitted = held.is_none_or(|held| {
            can_follow(held.value, value, origin.seconds_since(&held))
                || self.extend(value, origin, can_follow) >= TAKEOVER_RUN
        });
        if admitted {
            *self = Self::default();
        }
        admitted
    }

    /// Adds a refused value, and gives the length of the run that it ends.
    pub(super) fn extend(
        &mut self,
        value: T,
        origin: Origin,
        can_follow: impl Fn(T, T, f64) -> bool,
    ) -> u8 {
        let follows = |last: Known<T>| can_follow(last.value, value, origin.seconds_since(&last));
        self.run = if self.last.is_some_and(follows) {
            self.run.saturating_add(1)
        } else {
            1
        };
        self.last = Some(origin.known(value));
        self.run
    }
}

/// Logs may round their times to the second.
pub(super) const USUAL_LEEWAY_S: f64 = 1.0;
/// For a clock that says too little: enough for one frame in forty to be heard.
const WIDE_LEEWAY_S: f64 = 20.0;
/// Half the shortest interval between position squitters.
const HASTY_S: f64 = 0.2;
/// One hasty report may be a false one, and earns nothing.
const HASTY_RUN: u8 = 2;

/// Notices positions that come faster than a transponder sends them, as they do from a capture
/// with its silences cut out, or from a feed that is catching up.
#[derive(Debug, Default)]
pub(super) struct Pace {
    last: Option<(Timestamp, Cpr)>,
    hasty_run: u8,
}

impl Pace {
    /// How much more time may have passed than the clock shows.
    pub(super) fn leeway_s(&mut self, reception: &Reception, report: Option<Cpr>) -> f64 {
        if let Some(report) = report
            && let Some((then, earlier)) = self.last.replace((reception.time, report))
            && earlier != report
        {
            let is_hasty = reception.time.seconds_since(then).abs() < HASTY_S;
            self.hasty_run = if is_hasty {
                self.hasty_run.saturating_add(1)
            } else {
                0
            };
        }
        match reception.time_estimated || self.hasty_run >= HASTY_RUN {
            true => WIDE_LEEWAY_S,
            false => USUAL_LEEWAY_S,
        }
    }
}
