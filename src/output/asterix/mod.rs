//! ASTERIX as an output format.

use crate::asterix::Station;

/// Where the station's status goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ServiceMessages {
    /// To network destinations only
    #[default]
    Auto,
    /// To files and pipes too
    On,
    /// Nowhere
    Off,
}

/// What the flags ask of the ASTERIX outputs.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) station: Station,
    pub(crate) service_messages: ServiceMessages,
}

/// The `cat021` or the `cat020` format.
pub(crate) struct AsterixEncoder {}

impl AsterixEncoder {
    /// CAT021, for a destination that is on the `network` or is not.
    pub(crate) fn cat021(_settings: &Settings, _network: bool) -> Self {
        Self {}
    }

    /// CAT020, for a destination that is on the `network` or is not.
    pub(crate) fn cat020(_settings: &Settings, _network: bool) -> Self {
        Self {}
    }
}
