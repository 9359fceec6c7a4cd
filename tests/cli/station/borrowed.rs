//! The command lines of readsb and dump1090-fa.

use std::fs;
use std::process::Command;

use toml::{Table, Value};

use super::Log;
use crate::common::{ADSBRX, Finished, Run, adsbrx, project};

/// Debian's /etc/default/readsb, with the flags that its service adds.
pub(super) const READSB: &str = "--device 0 --device-type rtlsdr --gain -10 --ppm 0 --max-range 450 \
    --write-json-every 1 --net --net-heartbeat 60 --net-ro-size 1250 --net-ro-interval 0.05 \
    --net-ri-port 30001 --net-ro-port 30002 --net-sbs-port 30003 --net-bi-port 30004,30104 \
    --net-bo-port 30005 --json-location-accuracy 2 --range-outline-hours 24 \
    --write-json /run/readsb --quiet";
const DUMP1090: &str = "--quiet --device-type rtlsdr --gain 60 --adaptive-range --fix --max-range 360 \
    --net-ro-port 30002 --net-sbs-port 30003 --net-bi-port 30004,30104 --net-bo-port 30005 \
    --json-location-accuracy 1 --write-json /run/dump1090-fa";

fn printed(program: &str, flags: &str) -> Finished {
    adsbrx()
        .arg(program)
        .args(flags.split(' '))
        .arg("--print-config")
        .run()
}

/// The values of each `[[name]]` table, with spaces between them.
fn tables(config: &Table, name: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    let row = |table: &Value| {
        table
            .as_table()
            .unwrap()
            .values()
            .map(text)
            .collect::<Vec<_>>()
            .join(" ")
    };
    config[name].as_array().unwrap().iter().map(row).collect()
}

fn config(program: &str, flags: &str) -> Table {
    printed(program, flags).success().text().parse().unwrap()
}

#[test]
fn readsbs_stock_line_keeps_its_meaning() {
    let flags = format!("{READSB} --lat 48.1 --lon=-11.5");
    let end = printed("readsb", &flags).success();
    let unused = "--write-json-every --net-heartbeat --net-ro-size --net-ro-interval --range-outline-hours\n";
    assert!(
        end.stderr.ends_with(unused) && end.stderr.lines().count() == 1,
        "{}",
        end.stderr
    );
    let config: Table = end.text().parse().unwrap();
    assert_eq!(config["receiver"].as_str(), Some("48.1,-11.5"));
    assert_eq!(config["max-range"].as_float(), Some(833.4));
    assert_eq!(config["max-corrected-bits"].as_integer(), Some(1));
    let inputs = [
        "avr=listen://0.0.0.0:30001",
        "beast=listen://0.0.0.0:30004",
        "beast=listen://0.0.0.0:30104",
    ];
    assert_eq!(
        tables(&config, "source"),
        [&["rtlsdr,0 auto 0"][..], &inputs].concat()
    );
    let outputs = [
        "raw listen://0.0.0.0:30002",
        "sbs listen://0.0.0.0:30003",
        "beast listen://0.0.0.0:30005",
        "none",
    ];
    assert_eq!(tables(&config, "output"), outputs);

    let log = Log::of(&[], 0);
    fs::write(log.beside("a.toml"), end.text()).unwrap();
    let again = adsbrx()
        .arg("--config")
        .arg(log.beside("a.toml"))
        .arg("--print-config")
        .run();
    assert_eq!(again.success().text(), end.text());
}

#[test]
fn dump1090_has_its_own_defaults_and_answers_to_a_link() {
    let stock = config("dump1090-fa", &format!("{DUMP1090} --lat 48.1 --lon 11.5"));
    assert_eq!(stock["show-receiver"].as_str(), Some("rounded"));
    assert_eq!(tables(&stock, "source")[0], "rtlsdr auto");

    let log = Log::of(&[], 0);
    std::os::unix::fs::symlink(ADSBRX, log.beside("dump1090-fa")).unwrap();
    let flags = "--net --net-ri-port 0 --net-bind-address ::1 --gain 60 --print-config";
    let end = Command::new(log.beside("dump1090-fa"))
        .args(flags.split(' '))
        .run();
    let config = end.success().text().parse().unwrap();
    assert_eq!(
        tables(&config, "source"),
        [
            "rtlsdr max",
            "beast=listen://[::1]:30004",
            "beast=listen://[::1]:30104"
        ]
    );
    assert_eq!(tables(&config, "output").len(), 4);
}

#[test]
fn connectors_dial_in_both_directions() {
    let uuid = "0123abcd-0000-4000-8000-00000000beef";
    let flags = format!(
        "--net-only --net-connector=pi,30005,beast_in --net-connector pi,30978,uat_in,silent_fail \
         --net-connector=a.example,30004,beast_reduce_plus_out,uuid={uuid},b.example,64004 \
         --net-connector=c.example,1,vrs_out --net-api-port=0 --net-json-port=30047 --heatmap=15"
    );
    let end = printed("readsb", &flags).success();
    let config = end.text().parse().unwrap();
    assert_eq!(
        tables(&config, "source"),
        ["beast=tcp://pi:30005", "uat=tcp://pi:30978"]
    );
    let feeder = format!("beast-reduce tcp://a.example:30004?fallback=b.example:64004 {uuid}");
    assert_eq!(tables(&config, "output")[0], feeder);
    assert_eq!(end.stderr.matches("warning").count(), 3, "{}", end.stderr);
    end.says("does not have vrs_out")
        .says("--net-json-port is ignored")
        .says("a heat map");
}

#[test]
fn a_capture_is_read_as_readsb_reads_it() {
    let capture = project("testdata/sky.cu8");
    let mut borrowed = adsbrx();
    borrowed
        .args([
            "readsb",
            "--device-type",
            "ifile",
            "--raw",
            "--mlat",
            "--ifile",
        ])
        .arg(&capture);
    let own = adsbrx()
        .arg(&capture)
        .args(["-o", "avr", "--max-corrected-bits", "1"])
        .run();
    let frames = borrowed.run().success().text();
    assert!(frames.lines().count() > 100);
    assert_eq!(frames, own.success().text());
    assert_eq!(borrowed.arg("--quiet").run().success().text(), "");
}

#[test]
fn a_mistake_is_named() {
    for (flags, advice) in [
        (
            "--device-type rtlsdr --gian 3",
            "\"--gian\" is not a flag of readsb",
        ),
        ("--device-type rtlsdr --gain loud", "--gain takes a number"),
        ("--device-type rtlsdr --lat 48", "both --lat and --lon"),
        ("--device-type rtlsdr --lat 91 --lon 1", "latitude"),
        ("--net --net-bi-port 1,x", "takes ports"),
        ("--net --net-connector pi,30005", "HOST,PORT,PROTOCOL"),
        ("--net=yes", "takes no value"),
        ("--net", "no source"),
    ] {
        printed("readsb", flags).exits_with(2).says(advice);
    }
    assert!(
        adsbrx()
            .args(["readsb", "--help"])
            .run()
            .success()
            .text()
            .contains("--net-connector")
    );
}
