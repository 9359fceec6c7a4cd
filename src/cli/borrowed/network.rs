//! The ports and the connectors of a borrowed command line.

use std::fs;

use super::Program;
use super::flags::{self, Meaning};
use super::given::Given;
use crate::cli::config::{Document, Table};
use crate::net::Endpoint;

/// What `--net` opens in dump1090-fa. In readsb it opens only the ports that are named.
const DUMP1090_PORTS: [(&str, &str); 5] = [
    ("net-ri-port", "30001"),
    ("net-ro-port", "30002"),
    ("net-sbs-port", "30003"),
    ("net-bi-port", "30004,30104"),
    ("net-bo-port", "30005"),
];
/// Where readsb looks for the station's UUID, unless it is told of another file.
const UUID_FILES: [&str; 2] = [
    "/usr/local/share/adsbexchange/adsbx-uuid",
    "/boot/adsbx-uuid",
];

/// With `--mlat`, frames in hex carry the clock.
pub(super) fn hex_format(given: &Given) -> &'static str {
    if given.has("mlat") { "avr" } else { "raw" }
}

pub(super) fn add(given: &Given, document: &mut Document) -> Result<(), String> {
    // Both programs end with their capture, and an input port would keep us running.
    let takes_input = !document.sources.iter().any(|source| source.has("input"));
    let mut add = |is_input: bool, format: &str, place: String, uuid: Option<String>| {
        let mut table = Table::default();
        if !is_input {
            table
                .set(
                    "format",
                    if format == "raw" {
                        hex_format(given)
                    } else {
                        format
                    },
                )
                .set("to", place);
            if let Some(uuid) = uuid {
                table.set("uuid", uuid);
            }
            document.outputs.push(table);
        } else if takes_input {
            table.set("input", format!("{format}={place}"));
            document.sources.push(table);
        } else {
            log::warn!("{format} from {place} is left out, because the input is a file");
        }
    };
    for connector in given.values("net-connector") {
        let Connector {
            place,
            host,
            protocol,
            uuid,
        } = Connector::read(connector)?;
        let (is_input, format) = match protocol {
            "beast_in" => (true, "beast"),
            "raw_in" => (true, "avr"),
            "uat_in" => (true, "uat"),
            "beast_out" => (false, "beast"),
            "beast_reduce_out" | "beast_reduce_plus_out" => (false, "beast-reduce"),
            "raw_out" => (false, "raw"),
            "sbs_out" => (false, "sbs"),
            "asterix_out" => (false, "cat021"),
            _ => {
                log::warn!(
                    "--net-connector {connector} is ignored, because adsbrx does not have {protocol}"
                );
                continue;
            }
        };
        // readsb names the station to this one aggregator whatever the protocol.
        let is_named = protocol == "beast_reduce_plus_out"
            || protocol.starts_with("beast")
                && host.contains("feed")
                && host.contains(".adsbexchange.com");
        let uuid = is_named.then(|| uuid.map(String::from).or_else(|| stored_uuid(given, host)));
        add(is_input, format, place, uuid.flatten());
    }
    let has_net = given.has("net") || given.has("net-only");
    let host = given.value("net-bind-address").unwrap_or("0.0.0.0");
    for flag in flags::all() {
        let (is_input, format) = match flag.meaning {
            Meaning::InputPorts(format) => (true, format),
            Meaning::OutputPorts(format) => (false, format),
            _ => continue,
        };
        let default = DUMP1090_PORTS.iter().find(|(name, _)| *name == flag.name);
        let default = default.filter(|_| has_net && given.program == Program::Dump1090);
        let list = given
            .value(flag.name)
            .or(default.map(|&(_, ports)| ports))
            .unwrap_or("");
        for word in list
            .split([',', ' '])
            .filter(|word| !["", "0"].contains(word))
        {
            let port = word.parse().map_err(|_| {
                format!(
                    "--{} takes ports, as in 30004,30104, not {list:?}",
                    flag.name
                )
            })?;
            if given.program == Program::Readsb && !has_net {
                log::warn!("--{} does nothing without --net", flag.name);
                break;
            }
            let endpoint = Endpoint {
                host: host.to_owned(),
                port,
            };
            add(is_input, format, format!("listen://{endpoint}"), None);
        }
    }
    Ok(())
}

fn stored_uuid(given: &Given, host: &str) -> Option<String> {
    let first = given.value("uuid-file").unwrap_or(UUID_FILES[0]);
    let found = [first, UUID_FILES[1]]
        .into_iter()
        .find_map(|path| fs::read_to_string(path).ok());
    if found.is_none() {
        log::warn!("{host} is fed without a UUID, because {first} cannot be read");
    }
    found.map(|text| text.trim().to_owned())
}

/// `HOST,PORT,PROTOCOL[,HOST2[,PORT2]]`, with `uuid=U` and `silent_fail` anywhere among them.
struct Connector<'a> {
    place: String,
    host: &'a str,
    protocol: &'a str,
    uuid: Option<&'a str>,
}

impl<'a> Connector<'a> {
    fn read(text: &'a str) -> Result<Self, String> {
        let wrong = || format!("--net-connector takes HOST,PORT,PROTOCOL, not {text:?}");
        let words = text
            .split(',')
            .map(str::trim)
            .filter(|word| !["", "silent_fail"].contains(word));
        let (uuids, words): (Vec<_>, Vec<_>) = words.partition(|word| word.starts_with("uuid="));
        let [host, port, protocol, ref fallback @ ..] = words[..] else {
            return Err(wrong());
        };
        let endpoint = |host: &str, port: &str| {
            let port = port.parse().map_err(|_| wrong())?;
            Ok::<_, String>(Endpoint {
                host: host.into(),
                port,
            })
        };
        let mut place = format!("tcp://{}", endpoint(host, port)?);
        if let Some(other) = fallback.first() {
            place += &format!(
                "?fallback={}",
                endpoint(other, fallback.get(1).unwrap_or(&port))?
            );
        }
        let uuid = uuids.last().and_then(|word| word.strip_prefix("uuid="));
        Ok(Self {
            place,
            host,
            protocol,
            uuid,
        })
    }
}
