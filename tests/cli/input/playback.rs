//! `--duration`, `--realtime`, `--start-time`, `--record`, `--demo` and the progress bar.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Instant, SystemTime};

use super::signal::{self, FRAMES, SPACING_S, capture, cu8};
use super::{Folder, decodes, frames, replay, times};
use crate::common::{ADSBRX, Run, adsbrx, python};

/// The capture after `seconds` of noise.
fn late_capture(seconds: f64) -> Vec<u8> {
    cu8(&[signal::noise(2e6, seconds), capture(2e6)].concat())
}

#[test]
fn duration_counts_the_time_of_the_source() {
    let folder = Folder::new();
    let file = folder.write("a.cu8", late_capture(0.0));
    assert_eq!(
        frames(&replay(&file, &["--duration", "0.005"])),
        FRAMES[..2]
    );
    let line = |(second, hex)| format!("170000000{second},{hex}\n");
    let log = folder.write(
        "a.csv",
        FRAMES.iter().enumerate().map(line).collect::<String>(),
    );
    assert_eq!(frames(&replay(&log, &["--duration", "1.5"])), FRAMES[..2]);
}

#[test]
fn a_capture_without_a_date_starts_at_zero_or_when_it_is_told() {
    let folder = Folder::new();
    let file = folder.write("a.cu8", late_capture(0.0));
    for (flags, start) in [
        (&[][..], 0.0),
        (&["--start-time", "2001-09-09T01:46:40Z"], 1e9),
    ] {
        let first = times(&replay(&file, flags))[0];
        assert!((first - start - SPACING_S).abs() < 2e-6, "{first}");
    }
}

#[test]
fn start_time_moves_a_log_whether_or_not_it_has_dates() {
    let folder = Folder::new();
    for first in [1_700_000_000, 0] {
        let lines = format!(
            "time,frame\n{first}.0,{}\n{first}.5,{}\n",
            FRAMES[0], FRAMES[1]
        );
        let log = folder.write("a.csv", lines);
        assert_eq!(times(&replay(&log, &[]))[0], f64::from(first));
        let moved = replay(&log, &["--start-time", "2001-09-09T01:46:40Z"]);
        assert_eq!(times(&moved), [1e9, 1e9 + 0.5]);
    }
}

#[test]
fn realtime_starts_now_and_takes_as_long_as_the_source() {
    let folder = Folder::new();
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let started = Instant::now();
    let run = decodes(replay(
        &folder.write("a.cu8", late_capture(0.5)),
        &["--realtime"],
    ));
    assert!(started.elapsed().as_secs_f64() > 0.5);
    assert!(times(&run)[0] > now + 0.5);

    let line = |(index, hex)| format!("1700000000.{},{hex}\n", 2 * index);
    let log = folder.write(
        "a.csv",
        FRAMES.iter().enumerate().map(line).collect::<String>(),
    );
    let started = Instant::now();
    decodes(replay(&log, &["--realtime"]));
    assert!(started.elapsed().as_secs_f64() > 0.59);
}

#[test]
fn the_demo_runs_in_real_time_and_shows_aircraft() {
    let started = Instant::now();
    let run = adsbrx().args(["--demo", "--duration", "1"]).run().success();
    assert!(started.elapsed().as_secs_f64() > 1.0);
    assert!(run.json().iter().filter(|line| line["df"] == 17).count() > 20);
}

#[test]
fn a_recording_holds_the_same_bytes_and_replays_the_same() {
    let folder = Folder::new();
    let (bytes, recording) = (late_capture(0.0), folder.path("out.sigmf-data"));
    let flags = [
        "--start-time",
        "2001-09-09T01:46:40Z",
        "--record",
        recording.to_str().unwrap(),
    ];
    let first = decodes(replay(&folder.write("a.bin", &bytes), &flags));
    assert!(fs::read(&recording).unwrap() == bytes);
    assert_eq!(replay(&recording, &[]).text(), first.text());
}

/// Records the demo until it has given a frame, and kills it.
fn record_and_kill(recording: &Path) -> String {
    let running = adsbrx().args(["--demo", "--record"]).arg(recording).start();
    let line = running.wait_for_stdout(r#""df":17"#);
    running.stop("KILL");
    crate::common::json_lines(&line)[0]["frame"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn a_recording_is_readable_after_a_kill() {
    let folder = Folder::new();
    let frame = record_and_kill(&folder.path("a.sigmf-data"));
    assert!(frames(&replay(&folder.path("a.sigmf-meta"), &[]).success()).contains(&frame));
}

#[test]
#[ignore = "needs the sigmf Python package"]
fn the_sigmf_package_validates_a_recording_that_was_killed() {
    const SCRIPT: &str = "import sys, sigmf
recording = sigmf.sigmffile.fromfile(sys.argv[1])
recording.validate()
print(recording.get_global_field('core:sample_rate'), len(recording.read_samples(0, 1000)))";
    let folder = Folder::new();
    record_and_kill(&folder.path("a.sigmf-data"));
    let run = python()
        .args(["-c", SCRIPT])
        .arg(folder.path("a.sigmf-meta"))
        .run()
        .success();
    assert_eq!(run.text(), "2400000.0 1000\n");
}

#[test]
fn no_output_overwrites_either_file_of_the_input() {
    let folder = Folder::new();
    let (samples, text) = (signal::signed(&capture(2e6), 2), signal::sigmf_meta(2e6));
    let (data, meta) = (
        folder.write("a.sigmf-data", &samples),
        folder.write("a.sigmf-meta", &text),
    );
    let base = folder.path("a").display().to_string();
    replay(&meta, &["--record", &base])
        .exits_with(2)
        .says("overwrite");
    replay(&data, &["-o", &format!("json={base}.sigmf-meta")])
        .exits_with(2)
        .says("overwrite");
    assert!(fs::read(data).unwrap() == samples);
    assert_eq!(fs::read_to_string(meta).unwrap(), text);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_fails_a_recording() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/full", folder.path("a.sigmf-data")).unwrap();
    let run = adsbrx()
        .args(["--demo", "--record"])
        .arg(folder.path("a"))
        .run();
    run.exits_with(1).says("free some space");
}

#[test]
#[ignore = "needs script, from util-linux"]
fn a_terminal_shows_a_progress_bar_and_a_pipe_does_not() {
    let folder = Folder::new();
    let file = folder.write("a.cu8", late_capture(1.0));
    let command = format!(
        "stty cols 80 rows 24; '{ADSBRX}' '{}' --realtime >/dev/null",
        file.display()
    );
    let mut script = Command::new("script");
    let shown = script
        .args(["-qec", &command, "/dev/null"])
        .env("TERM", "xterm")
        .run()
        .success();
    assert!(shown.text().contains("% of 3.85 MiB"), "{}", shown.text());
    assert!(!replay(&file, &["--realtime"]).stderr.contains("% of 3"));
}
