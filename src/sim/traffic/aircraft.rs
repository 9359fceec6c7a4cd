//! One aircraft: when it sends, and how its signal arrives.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::Sender;
use super::fleet::{Equipment, Identity, Links, Part};
use super::flight::{Flight, Motion};
use super::other_links::{self, BURST_REPLIES, INTERROGATION_S};
use super::transponder::{Content, Transponder};
use crate::geo::{METRES_PER_FOOT, Position};
use crate::sim::{Burst, Carrier, Emission, Random};

/// Everything is sent once this soon, so that a table fills at once.
const FIRST_WITHIN_S: f64 = 2.0;
/// Periods vary by this share, as the standard has it, so that no two aircraft stay in step.
const JITTER: f64 = 0.2;
/// A transponder sends one frame at a time.
const RECOVERY_S: f64 = 200e-6;
/// What a rooftop antenna gets from an airliner at 100 km.
const EBN0_AT_100_KM_DB: f64 = 20.5;
/// Nearer than this the level flattens out, as the antenna looks at the horizon.
const NEAR_KM: f64 = 45.0;
/// Just under clipping, with the usual noise at 2 MS/s.
const MAX_EBN0_DB: f64 = 28.0;
const POWER_DEVIATION_DB: f64 = 1.5;
const FADING_DEVIATION_DB: f64 = 1.2;
const OFFSET_DEVIATION_HZ: f64 = 40e3;
/// UAT allows 20 ppm.
const UAT_OFFSET_DEVIATION_HZ: f64 = 6e3;

pub(super) struct Aircraft {
    /// None once it has left.
    flight: Option<Flight>,
    identity: Identity,
    transponder: Transponder,
    /// When each thing is to be sent next, and how often.
    schedule: Vec<Entry>,
    free_s: f64,
    power_db: f64,
    carrier: Carrier,
}

struct Entry {
    content: Content,
    period_s: f64,
    due_s: f64,
    /// How often it has been sent.
    count: u32,
}

impl Aircraft {
    pub(super) fn new(
        part: Part,
        identity: Identity,
        flight: Flight,
        time_s: f64,
        random: &mut Random,
    ) -> Self {
        let entry = |(content, period_s): (Content, f64)| Entry {
            content,
            period_s,
            count: 0,
            due_s: time_s + RECOVERY_S + random.random_range(0.0..period_s.min(FIRST_WITHIN_S)),
        };
        let deviation_hz = match part.links {
            Links::Uat => UAT_OFFSET_DEVIATION_HZ,
            _ => OFFSET_DEVIATION_HZ,
        };
        Self {
            flight: Some(flight),
            identity,
            transponder: Transponder::new(identity),
            schedule: Content::periods_s(part).map(entry).collect(),
            free_s: time_s,
            power_db: normal(POWER_DEVIATION_DB, random),
            carrier: Carrier {
                offset_hz: normal(deviation_hz, random).round(),
                phase_rad: 0.0,
                incoherent: part.links != Links::Uat
                    && matches!(part.equipment, Equipment::Old | Equipment::ModeAcOnly),
            },
        }
    }

    /// When it next has something to send.
    pub(super) fn due_s(&self) -> f64 {
        let times = self.schedule.iter().map(|entry| entry.due_s);
        times.fold(f64::INFINITY, f64::min).max(self.free_s)
    }

    pub(super) fn has_left(&self) -> bool {
        self.flight.is_none()
    }

    /// Sends what is due, unless that does not apply just now.
    pub(super) fn send(
        &mut self,
        time_s: f64,
        receiver: Position,
        random: &mut Random,
    ) -> Option<(Burst<Emission>, Sender)> {
        let Some((motion, target)) = self.flight.as_mut()?.fly_until(time_s) else {
            self.flight = None;
            return None;
        };
        let entries = self.schedule.iter_mut();
        let entry = entries.min_by(|a, b| a.due_s.total_cmp(&b.due_s))?;
        entry.due_s = time_s + entry.period_s * random.random_range(1.0 - JITTER..1.0 + JITTER);
        let number = entry.count;
        entry.count = number.wrapping_add(1);
        let (kind, frame) = match entry.content {
            Content::Uat => other_links::uat(number, &self.identity, &motion),
            Content::Sweep => {
                if !entry.count.is_multiple_of(BURST_REPLIES) {
                    entry.due_s = time_s + INTERROGATION_S;
                }
                other_links::reply(number, &self.identity, &motion)
            }
            content => {
                let (kind, frame) = self.transponder.frame(content, time_s, &motion, &target)?;
                (kind, frame.into())
            }
        };
        self.free_s = time_s + RECOVERY_S;

        let luck_db = self.power_db + normal(FADING_DEVIATION_DB, random);
        let burst = Burst {
            frame,
            start_s: time_s,
            ebn0_db: (usual_ebn0_db(&motion, receiver) + luck_db).min(MAX_EBN0_DB),
            carrier: Carrier {
                phase_rad: random.random_range(0.0..TAU),
                ..self.carrier
            },
        };
        let sender = Sender {
            kind,
            callsign: self.identity.callsign,
            squawk: self.identity.squawk,
            motion,
        };
        Some((burst, sender))
    }
}

fn usual_ebn0_db(motion: &Motion, receiver: Position) -> f64 {
    let over_ground_m = receiver.distance_m(motion.position);
    let range_km = over_ground_m.hypot(motion.altitude_ft * METRES_PER_FOOT) / 1e3;
    EBN0_AT_100_KM_DB - 20.0 * (range_km.hypot(NEAR_KM) / 100.0).log10()
}

fn normal(deviation: f64, random: &mut Random) -> f64 {
    deviation * random.sample::<f64, _>(StandardNormal)
}
