//! The flags that choose a source, and `adsbrx devices`.
