//! A modulator, a channel and simulated traffic.
//!
//! [`Traffic`] makes [`Burst`]s, a [`Channel`] modulates them into noisy samples, and [`Welch`]
//! estimates the spectrum of any samples. All that is random is seeded.
//!
//! A burst carries an [`Emission`]. [`modulator`] makes the pulses of Mode S and Mode A/C, and
//! [`fsk`] the signal of UAT.

pub(crate) mod ber;
mod channel;
mod emission;
mod fsk;
mod modulator;
pub(crate) mod ppm;
mod traffic;
mod welch;

pub(crate) use channel::{Burst, Channel, ChannelConfig};
pub(crate) use emission::Emission;
pub(crate) use modulator::{Carrier, FrontEnd};
pub(crate) use traffic::{Links, Sender, Traffic, TrafficConfig};
pub(crate) use welch::{Welch, Window};

/// Small and fast, and the same on every platform.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
