//! The ASTERIX flags, and `adsbrx asterix`.
