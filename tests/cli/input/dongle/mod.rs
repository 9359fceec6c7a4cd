//! `--device`, through the real SoapySDR RTL-SDR module and a stand-in for the dongle itself.

mod drivers;

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use super::signal::{self, FRAMES, capture, cu8};
use super::{Folder, frames, replay, times};
use crate::common::{ADSBRX, Run, adsbrx, python, testbed, wait_for};

const RTLSDR: [&str; 2] = ["--device", "rtlsdr"];

fn with_dongle(capture: &Path) -> Command {
    let mut command = Command::new(testbed("dongle/with-dongle"));
    command.arg(capture).arg(ADSBRX);
    command
}

/// A dongle that plays the frames four times a second, and logs its settings to `log`.
fn looping_dongle(folder: &Folder) -> Command {
    let values = [
        signal::noise(2.4e6, 0.25 - signal::LENGTH_S),
        capture(2.4e6),
    ]
    .concat();
    let mut command = with_dongle(&folder.write("loop.cu8", cu8(&values)));
    command
        .env("DONGLE_LOOP", "1")
        .env("DONGLE_LOG", folder.path("log"));
    command
}

/// The last value of a setting that reached the dongle.
fn setting(folder: &Folder, name: &str) -> Option<i64> {
    let log = fs::read_to_string(folder.path("log")).ok()?;
    log.lines()
        .rev()
        .find_map(|line| line.strip_prefix(name)?.trim().parse().ok())
}

#[test]
fn a_missing_driver_module_is_named_with_its_package() {
    let empty = Folder::new();
    let without_modules = |args: &[&str]| {
        let mut command = adsbrx();
        command
            .env("SOAPY_SDR_ROOT", empty.path(""))
            .env_remove("SOAPY_SDR_PLUGIN_PATH");
        command.args(args).run()
    };
    without_modules(&["--device", "hackrf"])
        .exits_with(1)
        .says("install soapysdr-module-hackrf");
    let listing = without_modules(&["devices"]).success().text();
    assert!(
        listing.contains("install soapysdr-module-rtlsdr"),
        "{listing}"
    );
}

