//! A modulator, a channel and simulated traffic.
//!
//! [`Traffic`] makes [`Burst`]s, a [`Channel`] turns bursts into noisy samples through the
//! [`Modulator`], and [`Welch`] estimates the spectrum of any samples. All that is random is seeded.

mod channel;
mod modulator;
mod traffic;
mod welch;

pub(crate) use channel::{Burst, Channel, ChannelConfig};
pub(crate) use modulator::{Carrier, FrontEnd, Modulator};
pub(crate) use traffic::{Traffic, TrafficConfig};
pub(crate) use welch::{Welch, Window};

/// Small and fast, and the same on every platform.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
