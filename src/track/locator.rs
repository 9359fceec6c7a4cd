//! One aircraft's CPR reports to positions that can be trusted.
//!
//! A track starts from a pair of reports. Each later report is decoded with a partner again where
//! one is at hand, since a wrong track would go on looking right to local decoding.

use super::checks::{Rival, TAKEOVER_RUN, can_move};
use super::known::Origin;
use super::{CprMethod, Known, TrackerConfig};
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::modes::{Cpr, GroundVelocity};

/// How far apart in time the reports of a pair may be (Doc 9871, A.2.6.7 and A.2.6.8).
const AIRBORNE_PAIR_S: f64 = 10.0;
const SURFACE_PAIR_S: f64 = 25.0;
const SLOW_SURFACE_PAIR_S: f64 = 50.0;
const SLOW_KT: f64 = 25.0;
/// 10 s at 6,000 ft/min. Reports that differ by more are farther apart than a bad clock shows.
const MAX_PAIR_CLIMB_FT: u32 = 1000;
/// In this time the fastest aircraft stays within half a surface zone.
pub(super) const TRACK_LOST_S: f64 = 120.0;
/// A lone surface report that falls this near the receiver is from the airport beside it. Its
/// other readings are over 150 km away, far beyond the horizon of an aircraft on the ground.
const HOME_AIRPORT_M: f64 = 8e3;
/// A validated track gives way only to this long a run of pairs.
const VALIDATED_TAKEOVER_RUN: u8 = 2 * TAKEOVER_RUN;

/// Positions this far apart in time give a course, though logs round their times to the second.
const COURSE_S: f64 = 2.0;
/// Any place serves to tell how far apart two reports are, to within the width of the zones.
const MIDDLE_LATITUDE: Position = Position {
    lat: 45.0,
    lon: 0.0,
};

/// A check that a position failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PositionFault {
    /// It is too far from the receiver.
    Range,
    /// It is too far from the last position.
    Jump,
}

pub(super) enum Outcome {
    /// There is nothing to decode the report with yet.
    Waiting,
    Placed {
        position: Position,
        method: CprMethod,
        validated: bool,
    },
    Refused(Position, PositionFault),
}

#[derive(Clone, Copy, Debug)]
struct Report {
    cpr: Cpr,
    altitude_ft: Option<i32>,
    /// Its place in the aircraft's reports, since times may be equal.
    serial: u64,
}

#[derive(Clone, Copy, Debug)]
struct Point {
    position: Position,
    surface: bool,
}

/// What a track rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Footing {
    #[default]
    LoneReport,
    /// The pair that ended with the report of this serial number.
    OnePair(u64),
    Validated,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Locator {
    /// The latest even and odd reports.
    reports: [Option<Known<Report>>; 2],
    serial: u64,
    last: Option<Known<Point>>,
    /// Two earlier positions, the older first, [`COURSE_S`] or more apart.
    trail: [Option<Known<Position>>; 2],
    /// The latest pair that failed the range check. On landing it is a better reference than a
    /// receiver whose position may be wrong.
    out_of_range: Option<Position>,
    footing: Footing,
    rival: Rival<Point>,
    /// The older report of the rival's last pair. One bad report spoils every pair that it is in.
    rival_partner: u64,
    /// The serial number of the latest report whose time is doubtful.
    doubtful_serial: Option<u64>,
    /// The track's last pair may have been made of reports that were minutes apart.
    rests_on_doubt: bool,
}

impl Locator {
    /// The latest report.
    pub(super) fn heard(&self) -> Option<Known<()>> {
        let latest = self
            .reports
            .iter()
            .flatten()
            .max_by_key(|report| report.value.serial)?;
        Some(Known {
            value: (),
            source: latest.source,
            time: latest.time,
        })
    }

    /// The last position.
    pub(super) fn position(&self) -> Option<Known<Position>> {
        self.last.map(|last| last.map(|point| point.position))
    }

    pub(super) fn is_validated(&self) -> bool {
        self.footing == Footing::Validated && self.last.is_some()
    }

    /// Whether it has a report of each parity.
    pub(super) fn has_pair(&self) -> bool {
        self.reports.iter().all(Option::is_some)
    }

