//! `adsbrx simulate`: writes a capture of given frames, of traffic or of random bits.
//!
//! | module | job |
//! |---|---|
//! | `flags`, `frames` | the flags, and the frames that the user gives |
//! | `scene` | what is sent, and through which channel |
//! | `truth` | what was sent, as JSON lines |

mod flags;
mod frames;
mod scene;
mod truth;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use num_complex::Complex32;

use crate::cli::{paths, stop, usage};
use crate::input::BLOCK_SAMPLES;
use crate::input::iq::{CaptureFormat, CaptureWriter, Recorder, WriteError};
pub(crate) use flags::Args;
use scene::Scene;
use truth::TruthFile;

/// A converter's rounding adds a tenth to noise this weak, at 8 bits; each bit more gains 6 dB.
const WEAKEST_8_BIT_NOISE_DBFS: f64 = -40.0;
/// Bursts that overlap clip now and then, as they do in a radio. More than this share is a mistake.
const USUAL_CLIPPING: f64 = 1e-3;
/// A reader would take a file with one of these names for something that it is not.
const UNWRITTEN_EXTENSIONS: [&str; 7] = ["gz", "zst", "cu16", "cs24", "cu32", "cs32", "cf64"];

/// What went into a capture.
#[derive(Default)]
struct Totals {
    samples: u64,
    clipped_samples: u64,
    frames: usize,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    match simulate(args) {
        Err(error) if error.downcast_ref().is_some_and(WriteError::is_broken_pipe) => Ok(()),
        outcome => outcome,
    }
}

fn simulate(args: &Args) -> anyhow::Result<()> {
    let format = args
        .format
        .map_or_else(|| format_named_by(&args.output), Ok)?;
    let truth_path = truth_path(args);
    check_destinations(args, format, truth_path.as_deref())?;
    let frames = frames::read(&args.frames)?;
    if stop::requested() {
        return Ok(());
    }
    let scene = Scene::new(args, frames)?;

    let rate_hz = scene.config.sample_rate_hz;
    let mut capture =
        CaptureWriter::create(&args.output, format, rate_hz, scene.band.frequency_hz())?;
    let create = |path| TruthFile::create(path, scene.name());
    let mut truth = truth_path.as_deref().map(create).transpose()?;
    let totals = write(&scene, &mut capture, truth.as_mut())?;
    capture.finish()?;
    truth.map(TruthFile::finish).transpose()?;

    warn_of_surprises(&scene, format, &totals);
    log::info!(
        "wrote {} to {}: {:.4} s of {} at {} MS/s{}",
        match totals.frames {
            _ if args.random_ppm => "random bits".to_owned(),
            1 => "1 frame".to_owned(),
            count => format!("{count} frames"),
        },
        name(&args.output),
        totals.samples as f64 / rate_hz,
        format!("{format:?}").to_lowercase(),
        rate_hz / 1e6,
        truth_path.map_or(String::new(), |path| format!(
            "; the truth is in {}",
            name(&path)
        )),
    );
    Ok(())
}

fn format_named_by(path: &Path) -> anyhow::Result<CaptureFormat> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if UNWRITTEN_EXTENSIONS.contains(&extension.to_lowercase().as_str()) {
        return Err(usage(format!(
            "cannot write .{extension}; use .cu8, .cs8, .cs16, .cf32, .wav or .sigmf-data"
        )));
    }
    Ok(CaptureFormat::from_path(path).unwrap_or(CaptureFormat::Cu8))
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

fn name(path: &Path) -> String {
    match is_stdout(path) {
        true => "standard output".to_owned(),
        false => path.display().to_string(),
    }
}

/// Traffic has its truth beside it unasked, unless it goes to a pipe or a device.
fn truth_path(args: &Args) -> Option<PathBuf> {
    let is_traffic = args.frames.is_empty() && !args.random_ppm;
    let is_file = match args.output.symlink_metadata() {
        Ok(_) => args.output.is_file() && !args.output.starts_with("/dev"),
        Err(_) => !is_stdout(&args.output),
    };
    let mut beside = args.output.clone().into_os_string();
    beside.push(".truth");
    let beside = (is_traffic && is_file).then(|| beside.into());
    args.truth.clone().or(beside)
}

fn check_destinations(
    args: &Args,
    format: CaptureFormat,
    truth: Option<&Path>,
) -> anyhow::Result<()> {
    if is_stdout(&args.output) && io::stdout().is_terminal() {
        return Err(usage(
            "samples do not suit a terminal; add -o FILE, or pipe them into a receiver",
        ));
    }
    if is_stdout(&args.output) && truth.is_some_and(is_stdout) {
        return Err(usage(
            "the samples and the truth cannot share standard output; add -o FILE",
        ));
    }
    let mut outputs = match format {
        CaptureFormat::Sigmf => Recorder::paths(&args.output).to_vec(),
        _ => vec![args.output.clone()],
    };
    outputs.extend(truth.map(Path::to_owned));
    paths::check_distinct(&args.frames, &outputs)
}

/// Keeps the truth in step with the samples, so that they still agree after Ctrl-C.
fn write(
    scene: &Scene,
    capture: &mut CaptureWriter,
    mut truth: Option<&mut TruthFile>,
) -> anyhow::Result<Totals> {
    let rate_hz = scene.config.sample_rate_hz;
    let length = (scene.duration_s * rate_hz).round() as u64;
    let (mut channel, mut sent) = (scene.channel(), scene.sent().peekable());
    let mut block = vec![Complex32::ZERO; BLOCK_SAMPLES];
    let mut totals = Totals::default();
    while totals.samples < length && !stop::requested() {
        block.truncate((length - totals.samples).min(BLOCK_SAMPLES as u64) as usize);
        channel.fill(&mut block);
        capture.write(&block)?;
        totals.samples += block.len() as u64;
        let clipped = block.iter().filter(|s| s.re.abs().max(s.im.abs()) > 1.0);
        totals.clipped_samples += clipped.count() as u64;

        let written_s = (totals.samples as f64 + 0.5) / rate_hz;
        while let Some(line) = sent.next_if(|(burst, _)| burst.end_s() <= written_s) {
            totals.frames += 1;
            if let Some(truth) = &mut truth {
                truth.write(&line)?;
            }
        }
    }
    Ok(totals)
}

fn warn_of_surprises(scene: &Scene, format: CaptureFormat, totals: &Totals) {
    let wanted = scene.frames_wanted().unwrap_or(0);
    if totals.frames < wanted && !stop::requested() {
        log::warn!(
            "only {} of the {wanted} frames fit; raise --duration or lower --interval",
            totals.frames
        );
    }
    let bits = match format {
        CaptureFormat::Cf32 => return,
        CaptureFormat::Cu8 | CaptureFormat::Cs8 => 8.0,
        CaptureFormat::Cs16 | CaptureFormat::Wav | CaptureFormat::Sigmf => 16.0,
    };
    let clipping = totals.clipped_samples as f64 / totals.samples as f64;
    if clipping > USUAL_CLIPPING {
        let percent = 100.0 * clipping;
        log::warn!("{percent:.1} % of the samples clip; lower --noise-dbfs, or write cf32");
    }
    let weakest_dbfs = WEAKEST_8_BIT_NOISE_DBFS - 6.0 * (bits - 8.0);
    if !scene.config.noiseless && scene.config.noise_dbfs < weakest_dbfs {
        log::warn!("{bits} bits are too coarse for noise this weak, so Eb/N0 is off; write cf32");
    }
}
