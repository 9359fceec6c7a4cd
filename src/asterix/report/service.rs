//! Service messages, by which a consumer tells a quiet sky from a dead station.

use super::times::time_of_day;
use crate::asterix::station::SERVICE_ID;
use crate::asterix::value::group;
use crate::asterix::{Edition, Record, Station, Value};
use crate::geo::METRES_PER_NM;
use crate::mlat::StationState;
use crate::time::Timestamp;

/// Short enough that a consumer misses a dead station within one turn of a radar.
pub(crate) const STATUS_PERIOD_S: u8 = 2;

/// The fewest stations that give a fix.
const STATIONS_FOR_A_FIX: usize = 3;
/// The start of the year 2000. A run that has no date starts in 1970, so its times are not UTC.
const EARLIEST_REAL_TIME: Timestamp = Timestamp::from_unix_nanos(946_684_800_000_000_000);

// I023/000
const GROUND_STATION_STATUS: u8 = 1;
const SERVICE_STATUS: u8 = 2;
const SERVICE_STATISTICS: u8 = 3;
// I023/015
const EXTENDED_SQUITTER_SERVICE: u8 = 2;
// I023/110
const SERVICE_FAILED: u8 = 1;
const SERVICE_DEGRADED: u8 = 3;
const SERVICE_NORMAL: u8 = 4;
// I023/120
const MESSAGES_RECEIVED: u8 = 3;
const MESSAGES_SENT: u8 = 4;
// I019/000
const PERIODIC: u8 = 2;
const EVENT_TRIGGERED: u8 = 3;
// I019/550
const OPERATIONAL: u8 = 0;
const DEGRADED: u8 = 1;
const NO_GO: u8 = 2;

/// How the station is doing. A change is worth a message at once.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Condition {
    /// The radio or the feed is gone.
    pub(crate) source_lost: bool,
    pub(crate) overloaded: bool,
    /// Some aircraft's stated position fails the check against the timing.
    pub(crate) false_position_seen: bool,
    /// The stations of a multilateration network; none for a single receiver.
    pub(crate) network: Vec<StationState>,
}

/// What has happened since the last service message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub(crate) end: Timestamp,
    /// There was no message before, so the track numbers have started afresh.
    pub(crate) is_first: bool,
    /// The condition changed before the period was over.
    pub(crate) is_cut_short: bool,
    pub(crate) squitters: u64,
    pub(crate) reports: u64,
}

impl Station {
    /// CAT023: the status of the station, the status of its service, and its counts.
    pub(crate) fn cat023(&self, condition: &Condition, interval: Interval) -> [Record; 3] {
        let start = |report_type: u8| {
            let mut record = self.record(Edition::Cat023V1_3);
            record.put("I000", group! { report_type: report_type });
            record.put("I070", time_of_day(interval.end));
            if report_type != GROUND_STATION_STATUS {
                record.put(
                    "I015",
                    group! { sid: SERVICE_ID, styp: EXTENDED_SQUITTER_SERVICE },
                );
            }
            record
        };

        let mut station = start(GROUND_STATION_STATUS);
        let status = group! {
            nogo: condition.source_lost,
            odp: condition.overloaded,
            tsv: interval.end < EARLIEST_REAL_TIME,
            spo: condition.false_position_seen,
            rn: interval.is_first,
            gssp_s: STATUS_PERIOD_S,
        };
        station.put("I100", status);
        station.put(
            "I200",
            group! { range_nm: self.max_range_m.map(|m| m / METRES_PER_NM) },
        );

        let mut service = start(SERVICE_STATUS);
        let period_s = self.report_period.unwrap_or_default().as_secs_f64();
        service.put("I101", group! { rp_s: period_s, ssrp_s: STATUS_PERIOD_S });
        let stat = match (condition.source_lost, condition.overloaded) {
            (true, _) => SERVICE_FAILED,
            (_, true) => SERVICE_DEGRADED,
            _ => SERVICE_NORMAL,
        };
        service.put("I110", group! { stat: stat });

        let mut statistics = start(SERVICE_STATISTICS);
        let counter = |kind: u8, count: u64| {
            group! { type: kind, ref: true, cv: count.min(u32::MAX.into()) }
        };
        let received = counter(MESSAGES_RECEIVED, interval.squitters);
        statistics.put(
            "I120",
            vec![received, counter(MESSAGES_SENT, interval.reports)],
        );

        [station, service, statistics]
    }

