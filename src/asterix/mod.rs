//! ASTERIX item layouts, and reports from tracks.
