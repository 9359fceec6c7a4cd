//! What can be put on the air, on any link.

use super::modulator::Word;
use crate::modes::Frame;
use crate::modes::mode_ac::{CODE_SLOTS, F2_SLOT, PULSE_US, SLOT_US};
use crate::uat::{BIT_RATE_HZ, Layout, SYNC_BITS};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Emission {
    ModeS(Frame),
    /// The code, as [`ModeAcReply`](crate::modes::ModeAcReply) has it.
    ModeAc(u16),
    /// The payload, without its parity.
    Uat(Vec<u8>),
    /// Any bits, with the pulses of Mode S.
    Bits(Word),
}

impl From<Frame> for Emission {
    fn from(frame: Frame) -> Self {
        Self::ModeS(frame)
    }
}

impl Emission {
    pub(super) fn duration_s(&self) -> f64 {
        match self {
            Self::ModeS(frame) => Word::from(*frame).duration_s(),
            Self::Bits(word) => word.duration_s(),
            Self::ModeAc(code) => reply_pulses_s(*code).last().map_or(0.0, |&(_, fall)| fall),
            Self::Uat(payload) => {
                let bits = Layout::of_payload(payload.len()).map_or(0, Layout::bits);
                (SYNC_BITS + bits) as f64 / BIT_RATE_HZ
            }
        }
    }
}

/// When each pulse of a Mode A/C reply rises and falls, in order.
pub(super) fn reply_pulses_s(code: u16) -> Vec<(f64, f64)> {
    let sent = CODE_SLOTS.into_iter().filter(|(_, bit)| code & bit != 0);
    let mut slots: Vec<usize> = sent.map(|(slot, _)| slot).chain([0, F2_SLOT]).collect();
    slots.sort_unstable();
    let rises_us = slots.into_iter().map(|slot| slot as f64 * SLOT_US);
    rises_us
        .map(|us| (us * 1e-6, (us + PULSE_US) * 1e-6))
        .collect()
}
