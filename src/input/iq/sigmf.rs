//! SigMF metadata, read and written.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::{Header, SampleFormat};
use crate::input::SampleInfo;
use crate::time::Timestamp;

pub(in crate::input) const DATA_EXTENSION: &str = "sigmf-data";
pub(in crate::input) const META_EXTENSION: &str = "sigmf-meta";
/// Room for some hundred thousand annotations, which are skipped and not kept.
const MAX_META_BYTES: u64 = 16 << 20;
/// 15 years at 2.4 MS/s. Gaps that add up to more are mistakes, and would overflow the clock.
const MAX_LOST_SAMPLES: u64 = 1 << 50;
const DATATYPES: [(&str, SampleFormat); 8] = [
    ("cu8", SampleFormat::Cu8),
    ("ci8", SampleFormat::Cs8),
    ("cu16_le", SampleFormat::Cu16),
    ("ci16_le", SampleFormat::Cs16),
    ("cu32_le", SampleFormat::Cu32),
    ("ci32_le", SampleFormat::Cs32),
    ("cf32_le", SampleFormat::Cf32),
    ("cf64_le", SampleFormat::Cf64),
];

/// Why SigMF metadata cannot be used.
#[derive(Debug, thiserror::Error)]
pub(in crate::input) enum SigmfError {
    #[error("the SigMF metadata is longer than the limit of 16 MiB; remove its annotations")]
    TooLong,
    #[error(
        "the SigMF metadata cannot be read ({0}); mend it, or name the data file with \
         --input-format and --rate"
    )]
    Syntax(#[from] serde_json::Error),
    #[error("the SigMF datatype {0:?} is not complex IQ; cu8, ci16_le or cf32_le would be")]
    Datatype(String),
    #[error("the SigMF recording has {0} channels; extract the one that holds 1090 MHz")]
    Channels(u64),
}

/// The parts of a `.sigmf-meta` file that matter to a receiver.
#[derive(Debug, Deserialize, Serialize)]
pub(in crate::input) struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Segment>,
    #[serde(skip_deserializing)]
    annotations: [(); 0],
}

#[derive(Debug, Default, Deserialize, Serialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:sample_rate", default, deserialize_with = "number")]
    sample_rate: Option<f64>,
    #[serde(rename = "core:version", skip_deserializing)]
    version: &'static str,
    #[serde(rename = "core:recorder", skip_deserializing)]
    recorder: &'static str,
    #[serde(rename = "core:num_channels", skip_serializing)]
    #[serde(default, deserialize_with = "number")]
    channels: Option<u64>,
    #[serde(rename = "core:dataset", skip_serializing)]
    dataset: Option<PathBuf>,
    #[serde(rename = "core:offset", default, skip_serializing)]
    #[serde(deserialize_with = "number")]
    offset: u64,
}

/// A run of samples with no gap, which SigMF calls a capture.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
struct Segment {
    #[serde(rename = "core:sample_start", default, deserialize_with = "number")]
    sample_start: u64,
    /// The count of samples that the radio had taken by then, lost ones included.
    #[serde(rename = "core:global_index", default, deserialize_with = "number")]
    global_index: Option<u64>,
    #[serde(rename = "core:frequency", default, deserialize_with = "number")]
    frequency: Option<f64>,
    #[serde(rename = "core:datetime", skip_serializing_if = "Option::is_none")]
    datetime: Option<String>,
    #[serde(rename = "core:header_bytes", default, skip_serializing)]
    #[serde(deserialize_with = "number")]
    header_bytes: u64,
}

/// Some recorders quote their numbers, or write a count as `0.0`.
fn number<'de, D: Deserializer<'de>, T: DeserializeOwned>(json: D) -> Result<T, D::Error> {
    let mut value = Value::deserialize(json)?;
    let quoted = || value.as_str()?.trim().parse().ok();
    if let Some(number) = value
        .as_f64()
        .or_else(quoted)
        .filter(|n: &f64| n.is_finite())
    {
        let count = number as u64;
        value = if count as f64 == number {
            count.into()
        } else {
            number.into()
        };
    }
    T::deserialize(value).map_err(de::Error::custom)
}

