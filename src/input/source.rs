//! What every source looks like to the rest of the receiver.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use num_complex::Complex32;

use super::iq::SampleFormat;
use super::{InputError, LinkState, Monitor};
use crate::demod::{Band, DemodConfig};
use crate::geo::Position;
pub(super) use crate::net::READ_TIMEOUT;
use crate::time::Timestamp;
use crate::wire::Packet;

/// The most samples that one read gives: 128 kB, which stays in the cache until it is demodulated.
pub(crate) const BLOCK_SAMPLES: usize = 16_384;
/// Where Mode S replies are sent.
pub(crate) const MODE_S_FREQUENCY_HZ: f64 = 1090e6;
/// One sample for each half of a bit.
pub(crate) const MIN_RATE_HZ: f64 = 2e6;
/// Above any radio's rate, so a larger number is a mistake.
pub(crate) const MAX_RATE_HZ: f64 = 250e6;
/// The fastest that an RTL-SDR runs without losing samples.
pub(crate) const DEFAULT_RATE_HZ: f64 = 2.4e6;

/// An open source.
pub(crate) struct SourceHandle {
    pub(crate) description: Description,
    pub(crate) stream: Stream,
}

/// What is known of a source before it is read.
#[derive(Clone)]
pub(crate) struct Description {
    /// A short name to show.
    pub(crate) name: String,
    pub(crate) pace: Pace,
    /// Its aircraft do not exist.
    pub(crate) simulated: bool,
    /// When it starts.
    pub(crate) start: Timestamp,
    /// Where its antenna stands, if it knows.
    pub(crate) site: Option<Position>,
    /// The files that it reads, which no output may overwrite.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) silence_advice: Advice,
    pub(crate) monitor: Monitor,
}

/// How a source's time relates to the wall clock's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pace {
    /// A file, which is read as fast as the outputs take it.
    #[default]
    Replay,
    /// A pipe. It waits for us as a file does, but its writer may be a radio.
    Piped,
    /// A file or a pipe that `--realtime` holds back.
    Realtime,
    /// Simulated traffic, held back to the wall clock.
    Demo,
    /// A radio or a feed, which cannot wait.
    Live,
}

impl Pace {
    pub(crate) fn keeps_wall_time(self) -> bool {
        self >= Self::Realtime
    }

    /// Whether it is a file or a pipe, whose times need not be the present.
    pub(crate) fn is_replay(self) -> bool {
        self <= Self::Realtime
    }

    /// Whether somebody may be watching as it happens, so that nothing should wait for a batch.
    pub(crate) fn is_watched(self) -> bool {
        self != Self::Replay
    }
}

impl Description {
    /// A real source that starts now and runs in real time.
    pub(crate) fn live(name: impl ToString, silence_advice: &'static str) -> Self {
        Self {
            name: name.to_string(),
            pace: Pace::Live,
            simulated: false,
            start: now(),
            site: None,
            paths: Vec::new(),
            silence_advice: Advice::fixed(silence_advice),
            monitor: Monitor::default(),
        }
    }

    /// A radio that is not there yet.
    pub(crate) fn missing(name: &str) -> Self {
        let description = Self::live(name, "the radio could not be opened");
        description
            .monitor
            .update_health(|health| health.state = LinkState::Reconnecting);
        description
    }
}

/// What to tell a user for whom nothing was decoded. Working it out may mean reading a file again.
#[derive(Clone)]
pub(crate) struct Advice(Arc<dyn Fn() -> String + Send + Sync>);

impl Advice {
    pub(super) fn new(advise: impl Fn() -> String + Send + Sync + 'static) -> Self {
        Self(Arc::new(advise))
    }

    pub(super) fn fixed(text: &'static str) -> Self {
        Self::new(|| text.to_owned())
    }

    /// A clause in lower case, to follow "nothing was decoded: ".
    pub(crate) fn text(&self) -> String {
        self.0()
    }
}

/// What a source delivers.
pub(crate) enum Stream {
    Samples(SampleInfo, Box<dyn SampleSource>),
    Frames(Box<dyn FrameSource>),
}

/// How a stream of samples was taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SampleInfo {
    pub(crate) rate_hz: f64,
    pub(crate) centre_hz: f64,
    /// The format that holds the samples without loss.
    pub(crate) format: SampleFormat,
}

impl SampleInfo {
    /// Whether the band's channel lies within what was sampled.
    pub(crate) fn covers(&self, band: Band) -> bool {
        (self.centre_hz - band.frequency_hz()).abs() < self.rate_hz / 2.0
    }

    /// The band to receive: the one that the user wants, or else 978 MHz if only that was sampled.
    pub(crate) fn band(&self, wanted: Option<Band>) -> Band {
        let is_uat = self.covers(Band::Mhz978) && !self.covers(Band::Mhz1090);
        wanted.unwrap_or(if is_uat { Band::Mhz978 } else { Band::Mhz1090 })
    }

    /// The settings to demodulate Mode S with.
    pub(crate) fn demod_config(&self, start: Timestamp) -> DemodConfig {
        self.band_config(Band::Mhz1090, start)
    }

    /// The settings to demodulate `band` with. If its channel was not sampled, a converter is taken
    /// to have moved it to the centre.
    pub(crate) fn band_config(&self, band: Band, start: Timestamp) -> DemodConfig {
        let mut config = DemodConfig::new(self.rate_hz);
        (config.band, config.start) = (band, start);
        config.centre_frequency_hz = match self.covers(band) {
            true => self.centre_hz,
            false => band.frequency_hz(),
        };
        config
    }
}

/// The outcome of one read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// Something was read.
    Data,
    /// Nothing came for a tenth of a second.
    Idle,
    /// This many samples were lost here.
    Gap(u64),
    /// The source has ended.
    End,
}

/// A radio or a capture.
pub(crate) trait SampleSource: Send {
    /// Appends at most [`BLOCK_SAMPLES`], full scale being 1, and only with [`Flow::Data`].
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError>;
}

/// A log or a feed.
pub(crate) trait FrameSource: Send {
    /// Appends the next frames. The last of them may come with [`Flow::End`].
    fn read(&mut self, frames: &mut Vec<Packet>) -> Result<Flow, InputError>;

    /// Which of a port's clients sent the frames of the last read. Each is a receiver of its own.
    fn client(&self) -> u32 {
        0
    }
}

/// The system's time.
pub(crate) fn now() -> Timestamp {
    Timestamp::default() + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// A rate or frequency in millions, as `--rate` and `--frequency` take it after an `M`.
pub(super) fn mega(hertz: f64) -> f64 {
    hertz.round() / 1e6
}
