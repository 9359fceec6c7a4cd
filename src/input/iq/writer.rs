//! Samples to files, in every format that can be read back.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use num_complex::Complex32;

use super::sigmf::{self, Metadata};
use super::{SampleFormat, names, wav};
use crate::input::SampleInfo;
use crate::time::Timestamp;

/// The metadata is written whole at each gap, so their number has a bound. Later gaps go unmarked.
const MAX_SEGMENTS: usize = 10_000;

/// A capture could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}{}", path.display(), advice(cause))]
pub(crate) struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

impl WriteError {
    /// Whether the reader of a pipe has gone, which is no failure.
    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }

    fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self {
            path: path.to_owned(),
            cause,
        }
    }
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::StorageFull => "; free some space, or write to another disk",
        io::ErrorKind::NotFound => "; check that its folder exists",
        io::ErrorKind::PermissionDenied => "; choose a folder that you may write to",
        _ => "",
    }
}

/// A kind of file to write samples to. WAV and SigMF get 16-bit samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CaptureFormat {
    Cu8,
    Cs8,
    Cs16,
    Cf32,
    Wav,
    Sigmf,
}

impl CaptureFormat {
    /// The format that the file's extension names.
    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_lowercase();
        match extension.as_str() {
            "wav" => Some(Self::Wav),
            "sigmf" | sigmf::DATA_EXTENSION | sigmf::META_EXTENSION => Some(Self::Sigmf),
            word => [Self::Cu8, Self::Cs8, Self::Cs16, Self::Cf32]
                .into_iter()
                .find(|raw| names::format_named(word) == Some(raw.sample_format())),
        }
    }

    fn sample_format(self) -> SampleFormat {
        match self {
            Self::Cu8 => SampleFormat::Cu8,
            Self::Cs8 => SampleFormat::Cs8,
            Self::Cs16 | Self::Wav | Self::Sigmf => SampleFormat::Cs16,
            Self::Cf32 => SampleFormat::Cf32,
        }
    }
}

/// Samples going to one file, with no buffer that a kill could lose.
struct SampleFile {
    path: PathBuf,
    /// `None` is standard output.
    file: Option<File>,
    format: SampleFormat,
    samples: u64,
    bytes: Vec<u8>,
}

impl SampleFile {
    fn create(path: &Path, format: SampleFormat) -> Result<Self, WriteError> {
        let file = (path != Path::new("-")).then(|| File::create(path));
        Ok(Self {
            path: path.to_owned(),
            file: file.transpose().map_err(WriteError::at(path))?,
            format,
            samples: 0,
            bytes: Vec::new(),
        })
    }

    fn write(&mut self, samples: &[Complex32]) -> Result<(), WriteError> {
        self.bytes.clear();
        self.format.encode(samples, &mut self.bytes);
        self.samples += samples.len() as u64;
        self.write_bytes(&self.bytes)
    }

    fn write_bytes(&self, bytes: &[u8]) -> Result<(), WriteError> {
        match self.file.as_ref() {
            Some(mut file) => file.write_all(bytes),
            None => io::stdout()
                .write_all(bytes)
                .and_then(|()| io::stdout().flush()),
        }
        .map_err(WriteError::at(&self.path))
    }

    /// Goes back to the start, if this is a file that can.
    fn rewind(&mut self) -> bool {
        self.file.as_mut().is_some_and(|file| file.rewind().is_ok())
    }
}

/// Writes a capture that has no date and no gaps.
pub(crate) struct CaptureWriter {
    data: SampleFile,
    info: SampleInfo,
    is_wav: bool,
}

