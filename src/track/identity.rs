//! Guards what an aircraft is known by. A wrong squawk is a false alarm, and one wrong bit in a
//! reply can give it, or hand it over from the neighbouring address.

use super::known::Origin;
use super::{Aircraft, Known, Value};
use crate::modes::{
    Body, Callsign, Category, Emergency, Message, OperationalStatus, Reception, Source, Squawk,
};
use crate::time::Timestamp;

/// How long a code waits for a second frame: five turns of a slow radar.
const CONFIRMATION_S: f64 = 60.0;
/// The surveillance status with which a position squitter tells of an emergency code.
pub(super) const PERMANENT_ALERT: u8 = 1;
/// A second aircraft on the address is found within this time of its first frames.
const UNDO_S: f64 = 30.0;

/// What is seldom sent, and says who an aircraft is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Identity {
    callsign: Option<Known<Callsign>>,
    category: Option<Known<Category>>,
    squawk: Option<Known<Squawk>>,
    emergency: Option<Known<Emergency>>,
    version: Option<Known<u8>>,
    operational_status: Option<Known<OperationalStatus>>,
}

impl Aircraft {
    fn identity(&self) -> Identity {
        Identity {
            callsign: self.callsign,
            category: self.category,
            squawk: self.squawk,
            emergency: self.emergency,
            version: self.version,
            operational_status: self.operational_status,
        }
    }

    pub(super) fn set_identity(&mut self, identity: Identity) {
        self.callsign = identity.callsign;
        self.category = identity.category;
        self.squawk = identity.squawk;
        self.emergency = identity.emergency;
        self.version = identity.version;
        self.operational_status = identity.operational_status;
    }

    /// Whether the message has a callsign, squawk or emergency that the aircraft does not hold.
    #[inline(always)]
    pub(super) fn would_change_identity(&self, message: &Message) -> bool {
        fn is_new<T: PartialEq>(sent: Option<T>, held: impl FnOnce() -> Option<T>) -> bool {
            sent.is_some() && sent != held()
        }
        is_new(message.callsign(), || self.callsign.value())
            || is_new(message.squawk(), || self.squawk.value())
            || is_new(message.emergency(), || self.active_emergency())
    }

    /// Whether its positions say that it squawks an emergency.
    pub(super) fn has_permanent_alert(&self) -> bool {
        self.surveillance_status.value() == Some(PERMANENT_ALERT)
    }
}

#[derive(Debug, Default)]
pub(super) struct IdentityGuard {
    /// A new code that has been heard once.
    unconfirmed: Option<Known<Squawk>>,
    /// The identity before its first recent change, and the time of that.
    earlier: Option<Box<(Timestamp, Identity)>>,
}

impl IdentityGuard {
    /// Takes the message's squawk, if it has one. False if that must wait for a second frame.
    pub(super) fn take_squawk(
        &mut self,
        aircraft: &mut Aircraft,
        (message, reception): (&Message, &Reception),
        origin: Origin,
    ) -> bool {
        let Some(code) = message.squawk() else {
            return true;
        };
        let (held, emergency) = (aircraft.squawk.value(), code.emergency());
        let is_repeated = self.unconfirmed.take().fresh(origin.time, CONFIRMATION_S) == Some(code);
        let is_intact_squitter =
            message.is_verified() && reception.signal.corrected_bits.unwrap_or(0) == 0;
        // Every change of code sets the alert flag. A hijack alarm takes two frames even so.
        let has_alert = message.alert() == Some(true);
        let is_flagged = has_alert && emergency != Some(Emergency::UnlawfulInterference)
            || emergency.is_some() && aircraft.has_permanent_alert();
        let is_harmless = held.map_or(emergency.is_none(), |held| held == code);
        if !(is_harmless || is_repeated || is_intact_squitter || is_flagged) {
            self.unconfirmed = Some(origin.known(code));
            return false;
        }
        // A reply may bring a change before the squitter that would outrank it does.
        if origin.source == Source::ModeS && !is_harmless && (has_alert || emergency.is_some()) {
            aircraft.squawk = None;
        }
        origin.offer_rare(&mut aircraft.squawk, code);
        true
    }

    /// Remembers the identity if `message` is about to replace a part of it.
    pub(super) fn note(&mut self, aircraft: &Aircraft, message: &Message, now: Timestamp) {
        let replaces = match message.body {
            Body::Identification(_) => aircraft.callsign.is_some(),
            _ => aircraft.squawk.is_some(),
        };
        if replaces && aircraft.would_change_identity(message) && self.recent(now).is_none() {
            self.earlier = Some(Box::new((now, aircraft.identity())));
        }
    }

    /// The identity without its recent changes, which may have been another aircraft's doing.
    pub(super) fn settled(&self, aircraft: &Aircraft, now: Timestamp) -> Identity {
        self.recent(now).unwrap_or_else(|| aircraft.identity())
    }

    fn recent(&self, now: Timestamp) -> Option<Identity> {
        let (changed, identity) = self.earlier.as_deref()?;
        (now.seconds_since(*changed).abs() <= UNDO_S).then_some(*identity)
    }
}
