//! Arbitrary frames with good CRCs, through every output.

use std::collections::BTreeSet;
use std::fs;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::sealed;
use crate::common::{Run, adsbrx, json_lines, project};

const FRAMES: usize = 30_000;

/// JSON lines from a few aircraft, so that the frames meet in their tracks. Wholly random payloads
/// seldom pair or pass for a register, so many are sparse, or a real one with a few bits changed.
pub(super) fn log(seed: u64) -> String {
    const REAL: [u64; 13] = [
        0x58C382D690C8AC,
        0x58C386435CC412,
        0x3A9FA184B934E7,
        0x3A9FA68F7C3D39,
        0x202CC371C32CE0,
        0x10010080F50000,
        0xFA81C100000000,
        0x30E20005210358,
        0xC26E1370AA0000,
        0x18470FE0000000,
        0xFFBAA11E200472,
        0xB699F11BE3846D,
        0x0001FB80000000,
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut time_s = 1_700_000_000.0;
    let mut line = || {
        let sparse = (0..4).fold(u64::MAX, |bits, _| bits & rng.random::<u64>());
        let payload = match rng.random_range(0..4) {
            0 => rng.random(),
            1 => sparse ^ rng.random::<u64>() << 48,
            2 => sparse & rng.random::<u64>() ^ REAL[rng.random_range(0..REAL.len())],
            _ => REAL[rng.random_range(0..REAL.len())],
        };
        let df = [0, 4, 5, 11, 16, 17, 17, 17, 17, 17, 18, 18, 20, 21][rng.random_range(0..14)];
        let address = 0xAB_CDE0 + rng.random_range(0..8_u32);
        let (rest, overlay) = match df {
            11 | 17 | 18 => (rng.random_range(0..8_u32) << 24 | address, 0),
            _ => (rng.random::<u32>() >> 5, address),
        };
        let mut data = (df << 27 | rest).to_be_bytes().to_vec();
        data.extend(
            payload
                .to_be_bytes()
                .iter()
                .skip(if df >= 16 { 1 } else { 8 }),
        );
        // Now and then time leaps, either way.
        time_s += if rng.random_ratio(1, 2000) {
            rng.random_range(-5e4..5e4)
        } else {
            0.03
        };
        format!(
            "{{\"time\":{time_s:.3},\"frame\":\"{}\"}}\n",
            sealed(&data, overlay)
        )
    };
    (0..FRAMES).map(|_| line()).collect()
}

#[test]
fn every_output_takes_any_frame() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let read = |name: &str| fs::read_to_string(path(name)).unwrap();
    fs::write(path("log"), log(1)).unwrap();
    let run = || {
        let mut command = adsbrx();
        command.current_dir(&folder);
        command
    };
    let formats = [
        "json", "tracks", "table", "cat021", "cat020", "beast", "avr", "raw", "sbs",
    ];
    run()
        .args([
            "log",
            "--receiver",
            "52,4",
            "--max-range",
            "20000",
            "--write-json",
            "web",
        ])
        .args(formats.map(|format| format!("--output={format}={format}")))
        .run()
        .success();

    let frames = json_lines(&read("json"));
    assert!(frames.len() > FRAMES * 9 / 10);
    for relay in ["beast", "avr", "raw"] {
        let mut again = run().args(["decode", relay]).run().success().json();
        // The raw outputs also carry the sound frames that tell of no aircraft.
        again.retain(|line| line["kind"] != "management" && line["df"] != 19 && line["df"] != 24);
        assert!(
            again
                .iter()
                .map(|line| &line["frame"])
                .eq(frames.iter().map(|line| &line["frame"]))
        );
    }
    for category in ["cat021", "cat020"] {
        let output = run().args(["asterix", category]).run().success();
        assert!(
            output.json().len() > 100 && !output.stderr.contains("warning"),
            "{}",
            output.stderr
        );
    }
    assert!(
        read("sbs")
            .lines()
            .map(|line| line.split(',').count())
            .eq(vec![22; read("sbs").lines().count().max(1)])
    );
    assert!(read("table").contains("abcde0"));
    assert!(json_lines(&read("web/aircraft.json").replace('\n', ""))[0]["aircraft"].is_array());

    let alone = run()
        .args(["decode", "log", "--receiver", "52,4"])
        .run()
        .success()
        .text();
    assert_keys_are_unique_and_documented(&[read("json"), read("tracks"), alone].concat());
}

fn assert_keys_are_unique_and_documented(text: &str) {
    let mut keys = BTreeSet::new();
    for (line, parsed) in text.lines().zip(json_lines(text)) {
        let object = parsed.as_object().unwrap();
        assert_eq!(
            object.len(),
            line.matches("\":").count(),
            "a key is repeated: {line}"
        );
        assert!(object.values().all(|value| !value.is_null()), "{line}");
        keys.extend(object.keys().cloned());
    }
    let manual = fs::read_to_string(project("docs/json.md")).unwrap();
    keys.retain(|key| !manual.contains(&format!("`{key}`")));
    assert!(keys.is_empty(), "docs/json.md lacks {keys:?}");
}
