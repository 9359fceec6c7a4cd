//! A whole station on the stand-in dongle.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Command;

use super::borrowed::READSB;
use super::tar1090::read_json;
use super::{IDENTIFICATION, Log, POSITIONS, accept, beast, server};
use crate::common::{ADSBRX, Run, adsbrx, connect, testbed, wait_for};

/// adsbrx with a dongle that plays simulated traffic, unless the file `unplugged` exists.
fn with_dongle(log: &Log) -> Command {
    let capture = log.beside("sky.cu8");
    adsbrx()
        .args(["simulate", "--aircraft", "5", "--duration", "2", "-o"])
        .arg(&capture)
        .run()
        .success();
    let mut command = Command::new(testbed("dongle/with-dongle"));
    command.arg(capture).arg(ADSBRX).env("DONGLE_LOOP", "1");
    command
        .env("DONGLE_UNPLUGGED", log.beside("unplugged"))
        .env("DONGLE_LOG", log.beside("log"));
    command
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn all_outputs_are_served_through_a_replug_and_the_loss_of_each_feed() {
    let log = Log::of(&[], 0);
    let (listener, address) = server();
    let config = format!(
        "[[source]]\nname = 'roof'\ndevice = 'rtlsdr'\neffort = 'fast'\n\
         [[source]]\nname = 'mast'\ninput = 'beast://{address}'\n\
         [[source]]\nname = 'results'\ninput = 'beast=listen://:0'\n\
         [[output]]\nformat = 'json'\n[[output]]\nformat = 'avr'\nto = 'listen://:0'\n"
    );
    fs::write(log.beside("station.toml"), config).unwrap();
    // The radio is missing at first, and the station must start without it.
    fs::write(log.beside("unplugged"), "").unwrap();
    let running = with_dongle(&log)
        .arg("--config")
        .arg(log.beside("station.toml"))
        .start();
    let client = connect(running.listening_port("avr"));
    let lines_of = |input: &str| {
        running
            .stdout()
            .matches(&format!(r#""input":"{input}""#))
            .count()
    };
    let hear_more = |input: &str, send: &mut dyn FnMut()| {
        let before = lines_of(input);
        wait_for(input, || {
            send();
            (lines_of(input) > before + 2).then_some(())
        });
    };
    for losses in 1..=2 {
        let mut mast = accept(&listener);
        let mut results = connect(running.listening_port("beast input"));
        hear_more("mast", &mut || {
            mast.write_all(&beast(777, IDENTIFICATION)).unwrap()
        });
        hear_more("results", &mut || {
            results
                .write_all(&beast(0xFF00_4D4C_4154, POSITIONS[0]))
                .unwrap()
        });
        drop((mast, results));
        fs::remove_file(log.beside("unplugged")).unwrap();
        hear_more("roof", &mut || ());
        fs::write(log.beside("unplugged"), "").unwrap();
        wait_for("the radio's loss", || {
            (running.stderr().matches("lost rtlsdr").count() == losses).then_some(())
        });
    }
    running.stop("INT").success().says("1 reconnection");

    let served: Vec<_> = BufReader::new(client).lines().map(Result::unwrap).collect();
    let (relayed, own): (Vec<_>, Vec<_>) = served
        .iter()
        .partition(|line| line.contains(IDENTIFICATION));
    assert!(relayed.len() > 2 && relayed.iter().all(|line| line.starts_with("@000000000000")));
    assert!(
        own.len() > 2
            && own
                .iter()
                .all(|line| !line.starts_with("@000000000000") && !line.contains(POSITIONS[0]))
    );
}

#[test]
#[ignore = "needs cc, SoapySDR's RTL-SDR module and the right to make a network namespace"]
fn readsbs_stock_line_runs_and_obeys_a_gain_file() {
    let log = Log::of(&[], 0);
    let (dongle, folder) = (with_dongle(&log), log.beside("readsb"));
    // The stock line listens on all interfaces, so it gets a network of its own.
    let mut command = Command::new("unshare");
    command
        .args(["--map-root-user", "--net"])
        .arg(dongle.get_program())
        .args(dongle.get_args());
    command.envs(
        dongle
            .get_envs()
            .map(|(name, value)| (name, value.unwrap())),
    );
    command
        .arg("readsb")
        .args(READSB.split(' '))
        .arg("--write-json")
        .arg(&folder);
    let running = command.start();
    wait_for("frames in stats.json", || {
        let stats = read_json(&folder.join("stats.json"))?;
        (stats["total"]["local"]["accepted"][0].as_u64() > Some(10)).then_some(())
    });
    fs::write(folder.join("setGain"), "20.7\n").unwrap();
    wait_for("the new gain", || {
        (read_json(&folder.join("stats.json"))?["gain_db"] == 20.7).then_some(())
    });
    let end = running
        .stop("TERM")
        .success()
        .says("beast listening on 0.0.0.0:30005");
    assert_eq!(
        end.says("beast input listening on 0.0.0.0:30104").text(),
        ""
    );
}
