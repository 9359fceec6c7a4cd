//! What the demodulator hears.
