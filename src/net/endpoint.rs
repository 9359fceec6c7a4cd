//! `HOST:PORT`.

use std::net::{IpAddr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::{fmt, io};

/// A listener that is given no host takes clients from this machine only.
pub(crate) const LOOPBACK: &str = "127.0.0.1";

/// A host, by name or address, and a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Endpoint {
    pub(crate) host: String,
    pub(crate) port: u16,
}

impl Endpoint {
    /// `HOST:PORT` to connect to. A protocol that has a usual port needs only the host.
    pub(crate) fn remote(text: &str, usual_port: Option<u16>) -> Result<Self, String> {
        match Self::split(text, usual_port)? {
            Self { host, port } if host.is_empty() => Err(format!(
                "name the host, as in {LOOPBACK}:{port}; to wait for clients, use listen://:{port}"
            )),
            Self { port: 0, .. } => Err("nothing listens on port 0".into()),
            endpoint => Ok(endpoint),
        }
    }

    /// `[HOST]:PORT`, or a port alone, to listen on.
    pub(crate) fn local(text: &str) -> Result<Self, String> {
        let mut endpoint = match text.trim_end_matches('/').parse::<u16>() {
            Ok(port) => Self::split("", Some(port))?,
            Err(_) => Self::split(text, None)?,
        };
        if endpoint.host.is_empty() {
            endpoint.host = LOOPBACK.into();
        }
        Ok(endpoint)
    }

    /// Whether the text is far more likely an address than a file's name.
    pub(crate) fn is_likely(text: &str) -> bool {
        Self::split(text, None).is_ok_and(|Self { host, .. }| {
            host.is_empty() || host == "localhost" || host.parse::<IpAddr>().is_ok()
        })
    }

    fn split(text: &str, usual_port: Option<u16>) -> Result<Self, String> {
        let example = usual_port.unwrap_or(8600);
        let form = format!("write HOST:PORT, as in 192.0.2.7:{example} or [::1]:{example}");
        let text = text.trim_end_matches('/');
        let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok()),
            None if usual_port.is_some() => (text, usual_port),
            None => return Err(form),
        };
        let host = match host.strip_prefix('[').and_then(|h| h.strip_suffix(']')) {
            Some(inner) if is_ipv6(inner) => inner,
            None if !host.contains([':', '/', ' ', '[', ']', '@']) => host,
            _ => return Err(form),
        };
        let port = port.ok_or(format!("the port is a number up to 65535; {form}"))?;
        let host = host.to_owned();
        Ok(Self { host, port })
    }

    /// Its addresses, with IPv4 first: that is where most programs on `localhost` listen.
    pub(super) fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        let found = (self.host.as_str(), self.port).to_socket_addrs();
        let mut addresses: Vec<_> = found
            .map_err(|error| io::Error::other(format!("{error}; check the host's name")))?
            .collect();
        addresses.sort_by_key(SocketAddr::is_ipv6);
        Ok(addresses)
    }

    pub(crate) fn first_address(&self) -> io::Result<SocketAddr> {
        let first = self.resolve()?.first().copied();
        first.ok_or_else(|| io::Error::other("the host has no address"))
    }
}

fn is_ipv6(host: &str) -> bool {
    let (address, _zone) = host.split_once('%').unwrap_or((host, ""));
    address.parse::<Ipv6Addr>().is_ok()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_alone_takes_the_usual_port() {
        let parse = |text| Endpoint::remote(text, Some(30005)).map(|found| found.to_string());
        assert_eq!(parse("pi").unwrap(), "pi:30005");
        assert_eq!(parse("[::1]").unwrap(), "[::1]:30005");
        assert_eq!(parse("[::1]:5/").unwrap(), "[::1]:5");
        for text in ["", "pi:x", "pi:0", "::1"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
