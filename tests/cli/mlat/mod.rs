//! Multilateration.
