//! What multilateration says of an aircraft.

use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::modes::GroundVelocity;
use crate::time::Timestamp;

/// The most stations at once. The work on the clocks grows with the cube of their number, and
/// one core keeps up with about this many.
pub(crate) const MAX_STATIONS: usize = 512;

/// An aircraft's filtered state at the instant of one of its transmissions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fix {
    /// When the preamble left the aircraft.
    pub(crate) time: Timestamp,
    /// The 24-bit ICAO address.
    pub(crate) address: u32,
    pub(crate) position: Position,
    /// The barometric altitude that the aircraft reported, which the solution used.
    pub(crate) altitude_ft: Option<i32>,
    /// Absent until the track has settled.
    pub(crate) velocity: Option<Velocity>,
    /// Of the position, in square metres.
    pub(crate) covariance: Covariance,
    /// The geometry alone: the position's covariance if every range were good to 1 m.
    pub(crate) dilution: Covariance,
    /// The radius that holds the true position 95 times in 100.
    pub(crate) error_m: f64,
    /// The stations whose arrival times were used.
    pub(crate) stations: StationSet,
}

impl Fix {
    /// The velocity in the units of ADS-B.
    pub(crate) fn ground_velocity(&self) -> Option<GroundVelocity> {
        self.velocity.map(|velocity| GroundVelocity {
            east_kt: velocity.east_mps / METRES_PER_SECOND_PER_KNOT,
            north_kt: velocity.north_mps / METRES_PER_SECOND_PER_KNOT,
        })
    }
}

/// Motion over the ground, in metres a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Velocity {
    pub(crate) east_mps: f64,
    pub(crate) north_mps: f64,
}

/// A symmetric 2 by 2 covariance on the local east and north axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Covariance {
    /// The variance along the east axis.
    pub(crate) east: f64,
    /// The variance along the north axis.
    pub(crate) north: f64,
    pub(crate) east_north: f64,
}

/// Some of a network's stations, each by its number, counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StationSet([u64; MAX_STATIONS / 64]);

impl StationSet {
    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn contains(&self, station: usize) -> bool {
        self.0[station / 64] >> (station % 64) & 1 == 1
    }

    pub(crate) fn insert(&mut self, station: usize) {
        self.0[station / 64] |= 1 << (station % 64);
    }

    /// The stations, in rising order.
    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        (0..MAX_STATIONS).filter(move |&station| self.contains(station))
    }
}

impl FromIterator<usize> for StationSet {
    fn from_iter<I: IntoIterator<Item = usize>>(stations: I) -> Self {
        let mut set = Self::default();
        stations.into_iter().for_each(|station| set.insert(station));
        set
    }
}
