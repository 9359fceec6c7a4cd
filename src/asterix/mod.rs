//! ASTERIX item layouts, and reports from tracks.

mod station;

pub use station::{Cat020Edition, Station};
