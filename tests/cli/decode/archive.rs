//! `--archive`, `--keep`, `--from`, `--to` and `--only`.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::assert_has;
use crate::common::{ADSBRX, Finished, Run, adsbrx, project, wait_for};

const KLM1023: &str = "8D4840D6202CC371C32CE0576098";
const ITS_ALL_CALL: &str = "5D4840D6F8740F";
const EVEN: &str = "8D40621D58C382D690C8AC2863A7";
const ODD: &str = "8D40621D58C386435CC412692AD6";
/// 2024-06-06 09:00 UTC.
const NINE_S: f64 = 1_717_664_400.0;

fn log(rows: &[(f64, &str)]) -> String {
    let row = |&(seconds, frame): &(f64, &str)| format!("{},{frame}\n", NINE_S + seconds);
    rows.iter().map(row).collect()
}

fn archive(folder: &Path, rows: &[(f64, &str)], flags: &[&str]) -> Finished {
    let mut command = adsbrx();
    command.args(["-", "--archive"]).arg(folder).args(flags);
    command.run_with_input(log(rows))
}

fn replay(folder: &Path, flags: &[&str]) -> Finished {
    adsbrx().arg(folder).args(flags).run()
}

/// Each line's seconds from nine o'clock.
fn seconds(run: Finished) -> Vec<f64> {
    let since_nine = |line: &Value| line["time"].as_f64().unwrap() - NINE_S;
    run.success().json().iter().map(since_nine).collect()
}

fn name(day_and_hour: &str) -> String {
    format!("adsbrx-2024-06-{day_and_hour}Z.beast.zst")
}

#[test]
fn a_span_is_replayed_from_the_files_that_it_needs() {
    let folder = TempDir::new().unwrap();
    let folder = &folder.path().join("new/folder");
    let rows = [(-0.5, ODD), (0.25, EVEN), (1800.0, ODD), (3600.0, EVEN)];
    let live = archive(folder, &rows, &[]).success();
    assert_eq!(replay(folder, &[]).success().json(), live.json());

    for unneeded in ["06T08", "06T10"] {
        fs::write(folder.join(name(unneeded)), "spoilt").unwrap();
    }
    let hour = [
        "--from",
        "2024-06-06T11:00:00+02:00",
        "--to",
        "2024-06-06 10:00",
    ];
    assert_eq!(
        seconds(replay(folder, &hour).says("1 of its 3 hours")),
        [0.25, 1800.0]
    );
    let from = ["--from", "1717664401", "--to", "2024-06-06T09:45Z"];
    assert_eq!(seconds(replay(folder, &from)), [1800.0]);
    replay(folder, &[]).exits_with(1).says(&name("06T08"));
    replay(folder, &["--from", "2025-01-01"])
        .exits_with(1)
        .says("2024-06-06T10:00:00Z");
    replay(folder, &["--from", "2025-01-01", "--to", "2024-01-01"]).exits_with(2);
    replay(folder, &["--archive", folder.to_str().unwrap()]).exits_with(2);
}

#[test]
fn a_restart_appends_after_a_torn_write_and_damage_costs_one_chunk() {
    let folder = TempDir::new().unwrap();
    let (folder, file) = (folder.path(), folder.path().join(name("06T09")));
    let lengths = [1.0, 2.0, 3.0].map(|second| {
        archive(folder, &[(second, EVEN)], &[]).success();
        fs::metadata(&file).unwrap().len() as usize
    });
    let mut bytes = fs::read(&file).unwrap();
    bytes[lengths[0] - 9] ^= 1;
    fs::write(&file, &bytes[..lengths[2] - 5]).unwrap();
    archive(folder, &[(4.0, ODD)], &[])
        .success()
        .says("was interrupted");
    assert_eq!(seconds(replay(folder, &[]).says("damaged")), [2.0, 4.0]);
}

