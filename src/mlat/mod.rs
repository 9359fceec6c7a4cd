//! Frames from several stations to positions.
