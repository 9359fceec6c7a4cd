//! Decoding, tracking and frame logs.
