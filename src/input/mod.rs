//! Radios, files and sockets to samples or frames.
//!
//! Each `open_*` function gives a [`SourceHandle`], whose reads never wait for more than a tenth of a
//! second. [`SourceHandle::limited_to`] and [`SourceHandle::paced`] wrap any of them.
//!
//! | module | job |
//! |---|---|
//! | `source`, `monitor`, `error` | what every source looks like, how it is doing, and how it fails |
//! | `radio` | SoapySDR and rtl_tcp |
//! | `file`, `bytes` | captures and logs, and the compression around them |
//! | `archive` | the files that `--archive` keeps |
//! | `iq`, `frames` | the forms of samples, and the forms of frames |
//! | `feed`, `port` | frames over TCP: dialled, or from whoever connects |
//! | `demo` | simulated traffic |
//! | `wrap`, `pace` | ending a source early, and holding it back to real time |

pub(crate) mod archive;
#[cfg(feature = "mqtt")]
mod broker;
mod bytes;
mod demo;
mod error;
mod feed;
mod file;
pub(crate) mod frames;
pub(crate) mod iq;
mod monitor;
mod pace;
pub(crate) mod pcap;
mod port;
mod radio;
mod source;
mod wrap;

#[cfg(feature = "mqtt")]
pub(crate) use broker::open_broker;
pub(crate) use bytes::open_bytes;
pub(crate) use demo::open_demo;
pub(crate) use error::InputError;
pub(crate) use feed::{Protocol, open_feed};
pub(crate) use file::{FileOptions, InputFormat, open_file};
pub(crate) use monitor::{LinkHealth, LinkState, Monitor};
pub(crate) use port::open_port;
pub(crate) use radio::{Gain, GainAdvice, RadioSettings, list_radios, open_radio, open_rtl_tcp};
pub(crate) use source::{
    BLOCK_SAMPLES, DEFAULT_RATE_HZ, Description, Flow, FrameSource, MAX_RATE_HZ, MIN_RATE_HZ,
    MODE_S_FREQUENCY_HZ, Pace, SampleInfo, SampleSource, SourceHandle, Stream, now,
};
