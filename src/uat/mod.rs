//! The Universal Access Transceiver link on 978 MHz: bits to messages, and back (RTCA DO-282B).
//!
//! - [`frame`] is what goes on the air: a synchronisation word, a payload and its parity.
//! - [`reception`] is a payload as one receiver heard it.
//! - [`downlink`] turns an aircraft's payload into the same kind of message as a squitter gives.
//! - [`uplink`] reads the header of a ground station's payload. Both use [`coordinates`].
//! - [`encode`] makes payloads for simulated traffic.

mod coordinates;
mod downlink;
pub(crate) mod encode;
mod frame;
mod reception;
#[cfg(test)]
mod tests;
mod uplink;

pub(crate) use downlink::{Header, decode};
pub(crate) use frame::{
    BIT_RATE_HZ, Codec, Direction, Layout, MODULATION_INDEX, Repaired, SYNC_BITS,
};
pub(crate) use reception::UatReception;
pub(crate) use uplink::Uplink;
