//! Settling a capture's format, rate and centre. Flags beat the header, the header beats the name,
//! and what none of them says is found from the data.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::container::Container;
use super::trial::{self, Reach, Search, Tuning};
use super::{FileOptions, InputFormat, scale};
use crate::demod::Band;
use crate::input::bytes::ByteStream;
use crate::input::iq::{Header, SampleFormat, names};
use crate::input::source::{Advice, mega};
use crate::input::{
    DEFAULT_RATE_HZ, InputError, MAX_RATE_HZ, MIN_RATE_HZ, MODE_S_FREQUENCY_HZ, Monitor, SampleInfo,
};
use crate::time::Timestamp;

/// The most of a pipe that is held while its rate is sought: 7 s of cu8 at 2.4 MS/s.
const MAX_HELD_BYTES: u64 = 32 << 20;
/// The formats that `--input-format` can name.
const RAW_FORMATS: [SampleFormat; 4] = [
    SampleFormat::Cu8,
    SampleFormat::Cs16,
    SampleFormat::Cf32,
    SampleFormat::Cs8,
];
/// How many samples show the scale of floating-point values: 1 s of a file, 0.1 s of a pipe.
const SCALE_SAMPLES_OF_FILE: usize = 2_400_000;
const SCALE_SAMPLES_OF_PIPE: usize = 240_000;
const FROM_NAME: &str = "from its name";
const FROM_TRIAL: &str = "detected";

/// All that is said of a capture.
pub(super) struct Capture<'a> {
    pub(super) path: &'a Path,
    pub(super) name: &'a str,
    pub(super) options: &'a FileOptions,
    /// What its header is called.
    pub(super) origin: &'static str,
    pub(super) header: &'a Header,
}

pub(super) struct Described {
    pub(super) info: SampleInfo,
    pub(super) full_scale: Option<f32>,
    pub(super) date: Option<Timestamp>,
    pub(super) advice: Advice,
}

impl Capture<'_> {
    /// Reads nothing from `bytes`, though it may look ahead in them.
    pub(super) fn describe(&self, bytes: &mut ByteStream) -> Result<Described, InputError> {
        let named = names::parse(&self.path.file_name().unwrap_or_default().to_string_lossy());
        let can_reopen = !bytes.piped && !bytes.in_memory;
        let scale_samples = if bytes.piped {
            SCALE_SAMPLES_OF_PIPE
        } else {
            SCALE_SAMPLES_OF_FILE
        };
        let on_disk = can_reopen.then(|| (self.path.to_owned(), self.options.format));
        let mut preview = match on_disk.clone() {
            Some((path, format)) => Preview::Reopened(path, format),
            None => Preview::Held(bytes),
        };
        let from_header = format!("from its {}", self.origin);
        let flagged_format = self.options.format.and_then(InputFormat::sample_format);
        let stated_format =
            because(flagged_format, "as given").or(because(self.header.format, &from_header));
        let stated_rate = because(self.options.rate_hz, "as given")
            .or(because(self.header.rate_hz, &from_header));

        let mut format = stated_format
            .or(because(named.format, FROM_NAME))
            .or_else(|| trial::guess_format(preview.reader()))
            .unwrap_or((SampleFormat::Cu8, "assumed"));
        let in_band = |centre: Option<f64>| {
            let given = self.options.band;
            centre.filter(|&hertz| given.is_none() || names::band_near(hertz) == given)
        };
        let stated_centre = because(self.options.centre_hz, "as given")
            .or(because(in_band(self.header.centre_hz), &from_header))
            .or(because(in_band(named.centre_hz), FROM_NAME));
        let band = (self.options.band).unwrap_or(band_of(stated_centre.map(|(hertz, _)| hertz)));
        let mut tuning = None;
        let rate = stated_rate.unwrap_or_else(|| {
            let rates = Search::usual(band, named.rate_hz);
            let Some(found) = preview.search(format.0, stated_format.is_none(), &rates) else {
                let assumed = (DEFAULT_RATE_HZ, "assumed, as no usual rate gives a frame");
                return because(named.rate_hz, FROM_NAME).unwrap_or(assumed);
            };
            if found.0 != format.0 {
                format = (found.0, FROM_TRIAL);
            }
            tuning = Some(found.1);
            let is_named = named.rate_hz == Some(found.1.rate_hz);
            (
                found.1.rate_hz,
                if is_named { FROM_NAME } else { FROM_TRIAL },
            )
        });
        self.check_rate(rate)?;
        if stated_centre.is_none() && stated_rate.is_some() && can_reopen {
            let search = Search {
                band,
                rates: vec![rate.0],
            };
            tuning = trial::find_rate(preview.reader(), format.0, &search, Reach::GLANCE);
        }
        let tuning = tuning.filter(|_| stated_centre.is_none());
        let found_centre = tuning.and_then(|tuning| tuning.centre_hz);
        let taken_centre = found_centre.filter(|_| tuning.is_some_and(|it| it.centre_matters));
        let centre = stated_centre
            .or(because(taken_centre, FROM_TRIAL))
            .or(Some((band.frequency_hz(), "as given")))
            .filter(|&(hertz, _)| hertz != MODE_S_FREQUENCY_HZ);
        self.announce(format, rate, centre);
        if let Some(hertz) = found_centre {
            log::warn!(
                "{} seems to be tuned off centre, to about {mhz} MHz; give --frequency {mhz}M, or \
                 the exact figure if you know it",
                self.name,
                mhz = mega(hertz)
            );
        }
        let found_scale = scale::find(preview.reader(), format.0, scale_samples);
        if let Some(scale) = found_scale {
            log::info!(
                "{}: its samples are not scaled to 1, so {scale} is taken for full scale",
                self.name
            );
        }

        let info = SampleInfo {
            rate_hz: rate.0,
            centre_hz: centre.map_or(MODE_S_FREQUENCY_HZ, |(hertz, _)| hertz),
            format: format.0,
        };
        // A search that has been made need not be made again.
        let on_disk = on_disk.filter(|_| stated_rate.is_some() || stated_format.is_some());
        Ok(Described {
            info,
            full_scale: found_scale.or(self.header.full_scale),
            date: self.header.start.or(named.start),
            advice: Advice::new(move || advise(&info, on_disk.clone())),
        })
    }

    fn check_rate(&self, (rate_hz, reason): (f64, &str)) -> Result<(), InputError> {
        let problem = if rate_hz < MIN_RATE_HZ {
            "Mode S needs 2 MS/s or more; record it again at 2.4M, or give the true rate with --rate"
        } else if rate_hz > MAX_RATE_HZ {
            "no radio samples so fast; give the true rate with --rate"
        } else {
            return Ok(());
        };
        let problem = format!(
            "its rate is {} MS/s ({reason}), and {problem}",
            mega(rate_hz)
        );
        Err(InputError::unusable(self.name, problem))
    }

    fn announce(
        &self,
        format: (SampleFormat, &str),
        rate: (f64, &str),
        centre: Option<(f64, &str)>,
    ) {
        let format_reason = if format.1 == rate.1 {
            String::new()
        } else {
            format!(" ({})", format.1)
        };
        let centre = centre.map(|(hertz, why)| format!(", centred on {} MHz ({why})", mega(hertz)));
        log::info!(
            "{}: {}{format_reason} at {} MS/s ({}){}",
            self.name,
            format.0,
            mega(rate.0),
            rate.1,
            centre.unwrap_or_default()
        );
    }
}

