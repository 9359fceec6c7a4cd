//! Radios through SoapySDR.
//!
//! `choice` picks one of the radios that `discover` lists. `profile` holds what is known of its
//! kind, above all where its driver cannot be taken at its word. `setup` and `gain` then apply the
//! settings.

mod blog_v4;
mod choice;
mod discover;
mod driver;
mod gain;
mod profile;
mod scale;
mod setup;

use std::sync::{Mutex, PoisonError};
use std::thread;

use num_complex::Complex32;
use soapysdr::{Device, ErrorCode, RxStream};

use super::{Gain, GainLevel, RadioSettings, ReadOutcome, Tuned, Tuner};
use crate::input::source::READ_TIMEOUT;
use crate::input::{BLOCK_SAMPLES, InputError, SourceHandle};
use crate::text::printable;
use choice::{Choice, Query, Reservation};
pub(crate) use discover::list_radios;
use driver::CHANNEL;
use gain::GainControl;
use profile::Profile;
use setup::{BiasTee, Setup};

/// A read takes one of the driver's buffers whole, up to this size.
const MAX_READ_SAMPLES: usize = 1 << 18;

/// Opens the radio that `--device` names.
pub(crate) fn open_radio(
    device: &str,
    settings: &RadioSettings,
) -> Result<SourceHandle, InputError> {
    soapysdr::configure_logging();
    // Drivers open each radio briefly to list it, which would make it look busy to another source.
    static OPENING: Mutex<()> = Mutex::new(());
    let (mut query, wanted) = (Query::parse(device), settings.clone());
    let opener = move || {
        let _alone = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        open(query.pick()?, &wanted)
    };
    super::start(device, settings, Box::new(opener))
}

fn open(choice: Choice, settings: &RadioSettings) -> Result<Tuned, String> {
    let radio = choice.radio;
    blog_v4::check_library(&radio)?;
    let profile = Profile::of(&radio);
    let label = printable(discover::label(&radio)).into_owned();
    let is_on_usb = radio.get("uri").is_some_and(|uri| uri.starts_with("usb:"));
    let bias_tee_in_args = profile
        .bias_tee_key
        .is_some_and(|key| radio.get(key).is_some());
    let device = Device::new(radio).map_err(|error| discover::why_not_opened(&error.message))?;
    let mut setup = Setup {
        device: &device,
        profile,
        settings,
        warnings: Vec::from_iter(choice.warning.map(str::to_owned)),
    };
    setup.antenna()?;
    let info = setup.tune()?;
    let mut gain = GainControl::new(&device, profile)?;
    let level = gain.set(
        settings.gain.as_ref().unwrap_or(&Gain::Auto),
        &mut setup.warnings,
    )?;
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
        gain: level,
        may_run_ahead: false,
        needs_restart: profile.remembers_address && is_on_usb,
        warnings: setup.warnings,
        tuner: Box::new(Radio {
            _bias_tee: bias_tee,
            stream,
            gain,
            read_samples,
            full_scale: profile.full_scale,
            _reservation: choice.reservation,
        }),
    })
}

struct Radio {
    /// First, so that it goes off even if the driver hangs while it closes the stream.
    _bias_tee: Option<BiasTee>,
    /// Every driver offers floating point; their integer formats differ.
    stream: RxStream<Complex32>,
    gain: GainControl,
    read_samples: usize,
    full_scale: f32,
    /// Last, so that the radio is closed before another source can pick it.
    _reservation: Reservation,
}

impl Tuner for Radio {
    fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<ReadOutcome, String> {
        // Not sooner, as a driver may discard what came before the first read.
        if !self.stream.active() {
            self.stream.activate(None).map_err(|error| error.message)?;
            self.gain.repeat()?;
        }
        samples.resize(self.read_samples, Complex32::ZERO);
        let outcome = self
            .stream
            .read(&mut [samples], READ_TIMEOUT.as_micros() as i64);
        match outcome.map_err(|error| error.code) {
            Ok(length @ 1..) => {
                samples.truncate(length);
                if self.full_scale != 1.0 {
                    samples
                        .iter_mut()
                        .for_each(|sample| *sample /= self.full_scale);
                }
                Ok(ReadOutcome::Samples)
            }
            Err(ErrorCode::Overflow | ErrorCode::Corruption) => Ok(ReadOutcome::Overflow),
            // If this goes on, the radio is given up. Some drivers fail at once, and must not spin.
            Ok(0) | Err(_) => {
                thread::sleep(READ_TIMEOUT / 100);
                Ok(ReadOutcome::Nothing)
            }
        }
    }

    fn set_gain(&mut self, gain: &Gain, warnings: &mut Vec<String>) -> Result<GainLevel, String> {
        self.gain.set(gain, warnings)
    }

    fn adjust_gain(&mut self, gain_db: f64) -> Result<GainLevel, String> {
        self.gain.adjust(gain_db)
    }
}
