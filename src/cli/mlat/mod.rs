//! `adsbrx mlat`: positions from several stations.
