//! Register 3,0: the ACAS advisory in force (table A-2-48).

use crate::modes::{Advisory, Bits};

pub(super) fn decode(mb: Bits) -> Option<Advisory> {
    let threat_fits = match mb.field(29, 30) {
        0 => mb.is_clear(31, 56),
        1 => mb.is_clear(55, 56),
        2 => true,
        _ => false,
    };
    // ACAS II leaves bits 16 to 22 clear, and ACAS X uses them only below 48.
    let fits = mb.field(1, 8) == 0x30 && mb.field(16, 22) < 48 && threat_fits;
    fits.then_some(Advisory { bits: mb })
}
