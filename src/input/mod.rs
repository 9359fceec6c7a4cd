//! Radios, files and sockets to samples or frames.

pub(crate) mod frames;
pub(crate) mod iq;
