//! A file that cannot be used is refused by its cause, and one that is damaged loses nothing more.

use std::io::Write;

use super::signal::{self, capture, cf32, cu8, gzip, signed, wav};
use super::{Folder, decodes, replay};
use crate::common::{Run, adsbrx};

#[test]
fn a_missing_or_empty_file_fails_with_its_name() {
    let folder = Folder::new();
    replay(&folder.path("no.cu8"), &[])
        .exits_with(1)
        .says("no.cu8")
        .says("check the path");
    replay(&folder.path(""), &[])
        .exits_with(1)
        .says("name a file inside it");
    replay(&folder.write("a.cu8", ""), &[])
        .exits_with(1)
        .says("a.cu8 is empty");
    replay(&folder.write("a.gz", gzip(b"")), &[])
        .exits_with(1)
        .says("a.gz is empty");
    adsbrx()
        .arg("-")
        .run()
        .exits_with(1)
        .says("standard input is empty");
    let meta = folder.write("a.sigmf-meta", signal::sigmf_meta(2e6));
    replay(&meta, &[]).exits_with(1).says("a.sigmf-data");
}

#[test]
fn a_file_that_is_cut_off_gives_all_before_the_cut() {
    let (folder, data) = (Folder::new(), signed(&capture(2.4e6), 2));
    let files = [
        ("a.cs16.gz", gzip(&data)),
        ("a.wav", wav(2_400_000, 1, 16, data.len() as u32, &data)),
        ("a.sigmf", signal::tar(&[("a.sigmf-data", &data)])),
        ("a.cs16", data),
    ];
    for (name, bytes) in files {
        decodes(replay(
            &folder.write(name, &bytes[..bytes.len() - 2001]),
            &[],
        ))
        .says("cut off");
    }
}

#[test]
fn a_compressed_file_that_is_damaged_fails() {
    let mut bytes = gzip(&cu8(&capture(2.4e6)));
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    replay(&Folder::new().write("a.gz", bytes), &[])
        .exits_with(1)
        .says("damaged");
}

#[test]
fn samples_that_are_not_numbers_cost_no_frame() {
    let mut values = capture(2e6);
    values[100..900].fill(f32::NAN);
    values[9000] = f32::INFINITY;
    decodes(replay(&Folder::new().write("a.raw", cf32(&values)), &[])).says("NaN");
}

#[test]
fn a_rate_under_two_million_is_refused_wherever_it_is_stated() {
    let (folder, data) = (Folder::new(), cu8(&signal::noise(1e6, 0.01)));
    let bare = folder.write("a.cu8", &data);
    replay(&bare, &["--rate", "1M"])
        .exits_with(2)
        .says("2 MS/s or more");
    replay(&bare, &["--rate", "2.4"]).exits_with(2).says("2.4M");
    folder.write("a.sigmf-data", &data);
    for file in [
        folder.write("a.wav", wav(1_024_000, 1, 8, 0, &data)),
        folder.write("a_1024ksps.cu8", &data),
        folder.write("a.sigmf-meta", signal::sigmf_meta(1.024e6)),
    ] {
        replay(&file, &[])
            .exits_with(1)
            .says("1.024 MS/s")
            .says("2 MS/s or more");
    }
}

#[test]
fn headers_of_absurd_size_are_refused_with_the_limit() {
    let folder = Folder::new();
    let huge_chunk = b"RIFF\0\0\0\0WAVEJUNK\xF0\xFF\xFF\xFF";
    replay(&folder.write("a.wav", huge_chunk), &[])
        .exits_with(1)
        .says("limit of 16 MiB");
    folder.write("a.sigmf-data", [0; 4]);
    let meta = folder.write("a.sigmf-meta", vec![b' '; 17 << 20]);
    replay(&meta, &[]).exits_with(1).says("limit of 16 MiB");
    let archive = signal::tar(&[(&"n".repeat(2 << 20), b"")]);
    replay(&folder.write("b.sigmf", archive), &[])
        .exits_with(1)
        .says("limit of 1 MiB");
}

#[test]
fn other_kinds_of_file_are_named_with_a_way_out() {
    let folder = Folder::new();
    replay(&folder.write("a.xz", b"\xFD7zXZ\0\0\x04"), &[])
        .exits_with(1)
        .says("xz -dc");
    let mut audio = wav(2_400_000, 1, 16, 0, &[0; 8]);
    audio[34] = 1;
    replay(&folder.write("a.wav", audio), &[])
        .exits_with(1)
        .says("not audio");
}

#[test]
fn flags_for_another_kind_of_source_are_wrong_usage() {
    for flags in [
        &["a.cu8", "--bias-tee"][..],
        &["--demo", "--input-format", "cu8"],
        &["--demo", "a.cu8", "--gain", "20"],
        &["-", "-"],
        &["http://localhost/a.cu8"],
    ] {
        adsbrx().args(flags).run().exits_with(2);
    }
}

#[test]
fn a_pipe_that_falls_silent_gives_its_frames_and_yields_to_ctrl_c() {
    let mut running = adsbrx().arg("-").start();
    let mut pipe = running.stdin();
    let values = [capture(2e6), signal::noise(2e6, 0.2)].concat();
    pipe.write_all(&cu8(&values)).unwrap();
    running.wait_for_stdout(signal::FRAMES[3]);
    decodes(running.stop("INT"));
}
