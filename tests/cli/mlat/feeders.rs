//! `adsbrx mlat --listen`, with a small client that speaks as mlat-client does.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use flate2::write::{ZlibDecoder, ZlibEncoder};
use serde_json::{Value, json};

use super::{listener, sky, write_stations};
use crate::common::{PATIENCE, Run, Running, adsbrx, connect, json_lines, wait_for};

const SYNC_FLUSH_END: [u8; 4] = [0, 0, 0xFF, 0xFF];
const UUID: &str = "0b0e7a52-1c3d-4e5f-8a9b-0c1d2e3f4a5b";

fn server(arguments: &[&str]) -> (Running, u16) {
    let server = adsbrx()
        .args(["mlat", "--listen", ":0"])
        .args(arguments)
        .start();
    let port = server.listening_port("mlat");
    server.wait_for_stderr("mlat listening on 127.0.0.1:");
    (server, port)
}

struct Client {
    stream: TcpStream,
    deflater: Option<ZlibEncoder<Vec<u8>>>,
    answer: Value,
    messages: Receiver<Value>,
}

impl Client {
    /// Station `number` of the sky. `changes` replace keys of its handshake.
    fn new(port: u16, number: usize, compression: &str, changes: Value) -> Self {
        let site = sky::station(number, "");
        let mut handshake = json!({
            "version": 3, "user": site["name"], "uuid": null,
            "lat": site["lat"], "lon": site["lon"], "alt": site["height_m"],
            "clock_type": "radarcape_gps", "clock_frequency": 1e9, "clock_epoch": "utc_midnight",
            "compress": [compression], "return_results": true, "return_stats": true,
        });
        let Value::Object(changes) = changes else {
            panic!()
        };
        handshake.as_object_mut().unwrap().extend(changes);
        let mut stream = connect(port);
        stream
            .write_all(format!("{handshake}\n").as_bytes())
            .unwrap();
        let (mut reader, mut answer) = (BufReader::new(stream.try_clone().unwrap()), String::new());
        reader.read_line(&mut answer).unwrap();
        let (sender, messages) = mpsc::channel();
        let mut inflater = (compression == "zlib2").then(|| ZlibDecoder::new(Vec::new()));
        thread::spawn(move || {
            while let Some(text) = read_lines(&mut reader, &mut inflater) {
                json_lines(&text)
                    .into_iter()
                    .for_each(|line| drop(sender.send(line)));
            }
        });
        let deflater = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        Self {
            stream,
            deflater: (compression != "none").then_some(deflater),
            answer: serde_json::from_str(&answer).unwrap(),
            messages,
        }
    }

    fn send(&mut self, message: &Value) {
        let mut bytes = format!("{message}\n").into_bytes();
        if let Some(deflater) = &mut self.deflater {
            deflater
                .write_all(&bytes)
                .and_then(|()| deflater.flush())
                .unwrap();
            let packet = std::mem::take(deflater.get_mut());
            let packet = packet.strip_suffix(&SYNC_FLUSH_END).unwrap();
            bytes = [&(packet.len() as u16).to_be_bytes(), packet].concat();
        }
        self.stream.write_all(&bytes).unwrap();
    }

    /// The content of the next message of this kind.
    fn wait_for(&self, key: &str) -> Value {
        let mut messages = std::iter::from_fn(|| self.messages.recv_timeout(PATIENCE).ok());
        messages
            .find_map(|message| message.get(key).cloned())
            .unwrap()
    }

    fn refusal(&self) -> &str {
        self.answer["deny"][0].as_str().unwrap_or_default()
    }
}

fn read_lines(
    reader: &mut BufReader<TcpStream>,
    inflater: &mut Option<ZlibDecoder<Vec<u8>>>,
) -> Option<String> {
    let Some(inflater) = inflater else {
        return reader.lines().next()?.ok();
    };
    let mut length = [0; 2];
    reader.read_exact(&mut length).ok()?;
    let mut packet = vec![0; u16::from_be_bytes(length).into()];
    reader.read_exact(&mut packet).ok()?;
    packet.extend(SYNC_FLUSH_END);
    inflater
        .write_all(&packet)
        .and_then(|()| inflater.flush())
        .unwrap();
    String::from_utf8(std::mem::take(inflater.get_mut())).ok()
}

