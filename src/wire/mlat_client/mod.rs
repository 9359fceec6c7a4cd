//! The server's side of the protocol that mlat-client speaks, versions 2 and 3, over TCP.
//!
//! Each message is a JSON object on a line of its own. The first line each way is a handshake, and
//! what follows may be compressed. The facts are those of wiedehopf's mlat-client 0.4.2.
//!
//! | module | job |
//! |---|---|
//! | `framing` | bytes to lines and back, with the three kinds of compression |
//! | `handshake` | what a client says of itself |
//! | `client` | the client's messages, and the [`Decoder`] that reads them |
//! | `server` | the server's messages, and the [`Encoder`] that writes them |

mod client;
mod framing;
mod handshake;
mod server;
#[cfg(test)]
mod tests;

pub(crate) use client::{ClientMessage, Decoder};
pub(crate) use handshake::{Handshake, Timebase};
pub(crate) use server::{Encoder, Located, ServerMessage, refusal};
