//! Destinations as users write them.

use std::ffi::OsStr;
use std::fmt;
use std::net::Ipv6Addr;
use std::path::{Path, PathBuf};

/// A listener that is given no host takes clients from this machine only.
pub(crate) const LOOPBACK: &str = "127.0.0.1";

/// Where an output goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Stdout,
    File(PathBuf),
    Udp(Endpoint, UdpOptions),
    Connect(Endpoint),
    Listen(Endpoint),
}

/// A host, by name or address, and a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Endpoint {
    pub(crate) host: String,
    pub(crate) port: u16,
}

/// What follows the `?` of a `udp://` destination.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UdpOptions {
    pub(super) ttl: Option<u8>,
    /// By name or by one of its addresses.
    pub(super) interface: Option<String>,
}

impl Destination {
    pub(crate) fn parse(text: &OsStr) -> Result<Self, String> {
        let lossy = text.to_string_lossy();
        if let Some((scheme, rest)) = lossy.split_once("://") {
            return Self::parse_url(&scheme.to_ascii_lowercase(), rest);
        }
        match lossy.split_once(':') {
            _ if lossy.is_empty() => Err("name a destination after the =, or leave it out".into()),
            _ if lossy == "-" || lossy == "/dev/stdout" => Ok(Self::Stdout),
            Some((scheme @ ("udp" | "tcp" | "listen"), _)) => Err(format!(
                "write {scheme}://HOST:PORT, or ./{lossy} for a file"
            )),
            _ if looks_like_an_endpoint(&lossy) => Err(format!(
                "put udp://, tcp:// or listen:// before {lossy}, or ./ for a file"
            )),
            _ => Ok(Self::File(in_home(Path::new(text)))),
        }
    }

    fn parse_url(scheme: &str, rest: &str) -> Result<Self, String> {
        let (address, query) = rest.split_once('?').unwrap_or((rest, ""));
        let address = address.trim_end_matches('/');
        match scheme {
            "udp" => Ok(Self::Udp(remote(address)?, UdpOptions::parse(query)?)),
            "tcp" | "listen" if !query.is_empty() => Err("only udp:// takes options".into()),
            "tcp" => remote(address).map(Self::Connect),
            "listen" => Endpoint::local(address).map(Self::Listen),
            _ => Err(format!(
                "{scheme}:// is not a destination; use udp://, tcp://, listen:// or a file's path"
            )),
        }
    }

    pub(crate) fn is_network(&self) -> bool {
        self.path().is_none()
    }

    /// The file that is written, with `-` for standard output.
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdout => Some(Path::new("-")),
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

fn looks_like_an_endpoint(text: &str) -> bool {
    split(text).is_ok_and(|Endpoint { host, .. }| {
        host.is_empty() || host == "localhost" || host.parse::<std::net::IpAddr>().is_ok()
    })
}

fn split(address: &str) -> Result<Endpoint, String> {
    let form = "write HOST:PORT, as in 192.0.2.7:8600 or [::1]:8600";
    let (host, port) = address.rsplit_once(':').ok_or(form)?;
    let host = match host.strip_prefix('[').and_then(|h| h.strip_suffix(']')) {
        Some(inner) if is_ipv6(inner) => inner,
        None if !host.contains([':', '/', ' ', '[', ']', '@']) => host,
        _ => return Err(form.into()),
    };
    let port = port
        .parse()
        .map_err(|_| format!("the port is a number up to 65535; {form}"))?;
    let host = host.to_owned();
    Ok(Endpoint { host, port })
}

fn is_ipv6(host: &str) -> bool {
    let (address, _zone) = host.split_once('%').unwrap_or((host, ""));
    address.parse::<Ipv6Addr>().is_ok()
}

fn remote(address: &str) -> Result<Endpoint, String> {
    match split(address)? {
        Endpoint { host, port } if host.is_empty() => Err(format!(
            "name the host, as in {LOOPBACK}:{port}; to wait for clients, use listen://:{port}"
        )),
        Endpoint { port: 0, .. } => Err("nothing can be sent to port 0".into()),
        endpoint => Ok(endpoint),
    }
}

impl Endpoint {
    /// `[HOST]:PORT` to listen on.
    pub(crate) fn local(address: &str) -> Result<Self, String> {
        let mut endpoint = match address.parse::<u16>() {
            Ok(port) => split(&format!(":{port}"))?,
            Err(_) => split(address)?,
        };
        if endpoint.host.is_empty() {
            endpoint.host = LOOPBACK.into();
        }
        Ok(endpoint)
    }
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

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.host.contains(':') {
            write!(f, "[{}]:{}", self.host, self.port)
        } else {
            write!(f, "{}:{}", self.host, self.port)
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::File(path) => path.display().fmt(f),
            Self::Udp(endpoint, _) => write!(f, "udp://{endpoint}"),
            Self::Connect(endpoint) => write!(f, "tcp://{endpoint}"),
            Self::Listen(endpoint) => write!(f, "listen://{endpoint}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Destination, String> {
        Destination::parse(OsStr::new(text))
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
        let Ok(Destination::Udp(_, options)) = parse("udp://239.1.1.1:1?ttl=4&interface=eth0")
        else {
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
