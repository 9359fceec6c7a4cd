//! Captures and radios.
