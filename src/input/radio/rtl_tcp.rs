//! An RTL-SDR at the other end of `rtl_tcp`.

use std::io::{self, Write};
use std::net::TcpStream;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::gain::{E4000_GAINS_DB, GainLevel, fit_gain, nearest};
use super::{Gain, RadioSettings, ReadOutcome, Tuned, Tuner};
use crate::input::iq::SampleFormat;
use crate::input::{
    BLOCK_SAMPLES, DEFAULT_RATE_HZ, InputError, MODE_S_FREQUENCY_HZ, SampleInfo, SourceHandle,
};
use crate::net::{Endpoint, connect, receive};

const SIGNATURE: &[u8] = b"RTL0";
/// rtl_tcp greets at once, unless it is serving somebody else.
const GREETING_TIMEOUT: Duration = Duration::from_secs(3);
/// rtl_tcp stops obeying when the connection closes, so the last command is given time.
const FAREWELL: Duration = Duration::from_millis(300);
/// An R820T's gains. librtlsdr takes the nearest that its tuner has.
const GAIN_RANGE_DB: RangeInclusive<f64> = 0.0..=49.6;
/// The greeting's number for that tuner.
const E4000: [u8; 4] = 1u32.to_be_bytes();
const MAX_DONGLE_RATE_HZ: f64 = 3.2e6;

#[derive(Clone, Copy)]
enum Command {
    Frequency = 1,
    Rate = 2,
    ManualGain = 3,
    GainTenthsOfDb = 4,
    Ppm = 5,
    TestMode = 7,
    DigitalAgc = 8,
    DirectSampling = 9,
    BiasTee = 14,
}

/// Connects to `HOST:PORT` and sets the dongle up.
pub(crate) fn open_rtl_tcp(
    address: &Endpoint,
    settings: &RadioSettings,
) -> Result<SourceHandle, InputError> {
    let name = format!("rtltcp://{address}");
    let (address, wanted) = (address.to_owned(), settings.clone());
    super::start(&name, settings, Box::new(move || open(&address, &wanted)))
}

fn open(address: &Endpoint, settings: &RadioSettings) -> Result<Tuned, String> {
    let mut warnings = Vec::new();
    let info = SampleInfo {
        rate_hz: settings.rate_hz.unwrap_or(DEFAULT_RATE_HZ).round(),
        centre_hz: settings.centre_hz.unwrap_or(MODE_S_FREQUENCY_HZ).round(),
        format: SampleFormat::Cu8,
    };
    if info.rate_hz > MAX_DONGLE_RATE_HZ {
        warnings.push("an RTL-SDR ignores a rate above 3.2M, and then nothing decodes".to_owned());
    }
    let stream = connect(address).map_err(|error| {
        format!("{error}. Check the address, and that rtl_tcp runs there: it listens on loopback alone unless it is given -a 0.0.0.0")
    })?;
    let mut dongle = Dongle {
        stream,
        bytes: vec![0; 2 * BLOCK_SAMPLES],
        partial: 0,
        bias_tee: false,
        is_e4000: false,
    };
    dongle.await_greeting()?;
    let gain = settings.gain.as_ref().unwrap_or(&Gain::Highest);
    let gain = dongle.level_for(gain, &mut warnings)?;
    dongle
        .set_up(&info, gain.db, settings)
        .map_err(|error| error.to_string())?;
    Ok(Tuned {
        tuner: Box::new(dongle),
        label: format!("rtl_tcp at {address}"),
        info,
        gain,
        may_run_ahead: true,
        needs_restart: false,
        warnings,
    })
}

struct Dongle {
    stream: TcpStream,
    bytes: Vec<u8>,
    /// 1 if an I waits for its Q at the start of `bytes`.
    partial: usize,
    bias_tee: bool,
    is_e4000: bool,
}

impl Dongle {
    fn await_greeting(&mut self) -> Result<(), String> {
        let (mut greeting, mut filled) = ([0; 12], 0);
        let deadline = Instant::now() + GREETING_TIMEOUT;
        while filled < greeting.len() {
            if Instant::now() > deadline {
                return Err(
                    "it sends no greeting. rtl_tcp serves one client at a time, so close \
                            the other one; or check the port"
                        .to_owned(),
                );
            }
            filled += receive(&self.stream, &mut greeting[filled..])
                .map_err(|error| format!("{error} before it had greeted; check the port"))?;
        }
        if !greeting.starts_with(SIGNATURE) {
            return Err(
                "this is not rtl_tcp; check the port, or try beast:// or avr://".to_owned(),
            );
        }
        self.is_e4000 = greeting[4..8] == E4000;
        Ok(())
    }

