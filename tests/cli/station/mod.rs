//! The command line, the pipeline and the destinations.

mod borrowed;
mod config;
mod feeding;
mod files;
mod namespace;
mod peers;
mod pipeline;
mod sources;
mod tar1090;
mod tcp;
mod udp;
mod usage;
mod whole;

use std::fs;
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::common::{PATIENCE, Run, Running, adsbrx, wait_for};

// Worked examples from Junzi Sun's "The 1090 Megahertz Riddle".
/// 4840d6 is KLM1023.
const IDENTIFICATION: &str = "8D4840D6202CC371C32CE0576098";
/// 40621d is at 52.2572 N, 3.9194 E and 38,000 ft by the second of these.
const POSITIONS: [&str; 2] = [
    "8D40621D58C386435CC412692AD6",
    "8D40621D58C382D690C8AC2863A7",
];

/// An altitude reply from 4840d6.
const REPLY: &str = "2000183859C38D";

/// The frame as a Beast record.
fn beast(clock: u64, frame: &str) -> Vec<u8> {
    let frame: adsbrx::Frame = frame.parse().unwrap();
    let mut record = vec![0x1A, if frame.is_long() { b'3' } else { b'2' }];
    for byte in [&clock.to_be_bytes()[2..], &[0x40], frame.bytes()].concat() {
        record.extend(vec![byte; 1 + usize::from(byte == 0x1A)]);
    }
    record
}

/// The frame as `-o raw` writes it.
fn raw(frame: &str) -> String {
    format!("*{frame};\n")
}

/// A folder with a log in it.
struct Log {
    folder: TempDir,
    path: PathBuf,
}

impl Log {
    /// The frames, over and over until there are `count`, a hundredth of a second apart.
    fn of(frames: &[&str], count: usize) -> Self {
        let line = |(n, frame)| format!("{:.2},{frame}\n", 1.7e9 + n as f64 / 100.0);
        let lines = frames.iter().cycle().take(count).enumerate().map(line);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("frames.csv");
        fs::write(&path, lines.collect::<String>()).unwrap();
        Self { folder, path }
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

/// The flag that writes `format` to a file.
fn to_file(format: &str, path: &Path) -> String {
    format!("--output={format}={}", path.display())
}

/// A socket on loopback for adsbrx to connect to, and its address.
fn server() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

fn accept(listener: &TcpListener) -> TcpStream {
    listener.set_nonblocking(true).unwrap();
    let (stream, _) = wait_for("a connection", || listener.accept().ok());
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

/// A receiver on a live source whose frames the test supplies.
struct Live {
    receiver: Running,
    feed: TcpStream,
}

impl Live {
    fn start(flags: &[&str]) -> Self {
        let (listener, address) = server();
        let receiver = adsbrx().arg(format!("avr://{address}")).args(flags).start();
        let feed = accept(&listener);
        Self { receiver, feed }
    }

    fn hear(&mut self, frame: &str, times: usize) {
        let lines = raw(frame).repeat(times);
        self.feed.write_all(lines.as_bytes()).unwrap();
    }
}
