//! From a path to the bytes that matter: past a header, inside an archive, or in another file.

use std::io::{self, Cursor, ErrorKind, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::sniff::{self, Kind};
use super::streams::Streams;
use super::{InputFormat, sigmf_archive};
use crate::input::archive::Replay;
use crate::input::bytes::{ByteStream, display_name};
use crate::input::iq::sigmf::{self, Metadata};
use crate::input::iq::{Header, mat, npy, sdriq, wav};
use crate::input::{InputError, Monitor, Protocol};
use crate::time::Timestamp;

/// The extensions that a compressed file has after its own.
const COMPRESSED_EXTENSIONS: [&str; 2] = ["gz", "zst"];

/// An open file, placed at its first sample or frame.
pub(super) struct Container {
    pub(super) name: String,
    /// Every file that it reads.
    pub(super) paths: Vec<PathBuf>,
    pub(super) content: Content,
    pub(super) bytes: ByteStream,
    pub(super) warnings: Vec<String>,
}

pub(super) enum Content {
    /// With the header's name, for messages.
    Samples(&'static str, Header),
    Frames(Protocol),
}

impl Content {
    fn bare_samples() -> Self {
        Self::Samples("header", Header::default())
    }

    fn sigmf(header: Header) -> Self {
        Self::Samples("SigMF metadata", header)
    }
}

impl Container {
    pub(super) fn open(
        path: &Path,
        format: Option<InputFormat>,
        monitor: &Monitor,
    ) -> Result<Self, InputError> {
        let container = match sigmf_pair(path, format) {
            Some([data, meta]) => Self::open_sigmf(data, meta, format, monitor)?,
            None => Self::open_bare(path, monitor)?.unwrapped(format)?,
        };
        container.little_endian(format).unless_empty()
    }

    /// Turns big-endian samples round, unless the user has named another format than the header's.
    fn little_endian(mut self, flag: Option<InputFormat>) -> Self {
        if let Content::Samples(_, header) = &self.content
            && let Some(format) = header.format.filter(|_| header.big_endian)
            && (flag.and_then(InputFormat::sample_format)).is_none_or(|given| given == format)
        {
            let word = format.bytes() / 2;
            self.bytes = self.bytes.through(|bytes| Swapped { bytes, word });
        }
        self
    }

    /// The hours of the archive in `folder` that `span` touches.
    pub(super) fn open_archive(
        folder: &Path,
        span: RangeInclusive<Timestamp>,
        monitor: &Monitor,
    ) -> Result<Self, InputError> {
        let replay = Replay::open(folder, span, monitor)?;
        Ok(Self {
            name: display_name(folder),
            paths: replay.paths(folder),
            content: Content::Frames(Protocol::Beast),
            bytes: ByteStream::new(replay, false),
            warnings: Vec::new(),
        })
    }

    fn open_bare(path: &Path, monitor: &Monitor) -> Result<Self, InputError> {
        let container = Self {
            name: display_name(path),
            paths: vec![path.to_owned()],
            content: Content::bare_samples(),
            bytes: ByteStream::open(path, monitor)?,
            warnings: Vec::new(),
        };
        container.unless_empty()
    }

    fn unless_empty(mut self) -> Result<Self, InputError> {
        if self.bytes.peek(1).is_empty() {
            return Err(InputError::Empty { name: self.name });
        }
        Ok(self)
    }

    fn unwrapped(mut self, format: Option<InputFormat>) -> Result<Self, InputError> {
        let kind = match format {
            None => sniff::kind(&mut self.bytes),
            Some(InputFormat::Wav) => Kind::Wav,
            Some(InputFormat::Sigmf) => Kind::Archive,
            Some(InputFormat::Beast) => Kind::Frames(Protocol::Beast),
            Some(InputFormat::Text) => Kind::Frames(Protocol::Avr),
            // The flag names the samples' format; a sound header around them still counts.
            Some(_) => match sniff::wrapper(self.bytes.peek(sdriq::HEADER_BYTES)) {
                Some(Kind::Wav) if wav::read_header(&mut self.bytes.peeked()).is_err() => {
                    Kind::Samples
                }
                kind => kind.unwrap_or(Kind::Samples),
            },
        };
        match kind {
            Kind::Samples => {}
            Kind::Frames(protocol) => self.content = Content::Frames(protocol),
            Kind::Wav => {
                let (header, length) = wav::read_header(&mut self.bytes)
                    .map_err(|problem| InputError::unusable(&self.name, problem))?;
                self.content = Content::Samples("WAV header", header);
                self.bytes = self.bytes.through(|bytes| WavSamples::new(bytes, length));
            }
            Kind::Npy => {
                let header = npy::read_header(&mut self.bytes, format.is_some())
                    .map_err(|problem| InputError::unusable(&self.name, problem))?;
                self.content = Content::Samples("NumPy header", header);
            }
            Kind::Mat => {
                let variable = mat::read(&mut self.bytes)
                    .map_err(|problem| InputError::unusable(&self.name, problem))?;
                let (content, bytes) = match variable {
                    mat::Variable::Samples(header, bytes) => {
                        (Content::Samples("MATLAB variables", header), bytes)
                    }
                    mat::Variable::Frames(text) => (Content::Frames(Protocol::Avr), text),
                };
                self.content = content;
                self.bytes = ByteStream::new(Cursor::new(bytes), false);
                self.bytes.in_memory = true;
            }
            Kind::Pcap => {
                let piped = self.bytes.piped;
                let streams = Streams::new(&self.name, self.bytes)
                    .map_err(|problem| InputError::unusable(&self.name, problem))?;
                self.content = Content::Frames(Protocol::Beast);
                self.bytes = (ByteStream::new(streams, piped).unless_failed())
                    .map_err(|cause| InputError::unusable(&self.name, cause))?;
            }
            Kind::Sdriq => {
                let mut head = [0; sdriq::HEADER_BYTES];
                (self.bytes.read_exact(&mut head))
                    .map_err(|cause| InputError::io(&self.name, cause))?;
                let header = sdriq::parse(&head).unwrap_or_default();
                self.content = Content::Samples("SDRangel header", header);
            }
            Kind::Archive => {
                let (header, bytes) = sigmf_archive::open(&self.paths[0], self.bytes)
                    .map_err(|problem| InputError::unusable(&self.name, problem))?;
                self.content = Content::sigmf(header);
                self.bytes = bytes;
            }
            Kind::Foreign(advice) => return Err(InputError::unusable(self.name, advice)),
        }
        Ok(self)
    }

    fn open_sigmf(
        data: PathBuf,
        meta: PathBuf,
        format: Option<InputFormat>,
        monitor: &Monitor,
    ) -> Result<Self, InputError> {
        let format_is_given = format.and_then(InputFormat::sample_format).is_some();
        let (header, dataset) = match read_metadata(&meta) {
            Ok(read) => read,
            Err(error) if data.exists() && (format_is_given || !meta.exists()) => {
                let mut container = Self::open_bare(&data, monitor)?;
                container
                    .warnings
                    .push(format!("going on without its metadata ({error})"));
                container.paths.push(meta);
                return Ok(container);
            }
            Err(error) => return Err(error),
        };
        let named_data = dataset.map(|name| meta.with_file_name(name));
        let data = named_data.filter(|path| path.exists()).unwrap_or(data);
        let mut container = Self::open_bare(&data, monitor)?;
        io::copy(
            &mut (&mut container.bytes).take(header.skip_bytes),
            &mut io::sink(),
        )
        .map_err(|cause| InputError::io(&container.name, cause))?;
        container.content = Content::sigmf(header);
        container.paths.push(meta);
        Ok(container)
    }
}

/// The header, and the name of the data file if it is not the usual one.
fn read_metadata(path: &Path) -> Result<(Header, Option<PathBuf>), InputError> {
    let unusable = |problem| InputError::unusable(path.display(), problem);
    let bytes = ByteStream::open(path, &Monitor::default())?;
    let metadata = Metadata::read(bytes).map_err(unusable)?;
    let header = metadata.header().map_err(unusable)?;
    Ok((header, metadata.dataset().map(Path::to_owned)))
}

/// The data file and the metadata file, if `path` names one of them or what they have in common.
fn sigmf_pair(path: &Path, format: Option<InputFormat>) -> Option<[PathBuf; 2]> {
    let has_extension = |path: &Path, extensions: [&str; 2]| {
        extensions
            .iter()
            .any(|&name| path.extension() == Some(name.as_ref()))
    };
    let plain = if has_extension(path, COMPRESSED_EXTENSIONS) {
        &path.with_extension("")
    } else {
        path
    };
    let pair = sigmf::file_pair(plain).map(|file| {
        if file == plain {
            path.to_owned()
        } else {
            perhaps_compressed(file)
        }
    });
    let is_sigmf = match format {
        Some(InputFormat::Wav | InputFormat::Beast | InputFormat::Text) => false,
        _ if path.exists() => has_extension(plain, [sigmf::DATA_EXTENSION, sigmf::META_EXTENSION]),
        _ => path != Path::new("-") && pair[1].exists(),
    };
    is_sigmf.then_some(pair)
}

fn perhaps_compressed(path: PathBuf) -> PathBuf {
    let with_suffix = |extension| {
        let mut name = path.clone().into_os_string();
        name.push(format!(".{extension}"));
        PathBuf::from(name)
    };
    let mut compressed = COMPRESSED_EXTENSIONS.into_iter().map(with_suffix);
    compressed
        .find(|other| !path.exists() && other.exists())
        .unwrap_or(path)
}

/// Words with their bytes reversed. It must be read with room for a word.
struct Swapped {
    bytes: ByteStream,
    word: usize,
}

impl Read for Swapped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.peek(self.word).len().min(buffer.len());
        let whole = (length - length % self.word)
            .max(self.word)
            .min(buffer.len());
        let length = self.bytes.read(&mut buffer[..whole])?;
        (buffer[..length].chunks_exact_mut(self.word)).for_each(<[u8]>::reverse);
        Ok(length)
    }
}

