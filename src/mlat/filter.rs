//! An aircraft's track: Kalman filters for straight flight and for turns, mixed by how well each
//! predicts (interacting multiple models).

use nalgebra::{Matrix2, Matrix3, Matrix5, Vector2, Vector3, Vector5};

use super::least_squares::Height;
use super::plane::Plane;
use super::solver::{Solution, chi_square_limit};
use crate::time::Timestamp;

/// How fast the variance of the velocity grows, in m²/s³: in straight flight, and in a turn.
const PROCESS_NOISE: [f64; 2] = [0.02, 50.0];
/// How long each kind of flight lasts.
const DURATION_S: [f64; 2] = [600.0, 15.0];
/// The standard deviation of each part of a velocity that is not yet known.
const UNKNOWN_SPEED_MPS: f64 = 200.0;
/// What the timing has shown of the height's excess over the altitude fades over this long, towards
/// what is known of the weather. Held for longer, it would take up the stations' multipath.
const EXCESS_MEMORY_S: f64 = 20.0;
/// The plane is moved once the aircraft is this far from its origin.
const MAX_FROM_ORIGIN_M: f64 = 5000.0;

/// East, north, the height's excess over the barometric altitude, and the speeds east and north.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) state: Vector5<f64>,
    pub(super) covariance: Matrix5<f64>,
}

#[derive(Clone)]
pub(super) struct Filter {
    pub(super) plane: Plane,
    pub(super) time: Timestamp,
    models: [Estimate; 2],
    probabilities: [f64; 2],
    /// Of the last solution.
    height_m: f64,
}

impl Filter {
    /// Starts from one solution, for which the barometric altitude was `altitude_m`.
    pub(super) fn new(solution: &Solution, altitude_m: f64, time: Timestamp) -> Self {
        let mut covariance = solution.covariance.fixed_resize::<5, 5>(0.0);
        let mut of_speeds = covariance.fixed_view_mut::<2, 2>(3, 3);
        of_speeds.fill_diagonal(UNKNOWN_SPEED_MPS.powi(2));
        let state = (solution.fit.place - Vector3::z() * altitude_m).fixed_resize(0.0);
        let total_s = DURATION_S[0] + DURATION_S[1];
        Self {
            plane: solution.plane,
            time,
            models: [Estimate { state, covariance }; 2],
            probabilities: DURATION_S.map(|duration_s| duration_s / total_s),
            height_m: solution.fit.place.z,
        }
    }

    pub(super) fn estimate(&self) -> Estimate {
        self.mixed(self.probabilities)
    }

    fn mixed(&self, weights: [f64; 2]) -> Estimate {
        let [a, b] = &self.models;
        let share = weights[1] / (weights[0] + weights[1]);
        let apart = b.state - a.state;
        Estimate {
            state: a.state + share * apart,
            covariance: (1.0 - share) * (a.covariance + share * apart * apart.transpose())
                + share * b.covariance,
        }
    }

    pub(super) fn predicted(&self, time: Timestamp, excess: Height) -> Self {
        let step_s = time.seconds_since(self.time).max(0.0);
        let leaving = [0, 1].map(|m| self.probabilities[m] * step_s / (step_s + DURATION_S[m]));
        let staying = [0, 1].map(|m| self.probabilities[m] - leaving[m]);
        let sources = [[staying[0], leaving[1]], [leaving[0], staying[1]]];
        let mut next = Self {
            plane: self.plane,
            time,
            models: [0, 1].map(|m| {
                self.mixed(sources[m])
                    .predicted(step_s, PROCESS_NOISE[m], excess)
            }),
            probabilities: sources.map(|[a, b]| a + b),
            height_m: self.height_m,
        };
        if next.models[0].state.xy().norm() > MAX_FROM_ORIGIN_M {
            next.move_plane();
        }
        next
    }

