//! Beast to and from Debian's dump1090-mutability.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::thread;

use serde_json::Value;
use tempfile::TempDir;

use super::tar1090::read_json;
use crate::common::{Run, Running, adsbrx, connect, free_port, shared, wait_for};

/// A real recording of 21 s.
const RECORDING: &str = "data/logs/alabama.beast";

struct Dump1090 {
    _process: Running,
    folder: TempDir,
    beast_in: u16,
    beast_out: u16,
    sbs_out: u16,
}

impl Dump1090 {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [beast_in, beast_out, sbs_out] = [(); 3].map(|()| free_port());
        let flags = format!(
            "--net-only --quiet --net-bind-address 127.0.0.1 --net-ri-port 0 --net-ro-port 0 \
             --net-bi-port {beast_in} --net-bo-port {beast_out} --net-sbs-port {sbs_out} \
             --net-buffer 4 --write-json"
        );
        let mut command = Command::new("dump1090-mutability");
        let process = command.args(flags.split(' ')).arg(folder.path()).start();
        connect(beast_in);
        Self {
            _process: process,
            folder,
            beast_in,
            beast_out,
            sbs_out,
        }
    }
}

type Sky = BTreeMap<String, Value>;

fn sky(folder: &Path) -> Sky {
    let file = read_json(&folder.join("aircraft.json")).unwrap_or_default();
    let all = file["aircraft"].as_array().into_iter().flatten();
    all.map(|one| (one["hex"].as_str().unwrap().to_owned(), one.clone()))
        .collect()
}

/// How the two disagree, if they do.
fn difference(ours: &Sky, theirs: &Sky) -> Option<String> {
    if ours.len() < 20 || !ours.keys().eq(theirs.keys()) {
        return Some(format!("{:?} against {:?}", ours.keys(), theirs.keys()));
    }
    ours.values().zip(theirs.values()).find_map(|(a, b)| {
        let is_near = |key: &str| match (a[key].as_f64(), b[key].as_f64()) {
            (Some(ours), Some(theirs)) => (ours - theirs).abs() < 1e-5,
            (_, theirs) => theirs.is_none(),
        };
        let is_same = a["flight"] == b["flight"] && a["alt_baro"] == b["altitude"];
        (!(is_same && is_near("lat") && is_near("lon"))).then(|| format!("{a}\n{b}"))
    })
}

fn wait_for_agreement(ours: &Path, theirs: &Path) {
    let mut last = None;
    wait_for("the same sky", || {
        let now = difference(&sky(ours), &sky(theirs));
        if now != last {
            println!("{}", now.as_deref().unwrap_or("agreed"));
        }
        last = now;
        last.is_none().then_some(())
    });
}

/// The fields of an SBS line that depend on its frame alone, and are exact.
fn essence(line: &str) -> String {
    let fields: Vec<_> = line.split(',').map(str::trim).collect();
    assert_eq!(fields.len(), 22, "{line}");
    [0, 1, 4, 11, 16, 17].map(|index| fields[index]).join(",")
}

/// Our replay goes to dump1090, and its stream to a second adsbrx.
#[test]
#[ignore = "needs ../shared and dump1090-mutability"]
fn shared_dump1090_and_we_show_the_same_sky_whichever_feeds_the_other() {
    let peer = Dump1090::start();
    let [before, after] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut command = adsbrx();
    command.arg(format!("beast://127.0.0.1:{}", peer.beast_out));
    let downstream = command.arg("--write-json").arg(after.path()).start();
    downstream.wait_for_stderr("connected to");
    let sbs = BufReader::new(connect(peer.sbs_out));
    let their_lines = thread::spawn(|| sbs.lines().map_while(Result::ok).collect::<Vec<_>>());

    let mut replay = adsbrx();
    replay
        .arg(shared(RECORDING))
        .args(["--realtime", "-o", "sbs"]);
    replay.arg(format!("--output=beast=tcp://127.0.0.1:{}", peer.beast_in));
    let our_lines = replay
        .arg("--write-json")
        .arg(before.path())
        .run()
        .success()
        .text();
    wait_for_agreement(before.path(), peer.folder.path());
    wait_for_agreement(after.path(), peer.folder.path());

    drop(peer);
    let ours: BTreeSet<_> = our_lines.lines().map(essence).collect();
    let their_lines = their_lines.join().unwrap();
    let theirs: BTreeSet<_> = (their_lines.iter().filter(|line| !line.is_empty()))
        .map(|line| essence(line))
        .collect();
    let missing: Vec<_> = theirs.difference(&ours).collect();
    assert!(theirs.len() > 100 && missing.is_empty(), "{missing:?}");
}
