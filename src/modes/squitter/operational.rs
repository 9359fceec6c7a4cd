//! Operational status: type code 31 (Doc 9871, table B-2-101, and its successor for version 2).

use crate::modes::{Bits, Source};

/// What the equipment is and how far to trust it. Version 0 gives only its number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct OperationalStatus {
    /// 0 in the air, 1 on the surface.
    pub(crate) subtype: u8,
    pub(crate) version: u8,
    pub(crate) capabilities: Option<Capabilities>,
    pub(crate) mode: Option<OperationalMode>,
    pub(crate) surface: Option<SurfaceStatus>,
    pub(crate) nic_supplement_a: Option<bool>,
    /// ADS-R sends it here, having no room in the position.
    pub(crate) nic_supplement_b: Option<bool>,
    pub(crate) nic_supplement_c: Option<bool>,
    pub(crate) nac_p: Option<u8>,
    pub(crate) nac_v: Option<u8>,
    /// Geometric vertical accuracy.
    pub(crate) gva: Option<u8>,
    pub(crate) sil: Option<u8>,
    /// The SIL is a probability for each sample, and not for each hour.
    pub(crate) sil_per_sample: Option<bool>,
    pub(crate) nic_baro: Option<bool>,
    /// Headings are from magnetic north, and not true north.
    pub(crate) magnetic_heading: Option<bool>,
}

/// The capability class. Those that a subtype or version lacks are false or None.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Capabilities {
    pub(crate) acas_operational: Option<bool>,
    /// It receives 1090 MHz squitters; in version 1, it has a traffic display (CDTI).
    pub(crate) es_in: bool,
    pub(crate) uat_in: bool,
    /// It can send air-referenced velocity (ARV).
    pub(crate) air_velocity: bool,
    /// It can send its target state (TS).
    pub(crate) target_state: bool,
    /// 0 to 2: no, one or many trajectory change reports (TC).
    pub(crate) trajectory_change: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct OperationalMode {
    pub(crate) advisory_active: bool,
    pub(crate) ident: bool,
    pub(crate) receiving_atc_services: bool,
    pub(crate) single_antenna: Option<bool>,
    /// System design assurance.
    pub(crate) sda: Option<u8>,
}

/// What only the surface subtype tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SurfaceStatus {
    /// The length and width code, 0 to 15.
    pub(crate) size: u8,
    /// The position is the aircraft's reference point, and not its antenna's (POA).
    pub(crate) offset_applied: bool,
    /// A class B2 transmitter of under 70 W.
    pub(crate) low_power: bool,
    /// The 8-bit code of where the GPS antenna is.
    pub(crate) antenna_offset: Option<u8>,
    /// Surface positions carry the heading, and not the track.
    pub(crate) reports_heading: bool,
}

/// The greatest length and width of each size code.
const SIZES_M: [(f64, f64); 16] = [
    (15.0, 11.5),
    (15.0, 23.0),
    (25.0, 28.5),
    (25.0, 34.0),
    (35.0, 33.0),
    (35.0, 38.0),
    (45.0, 39.5),
    (45.0, 45.0),
    (55.0, 45.0),
    (55.0, 52.0),
    (65.0, 59.5),
    (65.0, 67.0),
    (75.0, 72.5),
    (75.0, 80.0),
    (85.0, 80.0),
    (85.0, 90.0),
];

impl SurfaceStatus {
    /// Bounds on the length and the width. Code 0 is also sent for "no data", so it gives none.
    pub(crate) fn size_m(self) -> Option<(f64, f64)> {
        (self.size > 0).then(|| SIZES_M[usize::from(self.size)])
    }
}

/// Later numbers are not assigned.
const NEWEST_VERSION: u8 = 3;
/// The antenna offset that says that the position already allows for it.
const OFFSET_APPLIED: u8 = 1;

impl OperationalStatus {
    pub(super) fn decode(me: Bits, source: Source) -> Option<Self> {
        let (subtype, version) = (me.code(6, 8), me.code(41, 43));
        if version == 0 {
            return Some(Self {
                subtype,
                ..Self::default()
            });
        }
        let (airborne, is_v2) = (subtype == 0, version >= 2);
        // The first bits of these two fields choose their layout, and only one is assigned.
        let (has_class, has_mode) = (me.is_clear(9, 10), me.is_clear(25, 26));
        // In the air, version 3 gives bits 15 to 18 other meanings and reserves 53 and 54.
        let airborne_before_v3 = airborne && version < 3;
        let v2_surface_class = is_v2 && !airborne && has_class;
        let antenna_offset = (is_v2 && has_mode).then(|| me.code(33, 40));
        (version <= NEWEST_VERSION).then(|| Self {
            subtype,
            version,
            capabilities: has_class.then(|| Capabilities {
                // Version 1 sends "not ACAS".
                acas_operational: airborne.then(|| me.flag(11) == is_v2),
                es_in: me.flag(12),
                uat_in: is_v2 && me.flag(if airborne { 19 } else { 16 }),
                air_velocity: airborne_before_v3 && me.flag(15),
                target_state: airborne_before_v3 && me.flag(16),
                trajectory_change: if airborne_before_v3 {
                    me.code(17, 18)
                } else {
                    0
                },
            }),
            mode: has_mode.then(|| OperationalMode {
                advisory_active: me.flag(27),
                ident: me.flag(28),
                receiving_atc_services: version < 3 && me.flag(29),
                single_antenna: is_v2.then(|| me.flag(30)),
                sda: is_v2.then(|| me.code(31, 32)),
            }),
            surface: (!airborne).then(|| SurfaceStatus {
                size: me.code(21, 24),
                offset_applied: has_class && version < 3 && me.flag(11)
                    || antenna_offset == Some(OFFSET_APPLIED),
                low_power: has_class && me.flag(15),
                antenna_offset,
                reports_heading: !me.flag(53),
            }),
            nic_supplement_a: Some(me.flag(44)),
            nic_supplement_b: (is_v2 && airborne && source == Source::Adsr).then(|| me.flag(20)),
            nic_supplement_c: v2_surface_class.then(|| me.flag(20)),
            nac_p: Some(me.code(45, 48)),
            nac_v: v2_surface_class.then(|| me.code(17, 19)),
            gva: (is_v2 && airborne).then(|| me.code(49, 50)),
            sil: Some(me.code(51, 52)),
            sil_per_sample: is_v2.then(|| me.flag(55)),
            nic_baro: airborne_before_v3.then(|| me.flag(53)),
            magnetic_heading: (!airborne || airborne_before_v3).then(|| me.flag(54)),
        })
    }
}

/// Version 2, from an airliner: NACp 9, SIL 3, SDA 2, and tracks on the surface.
pub(crate) fn encode(on_ground: bool) -> Bits {
    let me = Bits::ZERO
        .with(1, 5, 31)
        .with(31, 32, 2)
        .with(41, 43, 2)
        .with(45, 48, 9)
        .with(51, 52, 3)
        .with_flag(53, true);
    match on_ground {
        true => me.with(6, 8, 1).with(17, 19, 2).with(21, 24, 6),
        false => me.with_flag(11, true).with_flag(16, true).with(49, 50, 2),
    }
}
