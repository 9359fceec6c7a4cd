//! Applying the user's settings, and each radio's defaults, through its driver.
//! The gain is in `gain`.

use soapysdr::Direction::Rx;
use soapysdr::{Device, Range};

use super::driver::{CHANNEL, choose, refused};
use super::profile::Profile;
use crate::input::radio::RadioSettings;
use crate::input::source::mega;
use crate::input::{MAX_RATE_HZ, MIN_RATE_HZ, MODE_S_FREQUENCY_HZ, SampleInfo};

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
        self.bandwidth(rate_hz)?;
        Ok(SampleInfo {
            rate_hz,
            centre_hz: self.frequency()?,
            format: self.profile.format,
        })
    }

    /// Sets the narrowest analogue filter that passes what the user asks for, or all that is sampled.
    fn bandwidth(&mut self, rate_hz: f64) -> Result<(), String> {
        let asked_hz = self.settings.bandwidth_hz;
        let Some(wanted_hz) = asked_hz.or(self.profile.sets_bandwidth.then_some(rate_hz)) else {
            return Ok(());
        };
        let ranges = self.device.bandwidth_range(Rx, CHANNEL).unwrap_or_default();
        let wide_enough = ranges.iter().filter(|range| range.maximum >= wanted_hz);
        let narrowest = wide_enough.map(|range| range.minimum.max(wanted_hz));
        let widest = || ranges.iter().map(|range| range.maximum).reduce(f64::max);
        let Some(bandwidth_hz) = narrowest.reduce(f64::min).or_else(widest) else {
            let refusal = "its driver offers no choice of filter; leave out --bandwidth";
            return asked_hz.map_or(Ok(()), |_| Err(refusal.to_owned()));
        };
        if asked_hz.is_some_and(|asked_hz| asked_hz != bandwidth_hz) {
            let width = mega(bandwidth_hz);
            self.warnings.push(format!(
                "the filter that comes closest is {width} MHz wide, so that is used"
            ));
        }
        self.device
            .set_bandwidth(Rx, CHANNEL, bandwidth_hz)
            .map_err(refused("bandwidth"))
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
        let refusal = || format!("it refuses {} MS/s: {advice}", mega(wanted));
        let unlisted = self.profile.unlisted_rates_hz;
        if !(unlisted.is_empty() || unlisted.contains(&wanted) || covers(&ranges, wanted)) {
            return Err(refusal());
        }
        let taken = self
            .device
            .set_sample_rate(Rx, CHANNEL, wanted)
            .and_then(|()| self.device.sample_rate(Rx, CHANNEL))
            .map_err(|_| refusal())?;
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
