//! Radios, each read on a thread of its own and reopened when it goes away.
//!
//! `soapy` and `rtl_tcp` open a radio with the user's `settings`, and give a [`Tuner`].
//! `reconnector` is the thread that reads it. On the way it checks the sample rate (`rate_check`)
//! and steers the gain (`auto_gain`, which follows `advice`). `receiver` is the other end of its
//! queue, and dates the samples by `clock`.

mod advice;
mod auto_gain;
mod clock;
mod gain;
mod rate_check;
mod receiver;
mod reconnector;
mod rtl_tcp;
mod settings;
#[cfg(feature = "soapy")]
mod soapy;

use num_complex::Complex32;

use super::source::mega;
use super::{Description, InputError, SampleInfo, SourceHandle, Stream};
pub(crate) use advice::GainAdvice;
use gain::GainLevel;
pub(crate) use rtl_tcp::open_rtl_tcp;
pub(crate) use settings::{Gain, RadioSettings};
#[cfg(feature = "soapy")]
pub(crate) use soapy::{list_radios, open_radio};
#[cfg(not(feature = "soapy"))]
pub(crate) use without_soapy::{list_radios, open_radio};

const SILENCE_ADVICE: &str = "check that the antenna is connected and can see the sky, and that \
    an amplifier has its power (--bias-tee); then try --gain auto, and look at `adsbrx spectrum`";

/// An open radio. Dropping it turns its bias tee off.
trait Tuner: Send {
    /// Replaces `samples` with the next that the radio has, waiting for a tenth of a second at
    /// most. An error means that the radio has gone.
    fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<ReadOutcome, String>;

    /// Sets the gain that the user asks for. [`Gain::Auto`] sets the default, from which it starts.
    fn set_gain(&mut self, gain: &Gain, warnings: &mut Vec<String>) -> Result<GainLevel, String>;

    /// Sets the gain that is nearest to `gain_db`, within [`GainLevel::range_db`].
    fn adjust_gain(&mut self, gain_db: f64) -> Result<GainLevel, String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ReadOutcome {
    Samples,
    Nothing,
    /// The radio has dropped samples, and does not say how many.
    #[cfg(any(feature = "soapy", test))]
    Overflow,
}

/// A radio that has been set up, with the settings that it took.
struct Tuned {
    tuner: Box<dyn Tuner>,
    /// Its make and serial number.
    label: String,
    info: SampleInfo,
    gain: GainLevel,
    /// It may be a server that plays a file, and so send faster than its rate.
    may_run_ahead: bool,
    /// Once it has been unplugged, only a new process can find it.
    needs_restart: bool,
    /// Where it did otherwise than it was asked.
    warnings: Vec<String>,
}

/// Opens a radio and sets it up, or says why not.
type Opener = Box<dyn FnMut() -> Result<Tuned, String> + Send>;

/// Opens a radio for the first time, and starts the thread that reads it.
fn start(
    name: &str,
    settings: &RadioSettings,
    mut open: Opener,
) -> Result<SourceHandle, InputError> {
    let tuned = open().map_err(|problem| InputError::radio(name, problem))?;
    let (info, is_auto) = (tuned.info, settings.gain == Some(Gain::Auto));
    for warning in &tuned.warnings {
        log::warn!("{name}: {warning}");
    }
    log::info!(
        "{}: {} MHz at {} MS/s, {}{}{}",
        tuned.label,
        mega(info.centre_hz),
        mega(info.rate_hz),
        tuned.gain,
        if is_auto { " (auto)" } else { "" },
        if settings.bias_tee {
            ", bias tee on"
        } else {
            ""
        },
    );
    let description = Description::live(name, SILENCE_ADVICE);
    let receiver = receiver::Receiver::start(&description, tuned, open, settings);
    Ok(SourceHandle {
        description,
        stream: Stream::Samples(info, Box::new(receiver)),
    })
}

#[cfg(not(feature = "soapy"))]
mod without_soapy {
    use super::{InputError, RadioSettings, SourceHandle};

    const ADVICE: &str = "this adsbrx was built without SoapySDR (the `soapy` feature). Install \
        libsoapysdr-dev and build it again, or run rtl_tcp and use rtltcp://localhost:1234";

    pub(crate) fn open_radio(device: &str, _: &RadioSettings) -> Result<SourceHandle, InputError> {
        Err(InputError::radio(device, ADVICE))
    }

    pub(crate) fn list_radios() -> Result<String, InputError> {
        Err(InputError::unusable("cannot list radios", ADVICE))
    }
}