/// Samples that are missing from a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) struct Gap {
    /// The index in the file of the sample that follows them.
    pub(in crate::input) before_sample: u64,
    pub(in crate::input) lost_samples: u64,
}

/// The data file and the metadata file of the recording that `path` names.
pub(in crate::input) fn file_pair(path: &Path) -> [PathBuf; 2] {
    let named = |extension: &str| path.extension().is_some_and(|found| found == extension);
    [DATA_EXTENSION, META_EXTENSION].map(|extension| {
        if named(DATA_EXTENSION) || named(META_EXTENSION) || named("sigmf") {
            return path.with_extension(extension);
        }
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".{extension}"));
        name.into()
    })
}

impl Metadata {
    /// Reads JSON, in UTF-8 or, after a byte-order mark, in UTF-16.
    pub(in crate::input) fn read(reader: impl Read) -> Result<Self, SigmfError> {
        let mut limited = reader.take(MAX_META_BYTES);
        let text = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding_rs::UTF_8))
            .bom_override(true)
            .build(&mut limited);
        let metadata = serde_json::from_reader(std::io::BufReader::new(text));
        if limited.limit() == 0 {
            return Err(SigmfError::TooLong);
        }
        Ok(metadata?)
    }

    /// The name of the data file, if it is not the usual one.
    pub(in crate::input) fn dataset(&self) -> Option<&Path> {
        // SigMF keeps the data beside the metadata: a folder in the name does not count.
        self.global.dataset.as_ref()?.file_name().map(Path::new)
    }

    pub(in crate::input) fn header(&self) -> Result<Header, SigmfError> {
        if let Some(channels @ 2..) = self.global.channels {
            return Err(SigmfError::Channels(channels));
        }
        let datatype = self.global.datatype.trim().to_lowercase();
        let kind = datatype.trim_end_matches("_le").trim_end_matches("_be");
        let (_, format) = DATATYPES
            .into_iter()
            .find(|(name, _)| name.trim_end_matches("_le") == kind)
            .ok_or_else(|| SigmfError::Datatype(datatype.clone()))?;
        let first = self.captures.first().cloned().unwrap_or_default();
        Ok(Header {
            format: Some(format),
            big_endian: datatype.ends_with("_be"),
            rate_hz: self.global.sample_rate.filter(|&rate| rate > 0.0),
            centre_hz: first.frequency.filter(|&centre| centre > 0.0),
            start: first.start(),
            skip_bytes: first.header_bytes,
            gaps: self.gaps(),
            full_scale: None,
        })
    }

    fn gaps(&self) -> Vec<Gap> {
        let gap = |pair: &[Segment]| {
            let kept = pair[1].sample_start.checked_sub(pair[0].sample_start)?;
            let taken = self.samples_between(&pair[0], &pair[1])?;
            Some(Gap {
                before_sample: pair[1].sample_start.checked_sub(self.global.offset)?,
                lost_samples: taken.checked_sub(kept).filter(|&lost| lost > 0)?,
            })
        };
        let mut allowance = Some(MAX_LOST_SAMPLES);
        let is_credible = |gap: &Gap| {
            allowance = allowance.and_then(|left| left.checked_sub(gap.lost_samples));
            allowance.is_some()
        };
        self.captures
            .windows(2)
            .filter_map(gap)
            .take_while(is_credible)
            .collect()
    }

    fn samples_between(&self, earlier: &Segment, later: &Segment) -> Option<u64> {
        if let Some(index) = later.global_index {
            return index.checked_sub(earlier.global_index.unwrap_or(earlier.sample_start));
        }
        let seconds = later.start()?.seconds_since(earlier.start()?);
        Some((seconds * self.global.sample_rate?).round() as u64)
    }

    /// Metadata with no segment yet, and the format to write: SigMF has no name for 24 bits.
    pub(super) fn new(info: &SampleInfo) -> (Self, SampleFormat) {
        let named = DATATYPES
            .into_iter()
            .find(|(_, known)| *known == info.format);
        let (datatype, format) = named.unwrap_or(("cf32_le", SampleFormat::Cf32));
        let global = Global {
            datatype: datatype.to_owned(),
            sample_rate: Some(info.rate_hz),
            version: "1.2.0",
            recorder: concat!("adsbrx ", env!("CARGO_PKG_VERSION")),
            ..Global::default()
        };
        let metadata = Self {
            global,
            captures: Vec::new(),
            annotations: [],
        };
        (metadata, format)
    }

    pub(super) fn segment_count(&self) -> usize {
        self.captures.len()
    }

    /// Notes that the file's sample `sample_start` is the radio's sample `global_index`.
    pub(super) fn start_segment(
        &mut self,
        sample_start: u64,
        global_index: u64,
        centre_hz: f64,
        time: Option<Timestamp>,
    ) {
        self.captures
            .pop_if(|last| last.sample_start == sample_start);
        let time =
            time.and_then(|time| jiff::Timestamp::from_nanosecond(time.unix_nanos().into()).ok());
        self.captures.push(Segment {
            sample_start,
            global_index: Some(global_index),
            frequency: Some(centre_hz),
            datetime: time.map(|time| format!("{time:.6}")),
            header_bytes: 0,
        });
    }
}

