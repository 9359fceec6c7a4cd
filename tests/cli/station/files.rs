//! Files and pipes.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use super::{IDENTIFICATION, Live, Log, raw, server, to_file};
use crate::common::{ADSBRX, Run, adsbrx, wait_for};

/// More than every queue on the way can hold.
const MANY: usize = 100_000;

#[test]
fn no_output_overwrites_the_input_under_any_name() {
    let log = Log::of(&[IDENTIFICATION], 3);
    let before = fs::read(&log.path).unwrap();
    symlink(&log.path, log.beside("soft")).unwrap();
    fs::hard_link(&log.path, log.beside("hard")).unwrap();
    fs::hard_link(&log.path, log.beside("aircraft.json")).unwrap();
    for script in [
        "$0 frames.csv -o json=frames.csv",
        "$0 frames.csv -o avr=./soft",
        "$0 soft -o cat021=hard",
        "$0 - -o json=frames.csv < frames.csv",
        "$0 frames.csv >> frames.csv",
        "$0 aircraft.json --write-json .",
    ] {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, ADSBRX]).current_dir(&log.folder);
        shell.run().exits_with(2).says("is the input");
        assert_eq!(fs::read(&log.path).unwrap(), before, "{script}");
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let log = Log::of(&[IDENTIFICATION], 1);
    let mut command = adsbrx();
    command.current_dir(&log.folder).arg(&log.path);
    command.args(["-o", "json=out", "-o", "avr=./out"]);
    command.run().exits_with(2).says("overwrite each other");
    assert!(!log.beside("out").exists());
}

#[test]
fn a_run_that_cannot_start_leaves_an_old_output_alone() {
    let log = Log::of(&[IDENTIFICATION], 1);
    let old = log.beside("old");
    fs::write(&old, "yesterday").unwrap();
    let (_taken, address) = server();
    let keep = to_file("json", &old);

    let listen = format!("--output=sbs=listen://{address}");
    let busy = adsbrx().arg(&log.path).args([&keep, &listen]).run();
    busy.exits_with(1)
        .says("stop the program that has the port");
    let astray = to_file("avr", &log.beside("nowhere/out"));
    let mistyped = adsbrx().arg(&log.path).args([&keep, &astray]).run();
    mistyped.exits_with(1).says("check that the folder exists");
    let missing = adsbrx().arg(log.beside("missing")).arg(&keep).run();
    missing.exits_with(1);
    assert_eq!(fs::read_to_string(old).unwrap(), "yesterday");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_fails_the_run_however_little_is_written() {
    for count in [1, MANY] {
        let log = Log::of(&[IDENTIFICATION], count);
        let full = adsbrx().arg(&log.path).arg("-ojson=/dev/full").run();
        full.exits_with(1)
            .says("/dev/full")
            .says("the disk is full");
    }
}

#[test]
fn a_replay_loses_nothing_to_a_slow_pipe() {
    let log = Log::of(&[IDENTIFICATION], MANY);
    let mut command = adsbrx();
    command.arg(&log.path).args(["-q", "-o", "raw"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    thread::sleep(Duration::from_secs(2));
    let mut text = String::new();
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_to_string(&mut text).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(text == raw(IDENTIFICATION).repeat(MANY));
}

#[test]
fn a_closed_pipe_ends_the_run_without_an_error() {
    let mut command = adsbrx();
    command.args(["--demo", "--effort", "fast", "--duration", "300"]);
    let piped = command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert!(first.unwrap().unwrap().starts_with('{'));
    wait_for("the end", || child.try_wait().unwrap());
    let end = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(end.stderr).unwrap();
    assert!(
        end.status.success() && !stderr.contains("error"),
        "{stderr}"
    );
}

#[test]
fn a_named_pipe_that_nobody_reads_does_not_stop_a_live_receiver() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    Command::new("mkfifo").arg(&pipe).run().success();
    let mut live = Live::start(&["-o", "raw", &to_file("json", &pipe)]);
    live.hear(IDENTIFICATION, MANY);
    let all = raw(IDENTIFICATION).repeat(MANY);
    wait_for("every frame", || {
        (live.receiver.stdout() == all).then_some(())
    });
    live.receiver.stop("INT").success().says("does not keep up");
}
