//! Listing radios and driver modules, and explaining why there are none.

use std::env;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use soapysdr::Args;

use super::profile::{GENERIC, Profile, RTL_SDR};
use crate::input::InputError;
use crate::text::printable;

const PERMISSIONS: &str = "no permission to use the USB device: install the radio's udev rule \
    (for RTL-SDR, the rtl-sdr package has it), join the plugdev group, and plug it in again";
const NOT_PLUGGED_IN: &str = "it is not plugged in, or its cable or its power is poor: `lsusb` \
    should show it";

const BUSY: &str = "it is busy in another program: stop dump1090, readsb, rtl_tcp, airspy_adsb or \
    another adsbrx";
pub(super) const SAME_SERIAL: &str = "two radios have the same serial number, and their driver can \
    open only the first. Plug in one RTL-SDR at a time, and give each a serial of its own, as in \
    `rtl_eeprom -s 00001090`";
/// The drivers that look on USB alone, and whose radios can sample Mode S, in SoapySDR's order.
const USB_DRIVERS: [&str; 8] = [
    "driver=airspy",
    "driver=bladerf",
    "driver=hackrf",
    "driver=lime",
    "driver=miri",
    "driver=rtlsdr",
    "driver=sdrplay",
    "driver=uhd,type=b200",
];

/// The radios that `--device` can name by a number alone.
pub(super) fn usb_radios() -> Vec<Args> {
    let found = USB_DRIVERS.into_iter().flat_map(soapysdr::enumerate);
    found.flatten().collect()
}

/// Whether `radios` has two that its driver would take for `radio`.
pub(super) fn has_twin(radio: &Args, radios: &[Args]) -> bool {
    let alike = radios
        .iter()
        .filter(|other| selector(other) == selector(radio));
    radio.get("serial").is_some() && alike.count() > 1
}

/// The text of `adsbrx devices`.
pub(crate) fn list_radios() -> Result<String, InputError> {
    soapysdr::configure_logging();
    let mut radios = usb_radios();
    let numbered = radios.len();
    let mut others = soapysdr::enumerate("")
        .map_err(|error| InputError::unusable("cannot list radios", error.message))?;
    others.retain(|other| {
        let is_listed = radios
            .iter()
            .any(|radio| selector(radio) == selector(other));
        !is_listed && other.get("driver") != Some("audio")
    });
    radios.append(&mut others);
    let modules = modules();
    let mut text = String::from("Radios\n");
    for (place, radio) in radios.iter().enumerate() {
        let mut line = format!("--device {}    {}", selector(radio), label(radio));
        if place < numbered {
            write!(line, "    (or --device {place})").ok();
        }
        writeln!(text, "  {}", printable(&line)).ok();
    }
    if radios.iter().any(|radio| has_twin(radio, &radios)) {
        writeln!(text, "  Note: {SAME_SERIAL}.").ok();
    }
    if radios.is_empty() {
        let module = "its driver module is not among those below";
        writeln!(
            text,
            "  none found. {}",
            causes(&[NOT_PLUGGED_IN, PERMISSIONS, module, BUSY])
        )
        .ok();
    }
    text.push_str("\nSoapySDR modules\n");
    for module in &modules {
        writeln!(text, "  {}", module.display()).ok();
    }
    if modules.is_empty() {
        writeln!(text, "  none found; for RTL-SDR: {}", RTL_SDR.install).ok();
    }
    Ok(text)
}

/// The value of `--device` that picks this radio.
pub(super) fn selector(radio: &Args) -> String {
    let name = if radio.get("serial").is_some() {
        "serial"
    } else {
        "uri"
    };
    let keys = ["driver", "remote", "remote:driver", "hostname", name].into_iter();
    let pairs = keys.filter_map(|key| Some(format!("{key}={}", radio.get(key)?)));
    pairs.collect::<Vec<_>>().join(",")
}

pub(super) fn label(radio: &Args) -> &str {
    radio
        .get("label")
        .or(radio.get("driver"))
        .unwrap_or("radio")
}

pub(super) fn why_not_found(driver: Option<&str>) -> String {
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
    let same_kind = match driver {
        Some(driver) => {
            soapysdr::enumerate(Args::from_iter([("driver", driver)])).unwrap_or_default()
        }
        None => usb_radios(),
    };
    let others: Vec<_> = same_kind.iter().map(selector).collect();
    let may_be_busy = profile.is_none_or(|profile| profile.hidden_when_busy);
    if others.is_empty() {
        let module = format!("its SoapySDR module is missing or too old: {install}");
        let causes =
            causes(&[BUSY, NOT_PLUGGED_IN, PERMISSIONS, &module][usize::from(!may_be_busy)..]);
        format!("no such radio was found (`adsbrx devices` lists them). {causes}")
    } else {
        format!(
            "no radio matches{}; try --device {}",
            if may_be_busy {
                ", or it is busy in another program"
            } else {
                ""
            },
            others.join(" or --device ")
        )
    }
}

/// Every failure to open a radio that is there looks alike.
pub(super) fn why_not_opened(driver_message: &str) -> String {
    let causes = causes(&[
        BUSY,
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
