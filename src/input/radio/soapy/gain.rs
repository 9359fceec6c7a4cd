//! Setting a radio's gain stage by stage, and adding the stages up.
//!
//! A driver's own overall gain is used only for a radio whose stages are unknown. Drivers share it
//! out badly: they fill the first stages and starve the last, or turn on a fragile amplifier.

use std::ops::RangeInclusive;

use soapysdr::Device;
use soapysdr::Direction::Rx;

use super::driver::{CHANNEL, choose, refused};
use super::profile::{Profile, Spread};
use super::scale::Scale;
use crate::input::radio::Gain;
use crate::input::radio::gain::{GainLevel, fit_gain};
use crate::text::rounded;

/// The default overall gain, as a share of its range: high, and short of overload.
const DEFAULT_GAIN_SHARE: f64 = 0.75;

pub(super) struct GainControl {
    device: Device,
    spread: Option<&'static Spread>,
    /// Those that make up the gain. The last is the one that `--gain auto` turns.
    stages: Vec<Stage>,
}

struct Stage {
    /// `None` for the driver's overall gain.
    name: Option<String>,
    scale: Scale,
    range: RangeInclusive<f64>,
    default: f64,
    value: f64,
}

impl Stage {
    fn new(device: &Device, name: Option<&str>, scale: Scale) -> Result<Self, String> {
        let range = match name {
            Some(name) => device.gain_element_range(Rx, CHANNEL, name),
            None => device.gain_range(Rx, CHANNEL),
        };
        let range = range.map_err(refused("gain"))?;
        Ok(Self {
            name: name.map(str::to_owned),
            scale,
            range: range.minimum..=range.maximum,
            default: range.minimum + DEFAULT_GAIN_SHARE * (range.maximum - range.minimum),
            value: range.minimum,
        })
    }

    fn decibels(&self) -> f64 {
        self.scale.decibels(self.value, &self.range)
    }

    fn write(&mut self, device: &Device, value: f64) -> Result<(), String> {
        self.value = self.scale.round(value, &self.range);
        match &self.name {
            Some(name) => device.set_gain_element(Rx, CHANNEL, &**name, self.value),
            None => device.set_gain(Rx, CHANNEL, self.value),
        }
        .map_err(refused("gain"))
    }
}

impl GainControl {
    /// Turns the radio's own AGC off, since it suits bursts badly.
    pub(super) fn new(device: &Device, profile: &'static Profile) -> Result<Self, String> {
        if device.has_gain_mode(Rx, CHANNEL).unwrap_or(false) {
            device
                .set_gain_mode(Rx, CHANNEL, false)
                .map_err(refused("manual gain"))?;
        }
        let offered = device.list_gains(Rx, CHANNEL).unwrap_or_default();
        let mut stages = Vec::new();
        for &(name, scale, default) in profile.stages {
            if offered.iter().any(|stage| stage == name) {
                let stage = Stage::new(device, Some(name), scale)?;
                stages.push(Stage { default, ..stage });
            }
        }
        let has_all = stages.len() == profile.stages.len();
        if stages.is_empty() {
            stages.push(Stage::new(device, None, Scale::Decibels)?);
        }
        Ok(Self {
            device: device.clone(),
            spread: profile.spread.as_ref().filter(|_| has_all),
            stages,
        })
    }

    /// [`Gain::Auto`] sets the defaults, from which it starts.
    pub(super) fn set(
        &mut self,
        gain: &Gain,
        warnings: &mut Vec<String>,
    ) -> Result<GainLevel, String> {
        let mut values: Vec<_> = self.stages.iter().map(|stage| stage.default).collect();
        let mut others = Vec::new();
        let (what, range) = self.overall_range();
        match gain {
            Gain::Auto => {}
            Gain::Highest => self.share_out(*range.end(), &mut values),
            Gain::Overall(gain) => {
                self.share_out(fit_gain(what, *gain, &range, warnings)?, &mut values);
            }
            Gain::Elements(chosen) => {
                let offered = self.device.list_gains(Rx, CHANNEL).unwrap_or_default();
                for (name, value) in chosen {
                    let name = choose("gain stage", name, &offered)?;
                    let stage = Stage::new(&self.device, Some(name), Scale::Decibels)?;
                    let value = fit_gain(&format!("{name} gain"), *value, &stage.range, warnings)?;
                    match self.stages.iter().position(|own| own.name == stage.name) {
                        Some(place) => values[place] = value,
                        None => others.push((stage, value)),
                    }
                }
            }
        }
        for (stage, value) in self.stages.iter_mut().zip(values) {
            stage.write(&self.device, value)?;
        }
        for (stage, value) in &mut others {
            stage.write(&self.device, *value)?;
        }
        Ok(self.level())
    }

    /// Turns the last stage, so that the total comes nearest to `gain_db`.
    pub(super) fn adjust(&mut self, gain_db: f64) -> Result<GainLevel, String> {
        let (others_db, last) = self.split_last();
        let value = last.scale.value(gain_db - others_db, &last.range);
        if let Some(last) = self.stages.last_mut() {
            last.write(&self.device, value)?;
        }
        Ok(self.level())
    }

    /// Sends the known stages' values again. Some drivers pass a value on only while they stream.
    pub(super) fn repeat(&mut self) -> Result<(), String> {
        let mut named = self.stages.iter_mut().filter(|stage| stage.name.is_some());
        named.try_for_each(|stage| stage.write(&self.device, stage.value))
    }

    /// What a plain `--gain` number is called, and its range.
    fn overall_range(&self) -> (&'static str, RangeInclusive<f64>) {
        let (_, last) = self.split_last();
        match self.spread {
            Some(spread) => (spread.name, 0.0..=spread.highest),
            None => ("gain in dB", last.scale.range_db(&last.range)),
        }
    }

    fn share_out(&self, gain: f64, values: &mut Vec<f64>) {
        let (_, last) = self.split_last();
        match self.spread {
            Some(spread) => *values = (spread.values)(gain).to_vec(),
            None => values[self.stages.len() - 1] = last.scale.value(gain, &last.range),
        }
    }

    /// The gain of all stages but the last, and the last.
    fn split_last(&self) -> (f64, &Stage) {
        let (last, others) = self.stages.split_last().expect("there is always a stage");
        (others.iter().map(Stage::decibels).sum(), last)
    }

    fn level(&self) -> GainLevel {
        let (others_db, last) = self.split_last();
        let (low, high) = last.scale.range_db(&last.range).into_inner();
        let last_db = match last.name {
            Some(_) => last.decibels(),
            None => self.device.gain(Rx, CHANNEL).unwrap_or(last.value),
        };
        let named = (self.stages.iter().filter(|_| self.stages.len() > 1))
            .filter_map(|stage| Some(format!("{}={}", stage.name.as_ref()?, stage.value)));
        GainLevel {
            db: rounded(others_db + last_db, 1),
            range_db: others_db + low..=others_db + high,
            stages: named.collect::<Vec<_>>().join(","),
        }
    }
}
