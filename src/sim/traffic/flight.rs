//! An autopilot that flies a route within an airliner's limits, in still air.

use super::route::Waypoint;
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};

/// The aircraft flies straight between decisions this far apart.
const STEP_S: f64 = 0.5;
const GRAVITY_M_S2: f64 = 9.806_65;
/// A standard turn is at this rate, or at this bank if that is slower.
const MAX_TURN_DEG_S: f64 = 3.0;
const MAX_BANK_DEG: f64 = 25.0;
/// A turn eases off as if to end in this time.
const TURN_EASING_S: f64 = 4.0;
const MAX_VERTICAL_RATE_FPM: f64 = 3200.0;
/// 0.15 g, which passengers hardly feel.
const MAX_PITCH_FPM_S: f64 = 290.0;
/// A take-off roll or a firm landing.
const MAX_ACCELERATION_KT_S: f64 = 4.5;
/// Below this, the wheels are down.
const GROUND_FT: f64 = 10.0;

/// Where an aircraft is and how it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Motion {
    pub(crate) position: Position,
    /// Barometric. The airport is at 0.
    pub(crate) altitude_ft: f64,
    pub(crate) speed_kt: f64,
    pub(crate) track_deg: f64,
    pub(crate) vertical_rate_fpm: f64,
    /// Positive to the right.
    pub(super) turn_deg_s: f64,
}

impl Motion {
    pub(crate) fn on_ground(&self) -> bool {
        self.altitude_ft < GROUND_FT
    }

    /// The bank of a balanced turn.
    pub(super) fn roll_deg(&self) -> f64 {
        let pull = self.speed_m_s() * self.turn_deg_s.to_radians();
        pull.atan2(GRAVITY_M_S2).to_degrees()
    }

    fn speed_m_s(&self) -> f64 {
        self.speed_kt * METRES_PER_SECOND_PER_KNOT
    }

    fn max_turn_deg_s(&self) -> f64 {
        let pull = GRAVITY_M_S2 * MAX_BANK_DEG.to_radians().tan();
        (pull / self.speed_m_s()).to_degrees().min(MAX_TURN_DEG_S)
    }

    /// The shorter turn towards `target`, positive to the right.
    fn turn_to_deg(&self, target: Position) -> f64 {
        (self.position.bearing_deg(target) - self.track_deg + 180.0).rem_euclid(360.0) - 180.0
    }

    fn after(self, seconds: f64) -> Self {
        let distance_m = self.speed_m_s() * seconds;
        Self {
            position: self.position.moved(self.track_deg, distance_m),
            altitude_ft: (self.altitude_ft + self.vertical_rate_fpm * seconds / 60.0).max(0.0),
            ..self
        }
    }

    /// Decides the next step, so as to reach the waypoint at its altitude and speed.
    fn steer(&mut self, to: &Waypoint) {
        let mean_speed_m_s = (self.speed_kt + to.speed_kt) / 2.0 * METRES_PER_SECOND_PER_KNOT;
        let to_go_s = (self.position.distance_m(to.position) / mean_speed_m_s).max(STEP_S);

        let turn = self.turn_to_deg(to.position) / TURN_EASING_S;
        self.turn_deg_s = limit(turn, self.max_turn_deg_s());
        self.track_deg = (self.track_deg + self.turn_deg_s * STEP_S).rem_euclid(360.0);

        let climb = (to.altitude_ft - self.altitude_ft) / to_go_s * 60.0;
        let pitch = limit(climb, MAX_VERTICAL_RATE_FPM) - self.vertical_rate_fpm;
        self.vertical_rate_fpm += limit(pitch, MAX_PITCH_FPM_S * STEP_S);

        let acceleration = (to.speed_kt - self.speed_kt) / to_go_s;
        self.speed_kt += limit(acceleration, MAX_ACCELERATION_KT_S) * STEP_S;
    }

    /// Whether the waypoint is under the nose, or so near and so far aside that the aircraft would
    /// circle it for ever.
    fn has_passed(&self, waypoint: &Waypoint) -> bool {
        let distance_m = self.position.distance_m(waypoint.position);
        let turn_diameter_m = 2.0 * self.speed_m_s() / self.max_turn_deg_s().to_radians();
        distance_m < 2.0 * STEP_S * self.speed_m_s()
            || distance_m < turn_diameter_m && self.turn_to_deg(waypoint.position).abs() > 90.0
    }
}

fn limit(value: f64, bound: f64) -> f64 {
    value.clamp(-bound, bound)
}

/// One aircraft on its route.
pub(super) struct Flight {
    /// The waypoints still to come, the next one last.
    ahead: Vec<Waypoint>,
    motion: Motion,
    time_s: f64,
}

impl Flight {
    /// A flight that at `time_s` has flown the share `done` of `route`'s length.
    pub(super) fn new(route: &[Waypoint], done: f64, time_s: f64) -> Self {
        let length_m = |leg: &[Waypoint]| leg[0].position.distance_m(leg[1].position);
        let mut flown_m = done * route.windows(2).map(length_m).sum::<f64>();
        let mut route = route;
        while route.len() > 2 && flown_m >= length_m(route) {
            flown_m -= length_m(route);
            route = &route[1..];
        }
        let (from, to) = (route[0], route[1]);
        let between = |from: f64, to: f64| from + (to - from) * flown_m / length_m(route);
        let course_deg = from.position.bearing_deg(to.position);
        let position = from.position.moved(course_deg, flown_m);
        let mut motion = Motion {
            position,
            altitude_ft: between(from.altitude_ft, to.altitude_ft),
            speed_kt: between(from.speed_kt, to.speed_kt),
            track_deg: position.bearing_deg(to.position),
            vertical_rate_fpm: 0.0,
            turn_deg_s: 0.0,
        };
        let leg_minutes = length_m(route) / motion.speed_m_s() / 60.0;
        let climb = (to.altitude_ft - from.altitude_ft) / leg_minutes;
        motion.vertical_rate_fpm = limit(climb, MAX_VERTICAL_RATE_FPM);
        Self {
            ahead: route[1..].iter().rev().copied().collect(),
            motion,
            time_s,
        }
    }

    /// The motion at `time_s`, which must not go back, and the waypoint that the aircraft is making
    /// for. There is none once the route has been flown.
    pub(super) fn fly_until(&mut self, time_s: f64) -> Option<(Motion, Waypoint)> {
        while self.time_s + STEP_S <= time_s {
            self.motion = self.motion.after(STEP_S);
            self.time_s += STEP_S;
            self.ahead.pop_if(|next| self.motion.has_passed(next));
            self.motion.steer(self.ahead.last()?);
        }
        Some((self.motion.after(time_s - self.time_s), *self.ahead.last()?))
    }
}
