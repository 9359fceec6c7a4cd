//! The radio or the capture of a borrowed command line.

use super::flags::Meaning;
use super::given::Given;
use crate::cli::config::Table;

/// Their value for automatic gain.
const AUTO_GAIN: f64 = -10.0;
/// An R820T's highest gain. Both programs take more, such as 58 or 60, for "all there is".
const RTL_SDR_HIGHEST_GAIN_DB: f64 = 49.6;
/// That of the HackRF's amplifier, as its SoapySDR driver counts it.
const HACKRF_AMPLIFIER_DB: u8 = 14;
/// The keys that mean something for a capture.
const CAPTURE_KEYS: [&str; 4] = ["input-format", "realtime", "frequency", "rate"];

/// None if the command line is for the network alone.
pub(super) fn source(given: &Given) -> Result<Option<Table>, String> {
    let default = match given.has("ifile") {
        true => "ifile",
        false => given.program.either("none", "rtlsdr"),
    };
    let kind = given.value("device-type").unwrap_or(default).to_lowercase();
    let chosen = ["device", "device-index", "soapy-device", "limesdr-serial"];
    let chosen = given.last_of(&chosen).and_then(|flag| given.value(flag));
    let device = match kind.as_str() {
        _ if given.has("net-only") => return Ok(None),
        "none" => return Ok(None),
        "ifile" => return capture(given).map(Some),
        "modesbeast" | "gnshulc" => {
            log::warn!(
                "--device-type {kind} is ignored, because adsbrx does not have receivers on a serial port"
            );
            return Ok(None);
        }
        "soapy" | "soapysdr" => chosen.unwrap_or("0").to_owned(),
        "plutosdr" => match (given.value("pluto-uri"), given.value("pluto-network")) {
            (Some(uri), _) => format!("driver=plutosdr,uri={uri}"),
            (_, Some(host)) => format!("driver=plutosdr,hostname={host}"),
            _ => kind.clone(),
        },
        "rtlsdr" | "hackrf" | "bladerf" | "limesdr" => {
            let driver = kind.replace("limesdr", "lime");
            chosen.map_or(driver.clone(), |which| format!("{driver},{which}"))
        }
        _ => {
            return Err(format!(
                "--device-type {kind} is not known; the usual one is rtlsdr"
            ));
        }
    };
    let mut table = Table::default();
    table.set("device", device);
    if let Some(gain) = gain(given, &kind)? {
        table.set("gain", gain);
    }
    if given.has("enable-agc") && kind == "rtlsdr" {
        table.set("setting", "digital_agc=true");
    }
    given.copy_keys(&mut table, |meaning| match meaning {
        Meaning::SourceKey(key) if !["input-format", "realtime"].contains(&key) => Some(key),
        _ => None,
    });
    Ok(Some(table))
}

/// Both read unsigned bytes at 2.4 MS/s, and detect nothing.
fn capture(given: &Given) -> Result<Table, String> {
    let mut table = Table::default();
    table.set(
        "input",
        given
            .value("ifile")
            .ok_or("--device-type ifile needs --ifile")?,
    );
    table.set("input-format", "cu8").set("rate", "2.4M");
    if given.has("interactive") {
        table.switch("realtime", true);
    }
    given.copy_keys(&mut table, |meaning| match meaning {
        Meaning::SourceKey(key) if CAPTURE_KEYS.contains(&key) => Some(key),
        _ => None,
    });
    Ok(table)
}

fn gain(given: &Given, kind: &str) -> Result<Option<String>, String> {
    // Newer versions of readsb take `auto`, `auto-verbose`, and limits after a comma.
    let is_auto = given
        .value("gain")
        .is_some_and(|gain| gain.starts_with("auto"));
    if is_auto || given.has("adaptive-range") || given.has("adaptive-burst") {
        return Ok(Some("auto".into()));
    }
    let overall = given.number("gain")?;
    let mut stages: Vec<_> = (given
        .values("gain-element")
        .chain(given.values("soapy-gain-element")))
    .map(|stage| stage.replace(':', "="))
    .collect();
    if kind == "hackrf" {
        // readsb's --gain is the HackRF's LNA.
        let lna = given
            .number("lna-gain")?
            .or(overall.filter(|&gain| gain >= 0.0));
        let vga = given.value("vga-gain").or(given.value("hackrf-vgagain"));
        let has_amplifier = given.has("enable-amp") || given.has("hackrf-enable-ampgain");
        stages.extend(lna.map(|gain| format!("LNA={gain}")));
        stages.extend(vga.map(|gain| format!("VGA={gain}")));
        stages.extend(has_amplifier.then(|| format!("AMP={HACKRF_AMPLIFIER_DB}")));
    }
    Ok(match overall {
        _ if !stages.is_empty() => Some(stages.join(",")),
        Some(AUTO_GAIN) => Some("auto".into()),
        Some(gain) if kind != "rtlsdr" || gain <= RTL_SDR_HIGHEST_GAIN_DB => Some(gain.to_string()),
        _ => (kind == "rtlsdr").then(|| "max".into()),
    })
}
