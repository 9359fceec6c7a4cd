//! What was probably meant by an input that is no file.

use crate::modes::Frame;
use crate::net::Endpoint;
use crate::station::Origin;

/// SoapySDR's usual drivers, each with what people call it once hyphens and case are dropped.
const RADIOS: [(&str, &[&str]); 8] = [
    ("rtlsdr", &["rtl", "dongle", "sdr", "radio"]),
    ("airspy", &[]),
    ("bladerf", &[]),
    ("hackrf", &[]),
    ("lime", &["limesdr"]),
    ("plutosdr", &["pluto"]),
    ("sdrplay", &[]),
    ("uhd", &["usrp"]),
];

/// Fails with a suggestion if a file is missing, and its name looks like something else.
pub(super) fn check_input(origin: &Origin) -> anyhow::Result<()> {
    if let Origin::Radio(name) = origin
        && let Some(driver) = driver_called(name).filter(|driver| driver != name)
    {
        log::info!("the driver for {name} is called {driver}, as in `adsbrx --device {driver}`");
    }
    let Origin::File(path, _) = origin else {
        return Ok(());
    };
    let is_missing = matches!(path.try_exists(), Ok(false));
    match path.to_str().filter(|_| is_missing).and_then(meaning) {
        Some(arguments) => anyhow::bail!(
            "there is no file called {}; did you mean `adsbrx {arguments}`?",
            path.display()
        ),
        None => Ok(()),
    }
}

fn driver_called(name: &str) -> Option<&'static str> {
    let word = name.to_lowercase().replace(['-', '_'], "");
    let is_it = |(driver, others): &(&str, &[&str])| *driver == word || others.contains(&&*word);
    RADIOS.into_iter().find(is_it).map(|(driver, _)| driver)
}

fn meaning(text: &str) -> Option<String> {
    if let Some(driver) = driver_called(text) {
        return Some(format!("--device {driver}"));
    }
    let hex = text.trim_matches(['*', ';']);
    if hex.parse::<Frame>().is_ok() {
        return Some(format!("decode {hex}"));
    }
    Some(match &*text.to_lowercase() {
        "demo" => "--demo".into(),
        "web" | "map" => "--demo --web".into(),
        "version" => "--version".into(),
        "device" | "list" => "devices".into(),
        "localhost" => format!("beast://{text}"),
        _ if text.starts_with("driver=") => format!("--device {text}"),
        _ if text.parse::<std::net::Ipv4Addr>().is_ok() => format!("beast://{text}"),
        _ => {
            let endpoint = Endpoint::remote(text, None).ok()?;
            let scheme = match endpoint.port {
                1234 => "rtltcp",
                30002 => "avr",
                30978 => "uat",
                _ => "beast",
            };
            format!("{scheme}://{endpoint}")
        }
    })
}

#[cfg(test)]
mod tests {
    use super::meaning;

    #[test]
    fn a_port_chooses_the_scheme_and_a_file_name_gets_no_guess() {
        assert_eq!(meaning("pi.local:30002").unwrap(), "avr://pi.local:30002");
        assert_eq!(meaning("[::1]:1234").unwrap(), "rtltcp://[::1]:1234");
        assert_eq!(meaning("RTL-SDR").unwrap(), "--device rtlsdr");
        for name in ["demo.cu8", "logs/12:30", "rtlsdr.iq", "8D4840D6"] {
            assert_eq!(meaning(name), None, "{name}");
        }
    }
}
