//! Register 1,0: data link capability (table A-2-16).

use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DataLinkCapability {
    pub(crate) acas_operational: bool,
    pub(crate) subnetwork_version: u8,
    pub(crate) specific_services: bool,
    /// It can send its callsign.
    pub(crate) identification: bool,
    pub(crate) squitter: bool,
    /// It knows the surveillance identifier codes.
    pub(crate) surveillance_identifier: bool,
}

/// Version 6 is the newest, and this leaves room for more.
const MAX_SUBNETWORK_VERSION: u32 = 15;

pub(super) fn decode(mb: Bits) -> Option<DataLinkCapability> {
    let fits =
        mb.field(1, 8) == 0x10 && mb.is_clear(10, 14) && mb.field(17, 23) <= MAX_SUBNETWORK_VERSION;
    fits.then(|| DataLinkCapability {
        acas_operational: mb.flag(16),
        subnetwork_version: mb.code(17, 23),
        specific_services: mb.flag(25),
        identification: mb.flag(33),
        squitter: mb.flag(34),
        surveillance_identifier: mb.flag(35),
    })
}
