//! The range check, and what it says about the receiver's own position.

use super::TrackerConfig;
use super::locator::Locator;
use crate::geo::Position;

/// The radio horizon from a mountain to 45,000 ft.
const DEFAULT_MAX_RANGE_M: f64 = 700e3;
/// Enough positions that one faulty transponder's first few cannot raise the warning.
const MIN_FAILURES: u64 = 10;
/// Enough positions that a false pair or two cannot blame the receiver's signs.
const MIN_MIRRORED: u64 = 3;
/// Even a mast on a hill hears aircraft on the ground no farther away than this.
const SURFACE_RANGE_M: f64 = 150e3;
/// An airport this near fits the receiver, whatever else it may fit.
const LOCAL_AIRPORT_M: f64 = 15e3;

impl TrackerConfig {
    /// Whether the receiver could hear an aircraft there. The default limit is a guess, which
    /// yields to the evidence of a track that has been `followed` all the way.
    pub(super) fn is_in_range(&self, position: Position, followed: bool) -> bool {
        let limit_m = self
            .max_range_m
            .or((!followed).then_some(DEFAULT_MAX_RANGE_M));
        (self.receiver.zip(limit_m))
            .is_none_or(|(receiver, limit_m)| receiver.distance_m(position) <= limit_m)
    }
}

/// Watches for a receiver that is not where it is said to be.
#[derive(Debug, Default)]
pub(super) struct RangeWatch {
    passed: u64,
    failed: u64,
    /// The latest position that failed, at the time when most had.
    example: Option<Position>,
    /// Only an airborne position vouches for the receiver's: the surface grid repeats every 90°.
    passed_in_the_air: u64,
    /// The positions that would fit the receiver with another sign.
    mirrored: u64,
    /// That other receiver position, once they outnumber those that vouch for the given one.
    mirror: Option<Position>,
    told: bool,
}

impl RangeWatch {
    pub(super) fn pass(&mut self, on_surface: bool) {
        self.passed += 1;
        self.passed_in_the_air += u64::from(!on_surface);
    }

    pub(super) fn fail(&mut self, position: Position, config: &TrackerConfig) {
        self.failed += 1;
        if self.failed >= MIN_FAILURES && self.failed > self.passed {
            self.example = Some(position);
        }
        let hears = |mirror: &Position| mirror.distance_m(position) <= DEFAULT_MAX_RANGE_M;
        if let Some(mirror) = config.receiver.and_then(|given| mirrors(given).find(hears)) {
            self.mirrored += 1;
            if self.mirrored >= MIN_MIRRORED.max(self.passed_in_the_air + 1) {
                self.mirror = Some(mirror);
            }
        }
    }

    /// Looks whether an aircraft on the ground is much nearer to the receiver with another sign.
    pub(super) fn check_surface(&mut self, locator: &Locator, config: &TrackerConfig) {
        let is_open = self.passed_in_the_air == 0 && !self.told;
        let Some(given) = config.receiver.filter(|_| is_open) else {
            return;
        };
        let range_m = |from: Position| Some(from.distance_m(locator.surface_pair_near(from)?));
        if let Some(given_m) = range_m(given).filter(|&metres| metres > LOCAL_AIRPORT_M) {
            let limit_m = SURFACE_RANGE_M.min(given_m / 2.0);
            let is_nearer = |&mirror: &Position| range_m(mirror).is_some_and(|m| m < limit_m);
            self.mirror = self.mirror.or_else(|| mirrors(given).find(is_nearer));
        }
    }

    pub(super) fn take_warning(&mut self, config: &TrackerConfig) -> Option<String> {
        let receiver = config.receiver.filter(|_| !self.told)?;
        if let Some(mirror) = self.mirror {
            self.told = true;
            return Some(format!(
                "the aircraft fit a receiver at {},{} better than one at {},{}, so a sign in \
                 --receiver is likely wrong (south and west are negative). If it is, aircraft on \
                 the ground are shown in the wrong part of the world",
                mirror.lat, mirror.lon, receiver.lat, receiver.lon,
            ));
        }
        let example = self.example?;
        self.told = true;
        Some(format!(
            "most positions fail the range check of {:.0} km, so the receiver's position is \
             likely wrong: one aircraft is at {:.1},{:.1}, which is {:.0} km from {},{}. Check \
             --receiver (latitude first, south and west negative), or raise --max-range",
            config.max_range_m.unwrap_or(DEFAULT_MAX_RANGE_M) / 1e3,
            example.lat,
            example.lon,
            receiver.distance_m(example) / 1e3,
            receiver.lat,
            receiver.lon,
        ))
    }
}

/// The position with one sign changed or both, where that is too far away to share any aircraft.
fn mirrors(given: Position) -> impl Iterator<Item = Position> {
    let signs = [(-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].into_iter();
    let all = signs.map(move |(north, east)| Position {
        lat: north * given.lat,
        lon: east * given.lon,
    });
    all.filter(move |&mirror| given.distance_m(mirror) > 2.0 * DEFAULT_MAX_RANGE_M)
}
