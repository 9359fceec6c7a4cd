//! What a receiver heard, on any link.

use crate::modes::{ModeAcReply, Reception, Signal};
use crate::time::Timestamp;
use crate::uat::UatReception;

/// One transmission as one receiver heard it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Packet {
    ModeS(Reception),
    ModeAc(ModeAcReply),
    Uat(Box<UatReception>),
}

impl Packet {
    pub(crate) fn time(&self) -> Timestamp {
        match self {
            Self::ModeS(reception) => reception.time,
            Self::ModeAc(reply) => reply.time,
            Self::Uat(reception) => reception.time,
        }
    }

    pub(crate) fn time_mut(&mut self) -> &mut Timestamp {
        match self {
            Self::ModeS(reception) => &mut reception.time,
            Self::ModeAc(reply) => &mut reply.time,
            Self::Uat(reception) => &mut reception.time,
        }
    }

    pub(crate) fn signal(&self) -> &Signal {
        match self {
            Self::ModeS(reception) => &reception.signal,
            Self::ModeAc(reply) => &reply.signal,
            Self::Uat(reception) => &reception.signal,
        }
    }

    /// The receiver's Beast clock, or the mark that stands in its place.
    pub(crate) fn clock(&self) -> Option<u64> {
        match self {
            Self::ModeS(reception) => reception.clock,
            Self::ModeAc(reply) => reply.clock,
            Self::Uat(_) => None,
        }
    }

    pub(crate) fn set_clock(&mut self, clock: u64) {
        match self {
            Self::ModeS(reception) => reception.clock = Some(clock),
            Self::ModeAc(reply) => reply.clock = Some(clock),
            Self::Uat(_) => {}
        }
    }

    pub(crate) fn mode_s(&self) -> Option<&Reception> {
        match self {
            Self::ModeS(reception) => Some(reception),
            _ => None,
        }
    }
}
