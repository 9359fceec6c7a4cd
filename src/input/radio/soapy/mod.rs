//! Radios through SoapySDR.

mod discover;
mod profile;
mod setup;

use std::thread;

use num_complex::Complex32;
use soapysdr::{Args, Device, ErrorCode, RxStream};

use super::{RadioSettings, Reading, Tuned, Tuner};
use crate::input::source::READ_TIMEOUT;
use crate::input::{BLOCK_SAMPLES, InputError, Source};
pub(crate) use discover::list_radios;
use profile::{GENERIC, Profile};
use setup::{BiasTee, GainControl, Setup};

const CHANNEL: usize = 0;
/// A read takes one of the driver's buffers whole, up to this size.
const MAX_READ_SAMPLES: usize = 1 << 18;

/// Opens the radio that `--device` names.
pub(crate) fn open_radio(device: &str, settings: &RadioSettings) -> Result<Source, InputError> {
    soapysdr::configure_logging();
    let (mut query, wanted) = (device.trim().to_owned(), settings.clone());
    let opener = move || {
        let mut radios = discover::find(&query)?;
        let radio = radios.remove(0);
        let mut choice = None;
        if let (Some(serial), [_, ..]) = (radio.get("serial"), &radios[..])
            && !query.contains("serial=")
        {
            // If this one is unplugged, its neighbour must not be taken in its place.
            query = format!("{query},serial={serial}");
            choice = Some("several radios match, and the first is used; see `adsbrx devices`");
        }
        let mut tuned = open(radio, &wanted)?;
        tuned.warnings.extend(choice.map(str::to_owned));
        Ok(tuned)
    };
    super::start(device, settings, Box::new(opener))
}

fn open(radio: Args, settings: &RadioSettings) -> Result<Tuned, String> {
    let profile = radio
        .get("driver")
        .and_then(Profile::named)
        .unwrap_or(&GENERIC);
    let label = discover::label(&radio).to_owned();
    let bias_tee_in_args = profile
        .bias_tee_key
        .is_some_and(|key| radio.get(key).is_some());
    let device = Device::new(radio).map_err(|error| discover::why_not_opened(&error.message))?;
    let mut setup = Setup {
        device: &device,
        profile,
        settings,
        warnings: Vec::new(),
    };
    setup.antenna()?;
    let info = setup.tune()?;
    let gain = setup.gain()?;
    let bias_tee = setup.bias_tee(bias_tee_in_args)?;
    setup.driver_settings()?;
    let stream = device
        .rx_stream_args(&[CHANNEL], profile.stream_args)
        .map_err(|error| discover::why_not_opened(&error.message))?;
    let read_samples = stream
        .mtu()
        .unwrap_or(0)
        .clamp(BLOCK_SAMPLES, MAX_READ_SAMPLES);
    Ok(Tuned {
        label,
        info,
        gain_db: gain.read(),
        gain_range_db: gain.range_db.clone(),
        warnings: setup.warnings,
        tuner: Box::new(Radio {
            _bias_tee: bias_tee,
            stream,
            gain,
            read_samples,
        }),
    })
}

struct Radio {
    /// First, so that it goes off even if the driver hangs while it closes the stream.
    _bias_tee: Option<BiasTee>,
    /// Every driver offers floating point with a full scale of 1; their integer scales differ.
    stream: RxStream<Complex32>,
    gain: GainControl,
    read_samples: usize,
}

impl Tuner for Radio {
    fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<Reading, String> {
        // Not sooner, as a driver may discard what came before the first read.
        if !self.stream.active() {
            self.stream.activate(None).map_err(|error| error.message)?;
        }
        samples.resize(self.read_samples, Complex32::ZERO);
        let outcome = self
            .stream
            .read(&mut [samples], READ_TIMEOUT.as_micros() as i64);
        match outcome.map_err(|error| error.code) {
            Ok(length @ 1..) => {
                samples.truncate(length);
                Ok(Reading::Samples)
            }
            Err(ErrorCode::Overflow | ErrorCode::Corruption) => Ok(Reading::Overflow),
            // If this goes on, the radio is given up. Some drivers fail at once, and must not spin.
            Ok(0) | Err(_) => {
                thread::sleep(READ_TIMEOUT / 100);
                Ok(Reading::Nothing)
            }
        }
    }

    fn set_gain(&mut self, gain_db: f64) -> Result<(), String> {
        self.gain.set(gain_db)
    }
}
