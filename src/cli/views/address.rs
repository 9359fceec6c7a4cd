//! The value of `--web`.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

const DEFAULT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8080);

/// Reads an address, a port or both. What is left out is taken from 127.0.0.1:8080.
pub(super) fn parse(text: &str) -> Result<SocketAddr, &'static str> {
    let bare = text.trim().to_ascii_lowercase();
    let bare = bare.trim_start_matches("http://").trim_end_matches('/');
    let bare = bare.strip_prefix("localhost").unwrap_or(bare);
    if bare.is_empty() {
        Ok(DEFAULT)
    } else if let Ok(address) = bare.parse() {
        Ok(address)
    } else if let Ok(port) = bare.strip_prefix(':').unwrap_or(bare).parse() {
        Ok(SocketAddr::new(DEFAULT.ip(), port))
    } else if let Ok(ip) = bare.trim_matches(['[', ']']).parse() {
        Ok(SocketAddr::new(ip, DEFAULT.port()))
    } else {
        Err(
            "give a port, an IP address or both, such as 8081 or 0.0.0.0:8080; \
             if this is the input, put it before --web",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn what_is_left_out_is_loopback_and_8080() {
        for (text, address) in [
            ("", "127.0.0.1:8080"),
            ("9000", "127.0.0.1:9000"),
            (":9000", "127.0.0.1:9000"),
            ("http://LocalHost:9000/", "127.0.0.1:9000"),
            ("0.0.0.0", "0.0.0.0:8080"),
            ("[::]", "[::]:8080"),
            ("::1", "[::1]:8080"),
            ("[::1]:81", "[::1]:81"),
        ] {
            assert_eq!(parse(text).unwrap().to_string(), address);
        }
    }

    #[test]
    fn a_file_name_or_a_port_out_of_range_is_refused() {
        assert!(parse("capture.iq").unwrap_err().contains("before --web"));
        assert!(parse("127.0.0.1:65536").is_err());
    }
}
