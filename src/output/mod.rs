//! Formats and their destinations.

pub(crate) mod asterix;
pub(crate) mod json;
pub(crate) mod table;
