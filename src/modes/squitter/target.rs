//! Target state and status: type code 29. Subtype 0 is version 1's, and subtype 1 version 2's.

use crate::modes::{Bits, Emergency};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TargetState {
    pub(crate) subtype: u8,
    pub(crate) selected_altitude: Option<SelectedAltitude>,
    /// In version 1 it may be a track.
    pub(crate) selected_heading_deg: Option<f64>,
    pub(crate) qnh_hpa: Option<f64>,
    pub(crate) modes: Option<Modes>,
    pub(crate) nac_p: u8,
    pub(crate) nic_baro: Option<bool>,
    pub(crate) sil: u8,
    /// The SIL is a probability for each sample, and not for each hour.
    pub(crate) sil_per_sample: Option<bool>,
    pub(crate) acas_operational: bool,
    pub(crate) emergency: Option<Emergency>,
}

/// The altitude that the aircraft is making for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SelectedAltitude {
    pub(crate) feet: i32,
    pub(crate) source: AltitudeSource,
}

/// What sets the altitude. `as u8` gives its code in register 4,0 and in I021/146.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AltitudeSource {
    /// The aircraft is holding the altitude that it has.
    Holding = 1,
    /// The autopilot's panel: MCP or FCU.
    Panel = 2,
    /// The flight management system.
    Fms = 3,
}

impl AltitudeSource {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holding => "holding",
            Self::Panel => "mcp",
            Self::Fms => "fms",
        }
    }
}

/// The autopilot's modes. Register 4,0 does not give the first or the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Modes {
    pub(crate) autopilot: Option<bool>,
    pub(crate) vnav: bool,
    pub(crate) altitude_hold: bool,
    pub(crate) approach: bool,
    pub(crate) lnav: Option<bool>,
}

const ALTITUDE_STEP_FT: i32 = 32;
const LOWEST_QNH_HPA: f64 = 800.0;
const QNH_STEP_HPA: f64 = 0.8;

impl TargetState {
    pub(super) fn decode(me: Bits) -> Option<Self> {
        match me.field(6, 7) {
            // With bit 11 set it is version 0's trajectory change point, which was withdrawn.
            0 if !me.flag(11) => Some(Self::decode_version_1(me)),
            1 => Some(Self::decode_version_2(me)),
            _ => None,
        }
    }

    fn decode_version_1(me: Bits) -> Self {
        let source = match me.field(8, 9) {
            0 => None,
            1 => Some(AltitudeSource::Panel),
            2 => Some(AltitudeSource::Holding),
            _ => Some(AltitudeSource::Fms),
        };
        let feet = 100 * me.field(16, 25) as i32 - 1000;
        let heading_deg = me.field(28, 36);
        Self {
            subtype: 0,
            selected_altitude: source
                .filter(|_| feet <= 100_000)
                .map(|source| SelectedAltitude { feet, source }),
            selected_heading_deg: (!me.is_clear(26, 27) && heading_deg < 360)
                .then_some(heading_deg.into()),
            qnh_hpa: None,
            modes: None,
            nac_p: me.code(40, 43),
            nic_baro: Some(me.flag(44)),
            sil: me.code(45, 46),
            sil_per_sample: None,
            acas_operational: !me.flag(52),
            emergency: Some(Emergency::decode(me.code(54, 56))),
        }
    }

    fn decode_version_2(me: Bits) -> Self {
        Self {
            subtype: 1,
            selected_altitude: me.count(10, 20).map(|steps| SelectedAltitude {
                feet: steps * ALTITUDE_STEP_FT,
                source: if me.flag(9) {
                    AltitudeSource::Fms
                } else {
                    AltitudeSource::Panel
                },
            }),
            selected_heading_deg: me.angle(30, 39),
            qnh_hpa: (me.count(21, 29))
                .map(|steps| LOWEST_QNH_HPA + f64::from(steps) * QNH_STEP_HPA),
            modes: me.flag(47).then(|| Modes {
                autopilot: Some(me.flag(48)),
                vnav: me.flag(49),
                altitude_hold: me.flag(50),
                approach: me.flag(52),
                lnav: Some(me.flag(54)),
            }),
            nac_p: me.code(40, 43),
            nic_baro: Some(me.flag(44)),
            sil: me.code(45, 46),
            sil_per_sample: Some(me.flag(8)),
            acas_operational: me.flag(53),
            emergency: None,
        }
    }
}

/// Version 2, from an airliner on its autopilot: NACp 9, SIL 3, ACAS working.
pub(crate) fn encode(altitude_ft: i32, heading_deg: f64, qnh_hpa: f64) -> Bits {
    Bits::ZERO
        .with(1, 5, 29)
        .with(6, 7, 1)
        .with_count(10, 20, f64::from(altitude_ft) / f64::from(ALTITUDE_STEP_FT))
        .with_count(21, 29, (qnh_hpa - LOWEST_QNH_HPA) / QNH_STEP_HPA)
        .with_angle(30, 39, heading_deg)
        .with(40, 43, 9)
        .with_flag(44, true)
        .with(45, 46, 3)
        .with_flag(47, true)
        .with_flag(48, true)
        .with_flag(53, true)
}
