//! The defaults for each kind of radio, and what its driver calls things.

use soapysdr::Args;

use super::scale::Scale;
use crate::input::iq::SampleFormat;

pub(super) struct Profile {
    pub(super) driver: &'static str,
    /// Other names that people give it.
    aliases: &'static [&'static str],
    /// The first of these that the radio offers is the default.
    pub(super) rates_hz: &'static [f64],
    /// Rates that work although its driver does not list them. If there are any, the driver
    /// accepts every rate, and so the others must be refused here.
    pub(super) unlisted_rates_hz: &'static [f64],
    /// Each gain stage's name, scale and default. `--gain auto` turns the last. With none, the
    /// driver's overall gain is used.
    pub(super) stages: &'static [(&'static str, Scale, f64)],
    /// Without one, a plain `--gain` number is the dB of the last stage.
    pub(super) spread: Option<Spread>,
    /// The amplitude at which its converter clips, as its driver delivers it.
    pub(super) full_scale: f32,
    /// Its driver must open it to list it, and so does not list it while it is in use.
    pub(super) hidden_when_busy: bool,
    /// Its driver remembers its USB address, which changes when it is plugged in again.
    pub(super) remembers_address: bool,
    pub(super) bias_tee_key: Option<&'static str>,
    pub(super) antenna: Option<&'static str>,
    /// Its analogue filter does not follow the rate unless it is set.
    pub(super) sets_bandwidth: bool,
    pub(super) stream_args: &'static str,
    /// The smallest format that holds its samples.
    pub(super) format: SampleFormat,
    /// Where to get the module.
    pub(super) install: &'static str,
}

/// How a plain `--gain` number, from 0 to `highest`, is shared out among three stages.
pub(super) struct Spread {
    pub(super) name: &'static str,
    pub(super) highest: f64,
    pub(super) values: fn(f64) -> [f64; 3],
}

// The steps of the Airspy's R820T tuner in tenths of a dB, as librtlsdr's authors measured them.
// libairspy stops the LNA one step short.
const LNA_STEPS: &[i8] = &[0, 9, 13, 40, 38, 13, 31, 22, 26, 31, 26, 14, 19, 5, 35];
const MIXER_STEPS: &[i8] = &[0, 5, 10, 10, 19, 9, 10, 25, 17, 10, 8, 16, 13, 6, 3, -8];
const VGA_STEPS: &[i8] = &[
    0, 26, 26, 30, 42, 35, 24, 13, 14, 32, 36, 34, 35, 37, 35, 36,
];

/// The LNA, mixer and VGA at each of libairspy's "linearity" gains, which Airspy's programs take.
fn airspy_linearity(gain: f64) -> [f64; 3] {
    const LNA: [u8; 22] = [
        0, 0, 0, 0, 0, 0, 0, 1, 3, 5, 6, 8, 9, 8, 9, 9, 10, 12, 13, 14, 14, 14,
    ];
    const MIXER: [u8; 22] = [
        0, 0, 1, 1, 1, 1, 2, 2, 0, 0, 1, 0, 0, 5, 6, 6, 7, 8, 9, 11, 12, 12,
    ];
    const VGA: [u8; 22] = [
        4, 5, 6, 7, 8, 9, 10, 10, 10, 10, 10, 10, 10, 10, 10, 11, 11, 11, 11, 11, 12, 13,
    ];
    [LNA, MIXER, VGA].map(|stage| stage[gain.round() as usize].into())
}

/// No RF amplifier, about half from the LNA, and the rest from the VGA, as HackRF's makers advise.
fn hackrf_balanced(gain_db: f64) -> [f64; 3] {
    let lna_db = (8.0 * (gain_db / 16.0).round()).min(40.0);
    [0.0, lna_db, gain_db - lna_db]
}

pub(super) const GENERIC: Profile = Profile {
    driver: "",
    aliases: &[],
    rates_hz: &[2.4e6, 4e6, 6e6, 8e6, 10e6, 3e6, 2.5e6, 2e6],
    unlisted_rates_hz: &[],
    stages: &[],
    spread: None,
    full_scale: 1.0,
    hidden_when_busy: false,
    remembers_address: false,
    bias_tee_key: None,
    antenna: None,
    sets_bandwidth: true,
    stream_args: "",
    format: SampleFormat::Cs16,
    install: "`apt search soapysdr-module` lists the modules",
};

pub(super) const RTL_SDR: Profile = Profile {
    driver: "rtlsdr",
    aliases: &["rtl", "rtl-sdr", "rtl_sdr"],
    rates_hz: &[2.4e6],
    stages: &[("TUNER", Scale::Decibels, 49.6)],
    bias_tee_key: Some("biastee"),
    sets_bandwidth: false,
    // Buffers of 27 ms, half the driver's own, and 1.7 s of them.
    stream_args: "bufflen=131072,buffers=64",
    format: SampleFormat::Cu8,
    install: "sudo apt install soapysdr-module-rtlsdr --no-install-recommends",
    ..GENERIC
};