    /// The track alone, without reports that may be another aircraft's.
    pub(super) fn without_reports(&self) -> Self {
        Self {
            reports: [None; 2],
            rival: Rival::default(),
            ..self.clone()
        }
    }

    /// The motion that its last few positions show.
    pub(super) fn course(&self) -> Option<GroundVelocity> {
        let (from, to) = (self.trail[0].or(self.trail[1])?, self.position()?);
        let seconds = to.time.seconds_since(from.time);
        let speed_kt = from.value.distance_m(to.value) / seconds / METRES_PER_SECOND_PER_KNOT;
        (seconds >= COURSE_S / 2.0)
            .then(|| GroundVelocity::from_polar(speed_kt, from.value.bearing_deg(to.value)))
    }

    /// How far the sender has moved if `cpr` is its next report. None if that is too far.
    pub(super) fn step_m(&self, cpr: Cpr, origin: Origin) -> Option<f64> {
        let [same, other] = [cpr.odd, !cpr.odd].map(|odd| self.reports[usize::from(odd)]);
        let (from, seconds) = match (self.position(), same, other) {
            (Some(last), ..) => (last.value, origin.seconds_since(&last)),
            (None, Some(same), _) => {
                let from = same.value.cpr.decode_near(MIDDLE_LATITUDE)?;
                (from, origin.seconds_since(&same))
            }
            // Any two reports pair to places a few kilometres apart, so this gets no leeway.
            (None, None, other) => {
                let other = other?;
                let from = other.value.cpr.decode_pair(cpr, Some(MIDDLE_LATITUDE))?;
                (from, other.age_s(origin.time))
            }
        };
        let to = cpr.decode_near(from)?;
        can_move(from, to, false, seconds).then(|| from.distance_m(to))
    }

    /// Where its latest two reports put a sender on the surface, for a receiver at `reference`.
    pub(super) fn surface_pair_near(&self, reference: Position) -> Option<Position> {
        let [even, odd] = self.reports;
        let (even, odd) = (even?, odd?);
        (even.value.cpr.surface && even.age_s(odd.time) <= SURFACE_PAIR_S)
            .then(|| even.value.cpr.decode_pair(odd.value.cpr, Some(reference)))?
    }

    /// Keeps a report as a partner for later ones.
    pub(super) fn note(&mut self, cpr: Cpr, altitude_ft: Option<i32>, origin: Origin) {
        self.serial += 1;
        let report = Report {
            cpr,
            altitude_ft,
            serial: self.serial,
        };
        self.reports[usize::from(cpr.odd)] = Some(origin.known(report));
    }

    /// Says that the log's time for the next report could not be used.
    pub(super) fn doubt_next_time(&mut self) {
        self.doubtful_serial = Some(self.serial + 1);
    }

    /// Places the report that was last noted.
    pub(super) fn locate(
        &mut self,
        cpr: Cpr,
        ground_speed_kt: Option<f64>,
        origin: Origin,
        config: &TrackerConfig,
    ) -> Outcome {
        let track = self
            .last
            .filter(|last| last.age_s(origin.time) <= TRACK_LOST_S);
        if track.is_none() {
            self.footing = Footing::LoneReport;
        }
        let point = |position| Point {
            position,
            surface: cpr.surface,
        };
        let followed = self.footing == Footing::Validated;
        let continues = |position| {
            track.is_none_or(|last| {
                reaches(last.value, point(position), origin.seconds_since(&last))
            })
        };
        let fault =
            |position, continues: bool| match config.is_in_range(position, followed && continues) {
                false => Some(PositionFault::Range),
                true => (!continues).then_some(PositionFault::Jump),
            };

        let mut refusal = None;
        if let Some((position, partner)) = self.pair(cpr, ground_speed_kt, origin, config) {
            let continues = continues(position);
            match fault(position, continues) {
                None => return self.take_pair(point(position), partner, origin),
                Some(fault) => {
                    if !continues && self.is_overruled(point(position), partner, origin) {
                        self.footing = Footing::LoneReport;
                        if fault == PositionFault::Jump {
                            return self.take_pair(point(position), partner, origin);
                        }
                    }
                    if fault == PositionFault::Range {
                        self.out_of_range = Some(position);
                    }
                    refusal = Some(Outcome::Refused(position, fault));
                }
            }
            // Only a track with more behind it than this pair has may go on by local decoding.
            match self.footing {
                Footing::LoneReport => {
                    self.last = None;
                    return refusal.unwrap_or(Outcome::Waiting);
                }
                Footing::OnePair(first) if partner >= first => {
                    return refusal.unwrap_or(Outcome::Waiting);
                }
                _ => {}
            }
        }

        let lone = match track {
            Some(last) => cpr
                .decode_near(last.value.position)
                .zip(Some(CprMethod::Local)),
            None => at_home_airport(cpr, config).zip(Some(CprMethod::Receiver)),
        };
        match lone
            .map(|(position, method)| (position, method, fault(position, continues(position))))
        {
            Some((position, method, None)) => self.take(point(position), method, origin),
            Some((position, _, Some(fault))) => {
                refusal.unwrap_or(Outcome::Refused(position, fault))
            }
            None => refusal.unwrap_or(Outcome::Waiting),
        }
    }

