//! The simulator and the signal bench.
