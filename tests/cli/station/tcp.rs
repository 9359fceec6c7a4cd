//! TCP, either way.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use super::{IDENTIFICATION, Live, Log, accept, raw, server};
use crate::common::{PATIENCE, Run, adsbrx, connect, free_port, wait_for};

fn line_from(stream: &TcpStream) -> String {
    let is_heartbeat = |line: &String| line == "*0000;";
    let mut lines = BufReader::new(stream).lines().map(Result::unwrap);
    lines.find(|line| !is_heartbeat(line)).unwrap() + "\n"
}

#[test]
fn a_replay_sends_everything_to_a_consumer_that_pauses() {
    const FRAMES: usize = 150_000;
    let log = Log::of(&[IDENTIFICATION], FRAMES);
    let (listener, address) = server();
    let flag = format!("--output=raw=tcp://{address}");
    let replay = adsbrx().arg(&log.path).arg(flag).start();
    let mut consumer = accept(&listener);
    thread::sleep(Duration::from_secs(1));
    let mut text = String::new();
    consumer.read_to_string(&mut text).unwrap();
    replay.finish().success();
    assert!(text == raw(IDENTIFICATION).repeat(FRAMES));
}

#[test]
fn a_consumer_may_start_late_and_restart() {
    let address = format!("127.0.0.1:{}", free_port());
    let mut live = Live::start(&["-o", "json", "-o", &format!("raw=tcp://{address}")]);
    live.receiver.wait_for_stderr("cannot connect");
    live.hear(IDENTIFICATION, 1);
    live.receiver.wait_for_stdout("KLM1023");

    let listener = TcpListener::bind(&address).unwrap();
    listener.set_nonblocking(true).unwrap();
    for _ in 0..2 {
        let (consumer, _) = wait_for("a connection", || {
            live.hear(IDENTIFICATION, 1);
            listener.accept().ok()
        });
        consumer.set_nonblocking(false).unwrap();
        consumer.set_read_timeout(Some(PATIENCE)).unwrap();
        live.hear(IDENTIFICATION, 1);
        assert_eq!(line_from(&consumer), raw(IDENTIFICATION));
    }
    live.receiver.stop("INT").success().says("reconnecting");
}

#[test]
fn a_stuck_client_is_dropped_and_costs_the_others_nothing() {
    const ROUND: usize = 2_000;
    let mut live = Live::start(&["-o", "raw=listen://:0"]);
    let port = live.receiver.listening_port("raw");
    let (mut stuck, mut reader) = (connect(port), connect(port));
    // As Beast clients and `nc </dev/null` do.
    reader.write_all(b"\x1a1C\x1a1d").unwrap();
    reader.shutdown(Shutdown::Write).unwrap();

    let reader = BufReader::new(reader).lines().map(Result::unwrap);
    let mut frames = reader.filter(|line| line != "*0000;");
    wait_for("the stuck client to go", || {
        live.hear(IDENTIFICATION, ROUND);
        let whole = |line: &String| line[1..].starts_with(IDENTIFICATION);
        assert_eq!(frames.by_ref().take(ROUND).filter(whole).count(), ROUND);
        live.receiver
            .stderr()
            .contains("dropped raw client")
            .then_some(())
    });
    stuck.read_to_end(&mut Vec::new()).unwrap();
    live.hear(IDENTIFICATION, 1);
    assert!(frames.next().is_some());
}

#[test]
fn clients_beyond_the_limit_are_refused_until_one_leaves() {
    let mut live = Live::start(&["-o", "raw=listen://:0"]);
    let port = live.receiver.listening_port("raw");
    let mut seated: Vec<_> = (0..256).map(|_| connect(port)).collect();
    let refusal = connect(port).read_exact(&mut [0]).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::UnexpectedEof);
    live.receiver.wait_for_stderr("the limit is 256");

    seated.remove(0);
    seated.push(connect(port));
    live.hear(IDENTIFICATION, 1);
    for client in &seated {
        assert_eq!(line_from(client), raw(IDENTIFICATION));
    }
}

#[test]
fn a_quiet_sky_gives_heartbeats() {
    let formats = ["beast", "raw", "sbs"];
    let flags = formats.map(|format| format!("--output={format}=listen://:0"));
    let live = Live::start(&flags.each_ref().map(String::as_str));
    let clients = formats.map(|format| connect(live.receiver.listening_port(format)));
    let heartbeats: [&[u8]; 3] = [b"\x1a1\0\0\0\0\0\0\0\0\0", b"*0000;\n", b"\r\n"];
    for (mut client, heartbeat) in clients.into_iter().zip(heartbeats) {
        let mut bytes = vec![0; heartbeat.len()];
        client.read_exact(&mut bytes).unwrap();
        assert_eq!(bytes, heartbeat);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn net_serves_the_three_ports_of_dump1090() {
    // Any 127.x address is loopback. One of our own keeps clear of a receiver on this machine.
    let [_, _, high, low] = std::process::id().to_be_bytes();
    let host = format!("127.90.{high}.{low}");
    let mut live = Live::start(&["--net", &host]);
    live.receiver.wait_for_stderr("beast listening");
    let [avr, sbs, mut beast] =
        [30002, 30003, 30005].map(|port| TcpStream::connect((host.as_str(), port)).unwrap());
    live.hear(IDENTIFICATION, 1);
    assert_eq!(line_from(&avr), raw(IDENTIFICATION));
    assert!(line_from(&sbs).starts_with("MSG,1,1,1,4840D6,"));
    let mut bytes = [0; 23];
    beast.read_exact(&mut bytes).unwrap();
    assert_eq!(
        (&bytes[..2], &bytes[9..13]),
        (&b"\x1a3"[..], &b"\x8d\x48\x40\xd6"[..])
    );
}
