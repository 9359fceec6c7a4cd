//! The whole acceptance policy. The search has chosen codewords from the signal alone, and here:
//!
//! - [`judge`] weighs one: are these the bits that were sent, and did this aircraft send them?
//! - [`Ranking`] takes the best of a burst's codewords, if it is clearly the best.
//! - [`Admission`] says when an address becomes known, and keeps echoes from being reported.
//!
//! Log-odds of x mean that about one frame in e^x is wrong, among those that only just pass. The
//! thresholds are the lowest that gave no wrong frame in the simulator's `busy` scenes, with a
//! margin of about one.

use std::collections::VecDeque;
use std::f32::consts::LN_2;

use super::format::{ADDRESS_BITS, ADDRESS_FIRST, Addressing, FORMAT_BITS, INTERROGATOR_BITS};
use super::known::{KnownAddresses, SILENCE_S};
use super::osd::PARITY_BITS;
use super::soft::{SHORT_BITS, SoftBits, span};
use super::verdict::{Accepted, Codeword, Reject, Scored, Sighting};
use crate::modes::Frame;

/// The least log-odds for the bits. Wrong positions do more harm than wrong replies.
const SQUITTER_BITS_LOG_ODDS: f32 = 9.0;
const REPLY_BITS_LOG_ODDS: f32 = 7.0;
/// An all-call reply has only 17 bits of parity, and only the capability to get wrong.
const ALL_CALL_BITS_LOG_ODDS: f32 = 4.5;
/// The least log-odds for the bits and the sender together.
const FRAME_LOG_ODDS: f32 = 10.5;
/// Changed fields and a moved carrier weigh no more than this against a sender.
const MOST_AGAINST_SENDER: f32 = 5.0;
/// Of two frames that both pass, the better must lead by this.
const LEAD_OVER_RIVAL: f32 = 4.0;
/// A reply that passes uncorrected with these log-odds has no rival worth looking for.
const UNRIVALLED_LOG_ODDS: f32 = 15.0;
/// No parity protects an interrogator code. With this surprisal, one code in five is wrong.
const MOST_INTERROGATOR_SURPRISAL: f32 = 0.2;

/// The least log-odds to report a frame from an address that is not known.
const UNKNOWN_LOG_ODDS: f32 = 8.5;
/// The least log-odds to remember such a frame as a sighting.
pub(super) const SIGHTING_LOG_ODDS: f32 = 4.0;
/// Two sightings that agree make an address known if their log-odds add up to this.
const TWO_SIGHTINGS_LOG_ODDS: f32 = 12.0;
/// Their carriers agree within this. A weak frame's carrier is measured to about 2 kHz.
const SAME_CARRIER_HZ: f32 = 8e3;
/// An address this few bits from a known one is more likely that one, misread.
const NEARLY_KNOWN_BITS: u32 = 3;
/// A busy sky gives a few sightings a second. The oldest makes room.
const MAX_SIGHTINGS: usize = 512;

/// An echo this late has gone 300 km farther than the frame itself.
const LATEST_ECHO_S: f64 = 1e-3;
/// An echo is at least this much weaker. A reply that is really repeated is about as strong.
const ECHO_WEAKER_DB: f32 = 2.0;
/// Echoes from one reflector keep their delay to within this from one frame to the next.
const SAME_DELAY_S: f64 = 0.15e-6;
/// A frame is an echo if the signal that much earlier shares this much of its power. Two different
/// frames share about 0.05, and a weak echo and its original 0.4.
const ECHO_LIKENESS: f32 = 0.2;
const MAX_ECHO_DELAYS: usize = 32;

/// A burst as it was read, and whom the receiver knew then.
pub(super) struct Evidence<'a> {
    pub(super) soft: &'a SoftBits,
    pub(super) offset_hz: Option<f32>,
    pub(super) seconds: f64,
    pub(super) known: &'a KnownAddresses,
}

/// What a codeword that has passed is good for, with its log-odds.
enum Pass {
    Frame(f32),
    Sighting(f32),
}