    fn move_plane(&mut self) {
        let old = self.models[0].state.xy();
        let (plane, new, turn) = self.plane.moved_under(old.push(self.height_m));
        let mut transform = Matrix5::identity();
        for first in [0, 3] {
            transform
                .fixed_view_mut::<2, 2>(first, first)
                .copy_from(&turn);
        }
        let shift = (new - turn * old).fixed_resize(0.0);
        for model in &mut self.models {
            model.state = transform * model.state + shift;
            model.covariance = transform * model.covariance * transform.transpose();
        }
        self.plane = plane;
    }

    /// Takes in a solution on this filter's plane, unless it is too far from every model.
    pub(super) fn updated(mut self, solution: &Solution, altitude: Height) -> Option<Self> {
        let fit = &solution.fit;
        // The error of the altitude makes the timing say less about the excess over it.
        let upwards = fit.information.column(2).into_owned();
        let lost = upwards / (1.0 / altitude.variance + upwards.z);
        let information = fit.information - lost * upwards.transpose();
        let gradient = fit.gradient - lost * fit.gradient.z;
        let measured = fit.place - Vector3::z() * altitude.metres;

        let mut costs = [0.0; 2];
        let mut is_near = false;
        for (model, cost) in self.models.iter_mut().zip(&mut costs) {
            let (chi_square, spread) = model.update(measured, information, gradient)?;
            is_near |= chi_square < chi_square_limit(3);
            *cost = chi_square + spread.ln();
        }
        let ratio =
            self.probabilities[1] / self.probabilities[0] * ((costs[0] - costs[1]) / 2.0).exp();
        let straight = 1.0 / (1.0 + ratio.clamp(1e-6, 1e6));
        self.probabilities = [straight, 1.0 - straight];
        self.height_m = fit.place.z;
        is_near.then_some(self)
    }
}

impl Estimate {
    pub(super) fn velocity(&self) -> Vector2<f64> {
        self.state.fixed_rows::<2>(3).into_owned()
    }

    pub(super) fn velocity_variance(&self) -> f64 {
        self.covariance[(3, 3)] + self.covariance[(4, 4)]
    }

    pub(super) fn position_covariance(&self) -> Matrix2<f64> {
        self.covariance.fixed_resize(0.0)
    }

    fn predicted(self, step_s: f64, process_noise: f64, excess: Height) -> Self {
        let (mut motion, mut noise) = (Matrix5::identity(), Matrix5::zeros());
        for (place, speed) in [(0, 3), (1, 4)] {
            motion[(place, speed)] = step_s;
            noise[(place, place)] = process_noise * step_s.powi(3) / 3.0;
            noise[(place, speed)] = process_noise * step_s.powi(2) / 2.0;
            noise[(speed, place)] = noise[(place, speed)];
            noise[(speed, speed)] = process_noise * step_s;
        }
        let kept = (-step_s / EXCESS_MEMORY_S).exp();
        (motion[(2, 2)], noise[(2, 2)]) = (kept, (1.0 - kept * kept) * excess.variance);
        let mut state = motion * self.state;
        state.z += (1.0 - kept) * excess.metres;
        Self {
            state,
            covariance: motion * self.covariance * motion.transpose() + noise,
        }
    }

    /// Applies normal equations about `measured`, which three stations leave singular.
    ///
    /// Gives the chi-square of the innovation, and the factor by which its volume has grown.
    fn update(
        &mut self,
        measured: Vector3<f64>,
        information: Matrix3<f64>,
        gradient: Vector3<f64>,
    ) -> Option<(f64, f64)> {
        let with_place = self.covariance.fixed_columns::<3>(0).into_owned();
        let system = Matrix3::identity() + information * with_place.fixed_rows::<3>(0);
        let gain = with_place * system.try_inverse()?;
        let off = self.state.xyz() - measured;
        let pull = gradient - information * off;
        let correction = gain * pull;
        let gained = gain * information * with_place.transpose();
        self.state += correction;
        self.covariance -= (gained + gained.transpose()) / 2.0;
        let chi_square = -off.dot(&(gradient + pull)) - pull.dot(&correction.xyz());
        Some((chi_square, system.determinant()))
    }
}
