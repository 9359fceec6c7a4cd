//! Simulated traffic as a source of samples.

use num_complex::Complex32;

use super::iq::SampleFormat;
use super::{
    BLOCK_SAMPLES, DEFAULT_RATE_HZ, Description, Flow, InputError, Pace, SampleInfo, SampleSource,
    SourceHandle, Stream,
};
use crate::demod::Band;
use crate::geo::Position;
use crate::sim::{Channel, ChannelConfig, Links, Traffic, TrafficConfig};

/// Endless traffic around `receiver`, paced to real time.
pub(crate) fn open_demo(
    rate_hz: Option<f64>,
    receiver: Option<Position>,
    band: Band,
    mode_ac: bool,
) -> SourceHandle {
    let mut traffic = TrafficConfig::default();
    traffic.centre = receiver.unwrap_or(traffic.centre);
    let info = SampleInfo {
        rate_hz: rate_hz.unwrap_or(DEFAULT_RATE_HZ),
        centre_hz: band.frequency_hz(),
        format: SampleFormat::Cs16,
    };
    let channel = Channel::carrying(
        ChannelConfig::new(info.rate_hz),
        Traffic::new(traffic, Links::of(band, mode_ac)).bursts(),
    );
    let Position { lat, lon } = traffic.centre;
    log::info!("demo: simulated aircraft around {lat:.4},{lon:.4}");
    let description = Description {
        pace: Pace::Replay,
        simulated: true,
        site: Some(traffic.centre),
        ..Description::live("demo", "let the demo run for a second or more")
    };
    let source = SourceHandle {
        description,
        stream: Stream::Samples(info, Box::new(channel)),
    };
    source.paced()
}

impl SampleSource for Channel {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        let start = block.len();
        block.resize(start + BLOCK_SAMPLES, Complex32::ZERO);
        self.fill(&mut block[start..]);
        Ok(Flow::Data)
    }
}
