//! The frames that the user gives.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};

use crate::cli::{stop, usage};
use crate::input::{self, FileOptions, Flow, Stream};
use crate::modes::{Frame, FrameError};

/// They are all kept, so that they can be repeated: 140 MB.
const MAX_FRAMES: usize = 10_000_000;

/// The frames of every argument, each a frame in hex or the name of a log.
pub(super) fn read(arguments: &[PathBuf]) -> anyhow::Result<Vec<Frame>> {
    let mut frames = Vec::new();
    for argument in arguments {
        let text = argument.to_string_lossy();
        match parse(&text) {
            Ok(frame) => frames.push(frame),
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

fn read_log(path: &Path, frames: &mut Vec<Frame>) -> anyhow::Result<()> {
    let name = path.display();
    let Stream::Frames(mut log) = input::open_file(path, &FileOptions::default())?.stream else {
        bail!("{name} holds samples, not frames; the capture to write goes after -o");
    };
    let earlier = frames.len();
    let mut batch = Vec::new();
    loop {
        let flow = log.read(&mut batch)?;
        frames.extend(
            batch
                .drain(..)
                .filter_map(|packet| Some(packet.mode_s()?.frame)),
        );
        ensure!(
            frames.len() <= MAX_FRAMES,
            "{name} has more than {MAX_FRAMES} frames; split it"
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
