//! `adsbrx ber`: bit error rates against Eb/N0.

use std::io::{self, Write};

use clap::ValueEnum;
use serde::Serialize;

use super::plot::{Figure, PlotFile, Series, Style};
use super::rounded;
use crate::cli::stop;
use crate::sim::ber::{self, Point, Receiver, Sweep, TARGET_BER};

/// Fewer errors than this do not make a rate to be trusted.
const MIN_ERRORS: u64 = 100;
const MAX_ERRORS: u64 = 1_000_000;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The receivers to measure [default: all]
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        ignore_case = true
    )]
    receiver: Vec<Name>,

    /// Measure each point until it has this many errors; more give a smoother curve
    #[arg(long, value_name = "N", default_value_t = 400)]
    #[arg(value_parser = clap::value_parser!(u64).range(MIN_ERRORS..=MAX_ERRORS))]
    errors: u64,

    /// The same seed gives the same figures
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Print a JSON line for each point
    #[arg(long)]
    json: bool,

    /// Draw the curves too
    #[arg(long, value_name = "FILE.svg", value_parser = PlotFile::parser())]
    plot: Option<PlotFile>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Name {
    /// Knows the timing and the phase
    Ideal,
    /// Finds the timing, and compares magnitudes
    Magnitude,
    /// Finds the timing, the frequency and the phase
    Coherent,
}

struct Curve {
    name: &'static str,
    points: Vec<Point>,
    loss_db: Option<f64>,
}

#[derive(Serialize)]
struct Line {
    receiver: &'static str,
    ebn0_db: f64,
    ber: f64,
    theory: f64,
    errors: u64,
    bits: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    loss_db: Option<f64>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let curves: Vec<Curve> = Name::value_variants()
        .iter()
        .filter(|name| args.receiver.is_empty() || args.receiver.contains(name))
        .take_while(|_| !stop::requested())
        .map(|&name| measure(name, args))
        .collect();
    // Neither a plot that cannot be written nor a closed pipe should cost the other output.
    let plotted = args.plot.as_ref().map(|file| file.draw(&figure(&curves)));
    let out = &mut io::stdout().lock();
    let printed = match args.json {
        true => print_json(&curves, out),
        false => print_table(&curves, out),
    };
    plotted.transpose()?;
    Ok(printed?)
}

fn measure(name: Name, args: &Args) -> Curve {
    let (name, receiver) = match name {
        Name::Ideal => ("ideal", Receiver::Ideal),
        Name::Magnitude => ("magnitude", Receiver::Magnitude),
        Name::Coherent => ("coherent", Receiver::Coherent),
    };
    let sweep = Sweep::new(receiver, args.errors, args.seed);
    let points: Vec<Point> = sweep.take_while(|_| !stop::requested()).collect();
    let loss_db = ber::loss_db(&points).map(|loss| rounded(loss, 2));
    match loss_db {
        Some(loss) => log::info!("{name}: a loss of {loss:.2} dB at {TARGET_BER:e}"),
        None => log::warn!("{name}: did not get down to {TARGET_BER:e}"),
    }
    Curve {
        name,
        points,
        loss_db,
    }
}

fn print_json(curves: &[Curve], out: &mut impl Write) -> io::Result<()> {
    for curve in curves {
        for point in &curve.points {
            let line = Line {
                receiver: curve.name,
                ebn0_db: point.ebn0_db,
                ber: point.ber(),
                theory: ber::theory(point.ebn0_db),
                errors: point.errors,
                bits: point.bits,
                loss_db: curve.loss_db,
            };
            writeln!(out, "{}", serde_json::to_string(&line)?)?;
        }
    }
    Ok(())
}

fn print_table(curves: &[Curve], out: &mut impl Write) -> io::Result<()> {
    let mut row = |head: String, cell: &dyn Fn(&Curve) -> Option<String>| {
        let cells = curves.iter().map(|curve| cell(curve).unwrap_or_default());
        let cells: String = cells.map(|cell| format!("{cell:>11}")).collect();
        writeln!(out, "{head:<17}{}", cells.trim_end())
    };
    row("Eb/N0      theory".into(), &|curve| Some(curve.name.into()))?;
    for (index, Point { ebn0_db, .. }) in longest(curves).iter().enumerate() {
        let head = format!("{ebn0_db:2} dB {:11.2e}", ber::theory(*ebn0_db));
        row(head, &|curve| {
            Some(format!("{:.2e}", curve.points.get(index)?.ber()))
        })?;
    }
    row(format!("loss at {TARGET_BER:e}"), &|curve| {
        Some(format!("{:.2} dB", curve.loss_db?))
    })
}

fn longest(curves: &[Curve]) -> &[Point] {
    let longest = curves.iter().max_by_key(|curve| curve.points.len());
    longest.map_or(&[], |curve| &curve.points)
}

fn figure(curves: &[Curve]) -> Figure {
    let top_db = longest(curves).len().max(2) as u32 - 1;
    let mut series: Vec<Series> = curves.iter().map(Curve::series).collect();
    let lowest = series.iter().flat_map(|series| &series.points);
    let lowest = lowest.fold(TARGET_BER.log10(), |lowest, &(_, y)| lowest.min(y));
    let theory = (0..=10 * top_db).map(|tenths| f64::from(tenths) / 10.0);
    series.push(Series {
        label: "theory: ½ erfc √(Eb/2N0)".into(),
        style: Style::Theory,
        points: theory
            .map(|db| (db, ber::theory(db).log10()))
            .filter(|&(_, y)| y >= lowest.floor())
            .collect(),
    });
    Figure {
        title: "Bit error rate at 20 MS/s".into(),
        x_label: "Eb/N0 (dB)",
        y_label: "bit error rate",
        x_range: 0.0..f64::from(top_db),
        y_range: lowest.floor()..0.0,
        y_in_decades: true,
        series,
    }
}

impl Curve {
    fn series(&self) -> Series {
        let points = self.points.iter().filter(|point| point.errors > 0);
        Series {
            label: match self.loss_db {
                Some(loss) => format!("{}: {loss:.2} dB lost at {TARGET_BER:e}", self.name),
                None => self.name.into(),
            },
            style: Style::Points,
            points: points.map(|p| (p.ebn0_db, p.ber().log10())).collect(),
        }
    }
}
