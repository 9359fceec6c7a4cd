//! Captures as people have them decode without flags.

use std::process::Command;

use super::signal::{self, capture, cf32, cu8, gzip, signed, wav, zstd};
use super::{Folder, decodes, frames, replay, times};
use crate::common::{Run, adsbrx, python, shared};

#[test]
fn a_bare_file_gives_up_its_format_and_its_rate() {
    let folder = Folder::new();
    for rate in [2.0, 2.048, 2.4, 6.0, 20.0] {
        let values = capture(rate * 1e6);
        let files = [
            ("cu8", cu8(&values)),
            ("cs8", signed(&values, 1)),
            ("cs16", signed(&values, 2)),
            ("cf32", cf32(&values)),
        ];
        for (format, bytes) in files {
            decodes(replay(&folder.write("capture.bin", bytes), &[]))
                .says(&format!("capture.bin: {format} (its "))
                .says(&format!("at {rate} MS/s (detected)"));
        }
    }
}

#[test]
fn standard_input_is_detected_like_a_file() {
    let bytes = signed(&capture(2e6), 2);
    for input in [gzip(&bytes), wav(2_000_000, 1, 16, u32::MAX, &bytes), bytes] {
        decodes(adsbrx().arg("-").run_with_input(input)).says("at 2 MS/s");
    }
}

#[test]
fn a_quiet_start_does_not_mislead() {
    let (noise, frames) = (signal::noise(2e6, 2.0), capture(2e6));
    let bytes = [vec![0; 100_000], signed(&noise, 2), signed(&frames, 2)].concat();
    decodes(replay(&Folder::new().write("late.iq", &bytes), &[])).says("at 2 MS/s");
    decodes(adsbrx().arg("-").run_with_input(bytes)).says("at 2 MS/s");
}

#[test]
fn wav_files_decode_at_every_depth_whatever_length_they_state() {
    let (folder, values) = (Folder::new(), capture(3.3e6));
    let depths = [
        (1, 8, cu8(&values)),
        (1, 16, signed(&values, 2)),
        (1, 24, signed(&values, 3)),
        (1, 32, signed(&values, 4)),
        (3, 32, cf32(&values)),
    ];
    for (tag, bits, data) in depths {
        for length in [data.len() as u32, 0, 4800, u32::MAX] {
            let file = folder.write("a.wav", wav(3_300_000, tag, bits, length, &data));
            let run = decodes(replay(&file, &[])).says("3.3 MS/s (from its WAV header)");
            assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        }
    }
}

#[test]
fn rf64_takes_its_length_from_ds64() {
    let data = signed(&capture(3.3e6), 2);
    let sizes = [0, data.len() as u64, 0].map(u64::to_le_bytes);
    let ds64 = signal::chunk(b"ds64", sizes.as_flattened());
    let rest = &wav(3_300_000, 1, 16, u32::MAX, &data)[12..];
    let not_samples = signal::chunk(b"LIST", &data);
    let file = [b"RF64\xFF\xFF\xFF\xFFWAVE", &ds64[..], rest, &not_samples].concat();
    decodes(replay(&Folder::new().write("a.wav", file), &[]));
}

#[test]
fn sigmf_opens_by_any_of_its_names() {
    let folder = Folder::new();
    let (data, meta) = (signed(&capture(3.3e6), 2), signal::sigmf_meta(3.3e6));
    let long_name = "z".repeat(150);
    let names = ["data", "meta"].map(|part| format!("c/{long_name}.sigmf-{part}"));
    let mut members = [(&*names[0], &data[..]), (&*names[1], meta.as_bytes())];
    folder.write("a.sigmf-data", &data);
    folder.write("a.sigmf-meta", &meta);
    folder.write("b.sigmf-data.zst", zstd(&data));
    folder.write("b.sigmf-meta", &meta);
    folder.write("c.sigmf", signal::tar(&members));
    folder.write("d.sigmf.gz", gzip(&signal::tar(&members)));
    let pairs = [
        "a.sigmf-data",
        "a.sigmf-meta",
        "a",
        "b.sigmf-meta",
        "b.sigmf-data.zst",
    ];
    for name in pairs.into_iter().chain(["c.sigmf", "d.sigmf.gz"]) {
        let run = decodes(replay(&folder.path(name), &[])).says("from its SigMF metadata");
        assert!(
            (times(&run)[0] - 1e9 - signal::SPACING_S).abs() < 2e-6,
            "{name}"
        );
    }
    members.reverse();
    decodes(adsbrx().arg("-").run_with_input(signal::tar(&members)));
}