#[test]
fn feeders_of_each_compression_join_a_listed_station_and_get_their_results() {
    let folder = tempfile::tempdir().unwrap();
    let (listed, url) = listener();
    let stations = write_stations(folder.path(), &[sky::station(3, &url)]);
    let (server, port) = server(&[stations.to_str().unwrap()]);
    let mut listed = listed.accept().unwrap().0;
    let mut clients = Vec::new();
    for (number, compression) in ["none", "zlib", "zlib2"].into_iter().enumerate() {
        let mut client = Client::new(port, number, compression, json!({}));
        assert_eq!(client.answer["compress"], compression);
        // The others are asked for an aircraft that only the first has listed.
        client.send(&json!({"seen": if number == 0 { vec![sky::ICAO] } else { vec![] }}));
        assert_eq!(client.wait_for("start_sending"), json!([sky::ICAO]));
        clients.push(client);
    }

    let mut turn = 0;
    let mut play_until_all_have_results = |clients: &mut [Client]| {
        let mut results = vec![None; clients.len()];
        wait_for("results", || {
            listed.write_all(&sky::record(3, 100.0, turn)).unwrap();
            for (number, client) in clients.iter_mut().enumerate() {
                let (frame, start_s) = sky::arrival(number, 100.0, turn);
                let hex: String = frame.iter().map(|byte| format!("{byte:02x}")).collect();
                client.send(&json!({"mlat": {"t": (start_s * 1e9) as u64, "m": hex}}));
                let mut messages = client.messages.try_iter();
                let result = messages.find(|message| message["result"]["nstations"] == 4);
                results[number] = results[number].take().or(result);
            }
            turn += 1;
            thread::sleep(Duration::from_secs_f64(sky::PERIOD_S));
            results.iter().all(Option::is_some).then_some(())
        });
        for result in results.iter().flatten().map(|message| &message["result"]) {
            let off = |key: &str, truth: f64| (result[key].as_f64().unwrap() - truth).abs();
            assert!(
                off("lat", sky::PLACE.0) + off("lon", sky::PLACE.1) < 1e-4,
                "{result}"
            );
            assert!(result["addr"] == sky::ICAO && result["alt"] == sky::ALTITUDE_FT);
        }
    };
    play_until_all_have_results(&mut clients);
    clients[1]
        .stream
        .shutdown(std::net::Shutdown::Both)
        .unwrap();
    server.wait_for_stderr("rx1 has left");
    clients[1] = Client::new(port, 1, "zlib2", json!({}));
    assert!(clients[1].wait_for("stats")["peer_count"].is_number());
    play_until_all_have_results(&mut clients);

    let run = server.stop("INT").success();
    let fix = run.json().into_iter().rfind(|fix| fix["stations"] == 4);
    sky::assert_is_the_helicopter(&fix.unwrap());
}

#[test]
fn only_allowed_stations_get_in() {
    let folder = tempfile::tempdir().unwrap();
    let list = folder.path().join("allowed.txt");
    fs::write(&list, format!("rx0\nrx1 {UUID}\n")).unwrap();
    let (server, port) = server(&["--allow", list.to_str().unwrap()]);
    let client = |number, changes| Client::new(port, number, "none", changes);
    for refused in [client(1, json!({})), client(2, json!({"uuid": UUID}))] {
        assert!(
            refused.refusal().contains("not on the list"),
            "{}",
            refused.answer
        );
    }
    let joined = [client(0, json!({})), client(1, json!({"uuid": UUID}))];
    assert!(
        joined
            .iter()
            .all(|client| client.answer["compress"] == "none")
    );
    let _again = client(1, json!({"uuid": UUID}));
    server.wait_for_stderr("rx1 has left: it has connected again");
    let run = server.stop("INT").success();
    assert!(!run.stderr.contains(UUID) && !run.stderr.contains("rx2 has joined"));
}

#[test]
fn a_bad_client_is_told_why_and_harms_no_other() {
    let (server, port) = server(&[]);
    let mut good = Client::new(port, 0, "zlib2", json!({}));
    let far = Client::new(port, 1, "none", json!({"lat": 522.5}));
    assert!(far.refusal().contains("lat is 522.5"), "{}", far.answer);
    let mut wordy = Client::new(port, 1, "zlib", json!({"user": "rx0"}));
    wordy.send(&json!({"note": "x".repeat(100_000)}));
    server.wait_for_stderr("rx0 (2) has left: a line is over");
    let mut odd = Client::new(port, 2, "none", json!({"user": "a\u{1b}[2J\nb"}));
    odd.stream.write_all(b"rubbish\n").unwrap();
    server.wait_for_stderr(r"a\u{1b}[2J\nb has left: a message cannot be read");
    good.send(&json!({"seen": ["abcdef"]}));
    assert_eq!(good.wait_for("start_sending"), json!(["abcdef"]));
    server.stop("INT").success();
}

#[cfg(feature = "web")]
#[test]
fn a_private_station_is_not_on_the_page() {
    let web_port = crate::common::free_port();
    let (server, port) = server(&["--web", &format!("127.0.0.1:{web_port}")]);
    let _private = Client::new(port, 0, "none", json!({"privacy": true}));
    let _public = Client::new(port, 1, "none", json!({}));
    for route in ["/metrics", "/page/sky.json"] {
        let page = wait_for("the public station", || {
            let (mut stream, mut page) = (connect(web_port), String::new());
            write!(stream, "GET {route} HTTP/1.0\r\nHost: localhost\r\n\r\n").unwrap();
            stream.read_to_string(&mut page).unwrap();
            page.contains("rx1").then_some(page)
        });
        assert!(!page.contains("rx0"), "{page}");
    }
    server.stop("INT").success();
}
