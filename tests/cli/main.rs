//! Tests that run the `adsbrx` binary as a user would. They share one test binary, to link once.
//!
//! Those marked `#[ignore]` need outside programs, and fail without them. Those whose names begin
//! with `shared_` need other people's recordings in `../shared`.

mod common;

mod asterix;
#[cfg(feature = "mqtt")]
mod broker;
mod compare;
mod decode;
mod demod;
mod input;
mod links;
mod mlat;
mod released;
mod sim;
mod station;
mod views;
