//! The demodulator against an independent simulator and against off-air captures.

mod captures;
mod scenes;
