//! Files and sockets as users write them.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use super::Endpoint;

/// Where an output goes, or an input comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    /// Standard output, or for an input standard input.
    Stdio,
    File(PathBuf),
    Udp(Endpoint, UdpOptions),
    /// An address, and any fallback.
    Connect(Vec<Endpoint>),
    Listen(Endpoint),
    #[cfg(feature = "mqtt")]
    Broker(Box<super::broker::Broker>),
}

/// What follows the `?` of a `udp://` destination.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UdpOptions {
    pub(crate) ttl: Option<u8>,
    /// By name or by one of its addresses.
    pub(crate) interface: Option<String>,
}

impl Location {
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let lossy = text.to_string_lossy();
        if let Some((scheme, rest)) = lossy.split_once("://") {
            return Self::parse_url(&scheme.to_ascii_lowercase(), rest);
        }
        match lossy.split_once(':') {
            _ if lossy.is_empty() => Err("name a file or an address after the =".into()),
            _ if lossy == "-" || lossy == "/dev/stdout" => Ok(Self::Stdio),
            Some((scheme @ ("udp" | "tcp" | "listen" | "mqtt" | "mqtts"), _)) => Err(format!(
                "write {scheme}://HOST:PORT, or ./{lossy} for a file"
            )),
            _ if Endpoint::is_likely(&lossy) => Err(format!(
                "put udp://, tcp:// or listen:// before {lossy}, or ./ for a file"
            )),
            _ => Ok(Self::File(in_home(Path::new(text)))),
        }
    }

    fn parse_url(scheme: &str, rest: &str) -> Result<Self, String> {
        let (address, query) = rest.split_once('?').unwrap_or((rest, ""));
        match scheme {
            "udp" => Ok(Self::Udp(
                Endpoint::remote(address, None)?,
                UdpOptions::parse(query)?,
            )),
            #[cfg(feature = "mqtt")]
            "mqtt" | "mqtts" => {
                let broker = super::broker::Broker::parse(scheme == "mqtts", rest)?;
                Ok(Self::Broker(broker.into()))
            }
            #[cfg(not(feature = "mqtt"))]
            "mqtt" | "mqtts" => Err("this adsbrx was built without the feature mqtt".into()),
            "listen" if !query.is_empty() => Err("listen:// takes no options".into()),
            "tcp" => with_fallback(address, query).map(Self::Connect),
            "listen" => Endpoint::local(address).map(Self::Listen),
            _ => Err(format!(
                "{scheme}:// is not known here; use udp://, tcp://, listen://, mqtt:// or a file's path"
            )),
        }
    }

    pub(crate) fn is_network(&self) -> bool {
        self.path().is_none()
    }

    /// The file, with `-` for a standard stream.
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdio => Some(Path::new("-")),
            Self::File(path) => Some(path),
            _ => None,
        }
    }
}

/// A shell leaves the `~` of `json=~/file` alone.
fn in_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// An address, and the one that follows `?fallback=`.
fn with_fallback(address: &str, query: &str) -> Result<Vec<Endpoint>, String> {
    let fallback = query.strip_prefix("fallback=");
    if fallback.is_none() && !query.is_empty() {
        return Err("the only option of tcp:// is ?fallback=HOST:PORT".into());
    }
    let all = std::iter::once(address).chain(fallback);
    all.map(|text| Endpoint::remote(text, None)).collect()
}

impl UdpOptions {
    fn parse(query: &str) -> Result<Self, String> {
        let mut options = Self::default();
        // A comma needs no quoting in a shell.
        for option in query.split(['&', ',', '?']).filter(|text| !text.is_empty()) {
            match option.split_once('=') {
                Some(("ttl", hops)) => {
                    options.ttl = Some(hops.parse().map_err(|_| "ttl is from 0 to 255")?);
                }
                Some(("interface", name)) if !name.is_empty() => {
                    options.interface = Some(name.to_owned());
                }
                _ => return Err(format!("{option} is not ttl=HOPS or interface=NAME")),
            }
        }
        Ok(options)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdio => f.write_str("standard output"),
            Self::File(path) => path.display().fmt(f),
            Self::Udp(endpoint, _) => write!(f, "udp://{endpoint}"),
            Self::Connect(endpoints) => write!(f, "tcp://{}", endpoints[0]),
            #[cfg(feature = "mqtt")]
            Self::Broker(broker) => broker.fmt(f),
            Self::Listen(endpoint) => write!(f, "listen://{endpoint}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Location, String> {
        Location::parse(OsStr::new(text))
    }

    #[test]
    fn every_kind_of_destination_is_read() {
        for (text, shown) in [
            ("-", "standard output"),
            ("logs/12:30", "logs/12:30"),
            ("UDP://[ff02::1%eth0]:8600/", "udp://[ff02::1%eth0]:8600"),
            ("tcp://feed.example:30004", "tcp://feed.example:30004"),
            ("listen://:30005", "listen://127.0.0.1:30005"),
            ("listen://30005", "listen://127.0.0.1:30005"),
            ("listen://[::]:0", "listen://[::]:0"),
        ] {
            assert_eq!(parse(text).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn udp_takes_a_ttl_and_an_interface() {
        let Ok(Location::Udp(_, options)) = parse("udp://239.1.1.1:1?ttl=4&interface=eth0") else {
            panic!("not UDP");
        };
        assert_eq!(options.ttl, Some(4));
        assert_eq!(options.interface.as_deref(), Some("eth0"));
    }

    #[test]
    fn a_mistyped_address_never_becomes_a_file() {
        for text in [
            "",
            "udp:host:1",
            "udp:/host:1",
            "127.0.0.1:8600",
            ":8600",
            "http://host:80",
            "udp://host",
            "udp://:1",
            "udp://::1:1",
            "udp://host:0",
            "udp://host:65536",
            "udp://host:1?ttl=256",
            "udp://host:1?hops=1",
            "tcp://host:1?ttl=1",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
