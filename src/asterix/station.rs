//! What a station says of itself in every report.

use std::time::Duration;

use crate::geo::Site;

/// An edition of CAT020. Edition 1.10 adds the address type, CF, to I020/020.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cat020Edition {
    /// Edition 1.9, of 2015.
    V1_9,
    /// Edition 1.10, of 2021.
    #[default]
    V1_10,
}

/// The ground station that signs the reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// The system area code.
    pub sac: u8,
    /// The system identification code.
    pub sic: u8,
    /// The edition of its CAT020 reports.
    pub cat020_edition: Cat020Edition,
    /// Marks every target as simulated.
    pub simulated: bool,
    /// The power at the antenna that reads 0 dBFS. Without it, no amplitude is reported.
    pub full_scale_dbm: Option<f32>,
    /// `None` for a report at each new position.
    pub(crate) report_period: Option<Duration>,
    /// The origin of Cartesian positions.
    pub(crate) site: Option<Site>,
}

impl Station {
    /// A station with these codes that reports real traffic.
    pub fn new(sac: u8, sic: u8) -> Self {
        Self {
            sac,
            sic,
            cat020_edition: Cat020Edition::default(),
            simulated: false,
            full_scale_dbm: None,
            report_period: None,
            site: None,
        }
    }
}
