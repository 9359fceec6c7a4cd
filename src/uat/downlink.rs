//! The payloads that report an aircraft (DO-282B, 2.2.4).
//!
//! After a header, the payload type says which of four elements follow: the state vector, the mode
//! status, the auxiliary state vector and the target state. Bytes are numbered from 1 as in the
//! standard, and bits from 1 at the byte where each function starts to read.

use super::coordinates;
use crate::modes::{
    Address, AltitudeSource, Bits, Body, Callsign, Capabilities, Category, Emergency, Message,
    Modes, OperationalMode, OperationalStatus, SelectedAltitude, Source, Squawk, StateReport,
    SurfaceAngle, SurfaceMotion,
};

/// The payload types after this one are reserved, and only their header is known.
const LAST_TYPE: u8 = 10;
const LONG_BYTES: usize = 34;
/// The digits of base 40 that stand for characters. The next one means "not available".
pub(super) const ALPHABET: &[u8; 37] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ";
pub(super) const ALTITUDE_STEP_FT: i32 = 25;
pub(super) const LOWEST_ALTITUDE_FT: i32 = -1000;
pub(super) const RATE_STEP_FPM: i32 = 64;
const SUPERSONIC_STEP_KT: i32 = 4;
/// The air/ground states that are not plain flight. The fourth is reserved.
const SUPERSONIC: u8 = 1;
pub(super) const ON_GROUND: u8 = 2;

/// The first byte of a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) payload_type: u8,
    /// What kind of address follows, and who sends the report.
    pub(crate) address_qualifier: u8,
}

impl Header {
    pub(crate) fn of(payload: &[u8]) -> Self {
        let bits = Bits::of_bytes(payload, 1);
        Self {
            payload_type: bits.code(1, 5),
            address_qualifier: bits.code(6, 8),
        }
    }

    /// Qualifier 2 is also used to rebroadcast ADS-B, which cannot be told from TIS-B.
    fn source(self) -> Source {
        match self.address_qualifier {
            2 | 3 => Source::Tisb,
            6 => Source::Adsr,
            _ => Source::Uat,
        }
    }
}

/// None if the payload is too short for its type.
pub(crate) fn decode(payload: &[u8]) -> Option<Message> {
    let header = Header::of(payload);
    if header.payload_type != 0 && payload.len() < LONG_BYTES {
        return None;
    }
    let address = Bits::of_bytes(payload, 2).field(1, 24);
    let (on_ground, body) = match header.payload_type {
        ..=LAST_TYPE => {
            let state = Bits::of_bytes(payload, 13).code(1, 2);
            let on_ground = (state <= ON_GROUND).then_some(state == ON_GROUND);
            (on_ground, Body::State(report(header, payload)))
        }
        _ => (None, Body::Reserved),
    };
    Some(Message {
        address: match header.address_qualifier {
            0 | 2 => Address::icao(address),
            _ => Address::non_icao(address),
        },
        source: header.source(),
        type_code: None,
        on_ground,
        body,
    })
}

/// Table 2-10 lists the elements of each payload type.
fn report(header: Header, payload: &[u8]) -> StateReport {
    let from = |byte| Bits::of_bytes(payload, byte);
    let has_auxiliary = matches!(header.payload_type, 1 | 2 | 5 | 6);
    let altitudes = [
        altitude_ft(from(11)),
        altitude_ft(from(30)).filter(|_| has_auxiliary),
    ];
    let first_is_geometric = usize::from(from(10).flag(8));
    let nic = from(12).code(5, 8);
    let mut report = StateReport {
        position: (nic != 0 || !from(5).is_clear(1, 47)).then(|| coordinates::decode(from(5))),
        nic,
        // A ground station puts its own number here.
        utc_synchronised: header.source() == Source::Uat && from(17).flag(5),
        altitude_ft: altitudes[first_is_geometric],
        geo_altitude_ft: altitudes[1 - first_is_geometric],
        ..StateReport::default()
    };
    read_motion(from(13), &mut report);
    if matches!(header.payload_type, 1 | 3) {
        read_identity(from(18), from(27).flag(7), &mut report);
        report.emergency = Some(Emergency::decode(from(24).code(1, 3)));
        report.status = Some(status(from(24), report.surface));
    }
    match header.payload_type {
        3 | 4 => read_target_state(from(30), &mut report),
        6 => read_target_state(from(25), &mut report),
        _ => {}
    }
    report
}

fn altitude_ft(bits: Bits) -> Option<i32> {
    Some(LOWEST_ALTITUDE_FT + ALTITUDE_STEP_FT * bits.count(1, 12)?)
}

