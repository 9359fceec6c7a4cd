//! How the station is doing.

use crate::demod::{DemodStats, Effort};
use crate::input::iq::SampleFormat;
use crate::input::{GainAdvice, LinkHealth};
use crate::mlat::NetworkStatus;
use crate::time::Timestamp;

/// Downlink formats run from 0 to 24.
const DOWNLINK_FORMATS: usize = 25;

/// The station's state, and its counters since the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Health {
    /// The stream time at which the run began.
    pub(crate) started: Timestamp,
    /// In the order of [`Context::sources`](super::Context).
    pub(crate) sources: Vec<SourceHealth>,
    /// The stations behind `adsbrx mlat`.
    pub(crate) network: Option<NetworkStatus>,
    /// The frames that the tracker accepted, by downlink format.
    pub(crate) frames_by_df: [u64; DOWNLINK_FORMATS],
    /// UAT messages, from aircraft and from the ground.
    pub(crate) uat_messages: u64,
    /// These are not counted among the frames.
    pub(crate) mode_ac_replies: u64,
    pub(crate) last_frame: Option<Timestamp>,
    /// Positions that passed the checks, and fixes.
    pub(crate) positions: u64,
    /// Different aircraft that were heard twice.
    pub(crate) aircraft_seen: u64,
    /// The farthest position from `--receiver`.
    pub(crate) max_range_m: Option<f64>,
    /// The process's CPU time over wall time, lately: 1 is one whole core.
    pub(crate) cpu_load: Option<f64>,
}

impl Health {
    pub(crate) fn frames(&self) -> u64 {
        self.frames_by_df.iter().sum::<u64>() + self.uat_messages
    }

    /// Whether some radio or feed is gone, and is being reopened.
    pub(crate) fn source_lost(&self) -> bool {
        self.sources.iter().any(|source| source.link.is_lost())
    }

    /// Whether nothing can be heard: a radio or a feed is gone, and no other source is connected.
    pub(crate) fn is_cut_off(&self) -> bool {
        let is_up =
            |source: &SourceHealth| !source.link.is_lost() && source.link.clients != Some(0);
        self.source_lost() && !self.sources.iter().any(is_up)
    }

    #[cfg(test)]
    pub(crate) fn of_radio(sampling: Sampling) -> Self {
        let source = SourceHealth {
            sampling: Some(sampling),
            ..SourceHealth::default()
        };
        Self {
            sources: vec![source],
            ..Self::default()
        }
    }

    /// That of the first source of samples.
    pub(crate) fn sampling(&self) -> Option<&Sampling> {
        self.sources
            .iter()
            .find_map(|source| source.sampling.as_ref())
    }
}

/// One source's state, and its counters since the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceHealth {
    pub(crate) name: String,
    /// Its sound frames, whether or not another source heard them too.
    pub(crate) frames: u64,
    /// Those that no other source heard. A frame counts once no copy can come any more.
    pub(crate) unique_frames: u64,
    pub(crate) link: LinkHealth,
    /// None when the source gives frames.
    pub(crate) sampling: Option<Sampling>,
}

/// The state of a source of samples, and of its demodulator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sampling {
    pub(crate) sample_rate_hz: f64,
    pub(crate) centre_frequency_hz: f64,
    pub(crate) format: Option<SampleFormat>,
    pub(crate) gain_db: Option<f64>,
    /// The effort in force.
    pub(crate) effort: Effort,
    /// The receiver is short of CPU: it has lowered its effort, or is dropping samples.
    pub(crate) overloaded: bool,
    pub(crate) demod: DemodStats,
    /// Samples lost to overflows and outages.
    pub(crate) lost_samples: u64,
}

impl Sampling {
    /// What to do about the gain, if `clipped_share` of the samples clip. Only a radio's noise
    /// floor is judged, since a capture may have been scaled.
    pub(crate) fn gain_advice(&self, clipped_share: f64) -> Option<GainAdvice> {
        let noise_dbfs = self.gain_db.and(self.demod.noise_dbfs);
        GainAdvice::of(self.format?, noise_dbfs, clipped_share)
    }
}