fn band_of(centre_hz: Option<f64>) -> Band {
    centre_hz.and_then(names::band_near).unwrap_or_default()
}

fn because<T>(value: Option<T>, reason: &str) -> Option<(T, &str)> {
    value.map(|value| (value, reason))
}

/// What might make a capture decode that gave nothing when read as `info`.
fn advise(info: &SampleInfo, on_disk: Option<(PathBuf, Option<InputFormat>)>) -> String {
    let band = band_of(Some(info.centre_hz));
    let found = on_disk.and_then(|(path, flag)| {
        let mut preview = Preview::Reopened(path, flag);
        let guess = trial::guess_format(preview.reader());
        let format = guess.map_or(info.format, |(format, _)| format);
        preview.search(format, true, &Search::usual(band, Some(info.rate_hz)))
    });
    let taken = format!(
        "it was read as {} at {} MS/s",
        info.format,
        mega(info.rate_hz)
    );
    let found_centre = found.and_then(|(_, tuning)| tuning.centre_hz);
    let centre_hz = found_centre.unwrap_or(band.frequency_hz());
    match found.map(|(format, tuning)| (format, tuning.rate_hz)) {
        Some((format, rate)) if format != info.format && RAW_FORMATS.contains(&format) => {
            format!(
                "{taken}, but frames decode with --input-format {format} --rate {}M",
                mega(rate)
            )
        }
        Some((_, rate)) if rate != info.rate_hz => {
            format!("{taken}, but frames decode with --rate {}M", mega(rate))
        }
        Some(_) if info.centre_hz != centre_hz => {
            format!(
                "{taken}, and frames decode with --frequency {}M",
                mega(centre_hz)
            )
        }
        Some(_) => format!("{taken}, which is right; try a longer --duration or a higher --effort"),
        None => format!(
            "{taken}; if it was recorded otherwise, give --rate (2M and 2.4M are usual) or \
             --input-format (cu8, cs8, cs16, cf32). `adsbrx spectrum` shows whether it holds a signal"
        ),
    }
}

/// A way to read the start of a capture again and again.
enum Preview<'a> {
    Reopened(PathBuf, Option<InputFormat>),
    /// A pipe, whose bytes are kept for the real reading.
    Held(&'a mut ByteStream),
}

impl Preview<'_> {
    fn reader(&mut self) -> Box<dyn Read + '_> {
        match self {
            Self::Reopened(path, format) => {
                match Container::open(path, *format, &Monitor::default()) {
                    Ok(container) => Box::new(container.bytes),
                    Err(_) => Box::new(io::empty()),
                }
            }
            Self::Held(bytes) => Box::new(Lookahead { bytes, seen: 0 }.take(MAX_HELD_BYTES)),
        }
    }

    /// A format and a rate at which frames decode.
    fn search(
        &mut self,
        likely: SampleFormat,
        try_other_formats: bool,
        search: &Search,
    ) -> Option<(SampleFormat, Tuning)> {
        let reach = match self {
            Self::Reopened(..) => Reach::FILE,
            Self::Held(_) => Reach::PIPE,
        };
        let others = RAW_FORMATS
            .into_iter()
            .filter(|&format| try_other_formats && format != likely);
        std::iter::once((likely, reach))
            .chain(others.map(|format| (format, Reach::GLANCE)))
            .find_map(|(format, reach)| {
                trial::find_rate(self.reader(), format, search, reach).map(|found| (format, found))
            })
    }
}

/// Reads a stream's bytes and leaves them in it.
struct Lookahead<'a> {
    bytes: &'a mut ByteStream,
    seen: usize,
}

impl Read for Lookahead<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.seen == self.bytes.peeked().len() {
            self.bytes.peek_further()?;
        }
        let length = (&self.bytes.peeked()[self.seen..]).read(buffer)?;
        self.seen += length;
        Ok(length)
    }
}
