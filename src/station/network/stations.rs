//! The stations file. Users keep theirs, so whatever it accepts must go on being accepted.

use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};

use super::json::{self, Node, Value};
use crate::geo::{Position, Site};
use crate::mlat::{ClockKind, MAX_STATIONS, MIN_STATIONS, StationConfig};
use crate::net::Endpoint;
use crate::station::config::Origin;

/// Far more than the most stations take.
const MAX_BYTES: u64 = 1 << 20;
/// From the Dead Sea to the highest summit.
const HEIGHTS_M: RangeInclusive<f64> = -500.0..=9000.0;
const MAX_NAME_CHARS: usize = 64;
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

#[derive(Debug, PartialEq)]
struct Mistake {
    line: usize,
    text: String,
}

fn mistake<T>(node: &Node, text: impl Into<String>) -> Result<T, Mistake> {
    let (line, text) = (node.line, text.into());
    Err(Mistake { line, text })
}

pub(crate) fn read(path: &Path) -> anyhow::Result<Vec<Station>> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read the stations file {name}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        bail!("{name} is over {MAX_BYTES} bytes long, so it is no stations file: {FORM}");
    }
    let mut doubts = Vec::new();
    let folder = path.parent().unwrap_or(Path::new(""));
    let stations = text_of(&bytes).and_then(|text| parse(&text, folder, &mut doubts));
    for Mistake { line, text } in doubts {
        log::warn!("{name}, line {line}: {text}");
    }
    stations.map_err(|Mistake { line, text }| anyhow!("{name}, line {line}: {text}"))
}

/// UTF-8, unless a byte-order mark says UTF-16.
fn text_of(bytes: &[u8]) -> Result<String, Mistake> {
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
    match text
        .lines()
        .position(|line| line.contains(['\u{FFFD}', '\0']))
    {
        Some(index) if is_damaged || text.contains('\0') => Err(Mistake {
            line: index + 1,
            text: "this is not UTF-8 text: save the file as UTF-8".into(),
        }),
        _ => Ok(text.into_owned()),
    }
}

fn parse(text: &str, folder: &Path, doubts: &mut Vec<Mistake>) -> Result<Vec<Station>, Mistake> {
    let root = json::parse(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        Mistake {
            line: error.line(),
            text: format!("this is not JSON: {cause}, at column {}", error.column()),
        }
    })?;
    let [list] = fields(&root, ["stations"], doubts)?;
    let Value::Array(entries) = &list.value else {
        return mistake(list, format!("\"stations\" must be a list: {FORM}"));
    };
    let mut stations: Vec<Station> = Vec::new();
    for entry in entries {
        if stations.len() == MAX_STATIONS {
            return mistake(
                entry,
                format!("a network has {MAX_STATIONS} stations at most"),
            );
        }
        let nodes = fields(entry, KEYS, doubts)?;
        let (station, [name, .., input]) = (station(nodes, folder)?, nodes);
        for StationConfig { name: other, .. } in stations.iter().map(|other| &other.config) {
            if *other == station.config.name {
                return mistake(name, format!("there is already a station named {other:?}"));
            }
        }
        if let Some(other) = stations.iter().find(|other| other.input == station.input) {
            return mistake(
                input,
                format!("this is already the input of {}", other.config.name),
            );
        }
        stations.push(station);
    }
    if stations.len() < MIN_STATIONS {
        let count = stations.len();
        return mistake(
            list,
            format!("it takes at least {MIN_STATIONS} stations, and there are {count}"),
        );
    }
    Ok(stations)
}

/// The values of an object's `keys`. Others are warned of, unless they start with `_`.
fn fields<'a, const N: usize>(
    node: &'a Node,
    keys: [&str; N],
    doubts: &mut Vec<Mistake>,
) -> Result<[&'a Node; N], Mistake> {
    let Value::Object(entries) = &node.value else {
        return mistake(node, format!("an object is expected here: {FORM}"));
    };
    let is_unknown = |key: &str| !keys.contains(&key) && !key.starts_with('_');
    let mut unknown = entries.iter().filter(|(key, _)| is_unknown(key));
    let mut found = [node; N];
    for (key, slot) in keys.into_iter().zip(&mut found) {
        let mut values = entries.iter().filter(|entry| entry.0 == key);
        *slot = match (values.next(), values.next()) {
            (Some((_, value)), None) => value,
            (_, Some((_, again))) => return mistake(again, format!("{key:?} is given twice")),
            (None, _) => {
                return match unknown.next() {
                    Some((other, at)) => mistake(
                        at,
                        format!("{other:?} is not a key, and {key:?} is missing"),
                    ),
                    None => mistake(
                        node,
                        format!("{key:?} is missing from the object that starts here"),
                    ),
                };
            }
        };
    }
    doubts.extend(unknown.map(|(key, node)| Mistake {
        line: node.line,
        text: format!(
            "{key:?} is not a key, and is ignored; the keys are {}",
            keys.join(", ")
        ),
    }));
    Ok(found)
}

