//! The frames that the user gives.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};

use crate::cli::{stop, usage};
use crate::input::{self, FileOptions, Flow, Stream};
use crate::modes::{Frame, FrameError};
use crate::sim::Emission;
use crate::wire::Packet;

/// They are all kept, so that they can be repeated. This holds ten million Mode S frames.
const MAX_BYTES: usize = 320_000_000;

/// The frames of every argument, each a frame in hex or the name of a log.
pub(super) fn read(arguments: &[PathBuf]) -> anyhow::Result<Vec<Emission>> {
    let mut frames = Vec::new();
    for argument in arguments {
        let text = argument.to_string_lossy();
        match parse(&text) {
            Ok(frame) => frames.push(frame.into()),
            Err(_) if text == "-" || argument.exists() => read_log(argument, &mut frames)?,
            Err(FrameError::NotHex) => {
                return Err(usage(format!(
                    "{text} is neither a frame in hex nor a file; the capture to write goes after -o"
                )));
            }
            Err(cause) => return Err(usage(format!("{text} is not a frame: {cause}"))),
        }
    }
    Ok(frames)
}

/// Takes the `*HEX;` of AVR and the `0x` of programmers too.
fn parse(text: &str) -> Result<Frame, FrameError> {
    let hex = text.trim().trim_start_matches('*').trim_end_matches(';');
    hex.trim_start_matches("0x").parse()
}

fn read_log(path: &Path, frames: &mut Vec<Emission>) -> anyhow::Result<()> {
    let name = path.display();
    let Stream::Frames(mut log) = input::open_file(path, &FileOptions::default())?.stream else {
        bail!("{name} holds samples, not frames; the capture to write goes after -o");
    };
    let earlier = frames.len();
    let (mut batch, mut bytes) = (Vec::new(), frames.iter().map(size).sum::<usize>());
    loop {
        let flow = log.read(&mut batch)?;
        for frame in batch.drain(..).map(emission) {
            bytes += size(&frame);
            frames.push(frame);
        }
        ensure!(
            bytes <= MAX_BYTES,
            "the frames of {name} need more than {} MB of memory; split it",
            MAX_BYTES / 1_000_000
        );
        if flow == Flow::End || stop::requested() {
            break;
        }
    }
    ensure!(
        frames.len() > earlier || stop::requested(),
        "{name} holds no frame; write one in hex on each line"
    );
    Ok(())
}

fn emission(packet: Packet) -> Emission {
    match packet {
        Packet::ModeS(reception) => Emission::ModeS(reception.frame),
        Packet::ModeAc(reply) => Emission::ModeAc(reply.code),
        Packet::Uat(reception) => Emission::Uat(reception.payload),
    }
}

fn size(emission: &Emission) -> usize {
    match emission {
        Emission::Uat(payload) => size_of::<Emission>() + payload.len(),
        _ => size_of::<Emission>(),
    }
}
