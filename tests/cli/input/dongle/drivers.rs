//! Where a radio's driver cannot be taken at its word. The RTL-SDR, Airspy and HackRF drivers are
//! Debian's own, over stand-ins for the hardware. The other drivers are made up.

use std::fs;
use std::process::Command;

use super::signal::{self, FRAMES, capture, cf32, signed};
use super::{Folder, frames, looping_dongle, setting};
use crate::common::{ADSBRX, Finished, Run, testbed, wait_for};

fn stand_in(folder: &Folder, radio: &str, samples: Vec<u8>) -> Command {
    let mut command = Command::new(testbed("dongle/with-radio"));
    command.arg(radio).arg(folder.write("samples", samples));
    command.args([ADSBRX, "--device", radio, "--effort", "fast"]);
    command.env("RADIO_LOG", folder.path("log"));
    command
}

/// An Airspy R2 that hears the frames at 2.5 MS/s, `scale` times as strong as usual.
fn airspy(folder: &Folder, scale: f32) -> Command {
    let values: Vec<_> = capture(2.5e6).iter().map(|value| scale * value).collect();
    stand_in(folder, "airspy", cf32(&values))
}

fn hackrf(folder: &Folder) -> Command {
    stand_in(folder, "hackrf", signed(&capture(8e6), 1))
}

fn made_up(folder: &Folder) -> Command {
    let mut command = Command::new(testbed("dongle/with-drivers"));
    command.arg(ADSBRX).env("RADIO_LOG", folder.path("log"));
    command
}

fn briefly(mut command: Command, flags: &str) -> Finished {
    let flags = flags.split_whitespace();
    command.args(["--duration", "0.02"]).args(flags).run()
}

fn settings<const N: usize>(folder: &Folder, names: [&str; N]) -> [i64; N] {
    names.map(|name| setting(folder, name).unwrap_or_else(|| panic!("{name} was never set")))
}

#[test]
#[ignore = "needs cc and SoapySDR's Airspy module"]
fn an_airspy_takes_its_own_gain_scale_and_only_the_rates_that_it_has() {
    let folder = Folder::new();
    for (flags, stages, said) in [
        ("", [12, 12, 10], "gain 71.2 dB (LNA=12,MIX=12,VGA=10)"),
        ("--gain 21", [14, 12, 13], "VGA=13"),
        ("--gain 49.6", [14, 12, 13], "own scale is 21"),
        ("--gain 0", [0, 0, 4], "gain 12.4 dB"),
        ("--gain lna=15,vga=7", [14, 12, 7], "LNA=14,MIX=12,VGA=7"),
    ] {
        briefly(airspy(&folder, 1.0), flags).success().says(said);
        assert_eq!(settings(&folder, ["lna", "mixer", "vga"]), stages);
    }
    briefly(airspy(&folder, 1.0), "--bandwidth 3M")
        .exits_with(1)
        .says("no choice of filter");
    briefly(airspy(&folder, 1.0), "--rate 2.4M")
        .exits_with(1)
        .says("it refuses 2.4 MS/s: its rates are 10M, 2.5M");
}

#[test]
#[ignore = "needs cc and SoapySDR's Airspy module"]
fn a_rate_that_the_driver_only_pretends_to_set_is_caught_by_counting() {
    // This stand-in has no 4.096 MS/s, and stays at 10.
    let folder = Folder::new();
    let run = airspy(&folder, 1.0).args(["--rate", "4.096M"]).run();
    run.exits_with(1)
        .says("although its driver accepted 4.096 MS/s");
}

#[test]
#[ignore = "needs cc and SoapySDR's Airspy module"]
fn an_airspy_s_levels_are_measured_against_its_own_full_scale() {
    let folder = Folder::new();
    // The pulses have an amplitude of 0.25, which is half of what its converter takes.
    let run = briefly(airspy(&folder, 0.5), "--rate 2.5M").success();
    assert_eq!(frames(&run)[..4], FRAMES);
    let rssi_dbfs = run.json()[0]["rssi_dbfs"].as_f64().unwrap();
    assert!((-8.5..-5.0).contains(&rssi_dbfs), "{rssi_dbfs}");
    briefly(airspy(&folder, 4.0), "--rate 2.5M")
        .success()
        .says("clip");
}

#[test]
#[ignore = "needs cc and SoapySDR's Airspy module"]
fn auto_gain_turns_an_airspy_one_step_at_a_time() {
    let folder = Folder::new();
    let faint = signal::noise(2.5e6, 0.01).into_iter().map(|v| 0.01 * v);
    let running = stand_in(&folder, "airspy", cf32(&Vec::from_iter(faint)))
        .args(["--rate", "2.5M", "--gain", "auto"])
        .start();
    running.wait_for_stderr("gain 74.6 dB (LNA=12,MIX=12,VGA=11) (auto)");
    running.wait_for_stderr("VGA=12) (auto)");
    running.stop("INT").success();
}

#[test]
#[ignore = "needs cc and SoapySDR's HackRF module"]
fn a_hackrf_s_amplifier_is_on_only_when_it_is_named() {
    let folder = Folder::new();
    for (gain, stages) in [
        ("AMP=14", [1, 40, 40]),
        ("52", [0, 24, 28]),
        ("116", [0, 40, 62]),
        ("max", [0, 40, 62]),
        ("LNA=30,VGA=8", [0, 32, 8]),
    ] {
        briefly(hackrf(&folder), &format!("--gain {gain}")).success();
        assert_eq!(settings(&folder, ["amp", "lna", "vga"]), stages, "{gain}");
    }
    let log = fs::read_to_string(folder.path("log")).unwrap();
    assert!(!log.contains("refused"), "{log}");
    let run = briefly(hackrf(&folder), "").success().says("gain 80.0 dB");
    assert_eq!(frames(&run)[..4], FRAMES);
}

