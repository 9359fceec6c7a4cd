//! `adsbrx decode`: each frame on its own.