    /// CAT019: the status of the system and of each of its receivers.
    pub(crate) fn cat019(&self, condition: &Condition, interval: Interval) -> Record {
        let mut record = self.record(Edition::Cat019V1_3);
        let message_type = if interval.is_cut_short {
            EVENT_TRIGGERED
        } else {
            PERIODIC
        };
        record.put("I000", group! { message_type: message_type });
        record.put("I140", time_of_day(interval.end));
        let status = group! {
            nogo: condition.release_status(),
            ovl: condition.overloaded,
            tsv: interval.end < EARLIEST_REAL_TIME,
        };
        record.put("I550", status);
        record.put("I551", group! { tp1a: true, tp1b: true });
        record.put("I552", condition.receivers());
        if let Some(site) = self.site {
            record.put(
                "I600",
                group! { lat: site.position.lat, lon: site.position.lon },
            );
        }
        record
    }
}

impl Condition {
    fn release_status(&self) -> u8 {
        let is_working = |state: &&StationState| **state == StationState::Synchronised;
        let (all, working) = (
            self.network.len(),
            self.network.iter().filter(is_working).count(),
        );
        if self.source_lost || (all > 0 && working < STATIONS_FOR_A_FIX) {
            NO_GO
        } else if self.overloaded || working < all {
            DEGRADED
        } else {
            OPERATIONAL
        }
    }

    /// Numbered from 1, as in I020/400.
    fn receivers(&self) -> Vec<Option<Value>> {
        let receiver = |number: u8, good: bool, online: bool| {
            group! { rsi: number, rs1090: true, rss: good, rso: online }
        };
        if self.network.is_empty() {
            return vec![receiver(1, !self.source_lost, !self.source_lost)];
        }
        let describe = |(number, &state)| {
            let good = state == StationState::Synchronised;
            receiver(number, good, state != StationState::Silent)
        };
        (1..=u8::MAX).zip(&self.network).map(describe).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value as Json, json};

    use super::*;
    use crate::asterix::report::testing::as_received;

    const INTERVAL: Interval = Interval {
        end: EARLIEST_REAL_TIME,
        is_first: false,
        is_cut_short: false,
        squitters: 7,
        reports: 2,
    };

    #[test]
    fn a_lost_source_fails_the_service() {
        let status = |source_lost, overloaded| {
            let condition = Condition {
                source_lost,
                overloaded,
                ..Condition::default()
            };
            let [station, service, _] = Station::default().cat023(&condition, INTERVAL);
            let system = as_received(&Station::default().cat019(&condition, INTERVAL));
            let (station, service) = (as_received(&station), as_received(&service));
            json!([
                station["I100"]["nogo"],
                service["I110"]["stat"],
                system["I550"]["nogo"]
            ])
        };
        assert_eq!(status(false, false), json!([0, 4, 0]));
        assert_eq!(status(false, true), json!([0, 3, 1]));
        assert_eq!(status(true, false), json!([1, 1, 2]));
    }

    #[test]
    fn a_network_needs_three_good_stations() {
        use StationState::{Misplaced, Silent, Synchronised};
        let status = |network: &[StationState]| -> Json {
            let condition = Condition {
                network: network.to_vec(),
                ..Condition::default()
            };
            as_received(&Station::default().cat019(&condition, INTERVAL))
        };
        assert_eq!(status(&[Synchronised; 3])["I550"]["nogo"], 0);
        let degraded = status(&[Synchronised, Misplaced, Synchronised, Synchronised]);
        assert_eq!(degraded["I550"]["nogo"], 1);
        let second = &degraded["I552"][1];
        assert_eq!(
            json!([second["rsi"], second["rss"], second["rso"]]),
            json!([2, 0, 1])
        );
        assert_eq!(
            status(&[Synchronised, Silent, Synchronised])["I550"]["nogo"],
            2
        );
    }
}