/// Its six IF stages keep the values that librtlsdr gives them.
const RTL_SDR_E4000: Profile = Profile {
    stages: &[("TUNER", Scale::E4000, 42.0)],
    ..RTL_SDR
};

const PROFILES: [Profile; 6] = [
    RTL_SDR,
    Profile {
        driver: "airspy",
        // The Mini has 6 and 3 MS/s, the R2 10 and 2.5.
        rates_hz: &[6e6, 10e6, 3e6, 2.5e6],
        // The firmware has tables for these too: all on the R2, and all but 12 on the Mini.
        unlisted_rates_hz: &[4.096e6, 6e6, 10e6, 12e6],
        stages: &[
            ("LNA", Scale::Index(LNA_STEPS), 12.0),
            ("MIX", Scale::Index(MIXER_STEPS), 12.0),
            ("VGA", Scale::Index(VGA_STEPS), 10.0),
        ],
        spread: Some(Spread {
            name: "gain on Airspy's own scale",
            highest: 21.0,
            values: airspy_linearity,
        }),
        // Its converter takes a real signal, of which libairspy keeps one sideband.
        full_scale: 0.5,
        hidden_when_busy: true,
        bias_tee_key: Some("biastee"),
        sets_bandwidth: false,
        install: "sudo apt install soapysdr-module-airspy --no-install-recommends",
        ..GENERIC
    },
    Profile {
        driver: "hackrf",
        // Its converter and its filter are not meant for less.
        rates_hz: &[8e6],
        // A strong signal can destroy the RF amplifier, so that is left to the user.
        stages: &[
            ("AMP", Scale::Multiples(14.0), 0.0),
            ("LNA", Scale::Multiples(8.0), 40.0),
            ("VGA", Scale::Multiples(2.0), 40.0),
        ],
        spread: Some(Spread {
            name: "gain in dB without AMP",
            highest: 102.0,
            values: hackrf_balanced,
        }),
        hidden_when_busy: true,
        bias_tee_key: Some("bias_tx"),
        sets_bandwidth: false,
        format: SampleFormat::Cs8,
        install: "sudo apt install soapysdr-module-hackrf --no-install-recommends",
        ..GENERIC
    },
    Profile {
        driver: "sdrplay",
        // Below 5 MS/s its widest filter is 1.5 MHz, which blurs the pulses.
        rates_hz: &[6e6, 8e6],
        stages: &[
            ("RFGR", Scale::Unknown, 0.0),
            ("IFGR", Scale::Reduction, 35.0),
        ],
        hidden_when_busy: true,
        bias_tee_key: Some("biasT_ctrl"),
        sets_bandwidth: false,
        install: "install SDRplay's API and SoapySDRPlay3",
        ..GENERIC
    },
    Profile {
        driver: "plutosdr",
        aliases: &["pluto"],
        // Its USB 2 link carries little more.
        rates_hz: &[4e6],
        stages: &[("PGA", Scale::Multiples(1.0), 60.0)],
        remembers_address: true,
        install: "install SoapyPlutoSDR",
        ..GENERIC
    },
    Profile {
        driver: "lime",
        aliases: &["limesdr", "lms7"],
        rates_hz: &[4e6],
        antenna: Some("LNAW"),
        install: "sudo apt install soapysdr-module-lms7 --no-install-recommends",
        ..GENERIC
    },
];

impl Profile {
    /// The profile of a radio as its driver lists it, whether it is here or behind SoapyRemote.
    pub(super) fn of(radio: &Args) -> &'static Self {
        if radio
            .get("tuner")
            .is_some_and(|tuner| tuner.contains("E4000"))
        {
            return &RTL_SDR_E4000;
        }
        let driver = radio.get("remote:driver").or(radio.get("driver"));
        driver.and_then(Self::named).unwrap_or(&GENERIC)
    }

    pub(super) fn named(name: &str) -> Option<&'static Self> {
        let name = name.to_lowercase();
        let is_named =
            |profile: &&Self| profile.driver == name || profile.aliases.contains(&&*name);
        PROFILES.iter().find(is_named)
    }

    /// Whether a module's file name, such as `libLMS7Support.so`, is this driver's.
    pub(super) fn is_served_by(&self, module: &str) -> bool {
        let mut names = std::iter::once(&self.driver).chain(self.aliases);
        names.any(|name| module.to_lowercase().contains(&format!("{name}support")))
    }

    pub(super) fn known_drivers() -> String {
        PROFILES.map(|profile| profile.driver).join(", ")
    }
}
