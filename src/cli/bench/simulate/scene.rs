//! From the flags to what is sent, and through which channel.

use std::sync::Arc;

use super::flags::{Args, Filter};
use crate::cli::usage;
use crate::demod::Band;
use crate::input::DEFAULT_RATE_HZ;
use crate::sim::{
    Burst, Channel, ChannelConfig, Emission, Links, Sender, Traffic, TrafficConfig, ppm,
};

/// Strong enough for any receiver.
const FRAME_EBN0_DB: f64 = 25.0;
/// Leaves a receiver time to find its noise floor.
const INTERVAL_S: f64 = 1e-3;
const LONGEST_FRAME_S: f64 = 120e-6;
/// A UAT ground station's frame lasts 4.3 ms.
const UAT_INTERVAL_S: f64 = 5e-3;
const TRAFFIC_S: f64 = 10.0;
/// 20 samples a bit, which shows five lobes of the spectrum on either side.
const RANDOM_PPM_RATE_HZ: f64 = 20e6;
/// Thousands of segments, for a smooth spectrum.
const RANDOM_PPM_S: f64 = 0.1;
/// Leaves room under full scale for the filter's overshoot and for the noise.
const MAX_PULSE_DBFS: f64 = -3.0;
/// A day, up to which a time in seconds keeps its nanoseconds with ease.
const MAX_DURATION_S: f64 = 86_400.0;

/// A burst, and the simulated aircraft that sent it if there is one.
pub(super) type Sent = (Burst<Emission>, Option<Sender>);

enum Content {
    Frames {
        frames: Arc<[Emission]>,
        count: usize,
        interval_s: f64,
    },
    Traffic(TrafficConfig, Links),
    RandomPpm,
}

/// All that decides a capture.
pub(super) struct Scene {
    content: Content,
    pub(super) band: Band,
    pub(super) config: ChannelConfig,
    pub(super) duration_s: f64,
    ebn0_db: Option<f64>,
    delay_s: f64,
    offset_hz: f64,
}

impl Scene {
    pub(super) fn new(args: &Args, frames: Vec<Emission>) -> anyhow::Result<Self> {
        let (band, frames) = on_one_band(args, frames)?;
        let config = channel_config(args);
        let rate_hz = config.sample_rate_hz;
        let delay_s = args.delay.seconds(rate_hz);
        let (content, usual_s) = content(args, band, frames, rate_hz)?;
        let duration_s = args
            .duration
            .map_or(delay_s + usual_s, |duration| duration.as_secs_f64());
        if duration_s > MAX_DURATION_S {
            return Err(usage(
                "the capture would last more than a day; give a shorter --duration",
            ));
        }
        if args.frequency_offset.abs() >= rate_hz / 2.0 {
            return Err(usage(format!(
                "the capture only reaches {} kHz from its centre; lower --frequency-offset or \
                 raise --rate",
                rate_hz / 2e3
            )));
        }
        Ok(Self {
            content,
            band,
            config,
            duration_s,
            ebn0_db: args.ebn0,
            delay_s,
            offset_hz: args.frequency_offset,
        })
    }

    /// What the truth calls this kind of scene.
    pub(super) fn name(&self) -> &'static str {
        match self.content {
            Content::Frames { .. } => "frames",
            Content::Traffic(..) => "traffic",
            Content::RandomPpm => "random_ppm",
        }
    }

    /// How many frames the user asked for, if that is a set number.
    pub(super) fn frames_wanted(&self) -> Option<usize> {
        match self.content {
            Content::Frames { count, .. } if count < usize::MAX => Some(count),
            Content::Frames { ref frames, .. } => Some(frames.len()),
            _ => None,
        }
    }

    pub(super) fn channel(&self) -> Channel {
        match self.content {
            Content::RandomPpm => {
                let ebn0_db = self.ebn0_db.unwrap_or(FRAME_EBN0_DB);
                let start_s = self.aligning_s() + self.delay_s;
                ppm::random_bits(self.config, ebn0_db, start_s, self.offset_hz)
            }
            _ => Channel::carrying(self.config, self.sent().map(|(burst, _)| burst)),
        }
    }

    /// Every frame that fits into the capture, in order. Each call gives the same.
    pub(super) fn sent(&self) -> impl Iterator<Item = Sent> + Send + use<> {
        let Self {
            duration_s,
            ebn0_db,
            delay_s,
            offset_hz,
            ..
        } = *self;
        self.undisturbed()
            .map(move |(mut burst, sender)| {
                burst.start_s += delay_s;
                burst.ebn0_db = ebn0_db.unwrap_or(burst.ebn0_db);
                burst.carrier.offset_hz += offset_hz;
                (burst, sender)
            })
            .take_while(move |(burst, _)| burst.end_s() <= duration_s)
    }

    /// With no delay, edges fall half-way between samples. On them, 2 MS/s would see a blur.
    fn aligning_s(&self) -> f64 {
        -0.5 / self.config.sample_rate_hz
    }

    fn undisturbed(&self) -> Box<dyn Iterator<Item = Sent> + Send> {
        match self.content {
            Content::Frames {
                ref frames,
                count,
                interval_s,
            } => {
                let (frames, aligning_s) = (Arc::clone(frames), self.aligning_s());
                Box::new((0..count).map(move |index| {
                    let start_s = (index + 1) as f64 * interval_s + aligning_s;
                    let frame = frames[index % frames.len()].clone();
                    (Burst::new(frame, start_s, FRAME_EBN0_DB), None)
                }))
            }
            Content::Traffic(config, links) => Box::new(Traffic::new(config, links)),
            Content::RandomPpm => Box::new(std::iter::empty()),
        }
    }
}

