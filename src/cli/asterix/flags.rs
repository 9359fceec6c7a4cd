//! The flags of the `cat021` and `cat020` outputs.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::asterix::{Edition, Station};
use crate::output::asterix::{ServiceMessages, Settings};

/// What I021/016 can state, in steps of half a second.
const REPORT_PERIODS_S: RangeInclusive<f64> = 0.5..=127.5;
/// Wider than the gain of any receiver chain.
const FULL_SCALE_DBM: RangeInclusive<f32> = -150.0..=50.0;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "ASTERIX (CAT021 edition 2.4, CAT020 edition 1.9 or 1.10)")]
#[group(id = "asterix_flags")]
pub(crate) struct Flags {
    /// System area code of this station, 0 to 255
    #[arg(long, value_name = "N", default_value_t = 0)]
    sac: u8,

    /// System identification code of this station, 0 to 255
    #[arg(long, value_name = "N", default_value_t = 1)]
    sic: u8,

    /// The edition of CAT020 to write
    #[arg(long, value_name = "1.9|1.10", default_value = "1.10", value_parser = parse_edition)]
    cat020_edition: Edition,

    /// Report each aircraft once in this period (0.5 to 127.5), not at each new position
    #[arg(long, value_name = "SECONDS", value_parser = parse_period)]
    report_period: Option<Duration>,

    /// Send the station's status: CAT023 beside CAT021, CAT019 beside CAT020
    #[arg(long, value_name = "WHEN", value_enum, default_value_t)]
    service_messages: ServiceMessages,

    /// The power at the antenna that reads 0 dBFS; with it, CAT021 carries the amplitude
    #[arg(long, value_name = "DBM", allow_negative_numbers = true, value_parser = parse_dbm)]
    full_scale_dbm: Option<f32>,
}

impl Flags {
    pub(crate) fn settings(&self) -> Settings {
        Settings {
            station: Station {
                sac: self.sac,
                sic: self.sic,
                report_period: self.report_period,
                full_scale_dbm: self.full_scale_dbm,
                ..Station::default()
            },
            cat020_edition: self.cat020_edition,
            service_messages: self.service_messages,
        }
    }
}

pub(super) fn parse_edition(text: &str) -> Result<Edition, &'static str> {
    match text {
        "1.9" => Ok(Edition::Cat020V1_9),
        "1.10" => Ok(Edition::Cat020V1_10),
        _ => Err("the editions are 1.9 and 1.10"),
    }
}

fn parse_period(text: &str) -> Result<Duration, &'static str> {
    text.parse::<f64>()
        .ok()
        .filter(|seconds| REPORT_PERIODS_S.contains(seconds) && (2.0 * seconds).fract() == 0.0)
        .map(Duration::from_secs_f64)
        .ok_or("ASTERIX states periods of 0.5 to 127.5 seconds, in steps of 0.5")
}

fn parse_dbm(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|dbm| FULL_SCALE_DBM.contains(dbm))
        .ok_or("give a number of dBm from -150 to 50, such as -42.5")
}