impl CaptureWriter {
    /// `-` is standard output.
    pub(crate) fn create(
        path: &Path,
        format: CaptureFormat,
        rate_hz: f64,
        centre_hz: f64,
    ) -> Result<Self, WriteError> {
        let info = SampleInfo {
            rate_hz,
            centre_hz,
            format: format.sample_format(),
        };
        let data = match format {
            CaptureFormat::Sigmf => Recorder::create(path, &info, None)?.data,
            _ => SampleFile::create(path, info.format)?,
        };
        let is_wav = format == CaptureFormat::Wav;
        if is_wav {
            data.write_bytes(&wav::header_bytes(rate_hz, centre_hz, None))?;
        }
        Ok(Self { data, info, is_wav })
    }

    pub(crate) fn write(&mut self, samples: &[Complex32]) -> Result<(), WriteError> {
        self.data.write(samples)
    }

    /// Completes the header. A WAV stream on a pipe keeps the lengths that mean "unknown".
    pub(crate) fn finish(mut self) -> Result<(), WriteError> {
        if self.is_wav && self.data.rewind() {
            let length = self.data.samples * self.info.format.bytes() as u64;
            let header = wav::header_bytes(self.info.rate_hz, self.info.centre_hz, Some(length));
            self.data.write_bytes(&header)?;
        }
        Ok(())
    }
}

/// Writes a SigMF recording that is valid at every moment: the metadata comes first, states no
/// length or checksum, and is replaced by renaming.
pub(crate) struct Recorder {
    data: SampleFile,
    meta_path: PathBuf,
    metadata: Metadata,
    info: SampleInfo,
    start: Option<Timestamp>,
    lost_samples: u64,
    /// The next sample starts a new segment.
    after_gap: bool,
}

impl Recorder {
    /// The data file and the metadata file that a recording to `path` writes.
    pub(crate) fn paths(path: &Path) -> [PathBuf; 2] {
        sigmf::file_pair(path)
    }

    pub(crate) fn create(
        path: &Path,
        info: &SampleInfo,
        start: Option<Timestamp>,
    ) -> Result<Self, WriteError> {
        if path == Path::new("-") {
            let cause =
                io::Error::other("SigMF is a pair of files; give a name, such as a.sigmf-data");
            return Err(WriteError::at(path)(cause));
        }
        let [data_path, meta_path] = Self::paths(path);
        let (metadata, format) = Metadata::new(info);
        let mut recorder = Self {
            data: SampleFile::create(&data_path, format)?,
            meta_path,
            metadata,
            info: *info,
            start,
            lost_samples: 0,
            after_gap: false,
        };
        recorder.start_segment()?;
        Ok(recorder)
    }

    pub(crate) fn write(&mut self, samples: &[Complex32]) -> Result<(), WriteError> {
        self.data.write(samples)?;
        // After the samples, so that no segment starts beyond the end of the file.
        if std::mem::take(&mut self.after_gap) {
            self.save_metadata()?;
        }
        Ok(())
    }

    /// Notes that samples are missing here, so that a replay keeps the same clock.
    pub(crate) fn gap(&mut self, lost_samples: u64) {
        self.lost_samples = self.lost_samples.saturating_add(lost_samples);
        if self.metadata.segment_count() < MAX_SEGMENTS {
            self.add_segment();
            self.after_gap = true;
        }
    }

    fn start_segment(&mut self) -> Result<(), WriteError> {
        self.add_segment();
        self.save_metadata()
    }

    fn add_segment(&mut self) {
        let taken = self.data.samples.saturating_add(self.lost_samples);
        let seconds = taken as f64 / self.info.rate_hz;
        let time = self.start.map(|start| start.plus_seconds(seconds));
        self.metadata
            .start_segment(self.data.samples, taken, self.info.centre_hz, time);
    }

    fn save_metadata(&self) -> Result<(), WriteError> {
        let draft = self.meta_path.with_extension("sigmf-meta.part");
        serde_json::to_string_pretty(&self.metadata)
            .map_err(io::Error::from)
            .and_then(|json| fs::write(&draft, json + "\n"))
            .and_then(|()| fs::rename(&draft, &self.meta_path))
            .map_err(WriteError::at(&self.meta_path))
    }
}