#[test]
fn sigmf_data_decodes_without_its_metadata() {
    let folder = Folder::new();
    let data = folder.write("a.sigmf-data", signed(&capture(2e6), 2));
    decodes(replay(&data, &[])).says("without its metadata");
}

#[test]
fn the_names_of_sdr_programs_give_rate_and_date() {
    let (folder, values) = (Folder::new(), capture(3.3e6));
    let gqrx = "gqrx_20010909_014640_1090000000_3300000_fc.raw";
    let satdump = "2001-09-09_01-46-40_3300000SPS_1090000000Hz.s8.zst";
    for (name, bytes) in [(gqrx, cf32(&values)), (satdump, zstd(&signed(&values, 1)))] {
        let run = decodes(replay(&folder.write(name, bytes), &[])).says("3.3 MS/s (from its name)");
        assert_eq!(times(&run)[0].floor(), 1e9);
    }
}

#[test]
fn flags_beat_the_header_and_the_header_beats_the_name() {
    let (folder, data) = (Folder::new(), cu8(&capture(3.3e6)));
    let file = folder.write("a_8Msps.wav", wav(3_300_000, 1, 8, 0, &data));
    decodes(replay(&file, &[]));
    let file = folder.write("b.wav", wav(48_000, 1, 16, 0, &data));
    decodes(replay(&file, &["--rate", "3300k", "--input-format", "cu8"])).says("as given");
}

#[test]
fn a_name_that_is_wrong_gives_way_to_the_data() {
    let folder = Folder::new();
    let file = folder.write("first_10M.cu8", signed(&capture(2e6), 2));
    decodes(replay(&file, &[])).says("cs16 at 2 MS/s (detected)");
}

#[test]
fn wrong_flags_are_answered_with_the_right_ones() {
    let folder = Folder::new();
    let file = folder.write("a.bin", cu8(&capture(2e6)));
    replay(&file, &["--rate", "2.4M"])
        .success()
        .says("frames decode with --rate 2M");
    replay(&file, &["--input-format", "cf32"]).says("--input-format cu8 --rate 2M");
    let noise = folder.write("noise.bin", cu8(&signal::noise(2e6, 0.02)));
    replay(&noise, &[])
        .success()
        .says("assumed")
        .says("give --rate");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_real_captures_decode_without_flags() {
    for (name, format, rate, at_least) in [
        ("modes1.bin", "cu8", "2", 300),
        ("rsadsb-1.iq", "cs16", "2.4", 4),
        ("rsadsb-2.iq", "cs16", "2.4", 6),
        ("adsb_offair_2m.sigmf-data", "cf32", "2", 10),
        ("adsb_offair_2m.sigmf-meta", "cf32", "2", 10),
        ("ts229-trames.cs16", "cs16", "4", 10),
    ] {
        let path = shared(&format!("data/iq/{name}"));
        let run = replay(&path, &[]).success();
        let run = run
            .says(&format!(": {format} "))
            .says(&format!("at {rate} MS/s"));
        assert!(frames(&run).len() >= at_least, "{name}: {}", run.stderr);
        if !name.ends_with("meta") {
            let nameless = adsbrx()
                .arg("-")
                .run_with_input(std::fs::read(path).unwrap());
            assert_eq!(frames(&nameless), frames(&run), "{name}");
        }
    }
}

#[test]
#[ignore = "needs zstd and the sigmf Python package"]
fn files_that_other_programs_wrote_decode() {
    const SCRIPT: &str = r#"
import sys, wave, sigmf
raw, base = sys.argv[1:]
recording = sigmf.SigMFFile(
    data_file=raw, global_info={"core:datatype": "ci16_le", "core:sample_rate": 3.3e6}
)
recording.add_capture(0)
recording.archive(base + ".sigmf")
with wave.open(base + ".wav", "wb") as out:
    out.setparams((2, 2, 3300000, 0, "NONE", ""))
    out.writeframes(open(raw, "rb").read())
"#;
    let folder = Folder::new();
    let raw = folder.write("raw.sigmf-data", signed(&capture(3.3e6), 2));
    python()
        .args(["-c", SCRIPT])
        .arg(raw)
        .arg(folder.path("a"))
        .run()
        .success();
    Command::new("zstd")
        .arg("-19")
        .arg(folder.path("a.wav"))
        .run()
        .success();
    for name in ["a.sigmf", "a.wav", "a.wav.zst"] {
        decodes(replay(&folder.path(name), &[]));
    }
}