impl Segment {
    /// SigMF asks for UTC with a `Z`, which some recorders leave out.
    fn start(&self) -> Option<Timestamp> {
        let text = self.datetime.as_ref()?.trim();
        match text.parse::<jiff::Timestamp>() {
            Ok(instant) => super::utc(jiff::tz::Offset::UTC.to_datetime(instant)),
            Err(_) => super::utc(text.parse().ok()?),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(global: &str, captures: &str) -> Result<Header, SigmfError> {
        let json = format!(r#"{{"global": {{{global}}}, "captures": [{captures}]}}"#);
        Metadata::read(json.as_bytes())?.header()
    }

    #[test]
    fn dates_give_the_start_and_the_gaps() {
        let captures = r#"
            {"core:sample_start": 0, "core:datetime": "1970-01-01T00:01:40.5Z"},
            {"core:sample_start": 1000000, "core:datetime": "1970-01-01T00:01:42"}"#;
        let global = r#""core:datatype": "ci16_be", "core:sample_rate": 2e6"#;
        let header = header(global, captures).unwrap();
        assert_eq!(
            (header.format, header.big_endian),
            (Some(SampleFormat::Cs16), true)
        );
        assert_eq!(header.start, Some(Timestamp::from_unix_seconds(100.5)));
        let (before_sample, lost_samples) = (1_000_000, 2_000_000);
        assert_eq!(
            header.gaps,
            [Gap {
                before_sample,
                lost_samples
            }]
        );
    }

    #[test]
    fn numbers_may_be_quoted_or_have_a_point() {
        let global = r#""core:datatype": "cu8", "core:sample_rate": "2400000.5""#;
        let header = header(
            global,
            r#"{"core:sample_start": 0.0, "core:header_bytes": "8"}"#,
        )
        .unwrap();
        assert_eq!((header.rate_hz, header.skip_bytes), (Some(2_400_000.5), 8));
    }

    #[test]
    fn a_gap_that_would_overflow_the_clock_is_ignored() {
        let captures = r#"{}, {"core:sample_start": 9, "core:global_index": 18446744073709551615}"#;
        assert_eq!(
            header(r#""core:datatype": "cu8""#, captures).unwrap().gaps,
            []
        );
    }

    #[test]
    fn unusable_metadata_is_refused_by_cause() {
        let refusal = |global| header(global, "").unwrap_err();
        assert!(matches!(
            refusal(r#""core:datatype": "rf32_le""#),
            SigmfError::Datatype(_)
        ));
        assert!(matches!(
            refusal(r#""core:sample_rate": 2e6"#),
            SigmfError::Syntax(_)
        ));
        let stereo = r#""core:datatype": "cu8", "core:num_channels": 2"#;
        assert!(matches!(refusal(stereo), SigmfError::Channels(2)));
        let endless = Metadata::read(std::io::repeat(b' '));
        assert!(matches!(endless, Err(SigmfError::TooLong)));
    }

    #[test]
    fn any_name_of_a_recording_gives_both_files() {
        for name in ["a.1", "a.1.sigmf", "a.1.sigmf-data", "a.1.sigmf-meta"] {
            let expected = ["a.1.sigmf-data", "a.1.sigmf-meta"].map(PathBuf::from);
            assert_eq!(file_pair(Path::new(name)), expected);
        }
    }
}
