//! Register 5,0: track and turn (table A-2-80).

use super::atmosphere::MAX_WIND_KT;
use super::{absent_fields_are_clear, signed, unsigned, with_steps, within};
use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrackAndTurn {
    /// Positive with the right wing down.
    pub(crate) roll_deg: Option<f64>,
    pub(crate) track_deg: Option<f64>,
    pub(crate) ground_speed_kt: Option<f64>,
    /// Degrees a second, positive to the right.
    pub(crate) track_rate_dps: Option<f64>,
    pub(crate) tas_kt: Option<f64>,
}

const ROLL_STEP_DEG: f64 = 45.0 / 256.0;
const TRACK_RATE_STEP_DPS: f64 = 8.0 / 256.0;
const SPEED_STEP_KT: f64 = 2.0;
/// A steep turn. Airliners keep within 35 degrees.
const MAX_ROLL_DEG: f64 = 50.0;
/// Mach 1 in warm air.
const MAX_TAS_KT: f64 = 660.0;

/// A level turn's rate in degrees a second, at 1 kt and 45 degrees of bank.
const TURN_RATE_DPS_KT: f64 = 1091.0;
/// The track lags the bank while rolling in and out.
const TURN_TOLERANCE_DPS: f64 = 2.0;

impl TrackAndTurn {
    pub(super) fn is_complete(self) -> bool {
        [
            self.roll_deg,
            self.track_deg,
            self.ground_speed_kt,
            self.tas_kt,
        ]
        .iter()
        .all(Option::is_some)
    }

    /// Whether it turns as fast as its bank makes it, as far as it tells.
    pub(super) fn is_coordinated(self) -> bool {
        let expected_dps = self
            .roll_deg
            .zip(self.tas_kt)
            .map(|(roll, tas)| TURN_RATE_DPS_KT * roll.to_radians().tan() / tas);
        let excess_dps = self
            .track_rate_dps
            .zip(expected_dps)
            .map(|(rate, expected)| rate - expected);
        within(excess_dps, TURN_TOLERANCE_DPS)
    }
}

pub(super) fn decode(mb: Bits) -> Option<TrackAndTurn> {
    let fields = [(1, 11), (12, 23), (24, 34), (35, 45), (46, 56)];
    let report = absent_fields_are_clear(mb, &fields).then(|| TrackAndTurn {
        roll_deg: signed(mb, 1, 11, ROLL_STEP_DEG),
        track_deg: mb.angle(12, 23),
        ground_speed_kt: unsigned(mb, 24, 34, SPEED_STEP_KT),
        track_rate_dps: signed(mb, 35, 45, TRACK_RATE_STEP_DPS),
        tas_kt: unsigned(mb, 46, 56, SPEED_STEP_KT),
    })?;
    let speeds = report.ground_speed_kt.zip(report.tas_kt);
    let fits = report.ground_speed_kt.or(report.tas_kt).is_some()
        && within(report.roll_deg, MAX_ROLL_DEG)
        && within(report.tas_kt, MAX_TAS_KT)
        && within(report.ground_speed_kt, MAX_TAS_KT + MAX_WIND_KT)
        && within(speeds.map(|(ground, air)| ground - air), MAX_WIND_KT);
    fits.then_some(report)
}

pub(crate) fn encode(
    roll_deg: f64,
    track_deg: f64,
    ground_speed_kt: f64,
    track_rate_dps: f64,
    tas_kt: f64,
) -> Bits {
    let mb = Bits::ZERO.with_angle(12, 23, track_deg);
    let mb = with_steps(mb, 1, 11, roll_deg / ROLL_STEP_DEG);
    let mb = with_steps(mb, 24, 34, ground_speed_kt / SPEED_STEP_KT);
    let mb = with_steps(mb, 35, 45, track_rate_dps / TRACK_RATE_STEP_DPS);
    with_steps(mb, 46, 56, tas_kt / SPEED_STEP_KT)
}
