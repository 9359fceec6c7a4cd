//! `adsbrx spectrum`: Welch's estimate for a capture or a radio.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use anyhow::{bail, ensure};
use serde::Serialize;

use super::plot::{Figure, PlotFile, Series, Style};
use super::{chart, rounded};
use crate::cli::{source, stop};
use crate::demod::SpurSurvey;
use crate::input::{Flow, SampleInfo, SampleSource, Stream};
use crate::sim::{Welch, Window, ppm};

/// How long to listen to a source that never ends.
const LIVE_DURATION: Duration = Duration::from_secs(1);
/// Stands for no power at all, which has no logarithm.
const SILENCE_DB: f64 = -300.0;
/// A chart shows no more than this below the peak, so that a null does not flatten the rest.
const MAX_DEPTH_DB: f64 = 80.0;

const EXAMPLES: &str = "\
A capture is read to its end and a radio for a second, unless --duration is given.
Any steady carriers (spurs) are named on standard error.

Examples:
  adsbrx spectrum --device rtlsdr
  adsbrx spectrum capture.cu8 --plot capture.svg
  adsbrx simulate --random-ppm --format wav | adsbrx spectrum - --theory";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// How many frequencies, which is the length of the FFT
    #[arg(long, alias = "nfft", value_name = "N", default_value_t = 256)]
    #[arg(value_parser = clap::value_parser!(u32).range(8..=1 << 20))]
    bins: u32,

    /// How the segments are weighted
    #[arg(long, default_value = "hann", ignore_case = true)]
    window: Weighting,

    /// Add the analytic spectrum of random PPM, with the same total power
    #[arg(long, alias = "analytic")]
    theory: bool,

    /// Print a JSON line for each frequency
    #[arg(long)]
    json: bool,

    /// Draw the spectrum in a file too
    #[arg(long, value_name = "FILE.svg", value_parser = PlotFile::parser())]
    plot: Option<PlotFile>,

    #[command(flatten)]
    source: source::Args,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Weighting {
    /// Hann weights, overlapping by half
    Hann,
    /// No weights and no overlap
    #[value(alias = "none")]
    Rectangular,
}

#[derive(Serialize)]
struct Bin {
    frequency_hz: f64,
    offset_hz: f64,
    psd_dbfs_hz: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    theory_dbfs_hz: Option<f64>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut outputs = vec!["-".into()];
    outputs.extend(args.plot.iter().map(|file| file.0.clone()));
    let Some(mut source) = args.source.open(&outputs)? else {
        return Ok(());
    };
    let is_endless = source.description.pace.keeps_wall_time();
    if is_endless && args.source.settings.duration.is_none() {
        source = source.limited_to(LIVE_DURATION);
    }
    let name = source.description.name;
    let Stream::Samples(info, samples) = source.stream else {
        bail!("{name} gives frames, which have no spectrum; name a capture or a radio");
    };

    let window = match args.window {
        Weighting::Hann => Window::Hann,
        Weighting::Rectangular => Window::Rectangular,
    };
    let mut welch = Welch::new(args.bins as usize, window);
    let mut survey = SpurSurvey::new(info.centre_hz, info.rate_hz);
    let taken = read(samples, &mut welch, &mut survey)?;
    if welch.segments() == 0 && stop::requested() {
        return Ok(());
    }
    ensure!(
        welch.segments() > 0,
        "{name} gave {taken} samples, and no {} valid ones in a row; use more, or fewer --bins",
        args.bins
    );

    let density = welch.density(info.rate_hz);
    let bin_hz = info.rate_hz / f64::from(args.bins);
    let power = bin_hz * density.iter().map(|&(_, density)| density).sum::<f64>();
    log::info!(
        "{} segments in {:.3} s, {:.0} Hz a bin, {:.1} dBFS in all",
        welch.segments(),
        taken as f64 / info.rate_hz,
        bin_hz,
        decibels(power)
    );
    for spur in survey.finish() {
        log::info!("a steady carrier (a spur) is at {spur}");
    }
    let theory = args.theory.then(|| ppm::theory(&density, window));
    show(args, &bins(&density, theory.as_deref(), &info), &info)
}

/// Feeds the estimator and the survey, and gives the number of samples taken.
fn read(
    mut source: Box<dyn SampleSource>,
    welch: &mut Welch,
    survey: &mut SpurSurvey,
) -> anyhow::Result<u64> {
    let (mut block, mut taken) = (Vec::new(), 0);
    while !stop::requested() {
        block.clear();
        match source.read(&mut block)? {
            Flow::Data => {
                welch.push(&block);
                survey.push(&block);
                taken += block.len() as u64;
            }
            Flow::Gap(_) => welch.gap(),
            Flow::Idle => {}
            Flow::End => break,
        }
    }
    Ok(taken)
}

fn decibels(power: f64) -> f64 {
    rounded(10.0 * power.log10(), 2).max(SILENCE_DB)
}

fn bins(density: &[(f64, f64)], theory: Option<&[f64]>, info: &SampleInfo) -> Vec<Bin> {
    let bin = |(index, &(offset_hz, density)): (usize, &(f64, f64))| Bin {
        frequency_hz: rounded(info.centre_hz + offset_hz, 3),
        offset_hz: rounded(offset_hz, 3),
        psd_dbfs_hz: decibels(density),
        theory_dbfs_hz: theory.map(|theory| decibels(theory[index])),
    };
    density.iter().enumerate().map(bin).collect()
}

fn show(args: &Args, bins: &[Bin], info: &SampleInfo) -> anyhow::Result<()> {
    let figure = figure(bins, info);
    // Neither a plot that cannot be written nor a closed pipe should cost the other output.
    let plotted = args.plot.as_ref().map(|file| file.draw(&figure));
    let out = &mut BufWriter::new(io::stdout().lock());
    let printed = match args.json {
        true => bins
            .iter()
            .try_for_each(|bin| writeln!(out, "{}", serde_json::to_string(bin)?)),
        false => chart::print(&figure, out),
    };
    let printed = printed.and_then(|()| out.flush());
    plotted.transpose()?;
    Ok(printed?)
}

fn figure(bins: &[Bin], info: &SampleInfo) -> Figure {
    let levels = || bins.iter().map(|bin| bin.psd_dbfs_hz);
    let top = 10.0 * (levels().fold(SILENCE_DB, f64::max) / 10.0).floor() + 10.0;
    let depth = top - levels().fold(top, f64::min);
    // A multiple of 20 dB, so that its quarters are round.
    let bottom = top - (20.0 * (depth / 20.0).ceil()).min(MAX_DEPTH_DB);
    let series = |label: &str, style, level: fn(&Bin) -> Option<f64>| {
        let point = |bin: &Bin| Some((bin.frequency_hz / 1e6, level(bin)?.clamp(bottom, top)));
        Some(Series {
            label: label.into(),
            style,
            points: bins.iter().map(point).collect::<Option<_>>()?,
        })
    };
    let estimate = series("Welch's estimate", Style::Line, |bin| Some(bin.psd_dbfs_hz));
    let theory = series("random PPM, analytic", Style::Theory, |bin| {
        bin.theory_dbfs_hz
    });
    let (centre_mhz, reach_mhz) = (info.centre_hz / 1e6, info.rate_hz / 2e6);
    Figure {
        title: "Power spectral density".into(),
        x_label: "MHz",
        y_label: "dBFS/Hz",
        x_range: centre_mhz - reach_mhz..centre_mhz + reach_mhz,
        y_range: bottom..top,
        y_in_decades: false,
        series: estimate.into_iter().chain(theory).collect(),
    }
}