fn station(nodes: [&Node; 6], folder: &Path) -> Result<Station, Mistake> {
    let [name, lat, lon, height_m, clock, input] = nodes;
    let (input_line, input) = (input.line, input_of(input, folder)?);
    let config = StationConfig {
        name: name_of(name)?,
        site: Site {
            position: Position {
                lat: number(lat, "lat", -90.0..=90.0, "degrees north")?,
                lon: number(lon, "lon", -180.0..=180.0, "degrees east")?,
            },
            height_m: number(
                height_m,
                "height_m",
                HEIGHTS_M,
                "metres above the ellipsoid",
            )?,
        },
        clock: match text(clock, "clock")?.to_lowercase().as_str() {
            "12mhz" => ClockKind::FreeRunning,
            "gps" => ClockKind::Gps,
            other => {
                return mistake(
                    clock,
                    format!(r#""clock" must be "12mhz" or "gps", not {other:?}"#),
                );
            }
        },
        live: matches!(input, Input::Feed(_)),
    };
    Ok(Station {
        config,
        input,
        input_line,
    })
}

fn text<'a>(node: &'a Node, key: &str) -> Result<&'a str, Mistake> {
    match &node.value {
        Value::Text(text) if !text.trim().is_empty() => Ok(text.trim()),
        _ => mistake(node, format!("{key:?} must be some text, in quotes")),
    }
}

fn name_of(node: &Node) -> Result<String, Mistake> {
    let name = text(node, "name")?;
    if name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
        return mistake(
            node,
            format!("\"name\" must be one line of {MAX_NAME_CHARS} characters at most"),
        );
    }
    Ok(name.to_owned())
}

fn number(node: &Node, key: &str, range: RangeInclusive<f64>, unit: &str) -> Result<f64, Mistake> {
    let (low, high) = (range.start(), range.end());
    match node.value {
        Value::Number(number) if range.contains(&number) => Ok(number),
        Value::Number(number) => mistake(
            node,
            format!("{key:?} is {number}, but must be from {low} to {high} {unit}"),
        ),
        _ => mistake(
            node,
            format!("{key:?} must be a number of {unit}, without quotes"),
        ),
    }
}

fn input_of(node: &Node, folder: &Path) -> Result<Input, Mistake> {
    let text = text(node, "input")?;
    match Origin::parse(text.as_ref()) {
        Ok(Origin::File(path, _)) => Ok(Input::File(folder.join(path))),
        Ok(Origin::Feed(Origin::BEAST, address)) => Ok(Input::Feed(address)),
        Err(advice) if text.to_lowercase().starts_with("beast://") => {
            mistake(node, format!("\"input\" is {text:?}: {advice}"))
        }
        _ => mistake(
            node,
            format!("\"input\" must be beast://HOST:PORT or a Beast file, not {text:?}"),
        ),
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
        let mut doubts = Vec::new();
        (parse(text, Path::new("net"), &mut doubts), doubts)
    }

    #[test]
    fn paths_are_relative_to_the_file() {
        let (stations, doubts) = parsed(FILE);
        let inputs: Vec<_> = stations.unwrap().into_iter().map(|s| s.input).collect();
        let expected = [
            Input::File("net/a.bin".into()),
            Input::Feed(vec![Endpoint::remote("b:30005", None).unwrap()]),
            Input::File("/c.bin".into()),
        ];
        assert_eq!((inputs, doubts), (expected.into(), vec![]));
    }

    #[test]
    fn each_mistake_is_named_with_its_line() {
        for (right, wrong, line, words) in [
            (r#""lat": 46"#, r#""lat": 146"#, 10, "-90 to 90"),
            (r#""lat": 46"#, r#""lat": 46,"#, 11, "trailing comma"),
            (r#""lat": 46"#, r#""lon": 46"#, 4, r#""lat" is missing"#),
            (r#""lon": 2"#, r#""lon": "2""#, 6, "without quotes"),
            (r#""lon": 2,"#, r#""lon": 2, "lon": 3,"#, 6, "twice"),
            (r#""height_m": 300"#, r#""height": 300"#, 9, "height_m"),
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
        let (stations, doubts) = parsed(&FILE.replace(r#""lon": 2,"#, r#""lon": 2, "gain": 9,"#));
        assert_eq!((stations.unwrap().len(), doubts[0].line), (3, 6));
    }

    #[test]
    fn a_byte_order_mark_sets_the_encoding() {
        let utf16 = "\u{FEFF}{é}".encode_utf16().flat_map(u16::to_le_bytes);
        assert_eq!(text_of(&utf16.collect::<Vec<_>>()).unwrap(), "{é}");
        assert_eq!(text_of("\u{FEFF}{é}".as_bytes()).unwrap(), "{é}");
        assert_eq!(text_of(b"{\n\xE9}").unwrap_err().line, 2);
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
