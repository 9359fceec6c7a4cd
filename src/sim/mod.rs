//! A modulator, a channel and simulated traffic.
