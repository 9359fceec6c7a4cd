//! The defaults for each kind of radio, and what its driver calls things.

use crate::input::iq::SampleFormat;

pub(super) struct Profile {
    pub(super) driver: &'static str,
    /// Other names that people give it.
    aliases: &'static [&'static str],
    /// The first of these that the radio offers is the default.
    pub(super) rates_hz: &'static [f64],
    /// The default gain of each stage. With none, the overall gain is set to a share of its range.
    pub(super) gains_db: &'static [(&'static str, f64)],
    /// The stage that `--gain auto` turns, if it is not the overall gain.
    pub(super) auto_stage: Option<&'static str>,
    /// That stage counts the gain that it takes away.
    pub(super) auto_stage_attenuates: bool,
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

pub(super) const GENERIC: Profile = Profile {
    driver: "",
    aliases: &[],
    rates_hz: &[2.4e6, 4e6, 6e6, 8e6, 10e6, 3e6, 2.5e6, 2e6],
    gains_db: &[],
    auto_stage: None,
    auto_stage_attenuates: false,
    bias_tee_key: None,
    antenna: None,
    sets_bandwidth: false,
    stream_args: "",
    format: SampleFormat::Cs16,
    install: "`apt search soapysdr-module` lists the modules",
};

const PROFILES: [Profile; 6] = [
    Profile {
        driver: "rtlsdr",
        aliases: &["rtl", "rtl-sdr", "rtl_sdr"],
        rates_hz: &[2.4e6],
        gains_db: &[("TUNER", 49.6)],
        auto_stage: Some("TUNER"),
        bias_tee_key: Some("biastee"),
        // Buffers of 27 ms, half the driver's own, and 1.7 s of them.
        stream_args: "bufflen=131072,buffers=64",
        format: SampleFormat::Cu8,
        install: "sudo apt install soapysdr-module-rtlsdr",
        ..GENERIC
    },
    Profile {
        driver: "airspy",
        // The Mini has 6 and 3 MS/s, the R2 10 and 2.5.
        rates_hz: &[6e6, 10e6, 3e6, 2.5e6],
        gains_db: &[("LNA", 12.0), ("MIX", 12.0), ("VGA", 10.0)],
        auto_stage: Some("VGA"),
        bias_tee_key: Some("biastee"),
        install: "sudo apt install soapysdr-module-airspy",
        ..GENERIC
    },
    Profile {
        driver: "hackrf",
        // Its converter and its filter are not meant for less.
        rates_hz: &[8e6],
        // A strong signal can destroy the RF amplifier, so that is left to the user.
        gains_db: &[("AMP", 0.0), ("LNA", 40.0), ("VGA", 40.0)],
        auto_stage: Some("VGA"),
        bias_tee_key: Some("bias_tx"),
        format: SampleFormat::Cs8,
        install: "sudo apt install soapysdr-module-hackrf",
        ..GENERIC
    },
    Profile {
        driver: "sdrplay",
        // Below 5 MS/s its widest filter is 1.5 MHz, which blurs the pulses.
        rates_hz: &[6e6, 8e6],
        gains_db: &[("RFGR", 0.0), ("IFGR", 35.0)],
        auto_stage: Some("IFGR"),
        auto_stage_attenuates: true,
        bias_tee_key: Some("biasT_ctrl"),
        install: "install SDRplay's API and SoapySDRPlay3",
        ..GENERIC
    },
    Profile {
        driver: "plutosdr",
        aliases: &["pluto"],
        // Its USB 2 link carries little more.
        rates_hz: &[4e6],
        gains_db: &[("PGA", 60.0)],
        sets_bandwidth: true,
        install: "install SoapyPlutoSDR",
        ..GENERIC
    },
    Profile {
        driver: "lime",
        aliases: &["limesdr", "lms7"],
        rates_hz: &[4e6],
        antenna: Some("LNAW"),
        sets_bandwidth: true,
        install: "sudo apt install soapysdr-module-lms7",
        ..GENERIC
    },
];

impl Profile {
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