#[test]
#[ignore = "needs cc and SoapySDR's Airspy and HackRF modules"]
fn a_radio_that_is_hidden_while_it_is_busy_is_said_to_be_busy_first() {
    let folder = Folder::new();
    for mut radio in [airspy(&folder, 1.0), hackrf(&folder)] {
        let run = radio.env("RADIO_BUSY", "1").run();
        run.exits_with(1).says("causes:\n  - it is busy");
    }
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn one_of_two_dongles_is_picked_by_place_or_serial_unless_they_share_a_serial() {
    let two = |serials: &str, device: &str| {
        let folder = Folder::new();
        let mut dongles = looping_dongle(&folder);
        dongles.env("DONGLE_SERIALS", serials);
        let run = briefly(dongles, &format!("--bias-tee --device {device}"));
        (run, folder)
    };
    for device in ["1", "rtlsdr,1", "rtlsdr,978", "serial=978"] {
        let (run, folder) = two("00001090,00000978", device);
        run.success();
        assert_eq!(setting(&folder, "open"), Some(1), "{device}");
    }
    let (run, folder) = two("00000001,00000001", "1");
    run.exits_with(1).says("rtl_eeprom -s");
    assert_eq!(setting(&folder, "bias_tee"), None);
    two("00000001,00000001", "0")
        .0
        .success()
        .says("same serial");
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn two_sources_never_get_the_same_dongle() {
    let folder = Folder::new();
    let both = "--device rtlsdr --device rtlsdr";
    let mut dongles = looping_dongle(&folder);
    dongles.env("DONGLE_SERIALS", "00001090,00000978");
    briefly(dongles, both)
        .success()
        .says(":: 00001090")
        .says(":: 00000978");
    briefly(looping_dongle(&folder), both).says("another source of this run has it open");
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn an_e4000_gets_the_gain_that_is_printed() {
    let folder = Folder::new();
    for (gain, tenths, said) in [("42", 420, "gain 42.0 dB"), ("30", 290, "gain 29.0 dB")] {
        let mut dongle = looping_dongle(&folder);
        dongle.env("DONGLE_E4000", "1");
        let run = briefly(dongle, &format!("--device rtlsdr --gain {gain}"));
        run.success().says(said);
        assert_eq!(setting(&folder, "gain"), Some(tenths));
    }
}

#[test]
#[ignore = "needs cc and SoapySDR's RTL-SDR module"]
fn a_blog_v4_is_refused_exactly_when_the_library_is_too_old_for_it() {
    let query = ["--show", "--showformat=${Version}", "librtlsdr0"];
    let version = Command::new("dpkg-query").args(query).run().text();
    let folder = Folder::new();
    let mut dongle = looping_dongle(&folder);
    dongle.env("DONGLE_PRODUCT", "Blog V4");
    let run = briefly(dongle, "--device rtlsdr");
    match version.starts_with("0.6") {
        true => run.exits_with(1).says("too old to tune it"),
        false => run.success(),
    };
}

#[test]
#[ignore = "needs c++ and libsoapysdr-dev"]
fn other_radios_get_gains_and_filters_that_suit_them() {
    for (flags, names, values) in [
        ("sdrplay --gain 49.6", ["RFGR", "IFGR"], [0, 20]),
        ("sdrplay --gain 10", ["RFGR", "IFGR"], [0, 49]),
        ("remote", ["AMP", "LNA"], [0, 40]),
        ("bladerf", ["bandwidth", "VGA1"], [2_500_000, 30]),
        (
            "bladerf --bandwidth 7M",
            ["bandwidth", "VGA1"],
            [7_000_000, 30],
        ),
        ("pluto", ["bandwidth", "PGA"], [5_000_000, 60]),
    ] {
        let folder = Folder::new();
        briefly(made_up(&folder), &format!("--device {flags}")).success();
        assert_eq!(settings(&folder, names), values, "{flags}");
    }
}

#[test]
#[ignore = "needs c++ and libsoapysdr-dev"]
fn a_number_is_never_a_sound_card_and_searches_no_network() {
    let folder = Folder::new();
    for device in ["--device 0", "--device b1ade", "--device serial=b1ade"] {
        briefly(made_up(&folder), device).success().says("bladerf");
    }
    briefly(made_up(&folder), "--device 1234").exits_with(1);
    assert_eq!(setting(&folder, "network_search"), None);
    let listing = made_up(&folder).arg("devices").run().success().text();
    assert!(listing.contains("bladerf    (or --device 0)"), "{listing}");
    assert!(listing.contains("remote:driver=hackrf"), "{listing}");
    assert!(!listing.contains("sound card"), "{listing}");
}

#[test]
#[ignore = "needs c++ and libsoapysdr-dev"]
fn a_driver_s_complaint_is_shown_once() {
    let flags = "--device bladerf --setting xb200=on --setting xb200=auto";
    let run = briefly(made_up(&Folder::new()), flags).success();
    let complaint = "warning: the radio's driver says: xb200 could not be set";
    assert_eq!(run.stderr.matches(complaint).count(), 1, "{}", run.stderr);
}

#[test]
#[ignore = "needs c++ and libsoapysdr-dev"]
fn an_unplugged_pluto_ends_the_run_since_only_a_new_process_can_find_it() {
    let folder = Folder::new();
    let running = made_up(&folder)
        .env("RADIO_UNPLUGGED", folder.path("unplugged"))
        .args(["--device", "pluto", "--effort", "fast"])
        .start();
    wait_for("the radio", || setting(&folder, "PGA"));
    folder.write("unplugged", "");
    running.finish().exits_with(1).says("Start adsbrx again");
}
