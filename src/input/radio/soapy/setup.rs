//! Applying the user's settings, and each radio's defaults, through its driver.

use std::ops::RangeInclusive;

use soapysdr::Direction::Rx;
use soapysdr::{Device, Range};

use super::CHANNEL;
use super::profile::Profile;
use crate::input::radio::{Gain, RadioSettings, fit_gain};
use crate::input::source::mega;
use crate::input::{MAX_RATE_HZ, MIN_RATE_HZ, MODE_S_FREQUENCY_HZ, SampleInfo};

/// The default overall gain, as a share of its range: high, and short of overload.
const DEFAULT_GAIN_SHARE: f64 = 0.75;
/// A driver's rate is the one that was asked for if it is this near, as a share.
const RATE_TOLERANCE: f64 = 1e-3;
/// The frequency component through which a driver takes parts per million.
const CORRECTION: &str = "CORR";
/// What drivers call the bias tee.
const BIAS_TEE_KEYS: [&str; 4] = ["biastee", "biastee_rx", "bias_tx", "biasT_ctrl"];

pub(super) struct Setup<'a> {
    pub(super) device: &'a Device,
    pub(super) profile: &'static Profile,
    pub(super) settings: &'a RadioSettings,
    pub(super) warnings: Vec<String>,
}

impl Setup<'_> {
    pub(super) fn antenna(&self) -> Result<(), String> {
        let ports = self.device.antennas(Rx, CHANNEL).unwrap_or_default();
        let port = match (&self.settings.antenna, self.profile.antenna) {
            (Some(wanted), _) => Some(choose("antenna", wanted, &ports)?),
            (None, usual) => usual.and_then(|usual| choose("antenna", usual, &ports).ok()),
        };
        port.map_or(Ok(()), |port| {
            self.device
                .set_antenna(Rx, CHANNEL, port)
                .map_err(refused("antenna"))
        })
    }

    /// Sets the rate and the frequency. The rate is the one that the driver says it took.
    pub(super) fn tune(&mut self) -> Result<SampleInfo, String> {
        let rate_hz = self.rate()?;
        if self.profile.sets_bandwidth {
            self.device
                .set_bandwidth(Rx, CHANNEL, rate_hz)
                .map_err(refused("bandwidth"))?;
        }
        Ok(SampleInfo {
            rate_hz,
            centre_hz: self.frequency()?,
            format: self.profile.format,
        })
    }

    fn rate(&mut self) -> Result<f64, String> {
        let ranges = self
            .device
            .get_sample_rate_range(Rx, CHANNEL)
            .unwrap_or_default();
        let usual = self.profile.rates_hz;
        let offered = usual.iter().find(|&&rate| covers(&ranges, rate));
        let wanted = self
            .settings
            .rate_hz
            .unwrap_or(*offered.unwrap_or(&usual[0]));
        let advice = format!(
            "its rates are {}; give one of 2M or more with --rate",
            list(&ranges)
        );
        let taken = self
            .device
            .set_sample_rate(Rx, CHANNEL, wanted)
            .and_then(|()| self.device.sample_rate(Rx, CHANNEL))
            .map_err(|_| format!("it refuses {} MS/s: {advice}", mega(wanted)))?;
        // Drivers that divide a clock may land a hair under 2 MS/s.
        let taken = if (taken / MIN_RATE_HZ - 1.0).abs() < 1e-6 {
            MIN_RATE_HZ
        } else {
            taken
        };
        let outcome = format!(
            "it runs at {} MS/s in place of {}",
            mega(taken),
            mega(wanted)
        );
        if !(MIN_RATE_HZ..=MAX_RATE_HZ).contains(&taken) {
            return Err(format!("{outcome}: {advice}"));
        }
        if (taken / wanted - 1.0).abs() > RATE_TOLERANCE {
            self.warnings.push(outcome);
        }
        Ok(taken)
    }

    fn frequency(&self) -> Result<f64, String> {
        let centre_hz = self.settings.centre_hz.unwrap_or(MODE_S_FREQUENCY_HZ);
        let ranges = self.device.frequency_range(Rx, CHANNEL).unwrap_or_default();
        if !ranges.is_empty() && !covers(&ranges, centre_hz) {
            return Err(format!(
                "it cannot tune to {}M, only to {}",
                mega(centre_hz),
                list(&ranges)
            ));
        }
        let components = self
            .device
            .list_frequencies(Rx, CHANNEL)
            .unwrap_or_default();
        let corrects = components.iter().any(|name| name == CORRECTION);
        let ppm_left = self.settings.ppm.filter(|_| !corrects).unwrap_or(0.0);
        self.device
            .set_frequency(Rx, CHANNEL, centre_hz / (1.0 + ppm_left * 1e-6), ())
            .map_err(refused("frequency"))?;
        // Afterwards, as tuning resets it. Drivers cut off the fraction.
        if let Some(ppm) = self.settings.ppm.filter(|_| corrects) {
            self.device
                .set_component_frequency(Rx, CHANNEL, CORRECTION, ppm.round(), ())
                .map_err(refused("ppm"))?;
        }
        Ok(centre_hz)
    }

    /// Sets the gain by hand: a radio's own AGC suits bursts badly.
    pub(super) fn gain(&mut self) -> Result<GainControl, String> {
        if self.device.has_gain_mode(Rx, CHANNEL).unwrap_or(false) {
            self.device
                .set_gain_mode(Rx, CHANNEL, false)
                .map_err(refused("manual gain"))?;
        }
        let overall = GainControl::new(self.device, None, false)?;
        let stages = self.device.list_gains(Rx, CHANNEL).unwrap_or_default();
        let chosen = match &self.settings.gain {
            Some(Gain::Overall(gain_db)) => {
                overall.set(fit_gain(
                    "gain",
                    *gain_db,
                    &overall.range_db,
                    &mut self.warnings,
                )?)?;
                return Ok(overall);
            }
            Some(Gain::Elements(chosen)) => &chosen[..],
            Some(Gain::Auto) | None => &[],
        };
        self.default_gains(&overall, &stages, chosen)?;
        for (name, gain_db) in chosen {
            let name = choose("gain stage", name, &stages)?;
            let stage = GainControl::new(self.device, Some(name), false)?;
            let what = format!("{name} gain");
            stage.set(fit_gain(
                &what,
                *gain_db,
                &stage.range_db,
                &mut self.warnings,
            )?)?;
        }
        let is_there = |name: &&str| stages.iter().any(|stage| stage == name);
        match self.profile.auto_stage.filter(is_there) {
            Some(name) if self.settings.gain == Some(Gain::Auto) => {
                GainControl::new(self.device, Some(name), self.profile.auto_stage_attenuates)
            }
            _ => Ok(overall),
        }
    }

    fn default_gains(
        &self,
        overall: &GainControl,
        stages: &[String],
        chosen: &[(String, f64)],
    ) -> Result<(), String> {
        let mut defaults = self.profile.gains_db.to_vec();
        defaults.retain(|(name, _)| stages.iter().any(|stage| stage == name));
        if defaults.is_empty() {
            let (low, high) = overall.range_db.clone().into_inner();
            return overall.set(low + DEFAULT_GAIN_SHARE * (high - low));
        }
        defaults.retain(|(name, _)| !chosen.iter().any(|(own, _)| own.eq_ignore_ascii_case(name)));
        defaults.into_iter().try_for_each(|(name, gain_db)| {
            let stage = GainControl::new(self.device, Some(name), false)?;
            stage.set(gain_db.min(*stage.range_db.end()))
        })
    }

    /// Turns the bias tee on if asked. However it came to be on, the result turns it off.
    pub(super) fn bias_tee(&self, set_in_args: bool) -> Result<Option<BiasTee>, String> {
        let driver_settings = &self.settings.driver_settings;
        let by_setting = driver_settings
            .iter()
            .any(|(key, _)| BIAS_TEE_KEYS.contains(&&**key));
        if !(self.settings.bias_tee || by_setting || set_in_args) {
            return Ok(None);
        }
        let key = self
            .profile
            .bias_tee_key
            .or_else(|| BIAS_TEE_KEYS.into_iter().find(|key| self.has_setting(key)));
        let key = key.ok_or("its driver offers no bias tee; leave out --bias-tee")?;
        let device = self.device.clone();
        if self.settings.bias_tee {
            device
                .write_setting(key, "true")
                .map_err(refused("bias tee"))?;
        }
        Ok(Some(BiasTee { device, key }))
    }

    pub(super) fn driver_settings(&mut self) -> Result<(), String> {
        for (key, value) in &self.settings.driver_settings {
            self.device
                .write_setting(&**key, value)
                .map_err(refused(key))?;
            if !self.has_setting(key) {
                self.warnings.push(format!(
                    "its driver does not seem to know the setting {key}; `SoapySDRUtil --probe` \
                     lists those it has"
                ));
            }
        }
        Ok(())
    }

    /// Drivers ignore a key that they do not know, and read it back as nothing.
    fn has_setting(&self, key: &str) -> bool {
        self.device
            .read_setting(key)
            .is_ok_and(|value| !value.is_empty())
    }
}

