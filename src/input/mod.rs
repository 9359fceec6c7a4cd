//! Radios, files and sockets to samples or frames.
//!
//! Each `open_*` function gives a [`Source`], whose reads never wait for more than a tenth of a
//! second. [`Source::limited_to`], [`Source::paced`] and [`Source::recorded`] wrap any of them.

mod bytes;
mod connection;
mod demo;
mod error;
mod feed;
mod file;
pub(crate) mod frames;
pub(crate) mod iq;
mod monitor;
mod pace;
pub(crate) mod pcap;
mod radio;
mod source;
mod wrap;

pub(crate) use bytes::open_bytes;
pub(crate) use connection::{Connection, Received};
pub(crate) use demo::open_demo;
pub(crate) use error::InputError;
pub(crate) use feed::{Protocol, open_feed};
pub(crate) use file::{FileOptions, InputFormat, open_file};
pub(crate) use monitor::{LinkState, Monitor};
pub(crate) use radio::{Gain, GainAdvice, RadioSettings, list_radios, open_radio, open_rtl_tcp};
pub(crate) use source::{
    BLOCK_SAMPLES, DEFAULT_RATE_HZ, Description, Flow, FrameSource, MAX_RATE_HZ, MIN_RATE_HZ,
    MODE_S_FREQUENCY_HZ, SampleInfo, SampleSource, Source, Stream,
};
