//! ASTERIX as an output format.