/// The overall gain, or that of one stage.
pub(super) struct GainControl {
    device: Device,
    stage: Option<String>,
    /// -1 for a stage that counts the gain that it takes away.
    sign: f64,
    pub(super) range_db: RangeInclusive<f64>,
}

impl GainControl {
    fn new(device: &Device, stage: Option<&str>, attenuates: bool) -> Result<Self, String> {
        let range = match stage {
            Some(name) => device.gain_element_range(Rx, CHANNEL, name),
            None => device.gain_range(Rx, CHANNEL),
        };
        let Range {
            minimum, maximum, ..
        } = range.map_err(refused("gain"))?;
        Ok(Self {
            device: device.clone(),
            stage: stage.map(str::to_owned),
            sign: if attenuates { -1.0 } else { 1.0 },
            range_db: if attenuates {
                -maximum..=-minimum
            } else {
                minimum..=maximum
            },
        })
    }

    pub(super) fn set(&self, gain_db: f64) -> Result<(), String> {
        let value = self.sign * gain_db;
        match &self.stage {
            Some(name) => self.device.set_gain_element(Rx, CHANNEL, &**name, value),
            None => self.device.set_gain(Rx, CHANNEL, value),
        }
        .map_err(refused("gain"))
    }

    pub(super) fn read(&self) -> f64 {
        let value = match &self.stage {
            Some(name) => self.device.gain_element(Rx, CHANNEL, &**name),
            None => self.device.gain(Rx, CHANNEL),
        };
        (10.0 * self.sign * value.unwrap_or_default()).round() / 10.0
    }
}

