//! JSON lines, for frames and for aircraft.
