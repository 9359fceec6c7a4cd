//! Reading one receiver to its end.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, bail};

use super::heard::{Collector, Heard};
use crate::cli::stop;
use crate::demod::{Demodulator, Effort};
use crate::input::frames::{LogReader, TimeOptions};
use crate::input::{Flow, Protocol, SourceHandle, Stream};
use crate::wire::{Packet, beast};

/// What stands for the capture's path in a command.
const PLACEHOLDER: &str = "{}";

/// Reads until the source ends, Ctrl-C comes, `cut_short` is set, or no more frames fit.
pub(super) fn to_source(
    source: SourceHandle,
    mut collector: Collector,
    effort: Effort,
    cut_short: &AtomicBool,
) -> anyhow::Result<Heard> {
    let is_stopped = || stop::requested() || cut_short.load(Ordering::Relaxed);
    let (description, mut flow) = (source.description, Flow::Idle);
    match source.stream {
        Stream::Frames(mut frames) => {
            let mut packets = Vec::new();
            while flow != Flow::End && !is_stopped() && !collector.is_full() {
                flow = frames.read(&mut packets)?;
                collector.add(packets.iter().filter_map(Packet::mode_s));
                packets.clear();
            }
        }
        Stream::Samples(info, mut samples) => {
            let mut config = info.demod_config(description.start);
            config.effort = effort;
            let mut demodulator = Demodulator::new(config)?;
            let (mut block, mut frames) = (Vec::new(), Vec::new());
            while flow != Flow::End && !is_stopped() && !collector.is_full() {
                flow = samples.read(&mut block)?;
                match flow {
                    Flow::Data => demodulator.push(&block, &mut frames),
                    Flow::Gap(lost) => demodulator.skip(lost, &mut frames),
                    Flow::End => demodulator.flush(&mut frames),
                    Flow::Idle => {}
                }
                collector.add(&frames);
                frames.clear();
                block.clear();
            }
        }
    }
    let name = description.name;
    if collector.is_empty() && !cut_short.load(Ordering::Relaxed) {
        let advice = description.silence_advice.text();
        bail!("{name} gave no frames to compare: {advice}");
    }
    let health = description.monitor.health();
    if health.reconnections + health.overflows > 0 || health.is_lost() {
        log::warn!("{name} was interrupted, so it has missed frames that it could have heard");
    }
    Ok(collector.finish(name))
}

/// Runs another receiver on the capture, without a shell, and reads what it prints.
pub(super) fn to_command(
    words: &[OsString],
    capture: &Path,
    mut collector: Collector,
) -> anyhow::Result<Heard> {
    let (program, arguments) = words.split_first().context("the command is empty")?;
    let name = program.to_string_lossy().into_owned();
    let with_path: Vec<_> = arguments.iter().map(|word| fill(word, capture)).collect();
    let input = match with_path == arguments {
        true => Stdio::from(File::open(capture)?),
        false => Stdio::null(),
    };
    let mut command = Command::new(program);
    command.args(with_path).stdin(input).stdout(Stdio::piped());
    let hint = match name.contains(' ') {
        true => " (write the command without quotes around it)",
        false => "",
    };
    let mut child = (command.spawn()).with_context(|| format!("cannot run {name}{hint}"))?;
    let output = child.stdout.take().context("its output is not a pipe")?;
    let outcome = read_frames(output, &mut collector);
    let is_abandoned = outcome.is_err() || collector.is_full() || stop::requested();
    if is_abandoned {
        // This fails only if it has ended already.
        child.kill().ok();
    }
    let status = child.wait()?;
    outcome.with_context(|| format!("cannot read the output of {name}"))?;
    if !is_abandoned && !status.success() {
        bail!("{name} failed ({status})");
    }
    if !is_abandoned && collector.is_empty() {
        bail!(
            "{name} printed no frames. It must write AVR or Beast to its standard output, as \
             readsb and dump1090 do with --raw --mlat, and they read only cu8 at 2.4 MS/s unless \
             told otherwise"
        );
    }
    Ok(collector.finish(name))
}

fn fill(word: &OsString, capture: &Path) -> OsString {
    match word.to_str().and_then(|word| word.split_once(PLACEHOLDER)) {
        Some((before, after)) => [before.as_ref(), capture.as_os_str(), after.as_ref()]
            .into_iter()
            .collect(),
        None => word.clone(),
    }
}

fn read_frames(mut output: impl Read, collector: &mut Collector) -> io::Result<()> {
    let (mut reader, mut packets) = (None, Vec::new());
    let mut buffer = vec![0; 64 << 10];
    while !stop::requested() && !collector.is_full() {
        let length = match output.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            outcome => outcome?,
        };
        let protocol = match buffer[0] {
            beast::ESCAPE => Protocol::Beast,
            _ => Protocol::Avr,
        };
        let reader = reader.get_or_insert_with(|| LogReader::new(protocol, TimeOptions::default()));
        match length {
            0 => reader.finish(&mut packets),
            _ => reader.push(&buffer[..length], &mut packets),
        }
        collector.add(packets.iter().filter_map(Packet::mode_s));
        packets.clear();
        // If there were no frames at all, the command's exit status says more.
        if let Some(failure) = reader.failure().filter(|_| !collector.is_empty()) {
            return Err(io::Error::other(failure));
        }
        if length == 0 {
            if let Some(problems) = reader.problems() {
                log::warn!("the command's output: {problems}");
            }
            break;
        }
    }
    Ok(())
}