/// Turns the bias tee off when dropped, which drivers do not do when they close.
pub(super) struct BiasTee {
    device: Device,
    key: &'static str,
}

impl Drop for BiasTee {
    fn drop(&mut self) {
        // This fails for a radio that is unplugged, and then it has no power to give.
        self.device.write_setting(self.key, "false").ok();
    }
}

/// The driver's own spelling of the name that the user gave.
fn choose<'a>(what: &str, wanted: &str, names: &'a [String]) -> Result<&'a str, String> {
    let name = names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
    name.map(String::as_str)
        .ok_or_else(|| format!("it has no {what} {wanted}; it has {}", names.join(", ")))
}

fn refused(what: &str) -> impl FnOnce(soapysdr::Error) -> String {
    move |error| format!("its driver refuses the {what}: {}", error.message)
}

fn covers(ranges: &[Range], value: f64) -> bool {
    ranges
        .iter()
        .any(|range| (range.minimum..=range.maximum).contains(&value))
}

fn list(ranges: &[Range]) -> String {
    let describe = |range: &Range| match (mega(range.minimum), mega(range.maximum)) {
        (low, high) if low == high => format!("{low}M"),
        (low, high) => format!("{low}M to {high}M"),
    };
    ranges.iter().map(describe).collect::<Vec<_>>().join(", ")
}
