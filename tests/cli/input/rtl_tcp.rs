//! `rtltcp://`, against a server of the test's own and against the real rtl_tcp.

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use super::signal::{self, FRAMES, capture, cu8};
use super::{Folder, frames, times};
use crate::common::{PATIENCE, Run, adsbrx, free_port, testbed, wait_for};

fn server() -> (TcpListener, String) {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("rtltcp://{}", server.local_addr().unwrap());
    (server, url)
}

fn greet(server: &TcpListener) -> TcpStream {
    let (mut client, _) = server.accept().unwrap();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    client.write_all(b"RTL0\0\0\0\x05\0\0\0\x1D").unwrap();
    client
}

fn command(client: &mut TcpStream) -> (u8, i32) {
    let mut bytes = [0; 5];
    client.read_exact(&mut bytes).unwrap();
    let [code, value @ ..] = bytes;
    (code, i32::from_be_bytes(value))
}

/// The frames, and enough after them that none is held back.
fn samples() -> Vec<u8> {
    cu8(&[capture(2.4e6), signal::noise(2.4e6, 0.2)].concat())
}

#[test]
fn the_settings_are_sent_and_the_bias_tee_is_turned_off_again() {
    let (server, url) = server();
    let flags = [
        "--rate",
        "2M",
        "--gain",
        "40.2",
        "--ppm",
        "-7",
        "--bias-tee",
        "--duration",
        "0.01",
    ];
    let running = adsbrx().arg(url).args(flags).start();
    let mut client = greet(&server);
    let sent = [(); 9].map(|()| command(&mut client));
    assert_eq!(
        sent,
        [
            (2, 2_000_000),
            (5, -7),
            (7, 0),
            (8, 0),
            (9, 0),
            (1, 1_090_000_000),
            (3, 1),
            (4, 402),
            (14, 1)
        ]
    );
    client.write_all(&cu8(&capture(2e6))).unwrap();
    assert_eq!(command(&mut client), (14, 0));
    super::decodes(running.finish());
}

#[test]
fn a_server_that_closes_or_stalls_is_reopened_and_the_clock_runs_on() {
    let (server, url) = server();
    let running = adsbrx().arg(url).start();
    let mut stalled = Vec::new();
    for round in 1..=3 {
        let mut client = greet(&server);
        assert_eq!(command(&mut client), (2, 2_400_000));
        // Half a sample, which must not swap I and Q on the next connection.
        client.write_all(&[samples(), vec![127]].concat()).unwrap();
        wait_for("the frames", || {
            (running.stdout().lines().count() == 4 * round).then_some(())
        });
        stalled.extend((round > 1).then_some(client));
    }
    let run = running
        .stop("INT")
        .success()
        .says("no samples came")
        .says("reopened");
    assert_eq!(frames(&run), FRAMES.repeat(3));
    let times = times(&run);
    assert!(times[8] - times[4] > 2.0, "{times:?}");
}

#[test]
fn auto_gain_turns_a_loud_dongle_down() {
    let (server, url) = server();
    let _running = adsbrx()
        .args([&url, "--gain", "auto", "--effort", "fast"])
        .start();
    let mut client = greet(&server);
    // Whatever the last client left on is turned off.
    let sent = [(); 9].map(|()| command(&mut client));
    for expected in [(5, 0), (7, 0), (8, 0), (9, 0), (4, 496), (14, 0)] {
        assert!(sent.contains(&expected), "{sent:?}");
    }
    let loud: Vec<f32> = signal::noise(2.4e6, 0.1)
        .iter()
        .map(|value| 20.0 * value)
        .collect();
    client.write_all(&cu8(&loud).repeat(21)).unwrap();
    assert_eq!(command(&mut client), (4, 466));
}

#[test]
fn an_e4000_is_given_a_gain_that_it_has() {
    let (server, url) = server();
    let running = adsbrx().args([&url, "--gain", "22"]).start();
    let (mut client, _) = server.accept().unwrap();
    client.write_all(b"RTL0\0\0\0\x01\0\0\0\x0E").unwrap();
    assert_eq!([(); 9].map(|()| command(&mut client))[7], (4, 215));
    running.wait_for_stderr("gain 21.5 dB");
}

#[test]
fn a_failure_to_connect_says_what_to_check() {
    let nobody = format!("rtltcp://127.0.0.1:{}", free_port());
    adsbrx()
        .arg(nobody)
        .run()
        .exits_with(1)
        .says("that rtl_tcp runs there");
    let (server, url) = server();
    let running = adsbrx().arg(url).start();
    let (mut client, _) = server.accept().unwrap();
    client
        .write_all(b"*8D4840D6202CC371C32CE0576098;\n")
        .unwrap();
    running.finish().exits_with(1).says("this is not rtl_tcp");
}

#[test]
#[ignore = "needs cc and rtl_tcp"]
fn the_real_rtl_tcp_takes_the_settings_and_gives_the_frames() {
    let folder = Folder::new();
    let (log, port) = (folder.path("log"), free_port().to_string());
    let server = Command::new(testbed("dongle/with-dongle"))
        .arg(folder.write("a.cu8", samples()))
        .args(["stdbuf", "-oL", "rtl_tcp", "-a", "127.0.0.1", "-p", &port])
        .env("DONGLE_LOG", &log)
        .env("DONGLE_LOOP", "1")
        .start();
    server.wait_for_stdout("listening");
    let url = format!("rtltcp://127.0.0.1:{port}");
    let running = adsbrx()
        .args([&url, "--gain", "40.2", "--ppm", "-7", "--bias-tee"])
        .start();
    for frame in FRAMES {
        running.wait_for_stdout(frame);
    }
    running.stop("INT").success();
    let log = fs::read_to_string(log).unwrap();
    let settings = "rate 2400000\nppm -7\ndigital_agc 0\nfrequency 1090000000\nmanual_gain 1\ngain 402\nbias_tee 1\nbias_tee 0\n";
    assert!(log.contains(settings), "{log}");
}
