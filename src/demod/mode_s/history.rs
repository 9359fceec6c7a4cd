//! What an aircraft has been sending, to vouch for a frame that the signal alone has decoded.
//!
//! Nothing here chooses a bit. It only weighs a finished frame: a wrong one has random fields,
//! while most fields of a true one repeat the aircraft's last.

use std::f32::consts::LN_2;

use super::format::df;
use super::soft::{SoftBits, field, span};

/// After this long, a field says nothing of the next frame.
const MEMORY_S: f64 = 12.0;

/// A run of bits that is weighed as one.
struct Field {
    width: usize,
    /// The chance that it is the same as last time.
    repeats: f32,
    /// The most that a repeat says about *who* sent it, since other aircraft send the same.
    identifies: f32,
}

const fn run(width: usize, repeats: f32, identifies: f32) -> Field {
    Field {
        width,
        repeats,
        identifies,
    }
}

const FLAGS: &[Field] = &[run(14, 0.8, 2.0)];
const REPLY_ALTITUDE: &[Field] = &[run(9, 0.9, 3.5), run(4, 0.55, 1.0)];
const SQUITTER_ALTITUDE: &[Field] = &[run(8, 0.9, 3.5), run(4, 0.55, 1.0)];
const SQUAWK: &[Field] = &[run(13, 0.98, 6.0)];
const CAPABILITY: &[Field] = &[run(3, 0.9, 0.5)];
const POSITION_KIND: &[Field] = &[run(8, 0.9, 1.0)];
/// Latitude and longitude: the top 8 bits of each hold for about 2.5 km.
const CPR: &[Field] = &[
    run(8, 0.7, 4.0),
    run(9, 0.0, 0.0),
    run(8, 0.7, 4.0),
    run(9, 0.0, 0.0),
];
/// The subtype, then the top and bottom bits of east, north, climb and height difference.
const VELOCITY: &[Field] = &[
    run(13, 0.95, 1.0),
    run(8, 0.85, 3.0),
    run(3, 0.4, 0.5),
    run(8, 0.85, 3.0),
    run(3, 0.4, 0.5),
    run(8, 0.7, 1.0),
    run(3, 0.4, 0.5),
    run(7, 0.8, 1.0),
    run(3, 0.4, 0.5),
];
/// Identification, status and intent, which seldom change.
const STEADY: &[Field] = &[run(56, 0.8, 4.0)];
/// Registers have fields of about 11 bits, or else seldom change.
const REGISTER: &[Field] = &[
    run(12, 0.5, 1.0),
    run(11, 0.5, 1.0),
    run(11, 0.5, 1.0),
    run(11, 0.5, 1.0),
    run(11, 0.5, 1.0),
];

/// Where in an aircraft's memory each topic is kept.
mod topic {
    pub(super) const ACAS_FLAGS: usize = 0;
    pub(super) const STATUS_FLAGS: usize = 1;
    pub(super) const REPLY_ALTITUDE: usize = 2;
    pub(super) const SQUITTER_ALTITUDE: usize = 3;
    pub(super) const SQUAWK: usize = 4;
    pub(super) const CAPABILITY: usize = 5;
    pub(super) const POSITION_KIND: usize = 6;
    pub(super) const VELOCITY: usize = 7;
    /// Even, then odd.
    pub(super) const CPR: usize = 8;
    /// One for each value of a register's first 4 bits.
    pub(super) const REGISTER: usize = 10;
    /// One for each type code.
    pub(super) const STEADY: usize = REGISTER + 16;
    pub(super) const COUNT: usize = STEADY + 32;
}

/// Where a topic lies in one frame.
struct Part {
    topic: usize,
    first: usize,
    fields: &'static [Field],
}

fn parts(word: u128) -> impl Iterator<Item = Part> {
    let part = |topic, first, fields| {
        Some(Part {
            topic,
            first,
            fields,
        })
    };
    let altitude = part(topic::REPLY_ALTITUDE, 19, REPLY_ALTITUDE);
    let squawk = part(topic::SQUAWK, 19, SQUAWK);
    let status = part(topic::STATUS_FLAGS, 5, FLAGS);
    let capability = part(topic::CAPABILITY, 5, CAPABILITY);
    let register = part(topic::REGISTER + field(word, 32, 4) as usize, 32, REGISTER);
    let cpr = part(topic::CPR + field(word, 53, 1) as usize, 54, CPR);
    let parts = match (df(word), field(word, 32, 5)) {
        (0 | 16, _) => [part(topic::ACAS_FLAGS, 5, FLAGS), altitude, None, None],
        (4, _) => [status, altitude, None, None],
        (5, _) => [status, squawk, None, None],
        (20, _) => [status, altitude, register, None],
        (21, _) => [status, squawk, register, None],
        (11, _) => [capability, None, None, None],
        (_, 5..=8 | 20..=22) => [capability, cpr, None, None],
        (_, 9..=18) => {
            let altitude = part(topic::SQUITTER_ALTITUDE, 40, SQUITTER_ALTITUDE);
            [
                capability,
                part(topic::POSITION_KIND, 32, POSITION_KIND),
                altitude,
                cpr,
            ]
        }
        (_, 19) => [capability, part(topic::VELOCITY, 32, VELOCITY), None, None],
        (_, code) => [
            capability,
            part(topic::STEADY + code as usize, 32, STEADY),
            None,
            None,
        ],
    };
    parts.into_iter().flatten()
}

