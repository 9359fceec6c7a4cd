//! `mqtt://[USER@]HOST[:PORT]/PREFIX[?OPTION=VALUE,...]`.

use std::fmt;
use std::path::PathBuf;

use super::topics::{Share, Topics};
use crate::net::Endpoint;

/// The ports that IANA lists for MQTT, without and with TLS.
const PORT: u16 = 1883;
const TLS_PORT: u16 = 8883;
const USUAL_PREFIX: &str = "adsbrx";
const MAX_PREFIX_BYTES: usize = 200;
const MAX_NAME_BYTES: usize = 64;
pub(super) const PASSWORD_VARIABLE: &str = "ADSBRX_MQTT_PASSWORD";

/// A broker, and this program's place on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Broker {
    /// An address, and any fallbacks.
    pub(super) endpoints: Vec<Endpoint>,
    pub(super) has_tls: bool,
    pub(super) user: Option<String>,
    pub(super) password_file: Option<PathBuf>,
    /// The certificates to trust, in place of the system's.
    pub(super) ca_file: Option<PathBuf>,
    pub(crate) topics: Topics,
    /// For an input.
    pub(crate) share: Option<Share>,
}

impl Broker {
    /// Reads what follows `://`.
    pub(crate) fn parse(has_tls: bool, text: &str) -> Result<Self, String> {
        let no_password = format!(
            "other users could see a password in the address; put it in {PASSWORD_VARIABLE}, or \
             name a file with ?password-file=FILE"
        );
        let (path, query) = text.split_once('?').unwrap_or((text, ""));
        let (user, path) = match path.rsplit_once('@') {
            Some((user, _)) if user.contains(':') => return Err(no_password),
            Some((user, path)) => (Some(user.to_owned()), path),
            None => (None, path),
        };
        let (host, prefix) = path.split_once('/').unwrap_or((path, ""));
        let endpoint = |text| Endpoint::remote(text, Some(if has_tls { TLS_PORT } else { PORT }));
        let mut broker = Self {
            endpoints: vec![endpoint(host)?],
            has_tls,
            user,
            password_file: None,
            ca_file: None,
            topics: Topics {
                prefix: checked_prefix(prefix)?,
                station: host_name(),
            },
            share: None,
        };
        // A comma needs no quoting in a shell.
        for option in query.split(['&', ',', '?']).filter(|text| !text.is_empty()) {
            match option.split_once('=') {
                Some(("name", name)) => broker.topics.station = checked_name(name)?,
                Some(("share", share)) => broker.share = Some(Share::parse(share)?),
                Some(("fallback", other)) => broker.endpoints.push(endpoint(other)?),
                Some(("password-file", path)) => broker.password_file = Some(path.into()),
                Some(("ca-file", path)) if has_tls => broker.ca_file = Some(path.into()),
                Some(("ca-file", _)) => return Err("ca-file needs mqtts://".into()),
                Some(("password", _)) => return Err(no_password),
                _ => {
                    return Err(
                        "the options are name=STATION, share=K/N, fallback=HOST:PORT, \
                        password-file=FILE and ca-file=FILE"
                            .into(),
                    );
                }
            }
        }
        if broker.password_file.is_some() && broker.user.is_none() {
            return Err("a password needs a user's name, as in mqtt://USER@HOST/PREFIX".into());
        }
        Ok(broker)
    }
}

fn checked_prefix(prefix: &str) -> Result<String, String> {
    let is_special = |c: char| c.is_control() || matches!(c, '+' | '#' | '$');
    match prefix.trim_matches('/') {
        "" => Ok(USUAL_PREFIX.into()),
        prefix if prefix.contains(is_special) || prefix.len() > MAX_PREFIX_BYTES => Err(format!(
            "the prefix of the topics has up to {MAX_PREFIX_BYTES} bytes, and none of + # $"
        )),
        prefix => Ok(prefix.into()),
    }
}

/// A name is one level of a topic. NATS also refuses dots and spaces there.
fn checked_name(name: &str) -> Result<String, String> {
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
    match (1..=MAX_NAME_BYTES).contains(&name.len()) && name.chars().all(is_plain) {
        true => Ok(name.into()),
        false => Err(format!(
            "a station's name is up to {MAX_NAME_BYTES} letters, digits, hyphens and underscores"
        )),
    }
}

fn host_name() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").ok();
    let name = name.or_else(|| std::env::var("COMPUTERNAME").ok());
    let name = name.and_then(|name| checked_name(name.trim().split('.').next()?).ok());
    name.unwrap_or_else(|| "station".into())
}

impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if self.has_tls { "mqtts" } else { "mqtt" };
        write!(f, "{scheme}://{}/{}", self.endpoints[0], self.topics.prefix)?;
        self.share
            .map_or(Ok(()), |share| write!(f, "?share={share}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_port_and_the_prefix_may_be_left_out() {
        let shown = |has_tls, text| Broker::parse(has_tls, text).unwrap().to_string();
        assert_eq!(shown(false, "pi"), "mqtt://pi:1883/adsbrx");
        assert_eq!(shown(true, "me@a.b@[::1]/x/y/"), "mqtts://[::1]:8883/x/y");
        let broker = Broker::parse(false, "a:1/x?fallback=b,fallback=c:3&name=roof").unwrap();
        let ports = Vec::from_iter(broker.endpoints.iter().map(|endpoint| endpoint.port));
        assert_eq!(
            (&ports[..], &*broker.topics.station),
            (&[1, 1883, 3][..], "roof")
        );
    }

    #[test]
    fn what_would_break_a_topic_or_show_a_password_is_refused() {
        for text in [
            "/x",
            "pi/a/#",
            "pi/+",
            "pi/$SYS",
            "pi/x?name=a/b",
            "pi/x?name=",
            "pi/x?share=5/4",
            "pi/x?share=0/4",
            "pi/x?ca-file=f",
            "pi/x?password-file=f",
            "me:secret@pi/x",
            "me@pi/x?password=secret",
            "me@pi/x?pass=secret",
        ] {
            let error = Broker::parse(false, text).unwrap_err();
            assert!(!error.contains("secret"), "{error}");
        }
    }
}