#[test]
fn a_kill_loses_nothing_that_is_a_few_seconds_old_and_frees_the_folder() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let mut running = adsbrx().args(["-", "--archive"]).arg(folder).start();
    let mut pipe = running.stdin();
    pipe.write_all(log(&[(1.0, EVEN), (2.0, ODD)]).as_bytes())
        .unwrap();
    let length = || {
        fs::metadata(folder.join(name("06T09")))
            .ok()
            .map(|it| it.len())
    };
    wait_for("the first chunk", || length().filter(|&bytes| bytes > 0));
    archive(folder, &[(3.0, EVEN)], &[])
        .exits_with(1)
        .says("another adsbrx");
    running.stop("KILL");
    archive(folder, &[(4.0, EVEN)], &[]).success();
    assert_eq!(seconds(replay(folder, &[])), [1.0, 2.0, 4.0]);
}

/// A limit on the size of files stands in for the disk, and the next hour's file for freed space.
#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_survived() {
    let folder = TempDir::new().unwrap();
    let script = r#"trap '' XFSZ; ulimit -f 2; exec "$0" - -o none --archive "$1""#;
    let mut running = Command::new("sh")
        .args(["-c", script, ADSBRX])
        .arg(folder.path())
        .start();
    let mut pipe = running.stdin();
    let many: Vec<_> = (0..5000).map(|n| (f64::from(n * n) * 1e-4, EVEN)).collect();
    pipe.write_all(log(&many).as_bytes()).unwrap();
    running.wait_for_stderr("cannot write to the archive");
    pipe.write_all(log(&[(3601.0, ODD)]).as_bytes()).unwrap();
    running.wait_for_stderr("is being written again, and has lost");
    drop(pipe);
    running.finish().success().says("5,001 frames");
    let run = replay(folder.path(), &[]);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_eq!(seconds(run).last(), Some(&3601.0));
}

#[test]
fn keep_removes_only_our_own_old_files() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let day_s = 86_400.0;
    archive(folder, &[(-1.0, EVEN), (1.0, ODD)], &[]).success();
    fs::copy(folder.join(name("06T08")), folder.join("saved.beast.zst")).unwrap();
    fs::write(folder.join(name("01T00")), "someone else's").unwrap();
    archive(folder, &[(2.0 * day_s + 60.0, EVEN)], &["--keep", "2"]).success();
    let files = fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().file_name());
    let mut files: Vec<_> = files.map(|name| name.into_string().unwrap()).collect();
    files.sort();
    let [foreign, kept, new] = ["01T00", "06T09", "08T09"].map(name);
    assert_eq!(
        files,
        [&foreign, &kept, &new, "adsbrx.lock", "saved.beast.zst"]
    );
    adsbrx().args(["--demo", "--keep", "2"]).run().exits_with(2);
}

#[test]
fn only_picks_a_flight_from_its_first_frame() {
    let rows = log(&[
        (0.0, ITS_ALL_CALL),
        (1.0, EVEN),
        (2.0, KLM1023),
        (3.0, ODD),
        (4.0, ITS_ALL_CALL),
    ]);
    let only = |name| adsbrx().args(["-", "--only", name]).run_with_input(&rows);
    assert_eq!(seconds(only("klm1023")), [0.0, 2.0, 4.0]);
    assert_eq!(seconds(only("40621D")), [1.0, 3.0]);
    assert_eq!(seconds(only("40621d,KLM1023")).len(), 5);
    assert!(seconds(only("KLM1").says("no aircraft had")).is_empty());
    only("KL-1023").exits_with(2);
}

/// The file was written by the first adsbrx with an archive, and must stay readable.
#[test]
fn version_1_keeps_every_kind_of_packet_and_the_mark_of_multilateration() {
    let pinned = project("testdata/archive-1");
    let copy = TempDir::new().unwrap();
    let flags = ["--mode-ac", "--archive", copy.path().to_str().unwrap()];
    let lines = replay(&pinned, &flags).success().json();
    assert_has(
        &lines[0],
        json!({"time": NINE_S + 0.25, "callsign": "KLM1023"}),
    );
    assert_has(
        lines.last().unwrap(),
        json!({"time": NINE_S + 1.0, "source": "mlat"}),
    );
    // It also holds a Mode A/C reply and a UAT message, which must come through unchanged.
    let content =
        |folder: &Path| zstd::decode_all(&fs::read(folder.join(name("06T09"))).unwrap()[..]);
    assert_eq!(content(copy.path()).unwrap(), content(&pinned).unwrap());
}
