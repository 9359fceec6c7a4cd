//! What to say to someone who types a flag of dump1090 or readsb.

use clap::error::{ContextKind, ContextValue, ErrorKind};

const BORROW: &str =
    "`adsbrx readsb ...` and `adsbrx dump1090-fa ...` take their whole command lines";

/// Their flags, and what does the same here.
const EQUIVALENTS: &[(&[&str], &str)] = &[
    (&["--lat", "--lon"], "--receiver LAT,LON"),
    (&["--interactive"], "-o table, the default on a terminal"),
    (&["--raw"], "-o raw"),
    (&["--mlat"], "-o avr"),
    (&["--device-type"], "--device DRIVER, or a file's name"),
    (&["--device-index"], "--device N"),
    (&["--enable-biastee"], "--bias-tee"),
    (&["--enable-agc", "--adaptive-range"], "--gain auto"),
    (&["--fix", "--aggressive"], "--effort normal or max"),
    (&["--no-fix"], "--effort fast"),
    (&["--net-bind-address"], "--net ADDRESS"),
    (&["--net-only"], "beast://HOST:PORT as the input"),
    (
        &["--net-connector"],
        "-o beast=tcp://HOST:PORT, or beast://HOST:PORT as the input",
    ),
    (&["--net-ro-port"], "-o raw=listen://:PORT"),
    (&["--net-sbs-port"], "-o sbs=listen://:PORT"),
    (&["--net-bo-port"], "-o beast=listen://:PORT"),
    (&["--net-json-port"], "-o tracks=listen://:PORT"),
    (&["--net-bi-port"], "--net-in, or -i beast=listen://:PORT"),
    (&["--modeac"], "--mode-ac"),
    (&["--net-http-port"], "--web PORT"),
];

/// Replaces clap's guess at a misspelling, if the unknown flag is one of theirs.
pub(super) fn explain(error: clap::Error) -> clap::Error {
    let Some(ContextValue::String(flag)) = error.get(ContextKind::InvalidArg) else {
        return error;
    };
    let is_theirs = |(theirs, _): &&(&[&str], _)| theirs.contains(&flag.as_str());
    match EQUIVALENTS.iter().find(is_theirs) {
        Some((_, ours)) => clap::Error::raw(
            ErrorKind::UnknownArgument,
            format!("{flag} is a flag of dump1090 or readsb; here, use {ours}. {BORROW}\n"),
        ),
        None if super::borrowed::is_flag(flag) => clap::Error::raw(
            ErrorKind::UnknownArgument,
            format!("{flag} is a flag of dump1090 or readsb. {BORROW}\n"),
        ),
        None => error,
    }
}
