//! The table of aircraft in a terminal.