    /// The gain that this dongle has for what the user asks.
    fn level_for(&self, gain: &Gain, warnings: &mut Vec<String>) -> Result<GainLevel, String> {
        let range_db = match E4000_GAINS_DB {
            [lowest, .., highest] if self.is_e4000 => lowest..=highest,
            _ => GAIN_RANGE_DB,
        };
        let wanted_db = match gain {
            Gain::Auto | Gain::Highest => *range_db.end(),
            Gain::Overall(gain_db) => *gain_db,
            Gain::Elements(stages) => match &stages[..] {
                [(name, gain_db)] if name.eq_ignore_ascii_case("TUNER") => *gain_db,
                _ => return Err("rtl_tcp has one gain; give it in dB, as in --gain 40".to_owned()),
            },
        };
        let mut db = fit_gain("gain in dB", wanted_db, &range_db, warnings)?;
        if self.is_e4000 {
            db = nearest(E4000_GAINS_DB, |db| db, db);
        }
        let stages = String::new();
        Ok(GainLevel {
            db,
            range_db,
            stages,
        })
    }

    /// Sends every setting, even those that are off: rtl_tcp keeps what its last client left.
    fn set_up(
        &mut self,
        info: &SampleInfo,
        gain_db: f64,
        settings: &RadioSettings,
    ) -> io::Result<()> {
        self.stream.set_nodelay(true)?;
        self.send(Command::Rate, info.rate_hz as u32)?;
        let ppm = settings.ppm.unwrap_or(0.0).round() as i32;
        self.send(Command::Ppm, ppm.cast_unsigned())?;
        // Before the frequency and the gain, since leaving direct sampling resets the tuner.
        for off in [
            Command::TestMode,
            Command::DigitalAgc,
            Command::DirectSampling,
        ] {
            self.send(off, 0)?;
        }
        self.send(Command::Frequency, info.centre_hz as u32)?;
        self.send(Command::ManualGain, 1)?;
        self.send_gain(gain_db)?;
        self.bias_tee = settings.bias_tee;
        self.send(Command::BiasTee, self.bias_tee.into())
    }

    fn send_gain(&mut self, gain_db: f64) -> io::Result<()> {
        let tenths = (10.0 * gain_db).round() as i32;
        self.send(Command::GainTenthsOfDb, tenths.cast_unsigned())
    }

    fn send(&mut self, command: Command, value: u32) -> io::Result<()> {
        let [a, b, c, d] = value.to_be_bytes();
        self.stream.write_all(&[command as u8, a, b, c, d])
    }
}

impl Tuner for Dongle {
    fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<ReadOutcome, String> {
        let length = receive(&self.stream, &mut self.bytes[self.partial..]);
        let filled = self.partial + length.map_err(|error| error.to_string())?;
        samples.clear();
        SampleFormat::Cu8.decode(&self.bytes[..filled], samples);
        self.partial = filled % 2;
        self.bytes.copy_within(filled - self.partial..filled, 0);
        Ok(if samples.is_empty() {
            ReadOutcome::Nothing
        } else {
            ReadOutcome::Samples
        })
    }

    fn set_gain(&mut self, gain: &Gain, warnings: &mut Vec<String>) -> Result<GainLevel, String> {
        let level = self.level_for(gain, warnings)?;
        self.send_gain(level.db)
            .map_err(|error| error.to_string())?;
        Ok(level)
    }

    fn adjust_gain(&mut self, gain_db: f64) -> Result<GainLevel, String> {
        self.set_gain(&Gain::Overall(gain_db), &mut Vec::new())
    }
}

impl Drop for Dongle {
    fn drop(&mut self) {
        if self.bias_tee && self.send(Command::BiasTee, 0).is_ok() {
            let deadline = Instant::now() + FAREWELL;
            while Instant::now() < deadline && receive(&self.stream, &mut self.bytes).is_ok() {}
        }
    }
}
