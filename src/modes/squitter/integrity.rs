//! How far a position can be trusted, from its type code (Doc 9871, A.2.3.1 and B.2.3.1).

use crate::geo::METRES_PER_NM as NM;

/// The bits that refine a type code. A comes in the operational status, as does C; B comes with
/// an airborne position, and version 3's D with the velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct NicSupplements {
    /// None if it has not been heard lately.
    pub(crate) a: Option<bool>,
    pub(crate) b: bool,
    pub(crate) c: bool,
    pub(crate) d: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Integrity {
    /// Version 0's measure, which the type code gives alone.
    pub(crate) nuc_p: u8,
    pub(crate) nic: u8,
    /// The radius of containment, unless it is unknown.
    pub(crate) containment_m: Option<f64>,
}

impl Integrity {
    /// UAT states the NIC itself. This is the same as an airborne squitter with that NIC gives.
    pub(crate) fn of_nic(nic: u8, supplement: bool) -> Self {
        /// The type code for each NIC. Those above 11 are reserved.
        const TYPE_CODES: [u8; 12] = [18, 17, 16, 16, 15, 14, 13, 12, 11, 11, 10, 9];
        let is_better = matches!(nic, 3 | 9);
        let supplements = NicSupplements {
            // NIC 6 is 0.6 NM, or 0.3 NM with UAT's supplement.
            a: Some(is_better || nic == 6 && !supplement),
            b: is_better || nic == 6,
            ..NicSupplements::default()
        };
        let type_code = TYPE_CODES.get(usize::from(nic)).unwrap_or(&TYPE_CODES[0]);
        Self {
            nic,
            ..Self::new(*type_code, 2, supplements)
        }
    }

    /// Supplements that are unknown, or that the standard does not assign, give the type code's worst case.
    pub(crate) fn new(type_code: u8, version: u8, supplements: NicSupplements) -> Self {
        let NicSupplements { a, b, c, d } = match version {
            0 => NicSupplements::default(),
            // Version 1's one supplement does the work of both.
            1 => NicSupplements {
                b: supplements.a == Some(true),
                c: false,
                ..supplements
            },
            _ => supplements,
        };
        let (a_is_unknown, a) = (a.is_none(), a == Some(true));
        let (nic, containment_m) = match type_code {
            20..=22 if version >= 3 => by_supplement_d(type_code, d),
            5 | 9 | 20 => (11, Some(7.5)),
            6 | 10 | 21 => (10, Some(25.0)),
            7 if a && !c => (9, Some(75.0)),
            11 if a && b => (9, Some(75.0)),
            7 | 11 => (8, Some(0.1 * NM)),
            8 if version >= 2 && a && c => (7, Some(0.2 * NM)),
            8 if version >= 2 && a => (6, Some(0.3 * NM)),
            8 if c => (6, Some(0.6 * NM)),
            12 => (7, Some(0.2 * NM)),
            13 if a || a_is_unknown && (b || version == 1) => (6, Some(0.6 * NM)),
            13 if b => (6, Some(0.3 * NM)),
            13 => (6, Some(0.5 * NM)),
            14 => (5, Some(NM)),
            15 => (4, Some(2.0 * NM)),
            16 if version == 0 => (1, Some(10.0 * NM)),
            16 if a && b => (3, Some(4.0 * NM)),
            16 => (2, Some(8.0 * NM)),
            17 => (1, Some(20.0 * NM)),
            _ => (0, None),
        };
        let nuc_p = match type_code {
            5..=8 => 14 - type_code,
            9..=18 => 18 - type_code,
            20 | 21 => 29 - type_code,
            _ => 0,
        };
        Self {
            nuc_p,
            nic,
            containment_m,
        }
    }
}

/// Version 3 grades the positions that have a geometric height anew.
fn by_supplement_d(type_code: u8, d: u8) -> (u8, Option<f64>) {
    match (type_code, d) {
        (20, 3) => (11, Some(7.5)),
        (20, 2) => (10, Some(25.0)),
        (20, 1) => (9, Some(75.0)),
        (20, _) => (8, Some(0.1 * NM)),
        (21, _) => (7, Some(0.2 * NM)),
        (_, 3) => (6, Some(0.6 * NM)),
        (_, 2) => (5, Some(NM)),
        (_, 1) => (4, Some(2.0 * NM)),
        _ => (0, None),
    }
}
