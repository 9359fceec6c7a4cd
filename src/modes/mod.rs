//! Bits to messages, and back.

pub(crate) mod crc;
mod frame;
mod reception;

/// What the library exports.
pub(crate) mod api {
    pub use super::frame::{Frame, FrameError};
    pub use super::reception::{Reception, Signal};
}
pub(crate) use api::*;
