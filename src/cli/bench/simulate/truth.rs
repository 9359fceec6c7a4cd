//! What was sent, as JSON lines.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Serialize;

use super::scene::Sent;
use crate::cli::bench::rounded;
use crate::sim::{Emission, Sender};
use crate::uat::{Direction, Layout};

#[derive(Serialize)]
struct Line<'a> {
    t: f64,
    hex: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    icao: Option<String>,
    ebn0_db: f64,
    frequency_offset_hz: f64,
    coherent: bool,
    #[serde(flatten)]
    aircraft: Option<Aircraft<'a>>,
    scene: &'static str,
}

#[derive(Serialize)]
struct Aircraft<'a> {
    kind: &'static str,
    callsign: &'a str,
    squawk: String,
    lat: f64,
    lon: f64,
    on_ground: bool,
    altitude_ft: i32,
    ground_speed_kt: f64,
    track_deg: f64,
    vertical_rate_fpm: i32,
}

impl<'a> From<&'a Sender> for Aircraft<'a> {
    fn from(sender: &'a Sender) -> Self {
        let motion = &sender.motion;
        Self {
            kind: sender.kind,
            callsign: sender.callsign.as_str(),
            squawk: sender.squawk.to_string(),
            lat: rounded(motion.position.lat, 6),
            lon: rounded(motion.position.lon, 6),
            on_ground: motion.on_ground(),
            altitude_ft: motion.altitude_ft.round() as i32,
            ground_speed_kt: rounded(motion.speed_kt, 1),
            track_deg: rounded(motion.track_deg, 2),
            vertical_rate_fpm: motion.vertical_rate_fpm.round() as i32,
        }
    }
}

/// A truth file that is being written.
pub(super) struct TruthFile {
    path: PathBuf,
    out: BufWriter<Box<dyn Write>>,
    scene: &'static str,
}

impl TruthFile {
    /// `-` is standard output.
    pub(super) fn create(path: &Path, scene: &'static str) -> anyhow::Result<Self> {
        let out: Box<dyn Write> = match path.to_str() {
            Some("-") => Box::new(io::stdout()),
            _ => Box::new(File::create(path).with_context(|| failure(path))?),
        };
        Ok(Self {
            path: path.to_owned(),
            out: BufWriter::new(out),
            scene,
        })
    }

    pub(super) fn write(&mut self, (burst, sender): &Sent) -> anyhow::Result<()> {
        let (hex, address) = hex_and_address(&burst.frame);
        let line = serde_json::to_string(&Line {
            t: rounded(burst.start_s, 10),
            hex,
            icao: address.map(|address| format!("{address:06x}")),
            ebn0_db: rounded(burst.ebn0_db, 2),
            frequency_offset_hz: rounded(burst.carrier.offset_hz, 0),
            coherent: !burst.carrier.incoherent,
            aircraft: sender.as_ref().map(Aircraft::from),
            scene: self.scene,
        })?;
        writeln!(self.out, "{line}").with_context(|| failure(&self.path))
    }

    pub(super) fn finish(mut self) -> anyhow::Result<()> {
        self.out.flush().with_context(|| failure(&self.path))
    }
}

/// A Mode A/C reply and a ground station's payload have no address.
fn hex_and_address(emission: &Emission) -> (String, Option<u32>) {
    let announced = |bytes: &[u8]| u32::from_be_bytes([0, bytes[1], bytes[2], bytes[3]]);
    match emission {
        Emission::ModeS(frame) => {
            let address = match frame.df() {
                11 | 17 | 18 => announced(frame.bytes()),
                _ => frame.remainder(),
            };
            (frame.to_string(), Some(address))
        }
        Emission::ModeAc(code) => (format!("{code:04X}"), None),
        Emission::Uat(payload) => {
            let direction = Layout::of_payload(payload.len()).map(Layout::direction);
            let hex = payload.iter().map(|byte| format!("{byte:02X}")).collect();
            (
                hex,
                (direction == Some(Direction::Downlink)).then(|| announced(payload)),
            )
        }
        Emission::Bits(_) => (String::new(), None),
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write the truth to {}", path.display())
}
