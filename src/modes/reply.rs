//! Replies to interrogations: DF0, 4, 5, 11, 16, 20 and 21 (Annex 10 volume IV, 3.1.2.5 to 3.1.2.8).

use super::{Address, Advisory, Bits, Frame, Squawk, altitude};

/// DF11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AllCall {
    /// The CA field.
    pub(crate) capability: u8,
    /// The code label and interrogator code: 0 in a squitter, II up to 15, then SI plus 16.
    pub(crate) interrogator: u8,
}

/// The code labels above 4 are not assigned, so a larger remainder is damage.
pub(super) const MAX_INTERROGATOR: u32 = 0x4F;

/// What the CA field of DF11 and DF17 says of being on the ground.
pub(super) fn capability_on_ground(capability: u8) -> Option<bool> {
    matches!(capability, 4 | 5).then_some(capability == 4)
}

/// DF0 and DF16, which ACAS asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AirAir {
    pub(crate) on_ground: bool,
    /// Only DF0 tells.
    pub(crate) cross_link: Option<bool>,
    /// 0 when ACAS is not working.
    pub(crate) sensitivity_level: u8,
    /// The RI field: ACAS's abilities up to 7, and from 8 the top airspeed.
    pub(crate) reply_information: u8,
    pub(crate) altitude_ft: Option<i32>,
    pub(crate) altitude_in_25_ft: bool,
    pub(crate) advisory: Option<Advisory>,
}

impl AirAir {
    pub(super) fn decode(head: Bits, mv: Option<Bits>) -> Self {
        // A coordination reply has no threat identity (4.3.8.4.2.4.2).
        let coordination = mv.filter(|mv| mv.field(1, 8) == 0x30);
        Self {
            on_ground: head.flag(6),
            cross_link: mv.is_none().then(|| head.flag(7)),
            sensitivity_level: head.code(9, 11),
            reply_information: head.code(14, 17),
            altitude_ft: altitude::decode_13(head.field(20, 32)),
            altitude_in_25_ft: altitude::is_fine(head.field(20, 32)),
            advisory: coordination.map(|mv| Advisory {
                bits: mv.with(29, 56, 0),
            }),
        }
    }
}

/// DF4, DF5, DF20 and DF21, which radars ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reply {
    pub(crate) status: FlightStatus,
    pub(crate) downlink_request: u8,
    pub(crate) utility_message: u8,
    pub(crate) altitude_ft: Option<i32>,
    pub(crate) altitude_in_25_ft: bool,
    pub(crate) squawk: Option<Squawk>,
    /// The MB field, which does not say what register it is from.
    pub(crate) comm_b: Option<Bits>,
}

impl Reply {
    pub(super) fn decode(head: Bits, comm_b: Option<Bits>) -> Self {
        let (is_identity, code) = (head.flag(5), head.field(20, 32));
        Self {
            status: FlightStatus(head.code(6, 8)),
            downlink_request: head.code(9, 13),
            utility_message: head.code(14, 19),
            altitude_ft: (!is_identity).then(|| altitude::decode_13(code)).flatten(),
            altitude_in_25_ft: altitude::is_fine(code),
            squawk: is_identity.then(|| Squawk::decode(code)),
            comm_b,
        }
    }
}

/// The FS field (3.1.2.6.5.1). Codes 6 and 7 say nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FlightStatus(pub(crate) u8);

impl FlightStatus {
    pub(crate) fn on_ground(self) -> Option<bool> {
        (self.0 < 4).then_some(self.0 % 2 == 1)
    }

    /// The squawk has just changed, or is an emergency's.
    pub(crate) fn alert(self) -> Option<bool> {
        (self.0 < 6).then_some(matches!(self.0, 2..=4))
    }

    /// The pilot has pressed IDENT.
    pub(crate) fn spi(self) -> Option<bool> {
        (self.0 < 6).then_some(self.0 >= 4)
    }
}

/// A frame with its parity, on which `overlay` is laid.
pub(super) fn seal(head: Bits, payload: Option<Bits>, overlay: u32) -> Frame {
    let word = head.to_word(1) | payload.map_or(0, |payload| payload.to_word(33));
    let parity = Frame::from_word(word).remainder() ^ overlay;
    let bits_after = if payload.is_some() { 16 } else { 72 };
    Frame::from_word(word | u128::from(parity) << bits_after)
}

/// The head of DF11 or DF17.
pub(super) fn announcement(df: u8, address: Address, on_ground: bool) -> Bits {
    let capability = if on_ground { 4 } else { 5 };
    let head = Bits::ZERO.with(1, 5, df).with(6, 8, capability);
    head.with(9, 32, address.value())
}

/// DF11. The `interrogator` is 0 for a squitter.
pub(crate) fn encode_all_call(address: Address, on_ground: bool, interrogator: u8) -> Frame {
    seal(
        announcement(11, address, on_ground),
        None,
        interrogator.into(),
    )
}

/// DF0, from an aircraft whose ACAS gives vertical advisories.
pub(crate) fn encode_air_air(address: Address, on_ground: bool, altitude_ft: i32) -> Frame {
    let head = air_air_head(altitude_ft)
        .with_flag(6, on_ground)
        .with_flag(7, true);
    seal(head, None, address.value())
}

/// DF16, with the advisory of a squitter of type 28.
pub(crate) fn encode_coordination(address: Address, altitude_ft: i32, advisory: Bits) -> Frame {
    let mv = advisory.with(1, 8, 0x30).with(29, 56, 0);
    seal(
        air_air_head(altitude_ft).with(1, 5, 16),
        Some(mv),
        address.value(),
    )
}

fn air_air_head(altitude_ft: i32) -> Bits {
    let head = Bits::ZERO.with(9, 11, 7).with(14, 17, 3);
    head.with(20, 32, altitude::encode_13(altitude_ft))
}

/// DF4, or DF20 with a register.
pub(crate) fn encode_altitude(
    address: Address,
    on_ground: bool,
    altitude_ft: i32,
    comm_b: Option<Bits>,
) -> Frame {
    let head = reply_head(4, on_ground, comm_b).with(20, 32, altitude::encode_13(altitude_ft));
    seal(head, comm_b, address.value())
}

/// DF5, or DF21 with a register.
pub(crate) fn encode_identity(
    address: Address,
    on_ground: bool,
    squawk: Squawk,
    comm_b: Option<Bits>,
) -> Frame {
    let head = reply_head(5, on_ground, comm_b)
        .with_flag(7, squawk.emergency().is_some())
        .with(20, 32, squawk.encode());
    seal(head, comm_b, address.value())
}

fn reply_head(short_df: u8, on_ground: bool, comm_b: Option<Bits>) -> Bits {
    let head = Bits::ZERO.with(1, 5, short_df);
    head.with_flag(1, comm_b.is_some()).with_flag(8, on_ground)
}