/// The band of the capture, and those of the given frames that are to be sent on it.
fn on_one_band(args: &Args, mut frames: Vec<Emission>) -> anyhow::Result<(Band, Vec<Emission>)> {
    let is_uat = |frame: &Emission| matches!(frame, Emission::Uat(_));
    let given = frames.len();
    let band = args
        .band
        .unwrap_or(match given > 0 && frames.iter().all(is_uat) {
            true => Band::Mhz978,
            false => Band::Mhz1090,
        });
    if args.mode_ac && band == Band::Mhz978 {
        return Err(usage(
            "Mode A/C is sent on 1090 MHz and UAT on 978 MHz; leave out --mode-ac",
        ));
    }
    frames.retain(|frame| match frame {
        Emission::ModeAc(_) => args.mode_ac,
        other => is_uat(other) == (band == Band::Mhz978),
    });
    let advice = "UAT needs --band 978, Mode S needs --band 1090, and Mode A/C needs --mode-ac";
    if frames.is_empty() && given > 0 {
        return Err(usage(format!("none of the frames can be sent: {advice}")));
    } else if frames.len() < given {
        log::warn!(
            "left out {} of the {given} frames: {advice}",
            given - frames.len()
        );
    }
    Ok((band, frames))
}

/// What to send, and how long that takes unless the user says.
fn content(
    args: &Args,
    band: Band,
    frames: Vec<Emission>,
    rate_hz: f64,
) -> anyhow::Result<(Content, f64)> {
    if args.random_ppm {
        return Ok((Content::RandomPpm, RANDOM_PPM_S));
    }
    if frames.is_empty() {
        let usual = TrafficConfig::default();
        let config = TrafficConfig {
            centre: args.receiver.map_or(usual.centre, |site| site.position),
            aircraft: args.aircraft.into(),
            seed: args.seed,
        };
        let links = Links::of(band, args.mode_ac);
        return Ok((Content::Traffic(config, links), TRAFFIC_S));
    }
    let usual_s = match band {
        Band::Mhz1090 => INTERVAL_S,
        Band::Mhz978 => UAT_INTERVAL_S,
    };
    let interval_s = args.interval.map_or(usual_s, |it| it.seconds(rate_hz));
    if interval_s * rate_hz < 1.0 {
        return Err(usage(
            "--interval is under one sample; give it a unit, as in 200us or 0.5s",
        ));
    }
    let count = match (args.repeat, args.duration) {
        (None, Some(_)) => usize::MAX,
        (repeat, _) => frames.len().saturating_mul(repeat.unwrap_or(1) as usize),
    };
    let content = Content::Frames {
        frames: frames.into(),
        count,
        interval_s,
    };
    let needed_s = count as f64 * interval_s + LONGEST_FRAME_S + usual_s;
    Ok((content, needed_s))
}

fn channel_config(args: &Args) -> ChannelConfig {
    let (rate_hz, filter) = match args.random_ppm {
        true => (RANDOM_PPM_RATE_HZ, Filter::Sharp),
        false => (DEFAULT_RATE_HZ, Filter::Radio),
    };
    let usual = ChannelConfig::new(args.rate.unwrap_or(rate_hz));
    let pulse_dbfs = usual.pulse_dbfs(args.ebn0.unwrap_or(FRAME_EBN0_DB));
    let excess_db = (pulse_dbfs - MAX_PULSE_DBFS).max(0.0);
    ChannelConfig {
        noise_dbfs: args.noise_dbfs.unwrap_or(usual.noise_dbfs - excess_db),
        noiseless: args.no_noise || args.random_ppm && args.ebn0.or(args.noise_dbfs).is_none(),
        front_end: args.filter.unwrap_or(filter).into(),
        seed: args.seed,
        ..usual
    }
}