fn judge(codeword: &Codeword, evidence: &Evidence<'_>) -> Result<Pass, Reject> {
    let &Evidence {
        soft,
        offset_hz,
        seconds,
        known,
    } = evidence;
    let (word, addressing) = (codeword.word, codeword.format.addressing);
    if codeword.address == 0 || codeword.address == 0xFF_FFFF {
        return Err(Reject::ReservedAddress);
    }
    let corrected = word != soft.word;
    let (unchecked_bits, least_bits_log_odds) = match addressing {
        Addressing::Squitter => (0, SQUITTER_BITS_LOG_ODDS),
        Addressing::AllCall => (INTERROGATOR_BITS, ALL_CALL_BITS_LOG_ODDS),
        Addressing::Reply => (0, REPLY_BITS_LOG_ODDS),
    };
    // One word in 2^24 has a given parity, whatever was sent.
    let parity_log_odds = (PARITY_BITS - unchecked_bits) as f32 * LN_2
        - soft.cost(word, span(0, FORMAT_BITS))
        - soft.surprisal_of(
            word,
            FORMAT_BITS,
            soft.length - FORMAT_BITS - unchecked_bits,
        );

    let place = known.place(codeword.address).filter(|&place| {
        let aircraft = &known.aircraft()[place];
        aircraft.since < seconds - 1e-6 && (aircraft.transponder || addressing != Addressing::Reply)
    });
    let Some(place) = place else {
        return judge_unknown(codeword, parity_log_odds, evidence);
    };

    let fields = known.aircraft()[place].history.weigh(word, soft, seconds);
    let mut bits_log_odds = parity_log_odds + fields.for_bits;
    let mut sender_log_odds =
        fields.for_sender + known.aircraft()[place].carrier.log_odds(offset_hz);
    sender_log_odds =
        sender_log_odds.max(-MOST_AGAINST_SENDER) - (known.aircraft().len() as f32).ln();
    if addressing != Addressing::Reply {
        // An address in the clear is evidence for the sender, and no longer open to doubt.
        let address_surprisal = soft.surprisal_of(word, ADDRESS_FIRST, ADDRESS_BITS);
        bits_log_odds += address_surprisal;
        sender_log_odds += ADDRESS_BITS as f32 * LN_2 - address_surprisal;
    }
    if bits_log_odds < least_bits_log_odds {
        Err(Reject::DoubtfulBits)
    } else if bits_log_odds + sender_log_odds < FRAME_LOG_ODDS {
        Err(Reject::DoubtfulSender)
    } else if corrected && fields.contradicts {
        Err(Reject::Contradiction)
    } else {
        Ok(Pass::Frame(bits_log_odds + sender_log_odds))
    }
}

/// With an address that is not known, the parity is all the evidence that there is.
fn judge_unknown(
    codeword: &Codeword,
    parity_log_odds: f32,
    evidence: &Evidence<'_>,
) -> Result<Pass, Reject> {
    let Codeword { word, address, .. } = *codeword;
    let corrected = word != evidence.soft.word;
    let (log_odds, may_be_frame) = match codeword.format.addressing {
        Addressing::Reply => return Err(Reject::UnknownAddress),
        Addressing::Squitter => (parity_log_odds, true),
        // With no interrogator's code on it, all 24 bits of the parity count.
        Addressing::AllCall if !corrected && Frame::from_word(word).remainder() == 0 => {
            (parity_log_odds + INTERROGATOR_BITS as f32 * LN_2, true)
        }
        Addressing::AllCall => (parity_log_odds, false),
    };
    let is_near = |other: &u32| (1..=NEARLY_KNOWN_BITS).contains(&(other ^ address).count_ones());
    if log_odds < SIGHTING_LOG_ODDS {
        Err(Reject::DoubtfulBits)
    } else if (corrected || !may_be_frame)
        && evidence.known.shortlist().addresses().iter().any(is_near)
    {
        Err(Reject::UnknownAddress)
    } else if may_be_frame && log_odds >= UNKNOWN_LOG_ODDS {
        Ok(Pass::Frame(log_odds))
    } else {
        Ok(Pass::Sighting(log_odds))
    }
}

