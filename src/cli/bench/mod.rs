//! The signal bench: `adsbrx simulate`, `ber` and `spectrum`.