    /// The position by a pair, and the serial number of the other report.
    fn pair(
        &self,
        cpr: Cpr,
        ground_speed_kt: Option<f64>,
        origin: Origin,
        config: &TrackerConfig,
    ) -> Option<(Position, u64)> {
        let window_s = match ground_speed_kt {
            _ if !cpr.surface => AIRBORNE_PAIR_S,
            Some(..=SLOW_KT) => SLOW_SURFACE_PAIR_S,
            _ => SURFACE_PAIR_S,
        };
        let [own, other] = [cpr.odd, !cpr.odd].map(|odd| self.reports[usize::from(odd)]);
        let (own, other) = (own?, other?);
        let altitudes_ft = own.value.altitude_ft.zip(other.value.altitude_ft);
        let is_level = altitudes_ft.is_none_or(|(a, b)| a.abs_diff(b) <= MAX_PAIR_CLIMB_FT);
        let reference = self
            .last
            .map(|last| last.value.position)
            .or(self.out_of_range)
            .or(config.receiver);
        (is_level && other.age_s(origin.time) <= window_s)
            .then(|| cpr.decode_pair(other.value.cpr, reference))?
            .zip(Some(other.value.serial))
    }

    /// Counts a pair that contradicts the track, and tells whether the track must give way.
    fn is_overruled(&mut self, point: Point, partner: u64, origin: Origin) -> bool {
        let needed = match self.footing {
            Footing::LoneReport => return true,
            Footing::OnePair(_) if self.rests_on_doubt => return true,
            Footing::OnePair(_) => TAKEOVER_RUN,
            Footing::Validated => VALIDATED_TAKEOVER_RUN,
        };
        let is_new_evidence = std::mem::replace(&mut self.rival_partner, partner) != partner;
        is_new_evidence && self.rival.extend(point, origin, reaches) >= needed
    }

    fn take_pair(&mut self, point: Point, partner: u64, origin: Origin) -> Outcome {
        self.footing = match self.footing {
            Footing::LoneReport => Footing::OnePair(self.serial),
            Footing::OnePair(first) if partner <= first => self.footing,
            _ => Footing::Validated,
        };
        self.rests_on_doubt = self.doubtful_serial >= Some(partner);
        self.rival = Rival::default();
        self.take(point, CprMethod::Pair, origin)
    }

    fn take(&mut self, point: Point, method: CprMethod, origin: Origin) -> Outcome {
        self.last = Some(origin.known(point));
        if self.trail[1].is_none_or(|newer| newer.age_s(origin.time) >= COURSE_S) {
            self.trail = [self.trail[1], self.position()];
        }
        if self.rests_on_doubt && self.footing != Footing::Validated {
            return Outcome::Waiting;
        }
        Outcome::Placed {
            position: point.position,
            method,
            validated: self.footing == Footing::Validated,
        }
    }
}

fn reaches(from: Point, to: Point, seconds: f64) -> bool {
    can_move(
        from.position,
        to.position,
        from.surface && to.surface,
        seconds,
    )
}

fn at_home_airport(cpr: Cpr, config: &TrackerConfig) -> Option<Position> {
    let receiver = config.receiver.filter(|_| cpr.surface)?;
    cpr.decode_near(receiver)
        .filter(|&position| receiver.distance_m(position) <= HOME_AIRPORT_M)
}