/// The samples of a WAV file. Its stated length counts only if another chunk follows there: a
/// recorder that was killed leaves it at zero, and one that passed 4 GiB lets it wrap.
struct WavSamples {
    bytes: ByteStream,
    /// How far off the stated end is, or `None` to read to the end of the file.
    remaining: Option<u64>,
}

impl WavSamples {
    fn new(bytes: ByteStream, stated_length: u64) -> Self {
        let remaining = wav::is_known_length(stated_length).then_some(stated_length);
        Self { bytes, remaining }
    }
}

impl Read for WavSamples {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.remaining {
            None => self.bytes.read(buffer),
            Some(0) if wav::is_chunk_start(self.bytes.peek(9)) => Ok(0),
            Some(0) => {
                self.remaining = None;
                self.bytes.read(buffer)
            }
            Some(remaining) => match (&mut self.bytes).take(remaining).read(buffer)? {
                0 => Err(io::Error::new(
                    ErrorKind::UnexpectedEof,
                    format!("its WAV header promises {remaining} bytes more"),
                )),
                length => {
                    self.remaining = Some(remaining - length as u64);
                    Ok(length)
                }
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wav_samples(file: &'static [u8], stated_length: u64) -> (Vec<u8>, bool) {
        let mut samples = Vec::new();
        let mut reader = WavSamples::new(ByteStream::new(file, false), stated_length);
        let is_whole = reader.read_to_end(&mut samples).is_ok();
        (samples, is_whole)
    }

    #[test]
    fn a_wrong_wav_length_loses_no_sample() {
        let file = b"\x80\x81\x7F\x7E\x80\x81\x7F\x7E\x80\x81\x7F\x7E";
        for stated in [0, 2, 12, u32::MAX.into()] {
            assert_eq!(wav_samples(file, stated), (file.to_vec(), true), "{stated}");
        }
        assert_eq!(wav_samples(file, 20), (file.to_vec(), false));
    }

    #[test]
    fn a_word_split_between_reads_is_still_turned_round() {
        let bytes = ByteStream::new([1, 2, 3].chain(&[4, 5][..]), false);
        let mut turned = Vec::new();
        Swapped { bytes, word: 2 }.read_to_end(&mut turned).unwrap();
        assert_eq!(turned, [2, 1, 4, 3, 5]);
    }

    #[test]
    fn tags_after_the_samples_are_not_samples() {
        let file = b"\x80\x81LIST\x04\0\0\0INFO";
        assert_eq!(wav_samples(file, 2), (vec![0x80, 0x81], true));
    }
}
