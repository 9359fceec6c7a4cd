//! The forms in which receivers pass frames to each other. Each is read and written in one place.
//!
//! | module | job |
//! |---|---|
//! | `packet` | what a receiver heard, on any link |
//! | `clock` | the 48-bit clock of Beast and AVR, and the values that are marks and not times |
//! | `beast` | the binary format |
//! | `beast_control` | a Beast client's settings, and the greeting and ping of aggregators |
//! | `avr` | frames as lines of hex |
//! | `dump` | Beast with dates, as in readsb's dumps and our archive |
//! | `dump978` | UAT messages as lines of hex |
//! | `mlat_client` | the protocol in which stations feed a multilateration server |

pub(crate) mod avr;
pub(crate) mod beast;
pub(crate) mod beast_control;
pub(crate) mod clock;
pub(crate) mod dump;
pub(crate) mod dump978;
pub(crate) mod mlat_client;
mod packet;

pub(crate) use packet::Packet;
