//! Messages to aircraft.

/// What the library exports.
pub(crate) mod api {}