/// Whether `codeword` is an all-call reply whose interrogator code is too doubtful to state.
pub(super) fn interrogator_in_doubt(codeword: &Codeword, soft: &SoftBits) -> bool {
    let first = SHORT_BITS - INTERROGATOR_BITS;
    codeword.format.addressing == Addressing::AllCall
        && soft.surprisal_of(codeword.word, first, INTERROGATOR_BITS) > MOST_INTERROGATOR_SURPRISAL
}

/// The best of the codewords that passed, and how the others fared.
pub(super) struct Ranking<'a> {
    pub(super) evidence: &'a Evidence<'a>,
    best: Option<Scored>,
    rival_log_odds: f32,
    /// The best codeword that is good only as a sighting.
    pub(super) sighting: Option<Scored>,
    closest: Reject,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(evidence: &'a Evidence<'a>) -> Self {
        Self {
            evidence,
            best: None,
            rival_log_odds: f32::MIN,
            sighting: None,
            closest: Reject::NoCodeword,
        }
    }

    pub(super) fn enter(&mut self, codeword: Codeword) {
        if self
            .best
            .is_some_and(|best| best.codeword.word == codeword.word)
        {
            return;
        }
        match judge(&codeword, self.evidence) {
            Err(reject) => self.closest = self.closest.max(reject),
            Ok(Pass::Sighting(log_odds)) => {
                self.closest = self.closest.max(Reject::UnknownAddress);
                if self.sighting.is_none_or(|best| log_odds > best.log_odds) {
                    self.sighting = Some(Scored { codeword, log_odds });
                }
            }
            Ok(Pass::Frame(log_odds)) => {
                let best_log_odds = self.best.map_or(f32::MIN, |best| best.log_odds);
                self.rival_log_odds = self.rival_log_odds.max(log_odds.min(best_log_odds));
                if log_odds > best_log_odds {
                    self.best = Some(Scored { codeword, log_odds });
                }
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.best.is_none()
    }

    /// Whether the uncorrected codeword, the only one entered, leaves no need to search.
    pub(super) fn is_unrivalled(&self) -> bool {
        // With its address in the clear, a frame has no near rival.
        self.best.is_some_and(|best| {
            best.log_odds > UNRIVALLED_LOG_ODDS
                || best.codeword.format.addressing != Addressing::Reply
        })
    }

    pub(super) fn winner(&self) -> Result<Scored, Reject> {
        match self.best {
            Some(best) if best.log_odds - self.rival_log_odds > LEAD_OVER_RIVAL => Ok(best),
            Some(_) => Err(Reject::Ambiguous),
            None => Err(self.closest),
        }
    }
}

/// An aircraft sends one frame at a time, so a second one during the first is false.
pub(super) fn overlap(one: &Accepted, other: &Accepted) -> bool {
    let first = if one.seconds < other.seconds {
        one
    } else {
        other
    };
    let length_s = first.codeword.format.length as f64 * 1e-6;
    one.codeword.address == other.codeword.address && (one.seconds - other.seconds).abs() < length_s
}

/// The part of the policy that needs to see the frames of all segments, in the order of time.
#[derive(Default)]
pub(super) struct Admission {
    sightings: VecDeque<Sighting>,
    /// The frames that were reported within [`LATEST_ECHO_S`].
    recent: VecDeque<Accepted>,
    echo_delays: VecDeque<EchoDelay>,
}

/// How long after a frame a weaker copy of it came.
struct EchoDelay {
    seconds: f64,
    last_seen: f64,
    /// It has been seen more than once.
    confirmed: bool,
}

impl Admission {
    /// Makes the sender of `frame` known if the frame proves it, and tells whether it did.
    pub(super) fn meet(&mut self, frame: &Accepted, known: &mut KnownAddresses) -> bool {
        if known.place(frame.codeword.address).is_some() {
            false
        } else if frame.corrected() {
            self.sight(&frame.sighting(), known)
        } else {
            known.introduce(&frame.sighting(), frame.seconds);
            true
        }
    }

    /// Makes an address known if an earlier sighting agrees with this one, and tells whether it did.
    pub(super) fn sight(&mut self, sighting: &Sighting, known: &mut KnownAddresses) -> bool {
        if known.place(sighting.codeword.address).is_some() {
            return false;
        }
        let mut seen_before = false;
        for earlier in &self.sightings {
            if earlier.codeword.address != sighting.codeword.address {
                continue;
            }
            let age = sighting.seconds - earlier.seconds;
            let same_carrier = match (earlier.offset_hz, sighting.offset_hz) {
                (Some(then), Some(now)) => (now - then).abs() < SAME_CARRIER_HZ,
                (then, now) => then == now,
            };
            // A sighting within a frame's length is the same transmission, decoded again.
            let length_s = sighting.codeword.format.length as f64 * 1e-6;
            seen_before |= age.abs() < length_s;
            if (length_s..SILENCE_S).contains(&age)
                && same_carrier
                && earlier.log_odds + sighting.log_odds >= TWO_SIGHTINGS_LOG_ODDS
            {
                // This frame is then judged again, by what the earlier one said.
                known.introduce(earlier, sighting.seconds - length_s);
                return true;
            }
        }
        if !seen_before {
            push_bounded(&mut self.sightings, *sighting, MAX_SIGHTINGS);
        }
        false
    }

    /// Whether `frame` is to be reported. If so, the echoes that follow it are not.
    ///
    /// `likeness` compares it with a stronger signal that came earlier by the given delay.
    pub(super) fn admit(&mut self, frame: &Accepted, likeness: impl Fn(f64) -> f32) -> bool {
        let is_past = |other: &Accepted| frame.seconds - other.seconds > LATEST_ECHO_S;
        while self.recent.front().is_some_and(is_past) {
            self.recent.pop_front();
        }
        self.echo_delays
            .retain(|echo| frame.seconds - echo.last_seen < SILENCE_S);
        if self.recent.iter().any(|other| overlap(frame, other)) || self.is_echo(frame) {
            return false;
        }
        // The original may have been lost, to clipping or to another frame.
        let is_copy = |echo: &EchoDelay| echo.confirmed && likeness(echo.seconds) > ECHO_LIKENESS;
        if self.echo_delays.iter().any(is_copy) {
            return false;
        }
        self.recent.push_back(*frame);
        true
    }

    /// A weaker copy of a recent frame is an echo if another came with the same delay. By
    /// itself it may be a second answer, from the aircraft's other antenna.
    fn is_echo(&mut self, frame: &Accepted) -> bool {
        let weaker_db = |other: &Accepted| {
            Option::zip(other.signal.rssi_dbfs, frame.signal.rssi_dbfs)
                .map_or(0.0, |(first, second)| first - second)
        };
        // An interrogator code may have been misread in either copy.
        let compared = match frame.codeword.format.addressing {
            Addressing::AllCall => span(0, SHORT_BITS - INTERROGATOR_BITS),
            _ => u128::MAX,
        };
        let is_original = |other: &&Accepted| {
            (other.codeword.word ^ frame.codeword.word) & compared == 0
                && weaker_db(other) > ECHO_WEAKER_DB
        };
        let Some(original) = self.recent.iter().rfind(is_original) else {
            return false;
        };
        let delay = frame.seconds - original.seconds;
        let delays = &mut self.echo_delays;
        let familiar = delays
            .iter()
            .position(|echo| (echo.seconds - delay).abs() < SAME_DELAY_S);
        if let Some(place) = familiar {
            delays.remove(place);
        }
        let echo = EchoDelay {
            seconds: delay,
            last_seen: frame.seconds,
            confirmed: familiar.is_some(),
        };
        push_bounded(delays, echo, MAX_ECHO_DELAYS);
        familiar.is_some()
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T, most: usize) {
    if queue.len() == most {
        queue.pop_front();
    }
    queue.push_back(item);
}
