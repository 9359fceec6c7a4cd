//! Finding radios and driver modules, and explaining why there are none.

use std::env;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use soapysdr::Args;

use super::profile::{GENERIC, Profile};
use crate::input::InputError;

const PERMISSIONS: &str = "no permission to use the USB device: install the radio's udev rule \
    (for RTL-SDR, the rtl-sdr package has it), join the plugdev group, and plug it in again";
const NOT_PLUGGED_IN: &str = "it is not plugged in, or its cable or its power is poor: `lsusb` \
    should show it";

/// The text of `adsbrx devices`.
pub(crate) fn list_radios() -> Result<String, InputError> {
    soapysdr::configure_logging();
    let radios = soapysdr::enumerate("")
        .map_err(|error| InputError::unusable("cannot list radios", error.message))?;
    let modules = modules();
    let mut text = String::from("Radios\n");
    for radio in &radios {
        writeln!(text, "  --device {}    {}", selector(radio), label(radio)).ok();
    }
    if radios.is_empty() {
        let module = "its driver module is not among those below";
        writeln!(
            text,
            "  none found. {}",
            causes(&[NOT_PLUGGED_IN, PERMISSIONS, module])
        )
        .ok();
    }
    text.push_str("\nSoapySDR modules\n");
    for module in &modules {
        writeln!(text, "  {}", module.display()).ok();
    }
    if modules.is_empty() {
        text.push_str("  none found; for RTL-SDR: sudo apt install soapysdr-module-rtlsdr\n");
    }
    Ok(text)
}

/// The arguments that `--device` stands for: a word without `=` is the driver.
pub(super) fn parse_args(device: &str) -> Args {
    let parts = device
        .split(',')
        .map(str::trim)
        .filter(|part| !part.is_empty());
    parts
        .map(
            |part| match part.split_once('=').unwrap_or(("driver", part)) {
                ("driver", name) => {
                    let profile = Profile::named(name.trim());
                    (
                        "driver",
                        profile.map_or(name.trim(), |profile| profile.driver),
                    )
                }
                (key, value) => (key.trim(), value.trim()),
            },
        )
        .collect()
}

/// The radios that `--device` may mean. As in dump1090, a bare number is a serial or an index.
pub(super) fn find(device: &str) -> Result<Vec<Args>, String> {
    let enumerate = |args| soapysdr::enumerate(args).map_err(|error| error.message);
    let is_number = !device.is_empty() && device.chars().all(|c| c.is_ascii_hexdigit());
    let mut radios = enumerate(if is_number {
        Args::new()
    } else {
        parse_args(device)
    })?;
    if is_number {
        let by_serial = radios
            .iter()
            .position(|radio| radio.get("serial") == Some(device));
        let by_index = || device.parse().ok().filter(|_| device.len() <= 2);
        let index = by_serial.or_else(by_index).unwrap_or(usize::MAX);
        radios = radios.into_iter().nth(index).into_iter().collect();
    } else {
        // The driver's own description lacks what only the user knows, such as an address.
        for (key, value) in &parse_args(device) {
            for radio in radios.iter_mut().filter(|radio| radio.get(key).is_none()) {
                radio.set(key, value);
            }
        }
    }
    if radios.is_empty() {
        return Err(why_not_found(
            parse_args(device).get("driver").filter(|_| !is_number),
        ));
    }
    Ok(radios)
}

/// The value of `--device` that picks this radio.
pub(super) fn selector(radio: &Args) -> String {
    let serial = radio
        .get("serial")
        .map(|serial| format!(",serial={serial}"));
    format!(
        "driver={}{}",
        radio.get("driver").unwrap_or_default(),
        serial.unwrap_or_default()
    )
}

pub(super) fn label(radio: &Args) -> &str {
    radio
        .get("label")
        .or(radio.get("driver"))
        .unwrap_or("radio")
}

fn why_not_found(driver: Option<&str>) -> String {
    let modules = modules();
    let profile = driver.and_then(Profile::named);
    let serves = |module: &PathBuf, driver: &str| {
        let name = module.to_string_lossy().to_lowercase();
        profile.map_or(name.contains(&driver.to_lowercase()), |known| {
            known.is_served_by(&name)
        })
    };
    let has_module = modules
        .iter()
        .any(|module| driver.is_none_or(|driver| serves(module, driver)));
    let install = profile.unwrap_or(&GENERIC).install;
    if !has_module {
        let usual = format!(". The usual drivers are {}", Profile::known_drivers());
        return format!(
            "no SoapySDR driver module for it is installed: {install}{}. `adsbrx devices` lists \
             the modules and radios that are there",
            if profile.is_some() { "" } else { &usual }
        );
    }
    let same_kind: Args = driver
        .map(|driver| ("driver", driver))
        .into_iter()
        .collect();
    let others: Vec<_> = soapysdr::enumerate(same_kind)
        .iter()
        .flatten()
        .map(selector)
        .collect();
    if others.is_empty() {
        let module = format!("its SoapySDR module is missing or too old: {install}");
        let causes = causes(&[NOT_PLUGGED_IN, PERMISSIONS, &module]);
        format!("no such radio was found (`adsbrx devices` lists them). {causes}")
    } else {
        format!(
            "no radio matches; try --device {}",
            others.join(" or --device ")
        )
    }
}

/// Every failure to open a radio that is there looks alike.
pub(super) fn why_not_opened(driver_message: &str) -> String {
    let causes = causes(&[
        "it is busy in another program: stop dump1090, readsb, rtl_tcp or another adsbrx",
        "the kernel's DVB driver holds it: `sudo rmmod dvb_usb_rtl28xxu`, and blacklist that \
         module in /etc/modprobe.d",
        PERMISSIONS,
    ]);
    format!("it is there, but its driver says \"{driver_message}\". {causes}")
}

fn causes(causes: &[&str]) -> String {
    format!("Likely causes:\n  - {}", causes.join("\n  - "))
}

/// The module files where SoapySDR looks for them. Its Rust binding does not offer its own list.
fn modules() -> Vec<PathBuf> {
    let roots = match env::var_os("SOAPY_SDR_ROOT") {
        Some(root) => vec![PathBuf::from(root)],
        None => ["/usr", "/usr/local", "/opt/homebrew"]
            .map(PathBuf::from)
            .to_vec(),
    };
    let libraries = roots
        .iter()
        .flat_map(|root| [root.join("lib"), root.join("lib64")]);
    let with_architectures = libraries.flat_map(|folder| entries(&folder).chain([folder]));
    let standard = with_architectures.flat_map(|folder| entries(&folder.join("SoapySDR")));
    let plugin_path = env::var_os("SOAPY_SDR_PLUGIN_PATH").unwrap_or_default();
    let folders = standard.chain(env::split_paths(&plugin_path));
    let files = folders.flat_map(|folder| entries(&folder));
    let mut modules: Vec<_> = files.filter_map(|file| file.canonicalize().ok()).collect();
    modules.retain(|file| {
        file.extension()
            .is_some_and(|found| found == "so" || found == "dll")
    });
    modules.sort();
    modules.dedup();
    modules
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = folder.read_dir().into_iter().flatten();
    entries.flatten().map(|entry| entry.path())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_word_is_the_driver_under_any_of_its_names() {
        for device in [
            "RTL-SDR,serial=7",
            "driver=rtlsdr, serial = 7",
            "serial=7,rtlsdr,",
        ] {
            assert_eq!(selector(&parse_args(device)), "driver=rtlsdr,serial=7");
        }
        assert_eq!(selector(&parse_args("bladerf")), "driver=bladerf");
    }
}
