//! Captures to samples.
