//! The result of a comparison, as a table and as JSON.

use std::fmt::Write;

use serde::Serialize;
use serde_json::{Value, json};

use super::heard::{Heard, Record};
use super::pairs;
use crate::text::{grouped, printable, rounded};

/// The table names at most this many aircraft. The JSON names all.
const NAMED_AIRCRAFT: usize = 10;
/// Spans that differ by more than this share, and by more than [`SPAN_SLACK_S`], get a warning.
const SPAN_TOLERANCE: f64 = 0.1;
const SPAN_SLACK_S: f64 = 5.0;

#[derive(Clone, Copy, Serialize)]
struct Row<T> {
    a: T,
    b: T,
    both: T,
    only_a: T,
    only_b: T,
}

impl Row<usize> {
    fn counted(a: usize, b: usize, both: usize) -> Self {
        let (only_a, only_b) = (a - both, b - both);
        Self {
            a,
            b,
            both,
            only_a,
            only_b,
        }
    }

    fn line(self, name: &str) -> String {
        let ratio = (self.b > 0).then(|| self.a as f64 / self.b as f64);
        line(name, self.cells().map(|count| grouped(count as u64)), ratio)
    }
}

impl<T> Row<T> {
    fn cells(self) -> [T; 5] {
        [self.a, self.b, self.both, self.only_a, self.only_b]
    }
}

pub(super) struct Report<'a> {
    sides: [&'a Heard; 2],
    frames: Row<usize>,
    aircraft: Row<usize>,
    positions: Row<usize>,
    /// The farthest of the positions in each column.
    range_km: Row<Option<f64>>,
    tolerance_s: Option<f64>,
}

impl<'a> Report<'a> {
    pub(super) fn new(a: &'a Heard, b: &'a Heard) -> Self {
        let mut pairs = pairs::find(a, b);
        let frames = Row::counted(a.records.len(), b.records.len(), pairs.places.len());
        // A frame that both heard gives a position only to one that has the frames before it.
        (pairs.places).retain(|&(i, j)| a.records[i].gave_position && b.records[j].gave_position);
        let (shared_a, shared_b): (Vec<_>, Vec<_>) = pairs.places.into_iter().unzip();
        let positions = |side: &Heard| side.records.iter().filter(|r| r.gave_position).count();
        let common_aircraft = a.aircraft.intersection(&b.aircraft).count();
        Self {
            sides: [a, b],
            frames,
            aircraft: Row::counted(a.aircraft.len(), b.aircraft.len(), common_aircraft),
            positions: Row::counted(positions(a), positions(b), shared_a.len()),
            range_km: Row {
                a: farthest_km(&a.records),
                b: farthest_km(&b.records),
                both: farthest_km(shared_a.iter().map(|&place| &a.records[place])),
                only_a: farthest_km(all_but(&a.records, &shared_a)),
                only_b: farthest_km(all_but(&b.records, &shared_b)),
            },
            tolerance_s: pairs.tolerance_s,
        }
    }

    /// Why the figures may mislead.
    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let [Some(a_s), Some(b_s)] = self.sides.map(Heard::span_s)
            && (a_s - b_s).abs() > SPAN_SLACK_S.max(SPAN_TOLERANCE * a_s.max(b_s))
        {
            warnings.push(format!(
                "A's frames span {a_s:.0} s and B's {b_s:.0} s, so the longer has an advantage"
            ));
        }
        if self.frames.both == 0 {
            warnings.push(
                "they have no frame in common; check that they cover the same period".to_owned(),
            );
        }
        warnings
    }

    /// The addresses that only A heard, and those that only B did.
    fn own_aircraft(&self) -> [Vec<String>; 2] {
        let [a, b] = self.sides.map(|side| &side.aircraft);
        [a.difference(b), b.difference(a)].map(|own| own.map(ToString::to_string).collect())
    }

    pub(super) fn json(&self) -> Value {
        let [a, b] = self.sides.map(|side| {
            let span_s = side.span_s().map(|span_s| rounded(span_s, 3));
            json!({"name": side.name, "span_s": span_s, "refused": side.refused})
        });
        let [only_a, only_b] = self.own_aircraft();
        json!({
            "a": a,
            "b": b,
            "frames": self.frames,
            "aircraft": self.aircraft,
            "positions": self.positions,
            "range_km": self.range_km,
            "addresses": {"only_a": only_a, "only_b": only_b},
            "tolerance_s": self.tolerance_s.map(|seconds| rounded(seconds, 6)),
        })
    }

    pub(super) fn table(&self) -> String {
        let [a, b] = self.sides;
        let mut text = format!("A: {}\nB: {}\n\n", printable(&a.name), printable(&b.name));
        let titles = ["A", "B", "both", "only A", "only B"].map(str::to_owned);
        text += &line("", titles, None).replace('\n', "   A / B\n");
        text += &self.frames.line("frames");
        text += &self.aircraft.line("aircraft");
        text += &self.positions.line("positions");
        let range = self.range_km;
        let cell = |km: Option<f64>| km.map_or("-".to_owned(), |km| format!("{km:.0}"));
        let ratio = range.a.zip(range.b).map(|(a, b)| a / b);
        text += &line("range, km", range.cells().map(cell), ratio);
        for note in self.notes() {
            write!(text, "\n{note}").ok();
        }
        text + "\n"
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for (side, own) in ["A", "B"].into_iter().zip(self.own_aircraft()) {
            let more = if own.len() > NAMED_AIRCRAFT {
                " ..."
            } else {
                ""
            };
            let named = own[..own.len().min(NAMED_AIRCRAFT)].join(" ");
            notes.extend((!own.is_empty()).then(|| format!("Only {side} heard {named}{more}")));
        }
        notes.push(match self.tolerance_s {
            Some(seconds) => format!(
                "Two frames count as one if they have the same bits, and are within {} ms.",
                rounded(seconds * 1e3, 1)
            ),
            None => "The clocks could not be aligned, so frames are paired by their bits alone,\n\
                and \"both\" may be too high. readsb and dump1090 print times with --mlat."
                .to_owned(),
        });
        let refused = self.sides.map(|side| side.refused);
        if refused != [0, 0] {
            let [a, b] = refused.map(grouped);
            notes.push(format!(
                "Not counted, as damaged or from an unknown address: {a} of A's, {b} of B's."
            ));
        }
        if self.positions.a + self.positions.b > 0 && self.range_km.a.or(self.range_km.b).is_none()
        {
            notes.push("Give --receiver LAT,LON to compare the range.".to_owned());
        }
        notes
    }
}

fn line(name: &str, cells: [String; 5], ratio: Option<f64>) -> String {
    let cells = cells.map(|cell| format!("{cell:>11}")).concat();
    let ratio = ratio.map(|ratio| format!("{ratio:>8.2}"));
    format!("{name:<9}{cells}{}\n", ratio.unwrap_or_default())
}

fn farthest_km<'a>(records: impl IntoIterator<Item = &'a Record>) -> Option<f64> {
    let distances = records.into_iter().map(|record| record.distance_m);
    let farthest_m = distances.fold(0.0, f32::max);
    (farthest_m > 0.0).then(|| rounded(f64::from(farthest_m) / 1e3, 1))
}

fn all_but<'a>(records: &'a [Record], places: &[usize]) -> impl Iterator<Item = &'a Record> {
    let mut is_kept = vec![true; records.len()];
    for &place in places {
        is_kept[place] = false;
    }
    (records.iter().zip(is_kept)).filter_map(|(record, is_kept)| is_kept.then_some(record))
}
