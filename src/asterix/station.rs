//! What a station says of itself in every report.

use std::time::Duration;

use super::value::group;
use super::{Edition, Omission, Record};
use crate::geo::Site;

/// A station has one service. I021/015 and I023/015 give it this number.
pub(super) const SERVICE_ID: u8 = 1;

/// The ground station that signs the reports.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Station {
    /// The system area code.
    pub(crate) sac: u8,
    /// The system identification code.
    pub(crate) sic: u8,
    /// Marks every target as simulated.
    pub(crate) simulated: bool,
    /// The power at the antenna that reads 0 dBFS. Without it, no amplitude is reported.
    pub(crate) full_scale_dbm: Option<f32>,
    /// `None` for a report at each new position.
    pub(crate) report_period: Option<Duration>,
    /// The origin of Cartesian positions.
    pub(crate) site: Option<Site>,
    /// The limit of the range check, if there is one.
    pub(crate) max_range_m: Option<f64>,
    /// The items that its target reports leave out.
    pub(crate) omissions: Vec<Omission>,
}

impl Station {
    /// A record that has its data source and nothing else.
    pub(super) fn record(&self, edition: Edition) -> Record {
        let mut record = Record::new(edition);
        record.put("I010", group! { sac: self.sac, sic: self.sic });
        record
    }
}