#[test]
#[ignore = "needs cc, numpy and SoapySDR's RTL-SDR module"]
fn the_dongle_gives_the_frames_of_a_replay() {
    let folder = Folder::new();
    let scene = folder.path("quiet.cu8");
    python()
        .arg(testbed("sky/scene.py"))
        .arg("quiet")
        .arg(&scene)
        .args(["--seconds", "3"])
        .run()
        .success();
    let replayed = frames(&replay(&scene, &["--effort", "fast"]).success());
    let flags = ["--effort", "fast", "--duration", "3"];
    let received = frames(&with_dongle(&scene).args(RTLSDR).args(flags).run().success());
    let [kinds_replayed, kinds_received] = [&replayed, &received].map(HashSet::<_>::from_iter);
    let differing = kinds_replayed.symmetric_difference(&kinds_received).count();
    assert!(replayed.len() > 500);
    assert!(100 * replayed.len().abs_diff(received.len()) <= replayed.len());
    assert!(
        100 * differing <= kinds_replayed.len(),
        "{differing} differ"
    );
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn the_defaults_suit_an_rtl_sdr() {
    let folder = Folder::new();
    looping_dongle(&folder)
        .args(RTLSDR)
        .args(["--duration", "0.1"])
        .run()
        .success();
    let taken = ["rate", "frequency", "manual_gain", "bias_tee"].map(|name| setting(&folder, name));
    assert_eq!(taken, [Some(2_400_000), Some(1_090_000_000), Some(1), None]);
    // Some versions of the module drop the tenths, and the tuner rounds up to its next step.
    assert!(matches!(setting(&folder, "gain"), Some(490..=496)));
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn every_setting_reaches_the_dongle_and_the_bias_tee_goes_off_at_exit() {
    let flags = "--rate 2.048M --frequency 1090.1M --ppm -7 --bias-tee --antenna rx --setting digital_agc=true";
    for (device, gain, signal) in [
        ("rtlsdr,serial=00001090", "40", "INT"),
        ("0", "tuner=40", "TERM"),
    ] {
        let folder = Folder::new();
        let mut command = looping_dongle(&folder);
        let running = command
            .args(["--device", device, "--gain", gain])
            .args(flags.split(' '))
            .start();
        running.wait_for_stderr("bias tee on");
        let names = [
            "rate",
            "frequency",
            "ppm",
            "gain",
            "digital_agc",
            "bias_tee",
        ];
        let taken = names.map(|name| setting(&folder, name).unwrap());
        assert_eq!(taken, [2_048_000, 1_090_100_000, -7, 400, 1, 1]);
        running.stop(signal).success();
        assert_eq!(setting(&folder, "bias_tee"), Some(0));
    }
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn a_setting_that_the_dongle_lacks_is_answered_with_those_it_has() {
    let folder = Folder::new();
    for (flags, answer) in [
        (["--rate", "8M"], "0.900001M to 3.2M"),
        (["--gain", "LNA=3"], "it has TUNER"),
        (["--gain", "-10"], "--gain auto"),
        (["--antenna", "B"], "it has RX"),
    ] {
        looping_dongle(&folder)
            .args(RTLSDR)
            .args(flags)
            .run()
            .exits_with(1)
            .says(answer);
    }
    let other_serial = looping_dongle(&folder)
        .args(["--device", "rtlsdr,serial=7"])
        .run();
    other_serial
        .exits_with(1)
        .says("--device driver=rtlsdr,serial=00001090");
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn devices_lists_the_dongle_and_its_module() {
    let listing = looping_dongle(&Folder::new())
        .arg("devices")
        .run()
        .success()
        .text();
    for part in ["--device driver=rtlsdr,serial=00001090", "librtlsdrSupport"] {
        assert!(listing.contains(part), "{listing}");
    }
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn a_dongle_that_is_busy_or_absent_is_explained() {
    let folder = Folder::new();
    let busy = looping_dongle(&folder)
        .args(RTLSDR)
        .env("DONGLE_BUSY", "1")
        .run();
    busy.exits_with(1)
        .says("another program")
        .says("dvb_usb_rtl28xxu")
        .says("udev");
    let unplugged = folder.write("unplugged", "");
    let absent = looping_dongle(&folder)
        .args(RTLSDR)
        .env("DONGLE_UNPLUGGED", unplugged)
        .run();
    absent.exits_with(1).says("not plugged in");
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn unplugging_is_survived_with_the_clock_and_the_recording_in_step() {
    let folder = Folder::new();
    let (unplugged, recording) = (folder.path("unplugged"), folder.path("a.sigmf-data"));
    let mut command = looping_dongle(&folder);
    command
        .env("DONGLE_UNPLUGGED", &unplugged)
        .args(RTLSDR)
        .args(["--bias-tee", "--record"]);
    let running = command.arg(&recording).start();
    running.wait_for_stdout(FRAMES[3]);
    fs::write(&unplugged, "").unwrap();
    let pulled = Instant::now();
    running.wait_for_stderr("lost rtlsdr");
    running.wait_for_stderr("cannot reopen");
    let (away, before) = (pulled.elapsed(), running.stdout().lines().count());
    fs::remove_file(&unplugged).unwrap();
    wait_for("frames again", || {
        (running.stdout().lines().count() > before + 4).then_some(())
    });
    assert_eq!(setting(&folder, "bias_tee"), Some(1));

    let run = running.stop("INT").success().says("reopened");
    let longest_pause = |times: Vec<f64>| {
        times
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(0.0, f64::max)
    };
    let pause = Duration::from_secs_f64(longest_pause(times(&run)));
    assert!(pause > away.mul_f64(0.8), "{pause:?} of {away:?}");
    let replayed = longest_pause(times(&replay(&recording, &[])));
    assert!(
        (replayed - pause.as_secs_f64()).abs() < 0.05,
        "{replayed} and {pause:?}"
    );
}
