//! An RTL-SDR at the other end of `rtl_tcp`.

use std::io::{self, Write};
use std::net::TcpStream;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::{Gain, RadioSettings, Reading, Tuned, Tuner, fit_gain};
use crate::input::connection::{connect, receive};
use crate::input::iq::SampleFormat;
use crate::input::{
    BLOCK_SAMPLES, DEFAULT_RATE_HZ, InputError, MODE_S_FREQUENCY_HZ, SampleInfo, Source,
};

const SIGNATURE: &[u8] = b"RTL0";
/// rtl_tcp greets at once, unless it is serving somebody else.
const GREETING_TIMEOUT: Duration = Duration::from_secs(3);
/// rtl_tcp stops obeying when the connection closes, so the last command is given time.
const FAREWELL: Duration = Duration::from_millis(300);
/// An R820T's gains. librtlsdr takes the nearest that its tuner has.
const GAIN_RANGE_DB: RangeInclusive<f64> = 0.0..=49.6;
const MAX_DONGLE_RATE_HZ: f64 = 3.2e6;

#[derive(Clone, Copy)]
enum Command {
    Frequency = 1,
    Rate = 2,
    ManualGain = 3,
    GainTenthsOfDb = 4,
    Ppm = 5,
    BiasTee = 14,
}

/// Connects to `HOST:PORT` and sets the dongle up.
pub(crate) fn open_rtl_tcp(address: &str, settings: &RadioSettings) -> Result<Source, InputError> {
    let name = format!("rtltcp://{address}");
    let (address, wanted) = (address.to_owned(), settings.clone());
    super::start(&name, settings, Box::new(move || open(&address, &wanted)))
}

fn open(address: &str, settings: &RadioSettings) -> Result<Tuned, String> {
    let mut warnings = Vec::new();
    let gain_db = match &settings.gain {
        None | Some(Gain::Auto) => *GAIN_RANGE_DB.end(),
        Some(Gain::Overall(gain_db)) => *gain_db,
        Some(Gain::Elements(stages)) => match &stages[..] {
            [(name, gain_db)] if name.eq_ignore_ascii_case("TUNER") => *gain_db,
            _ => return Err("rtl_tcp has one gain; give it in dB, as in --gain 40".to_owned()),
        },
    };
    let gain_db = fit_gain("gain", gain_db, &GAIN_RANGE_DB, &mut warnings)?;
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
    };
    dongle.await_greeting()?;
    dongle
        .set_up(&info, gain_db, settings)
        .map_err(|error| error.to_string())?;
    Ok(Tuned {
        tuner: Box::new(dongle),
        label: format!("rtl_tcp at {address}"),
        info,
        gain_db,
        gain_range_db: GAIN_RANGE_DB,
        warnings,
    })
}

struct Dongle {
    stream: TcpStream,
    bytes: Vec<u8>,
    /// 1 if an I waits for its Q at the start of `bytes`.
    partial: usize,
    bias_tee: bool,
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
            filled += receive(&mut self.stream, &mut greeting[filled..])
                .map_err(|error| format!("{error} before it had greeted; check the port"))?;
        }
        if !greeting.starts_with(SIGNATURE) {
            return Err(
                "this is not rtl_tcp; check the port, or try beast:// or avr://".to_owned(),
            );
        }
        Ok(())
    }

    fn set_up(
        &mut self,
        info: &SampleInfo,
        gain_db: f64,
        settings: &RadioSettings,
    ) -> io::Result<()> {
        self.stream.set_nodelay(true)?;
        self.send(Command::Rate, info.rate_hz as u32)?;
        if let Some(ppm) = settings.ppm {
            self.send(Command::Ppm, (ppm.round() as i32).cast_unsigned())?;
        }
        self.send(Command::Frequency, info.centre_hz as u32)?;
        self.send(Command::ManualGain, 1)?;
        self.send_gain(gain_db)?;
        self.bias_tee = settings.bias_tee;
        if self.bias_tee {
            self.send(Command::BiasTee, 1)?;
        }
        Ok(())
    }

    fn send_gain(&mut self, gain_db: f64) -> io::Result<()> {
        self.send(Command::GainTenthsOfDb, (10.0 * gain_db).round() as u32)
    }

    fn send(&mut self, command: Command, value: u32) -> io::Result<()> {
        let [a, b, c, d] = value.to_be_bytes();
        self.stream.write_all(&[command as u8, a, b, c, d])
    }
}

impl Tuner for Dongle {
    fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<Reading, String> {
        let length = receive(&mut self.stream, &mut self.bytes[self.partial..]);
        let filled = self.partial + length.map_err(|error| error.to_string())?;
        samples.clear();
        SampleFormat::Cu8.decode(&self.bytes[..filled], samples);
        self.partial = filled % 2;
        self.bytes.copy_within(filled - self.partial..filled, 0);
        Ok(if samples.is_empty() {
            Reading::Nothing
        } else {
            Reading::Samples
        })
    }

    fn set_gain(&mut self, gain_db: f64) -> Result<(), String> {
        self.send_gain(gain_db).map_err(|error| error.to_string())
    }
}

impl Drop for Dongle {
    fn drop(&mut self) {
        if self.bias_tee && self.send(Command::BiasTee, 0).is_ok() {
            let deadline = Instant::now() + FAREWELL;
            while Instant::now() < deadline && receive(&mut self.stream, &mut self.bytes).is_ok() {}
        }
    }
}
