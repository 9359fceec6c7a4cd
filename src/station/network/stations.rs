//! The stations file. Users keep theirs, so whatever it accepts must go on being accepted.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::text_file::{self, Mistake, mistake};
use crate::geo::{Position, Site};
use crate::mlat::{ClockKind, MAX_STATIONS, StationConfig};
use crate::net::Endpoint;
use crate::station::config::Origin;
use crate::text::printable;

pub(super) const MAX_NAME_CHARS: usize = 64;
const KEYS: [&str; 6] = ["name", "lat", "lon", "height_m", "clock", "input"];
const FORM: &str = r#"write {"stations": [{"name": ..., "lat": ..., ...}, ...]}"#;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Input {
    File(PathBuf),
    Feed(Vec<Endpoint>),
}

#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub(super) config: StationConfig,
    pub(super) input: Input,
    /// The line of the stations file that names the input.
    pub(super) input_line: usize,
}

#[derive(Deserialize)]
struct StationsFile {
    stations: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    lat: f64,
    lon: f64,
    height_m: f64,
    clock: String,
    input: String,
}

/// The line of each key of an object.
type Lines = BTreeMap<String, usize>;

/// Reads a file that must list `fewest` stations at least.
pub(crate) fn read(path: &Path, fewest: usize) -> anyhow::Result<Vec<Station>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    text_file::read(path, "stations file", |text, warnings| {
        parse(text, folder, fewest, warnings)
    })
}

fn parse(
    text: &str,
    folder: &Path,
    fewest: usize,
    warnings: &mut Vec<Mistake>,
) -> Result<Vec<Station>, Mistake> {
    // The warnings come first, since a misspelt key explains a missing one.
    let outline = outline(text, warnings);
    let mut parser = serde_json::Deserializer::from_str(text);
    let file: StationsFile = serde_path_to_error::deserialize(&mut parser)
        .map_err(|error| explain(&error.path().to_string(), error.inner()))?;
    parser.end().map_err(|error| explain("", &error))?;
    let Some((list_line, lines)) = outline else {
        return mistake(1, format!("each station must be an object: {FORM}"));
    };
    let mut stations: Vec<Station> = Vec::new();
    for (entry, lines) in file.stations.iter().zip(&lines) {
        let station = entry.station(lines, folder)?;
        let name = &station.config.name;
        if stations.len() == MAX_STATIONS {
            let text = format!("a network has {MAX_STATIONS} stations at most");
            return mistake(lines["name"], text);
        } else if stations.iter().any(|other| other.config.name == *name) {
            let text = format!("there is already a station named {name:?}");
            return mistake(lines["name"], text);
        } else if let Some(other) = stations.iter().find(|other| other.input == station.input) {
            let text = format!("this is already the input of {}", other.config.name);
            return mistake(lines["input"], text);
        }
        stations.push(station);
    }
    if stations.len() < fewest {
        let count = stations.len();
        let text = format!("it takes at least {fewest} stations, and there are {count}");
        return mistake(list_line, text);
    }
    Ok(stations)
}

/// The line of the list and those of each station's keys. Unknown keys are warned of, unless they
/// start with `_`. None if the file does not have the right shape.
fn outline(text: &str, warnings: &mut Vec<Mistake>) -> Option<(usize, Vec<Lines>)> {
    let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let mut lines_of = |object: &BTreeMap<String, &RawValue>, keys: &[&str]| {
        let mut lines = Lines::new();
        for (key, value) in object {
            // A raw value is a slice of the text itself.
            let at = value.get().as_ptr().addr() - text.as_ptr().addr();
            let line = 1 + ends.partition_point(|&end| end < at);
            if !keys.contains(&key.as_str()) && !key.starts_with('_') {
                let keys = keys.join(", ");
                let text = format!("{key:?} is not a key, and is ignored; the keys are {keys}");
                warnings.push(Mistake { line, text });
            }
            lines.insert(key.clone(), line);
        }
        lines
    };
    let root = serde_json::from_str(text).ok()?;
    let list_line = *lines_of(&root, &["stations"]).get("stations")?;
    let entries: Vec<_> = serde_json::from_str(root["stations"].get()).ok()?;
    let lines = entries.iter().map(|entry| lines_of(entry, &KEYS));
    Some((list_line, lines.collect()))
}

/// Puts an error of the value at `path`, such as `stations[2].lat`, in the user's terms.
fn explain(path: &str, error: &serde_json::Error) -> Mistake {
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or("", |(cause, _)| cause);
    let field = cause.split('`').nth(1).unwrap_or_default();
    let text = match path.rsplit('.').next().unwrap_or_default() {
        _ if !error.is_data() => {
            format!(
                "this is not JSON: {}, at column {}",
                printable(cause),
                error.column()
            )
        }
        _ if cause.starts_with("missing") => {
            format!("{field:?} is missing from the object that ends here")
        }
        _ if cause.starts_with("duplicate") => format!("{field:?} is given twice"),
        key @ ("lat" | "lon" | "height_m") => format!("{key:?} must be a number, without quotes"),
        key @ ("name" | "clock" | "input") => format!("{key:?} must be some text, in quotes"),
        "stations" => format!("\"stations\" must be a list: {FORM}"),
        _ => format!("an object is expected here: {FORM}"),
    };
    let line = error.line().max(1);
    Mistake { line, text }
}

