//! Mode A/C codes: those of aircraft in the table, and the contacts that remain.
//!
//! A reply has no address, so all that can be counted is how often each code is heard. The rules
//! are dump1090's (`track.c`).

use std::fmt;

use rustc_hash::FxHashMap;

use super::known::Origin;
use super::{Aircraft, Value};
use crate::modes::mode_ac::altitude_of;
use crate::modes::{Address, ModeAcReply, Source, Squawk};
use crate::time::Timestamp;

/// A code is confirmed by this many replies within a second. A radar's beam draws six or more.
const CONFIRMING_REPLIES: u8 = 4;
const CONFIRMING_S: f64 = 1.0;
/// It is forgotten when this long has passed since then: a turn of the slowest radar, and more.
const LIFE_S: f64 = 15.0;
/// It is credited to the aircraft that were heard this lately and fit it.
const HEARD_WITHIN_S: f64 = 5.0;
/// Mode C has steps of 100 ft, and may be one step from the rounded Mode S altitude.
const ALTITUDE_SLACK_FT: u32 = 150;
/// A climbing aircraft passes from code to code. A new altitude this near to one that has fallen
/// silent replaces it: 2,000 ft/min, for one turn of a radar.
const CLIMB_FT: u32 = 300;

/// A Mode A/C code that is being heard. One transponder gives two: its squawk and its altitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    /// The four digits, which are the squawk if the replies are to Mode A.
    pub(crate) digits: Squawk,
    pub(crate) first_seen: Timestamp,
    pub(crate) last_seen: Timestamp,
    pub(crate) replies: u64,
    /// Of the latest reply.
    pub(crate) rssi_dbfs: Option<f32>,
    pub(crate) spi: bool,
    /// When the present count began, and the replies since then.
    count: (Timestamp, u8),
    confirmed: Option<Timestamp>,
    credit: Credit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Credit {
    Nobody,
    One(Address),
    Several,
}

impl Contact {
    /// What the code stands for if the replies are to Mode C.
    pub(crate) fn altitude_ft(&self) -> Option<i32> {
        altitude_of(self.digits)
    }

    fn is_squawk_of(&self, aircraft: &Aircraft) -> bool {
        self.is_heard_with(aircraft) && aircraft.squawk.value() == Some(self.digits)
    }

    fn is_altitude_of(&self, aircraft: &Aircraft, altitude_ft: Option<i32>) -> bool {
        let pair = altitude_ft.zip(aircraft.altitude_ft.value());
        self.is_heard_with(aircraft)
            && pair.is_some_and(|(a, b)| a.abs_diff(b) <= ALTITUDE_SLACK_FT)
    }

    fn is_heard_with(&self, aircraft: &Aircraft) -> bool {
        aircraft.is_confirmed()
            && self.last_seen.seconds_since(aircraft.last_seen) <= HEARD_WITHIN_S
    }

    /// Marks the aircraft that fit the code, and notes who they are.
    fn credit<'a>(&mut self, all: impl Iterator<Item = &'a mut Aircraft>) {
        let origin = Origin {
            source: Source::ModeAc,
            time: self.last_seen,
            leeway_s: 0.0,
        };
        let altitude_ft = self.altitude_ft();
        self.credit = Credit::Nobody;
        for aircraft in all {
            let fits = [
                self.is_squawk_of(aircraft),
                self.is_altitude_of(aircraft, altitude_ft),
            ];
            origin.offer(&mut aircraft.answers_mode_a, fits[0].then_some(()));
            origin.offer(&mut aircraft.answers_mode_c, fits[1].then_some(()));
            if fits.contains(&true) {
                self.credit = match self.credit {
                    Credit::Nobody => Credit::One(aircraft.address),
                    _ => Credit::Several,
                };
            }
        }
    }
}

/// Both readings of the code, as in `5424 (or 38000 ft)`.
impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.altitude_ft() {
            Some(feet) => write!(f, "{} (or {feet} ft)", self.digits),
            None => self.digits.fmt(f),
        }
    }
}

/// It holds at most the 4,096 codes that there are.
#[derive(Debug, Default)]
pub(super) struct CodeTable(FxHashMap<Squawk, Contact>);

impl CodeTable {
    /// Counts a reply. Gives the aircraft that its code is credited to, if there is just one.
    pub(super) fn take<'a>(
        &mut self,
        reply: &ModeAcReply,
        aircraft: impl Iterator<Item = &'a mut Aircraft>,
    ) -> Option<Address> {
        let (digits, now) = (reply.digits(), reply.time);
        let contact = self.0.entry(digits).or_insert(Contact {
            digits,
            first_seen: now,
            last_seen: now,
            replies: 0,
            rssi_dbfs: None,
            spi: false,
            count: (now, 0),
            confirmed: None,
            credit: Credit::Nobody,
        });
        if now.seconds_since(contact.count.0).abs() > CONFIRMING_S {
            contact.count = (now, 0);
        }
        contact.count.1 = contact.count.1.saturating_add(1);
        contact.replies += 1;
        (contact.last_seen, contact.spi) = (now, reply.spi());
        contact.rssi_dbfs = reply.signal.rssi_dbfs;
        let mut is_new = false;
        if contact.count.1 == CONFIRMING_REPLIES {
            is_new = contact.confirmed.replace(now).is_none();
            contact.credit(aircraft);
        }
        let contact = *contact;
        if is_new && let Some(feet) = contact.altitude_ft() {
            self.0.retain(|_, other| {
                let is_near = other
                    .altitude_ft()
                    .is_some_and(|own| own.abs_diff(feet) <= CLIMB_FT);
                !(is_near && other.credit == Credit::Nobody && other.last_seen < contact.count.0)
            });
        }
        match contact.credit {
            Credit::One(address) => Some(address),
            _ => None,
        }
    }

    /// Forgets the codes that have fallen silent. An aircraft may tell its squawk only after its
    /// replies were heard, so the contacts are matched again.
    pub(super) fn expire<'a>(
        &mut self,
        now: Timestamp,
        aircraft: impl Iterator<Item = &'a mut Aircraft>,
    ) {
        self.0.retain(|_, contact| {
            now.seconds_since(contact.confirmed.unwrap_or(contact.first_seen))
                .abs()
                <= LIFE_S
        });
        let mut unmatched = self
            .0
            .values_mut()
            .filter(|code| is_contact(code))
            .peekable();
        if unmatched.peek().is_some() {
            let mut aircraft: Vec<_> = aircraft.collect();
            unmatched.for_each(|code| code.credit(aircraft.iter_mut().map(|one| &mut **one)));
        }
    }

    /// The confirmed codes that fit no aircraft, in the order of their digits.
    pub(super) fn contacts(&self) -> Vec<Contact> {
        let mut contacts: Vec<_> = self.0.values().copied().filter(is_contact).collect();
        contacts.sort_unstable_by_key(|contact| contact.digits.code());
        contacts
    }
}

fn is_contact(code: &Contact) -> bool {
    code.confirmed.is_some() && code.credit == Credit::Nobody
}
