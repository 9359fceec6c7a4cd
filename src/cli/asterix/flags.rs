//! The flags of the `cat021` and `cat020` outputs.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::asterix::{Edition, Framing, Omission, Station};
use crate::output::asterix::{ServiceMessages, Settings};

/// What I021/016 can state, in steps of half a second.
const REPORT_PERIODS_S: RangeInclusive<f64> = 0.5..=127.5;
/// Wider than the gain of any receiver chain.
const FULL_SCALE_DBM: RangeInclusive<f32> = -150.0..=50.0;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "ASTERIX")]
#[group(id = "asterix_flags")]
pub(crate) struct Flags {
    /// System area code of this station, 0 to 255
    #[arg(long, value_name = "N", default_value_t = 0)]
    sac: u8,

    /// System identification code of this station, 0 to 255
    #[arg(long, value_name = "N", default_value_t = 1)]
    sic: u8,

    /// The edition of CAT020 to write
    #[arg(long, value_name = "EDITION", default_value = "1.10", value_parser = cat020_editions())]
    cat020_edition: Edition,

    /// The edition of CAT021 to write. A record does not name it, so set the consumer to the same
    #[arg(long, value_name = "EDITION", default_value = "2.4", value_parser = cat021_editions())]
    cat021_edition: Edition,

    /// Leave these items out of the target reports, as in 250,295,RE or I021/131
    #[arg(long, value_name = "ITEM,...", value_delimiter = ',')]
    asterix_omit: Vec<Omission>,

    /// What a file or a pipe holds around each data block
    #[arg(long, value_name = "FORMAT", default_value = "raw", ignore_case = true)]
    #[arg(value_parser = choice([
        ("raw", "Nothing", Framing::Raw),
        ("ioss", "The time of day, as COMPASS and SASS-C record it", Framing::Ioss),
        ("pcap", "The date and time and a UDP packet, for Wireshark", Framing::Pcap),
    ]))]
    asterix_framing: Framing,

    /// Report each aircraft once in this period (0.5 to 127.5), not at each new position
    #[arg(long, value_name = "SECONDS", value_parser = parse_period)]
    report_period: Option<Duration>,

    /// Send the station's status: CAT023 beside CAT021, CAT019 beside CAT020
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    #[arg(value_parser = choice([
        ("auto", "To network destinations only", ServiceMessages::Auto),
        ("on", "To files and pipes too", ServiceMessages::On),
        ("off", "Nowhere", ServiceMessages::Off),
    ]))]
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
                omissions: self.asterix_omit.clone(),
                ..Station::default()
            },
            cat020_edition: self.cat020_edition,
            cat021_edition: self.cat021_edition,
            framing: self.asterix_framing,
            service_messages: self.service_messages,
        }
    }
}

/// A parser of the values that have these names, each with its line of help if that is not empty.
fn choice<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [(&'static str, &'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    let listed = values.map(|(name, help, _)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    });
    PossibleValuesParser::new(listed).try_map(move |text: String| {
        let found = values
            .iter()
            .find(|(name, ..)| name.eq_ignore_ascii_case(&text));
        found.map(|&(.., value)| value).ok_or("not a listed value")
    })
}

pub(super) fn cat020_editions() -> impl TypedValueParser<Value = Edition> {
    choice([Edition::Cat020V1_9, Edition::Cat020V1_10].map(|one| (one.number(), "", one)))
}

pub(super) fn cat021_editions() -> impl TypedValueParser<Value = Edition> {
    use Edition::{Cat021V0_23, Cat021V0_26, Cat021V2_1, Cat021V2_4, Cat021V2_6};
    let all = [Cat021V0_23, Cat021V0_26, Cat021V2_1, Cat021V2_4, Cat021V2_6];
    choice(all.map(|one| (one.number(), "", one)))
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