impl Entry {
    fn station(&self, lines: &Lines, folder: &Path) -> Result<Station, Mistake> {
        let number = |key: &str, number: f64, range: RangeInclusive<f64>, unit: &str| {
            let (low, high) = (range.start(), range.end());
            let text = format!("{key:?} is {number}, but must be from {low} to {high} {unit}");
            match range.contains(&number) {
                true => Ok(number),
                false => mistake(lines[key], text),
            }
        };
        let name = self.name.trim();
        if !(1..=MAX_NAME_CHARS).contains(&name.chars().count()) || name.contains(char::is_control)
        {
            let text = format!("\"name\" must be one line of 1 to {MAX_NAME_CHARS} characters");
            return mistake(lines["name"], text);
        }
        let position = Position {
            lat: number("lat", self.lat, -90.0..=90.0, "degrees north")?,
            lon: number("lon", self.lon, -180.0..=180.0, "degrees east")?,
        };
        let unit = "metres above the ellipsoid";
        let height_m = number("height_m", self.height_m, Site::HEIGHTS_M, unit)?;
        let clock = match self.clock.trim().to_lowercase().as_str() {
            "12mhz" => ClockKind::FreeRunning,
            "gps" => ClockKind::Gps,
            other => {
                let text = format!(r#""clock" must be "12mhz" or "gps", not {other:?}"#);
                return mistake(lines["clock"], text);
            }
        };
        let input_line = lines["input"];
        let input =
            input_of(self.input.trim(), folder).or_else(|text| mistake(input_line, text))?;
        let config = StationConfig {
            name: name.to_owned(),
            site: Site { position, height_m },
            clock,
            live: matches!(input, Input::Feed(_)),
        };
        Ok(Station {
            config,
            input,
            input_line,
        })
    }
}

fn input_of(text: &str, folder: &Path) -> Result<Input, String> {
    match Origin::parse(text.as_ref()) {
        Ok(Origin::File(path, _)) if !text.is_empty() => Ok(Input::File(folder.join(path))),
        Ok(Origin::Feed(Origin::BEAST, address)) => Ok(Input::Feed(address)),
        Err(advice) if text.to_lowercase().starts_with("beast://") => {
            Err(format!("\"input\" is {text:?}: {advice}"))
        }
        _ => Err(format!(
            "\"input\" must be beast://HOST:PORT or a Beast file, not {text:?}"
        )),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const FILE: &str = r#"{"_note": "ignored", "stations": [
        {"name": "a", "lat": 44, "lon": -0.5, "height_m": 80, "clock": "12MHz", "input": "a.bin"},
        {"name": "b", "lat": 45.5, "lon": 1, "height_m": -3, "clock": "gps", "input": "beast://b"},
        {
            "name": "c",
            "lon": 2,
            "clock": "12mhz",
            "input": "/c.bin",
            "height_m": 300,
            "lat": 46
        }
    ]}"#;

    fn parsed(text: &str) -> (Result<Vec<Station>, Mistake>, Vec<Mistake>) {
        let mut warnings = Vec::new();
        (parse(text, Path::new("net"), 3, &mut warnings), warnings)
    }

    #[test]
    fn paths_are_relative_to_the_file() {
        let (stations, warnings) = parsed(FILE);
        let inputs: Vec<_> = stations.unwrap().into_iter().map(|s| s.input).collect();
        let expected = [
            Input::File("net/a.bin".into()),
            Input::Feed(vec![Endpoint::remote("b:30005", None).unwrap()]),
            Input::File("/c.bin".into()),
        ];
        assert_eq!((inputs, warnings), (expected.into(), vec![]));
    }

    #[test]
    fn each_mistake_is_named_with_its_line() {
        for (right, wrong, line, words) in [
            (r#""lat": 46"#, r#""lat": 146"#, 10, "-90 to 90"),
            (r#""lat": 46"#, r#""lat": 46,"#, 11, "trailing comma"),
            (r#""lat": 46"#, r#""_lat": 46"#, 11, r#""lat" is missing"#),
            (r#""lon": 2"#, r#""lon": "2""#, 6, "without quotes"),
            (r#""lon": 2,"#, r#""lon": 2, "lon": 3,"#, 6, "twice"),
            (r#""height_m": 300"#, r#""height": 300"#, 11, "height_m"),
            (r#""12mhz""#, r#""20mhz""#, 7, r#""12mhz" or "gps""#),
            (r#""c""#, r#""a""#, 5, "already a station"),
            (r#""c""#, r#""\u001b[2J""#, 5, "one line"),
            ("/c.bin", "a.bin", 8, "already the input of a"),
            ("/c.bin", "avr://c", 8, "beast://HOST:PORT"),
            ("/c.bin", "beast://c:port", 8, "HOST:PORT"),
            (FILE, "[]", 1, "an object is expected"),
            (FILE, "{\n\"stations\": []}", 2, "at least 3"),
            (FILE, "", 1, "not JSON"),
        ] {
            let found = parsed(&FILE.replace(right, wrong)).0.unwrap_err();
            assert!(
                found.line == line && found.text.contains(words),
                "{wrong}: {found:?}"
            );
        }
    }

    #[test]
    fn an_unknown_key_is_only_warned_of() {
        let (stations, warnings) = parsed(&FILE.replace(r#""lon": 2,"#, r#""lon": 2, "gain": 9,"#));
        assert_eq!((stations.unwrap().len(), warnings[0].line), (3, 6));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(2), ..Config::default() })]

        #[test]
        fn a_damaged_file_is_blamed_on_a_line_that_it_has(at in 0..FILE.len(), byte in 0..128_u8) {
            let mut text = FILE.to_owned();
            text.replace_range(at..=at, &char::from(byte).to_string());
            if let Err(found) = parsed(&text).0 {
                prop_assert!((1..=text.split('\n').count()).contains(&found.line));
            }
        }
    }
}
