//! The `beast-mlat` format: positions by multilateration, as readsb and dump1090-fa take them on
//! port 30104.
//!
//! Each fix becomes the frames that mlat-client makes of a result: an even and an odd position,
//! and a velocity if there is one. They are DF18 with CF 2, and their clock is the mark of a result.

use super::{Encoder, Event, Records};
use crate::mlat::Fix;
use crate::modes::{Address, Bits, Frame, MLAT_RESULT_CLOCK, crc, encode};
use crate::wire::{Packet, beast};

/// DF18 with CF 2: a fine TIS-B message.
const FIRST_BYTE: u128 = 18 << 3 | 2;
/// An airborne position of unknown integrity.
const POSITION_TYPE_CODE: u8 = 18;
/// Bits 1 to 8 and 14 to 36 of a velocity. The others would state an accuracy and a rate of climb.
const GROUND_SPEED_BITS: u64 = 0xFF << 48 | 0x7F_FFFF << 20;

pub(crate) struct ResultEncoder;

impl Encoder for ResultEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        let write = |frame: Frame| {
            out.push(|out| beast::write(MLAT_RESULT_CLOCK, 0, frame.bytes(), out));
        };
        match event {
            Event::Fix(fix, _) => frames(fix).for_each(write),
            // A station passes on the results that it is sent.
            Event::Packet(Packet::ModeS(reception), _) if reception.is_mlat_result() => {
                [reception.frame].into_iter().for_each(write);
            }
            _ => {}
        }
    }
}

fn frames(fix: &Fix) -> impl Iterator<Item = Frame> {
    let address = Address::icao(fix.address);
    let positions = fix.altitude_ft.into_iter().flat_map(move |altitude_ft| {
        let me =
            |odd| encode::airborne_position(POSITION_TYPE_CODE, fix.position, odd, altitude_ft);
        [false, true].map(|odd| as_result(address, me(odd), u64::MAX))
    });
    let velocity = fix
        .ground_velocity()
        .map(|ground| encode::velocity(ground, 0.0, 0.0));
    positions.chain(velocity.map(|me| as_result(address, me, GROUND_SPEED_BITS)))
}

/// The frame around the `kept` bits of an ME field.
fn as_result(address: Address, me: Bits, kept: u64) -> Frame {
    let me = encode::squitter(address, false, me).word() >> 40 & u128::from(kept << 8 >> 8);
    let data = FIRST_BYTE << 80 | u128::from(address.value()) << 56 | me;
    Frame::from_word(data << 40 | u128::from(crc::parity(data)) << 16)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
    use crate::mlat::Velocity;

    #[test]
    fn the_frames_are_those_that_mlat_client_makes() {
        let fix = Fix {
            time: Default::default(),
            address: 0x4840D6,
            position: Position {
                lat: 52.05,
                lon: 4.1,
            },
            altitude_ft: Some(5000),
            velocity: Some(Velocity {
                east_mps: 250.0 * METRES_PER_SECOND_PER_KNOT,
                north_mps: -120.0 * METRES_PER_SECOND_PER_KNOT,
            }),
            covariance: Default::default(),
            dilution: Default::default(),
            error_m: 50.0,
            stations: Default::default(),
        };
        let expected = [
            "924840D6901F02B334D1ECD260B2",
            "924840D6901F061F26CC17CA1CCB",
            "924840D69900FB8F30000046FB2F",
        ];
        assert_eq!(
            Vec::from_iter(frames(&fix).map(|frame| frame.to_string())),
            expected
        );
    }
}