/// What an aircraft's history says of a frame.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FieldLogOdds {
    /// Log-odds gained for these very bits, against other codewords from the same aircraft.
    pub(super) for_bits: f32,
    /// Log-odds gained for this aircraft, against any other sender.
    pub(super) for_sender: f32,
    /// The altitude is out of the aircraft's reach, or the squawk or capability has changed.
    pub(super) contradicts: bool,
}

#[derive(Clone)]
pub(super) struct FieldHistory {
    /// For each topic, when it was last sent, and the frame's bits from its first on.
    last: [(f64, u64); topic::COUNT],
}

impl FieldHistory {
    pub(super) fn new() -> Self {
        Self {
            last: [(f64::NEG_INFINITY, 0); topic::COUNT],
        }
    }

    pub(super) fn remember(&mut self, word: u128, seconds: f64) {
        for part in parts(word) {
            let bits = (word << part.first >> 64) as u64;
            self.last[part.topic] = (seconds, bits);
            // The two altitude fields differ by the M bit, the seventh.
            let (top, rest) = (bits & !(u64::MAX >> 6), bits & u64::MAX >> 6);
            match part.topic {
                topic::REPLY_ALTITUDE if rest >> 57 == 0 => {
                    self.last[topic::SQUITTER_ALTITUDE] = (seconds, top | rest << 1);
                }
                topic::SQUITTER_ALTITUDE => {
                    self.last[topic::REPLY_ALTITUDE] = (seconds, top | rest >> 1)
                }
                _ => {}
            }
        }
    }

    pub(super) fn weigh(&self, word: u128, soft: &SoftBits, seconds: f64) -> FieldLogOdds {
        let mut fields = FieldLogOdds::default();
        for part in parts(word) {
            let (then, bits) = self.last[part.topic];
            let age = (seconds - then).abs();
            if age > MEMORY_S {
                continue;
            }
            let last = u128::from(bits) << 64 >> part.first;
            fields.contradicts |= contradicts(&part, word, last, age);
            let mut first = part.first;
            for field in part.fields {
                if field.repeats > 0.0 {
                    field.weigh(word, last, first, soft, &mut fields);
                }
                first += field.width;
            }
        }
        fields
    }
}

impl Field {
    /// The prior is `repeats` on the last value, and the rest spread evenly over all values.
    fn weigh(
        &self,
        word: u128,
        last: u128,
        first: usize,
        soft: &SoftBits,
        fields: &mut FieldLogOdds,
    ) {
        let values = self.width as f32 * LN_2;
        // Each of these is over what it would be under an even prior.
        let elsewhere = 1.0 - self.repeats;
        let fit = values - soft.surprisal_of(last, first, self.width);
        let likelihood = (self.repeats * fit.max(-30.0).exp() + elsewhere).ln();
        let prior = match (word ^ last) & span(first, self.width) {
            0 => self.repeats * (1u64 << self.width) as f32 + elsewhere,
            _ => elsewhere,
        };
        fields.for_bits += prior.ln() - likelihood;
        fields.for_sender += likelihood.min(self.identifies);
    }
}

fn contradicts(part: &Part, word: u128, last: u128, age_s: f64) -> bool {
    const SLACK_FT: f64 = 300.0;
    const STEEPEST_FT_PER_S: f64 = 200.0;
    // In 25 ft steps, with `m_bits` between the top six bits and the rest. Gillham code gives none.
    let feet = |word: u128, m_bits: usize| {
        let (top, rest) = (
            field(word, part.first, 6),
            field(word, part.first + 6, 6 + m_bits),
        );
        (rest & 0x50 == 0x10).then(|| f64::from(top << 5 | rest >> 1 & 0x10 | rest & 0xF) * 25.0)
    };
    let jumps = |m_bits| match (feet(word, m_bits), feet(last, m_bits)) {
        (Some(now), Some(then)) => (now - then).abs() > SLACK_FT + STEEPEST_FT_PER_S * age_s,
        (now, then) => now.is_some() != then.is_some(),
    };
    match part.topic {
        topic::REPLY_ALTITUDE => jumps(1),
        topic::SQUITTER_ALTITUDE => jumps(0),
        topic::SQUAWK => (word ^ last) & span(part.first, 13) != 0,
        // With its last 7 bits unchecked, an all-call reply is few flips from one with another capability.
        topic::CAPABILITY => df(word) == 11 && (word ^ last) & span(part.first, 3) != 0,
        _ => false,
    }
}