/// Bytes 13 to 17 of the state vector.
fn read_motion(bits: Bits, report: &mut StateReport) {
    match bits.code(1, 2) {
        state @ ..=SUPERSONIC => {
            let step_kt = if state == SUPERSONIC {
                SUPERSONIC_STEP_KT
            } else {
                1
            };
            let knots = |sign, last| Some((bits.signed_count(sign, last)? * step_kt) as i16);
            report.velocity_kt = knots(15, 25).zip(knots(4, 14));
            let rate_fpm = bits.signed_count(27, 36).map(|steps| steps * RATE_STEP_FPM);
            report.baro_rate_fpm = rate_fpm.filter(|_| bits.flag(26));
            report.geo_rate_fpm = rate_fpm.filter(|_| !bits.flag(26));
        }
        ON_GROUND => {
            let kind = match bits.code(15, 16) {
                0 => None,
                1 => Some(SurfaceAngle::Track),
                2 => Some(SurfaceAngle::MagneticHeading),
                _ => Some(SurfaceAngle::TrueHeading),
            };
            report.surface = Some(SurfaceMotion {
                speed_kt: bits.count(5, 14).map(|knots| knots as u16),
                angle: kind.map(|kind| (kind, bits.field(17, 25) as f32 * 360.0 / 512.0)),
                size: bits.code(26, 29),
            });
        }
        _ => {}
    }
}

/// Bytes 18 to 23 of the mode status: nine digits of base 40, three in each 16 bits. The first is
/// the emitter category, and the others spell the callsign or the squawk.
fn read_identity(bits: Bits, is_callsign: bool, report: &mut StateReport) {
    let digit = |place: u32| {
        let word = bits.field(place / 3 * 16 + 1, place / 3 * 16 + 16);
        (word / 40u32.pow(2 - place % 3) % 40) as u8
    };
    // As in a squitter, there are four sets of eight. The other eight numbers are reserved.
    report.category = (digit(0) < 32).then(|| Category {
        set: b'A' + digit(0) / 8,
        number: digit(0) % 8,
    });
    let character = |place| match usize::from(digit(place)) {
        digit if digit == ALPHABET.len() => ' ',
        digit => ALPHABET
            .get(digit)
            .map_or('?', |&character| character.into()),
    };
    let text: String = (1..9).map(character).collect();
    let text = text.trim_end();
    if is_callsign {
        report.callsign = Callsign::new(text);
    } else if text.len() == 4 {
        report.squawk = u16::from_str_radix(text, 8).ok().map(Squawk::new);
    }
}

/// Bytes 24 to 29 of the mode status.
fn status(bits: Bits, surface: Option<SurfaceMotion>) -> OperationalStatus {
    OperationalStatus {
        subtype: surface.is_some().into(),
        version: bits.code(4, 6),
        sil: Some(bits.code(7, 8)),
        nac_p: Some(bits.code(17, 20)),
        nac_v: Some(bits.code(21, 23)),
        nic_baro: Some(bits.flag(24)),
        capabilities: Some(Capabilities {
            uat_in: bits.flag(25),
            es_in: bits.flag(26),
            acas_operational: Some(bits.flag(27)),
            ..Capabilities::default()
        }),
        mode: Some(OperationalMode {
            sda: Some(bits.code(15, 16)),
            advisory_active: bits.flag(28),
            ident: bits.flag(29),
            receiving_atc_services: bits.flag(30),
            single_antenna: Some(bits.flag(35)),
        }),
        sil_per_sample: Some(bits.flag(32)),
        gva: Some(bits.code(33, 34)),
        nic_supplement_a: Some(bits.flag(36)),
        surface: surface.map(SurfaceMotion::status),
        ..OperationalStatus::default()
    }
}

/// The five bytes of the target state.
fn read_target_state(bits: Bits, report: &mut StateReport) {
    report.selected_altitude = bits.count(2, 12).map(|steps| SelectedAltitude {
        feet: 32 * steps,
        source: match bits.flag(1) {
            true => AltitudeSource::Fms,
            false => AltitudeSource::Panel,
        },
    });
    report.qnh_hpa = bits.count(13, 21).map(|steps| 800.0 + 0.8 * steps as f32);
    // A sign and a size, as dump978 reads it.
    let size_deg = bits.field(24, 31) as f32 * 180.0 / 256.0;
    let heading_deg = if bits.flag(23) {
        360.0 - size_deg
    } else {
        size_deg
    };
    report.selected_heading_deg = bits.flag(22).then_some(heading_deg % 360.0);
    report.modes = bits.flag(32).then(|| Modes {
        autopilot: Some(bits.flag(33)),
        vnav: bits.flag(34),
        altitude_hold: bits.flag(35),
        approach: bits.flag(36),
        lnav: Some(bits.flag(37)),
    });
}
