//! Who flies: invented aircraft with plausible names and equipment.

use rand::RngExt;

use super::route::Role;
use crate::demod::Band;
use crate::modes::{Address, Callsign, Category, Squawk};
use crate::sim::Random;

/// Airlines' designators, each with the first address of its state's block.
const AIRLINES: [(&str, u32); 12] = [
    ("AFR", 0x38_0000),
    ("TVF", 0x38_0000),
    ("IBE", 0x34_0000),
    ("VLG", 0x34_0000),
    ("BAW", 0x40_0000),
    ("EZY", 0x40_0000),
    ("DLH", 0x3C_0000),
    ("KLM", 0x48_0000),
    ("TAP", 0x49_0000),
    ("SWR", 0x4B_0000),
    ("BEL", 0x44_8000),
    ("ITY", 0x30_0000),
];
/// The smallest of those blocks.
pub(super) const ADDRESSES_PER_STATE: u32 = 0x8000;
const LOCAL_STATE: u32 = 0x38_0000;
const VFR_SQUAWK: u16 = 0o7000;
/// Where a scene has Mode A/C, the aircraft in this slot of every twenty has no Mode S.
const MODE_AC_ONLY_SLOT: usize = 17;

/// The links on which a scene is heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Links {
    #[default]
    ModeS,
    ModeSAndAc,
    Uat,
}

impl Links {
    pub(crate) fn of(band: Band, mode_ac: bool) -> Self {
        match (band, mode_ac) {
            (Band::Mhz978, _) => Self::Uat,
            (Band::Mhz1090, true) => Self::ModeSAndAc,
            (Band::Mhz1090, false) => Self::ModeS,
        }
    }
}

/// What an aircraft can send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Equipment {
    /// ADS-B version 2 and the registers of enhanced surveillance.
    Modern,
    /// ADS-B version 0, from a transponder that does not keep its carrier's phase.
    Old,
    /// Replies and no ADS-B, so no position.
    ModeSOnly,
    /// A transponder from before Mode S, which has no address.
    ModeAcOnly,
    /// ADS-B with no transponder, as DF18 under an address of its own choice.
    Beacon,
}

/// The part that an aircraft plays in the scene.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) role: Role,
    pub(super) equipment: Equipment,
    pub(super) links: Links,
    /// The share of its route that lies behind it at the start, where that matters.
    pub(super) done: Option<f64>,
    pub(super) in_emergency: bool,
    /// Its ACAS gives an advisory now and then.
    pub(super) has_advisories: bool,
}

impl Part {
    /// The first parts are one of each kind, so that even a small scene has them.
    pub(super) fn of_slot(slot: usize, links: Links) -> Self {
        let part = |role, equipment, done| Self {
            role,
            equipment,
            links,
            done,
            in_emergency: false,
            has_advisories: false,
        };
        let airliner = |role, done| part(role, Equipment::Modern, done);
        match slot {
            0 => airliner(Role::Overflight, Some(0.45)),
            1 => airliner(Role::Arrival, Some(0.95)),
            2 => airliner(Role::Departure, Some(0.0)),
            3 => airliner(Role::Holding, Some(0.3)),
            4 => part(Role::Orbit, Equipment::Modern, None),
            5 => part(Role::Tour, Equipment::Beacon, None),
            6 => part(Role::Tour, Equipment::ModeSOnly, None),
            7 => Self {
                in_emergency: true,
                ..airliner(Role::Arrival, Some(0.4))
            },
            8 => Self {
                has_advisories: true,
                ..airliner(Role::Overflight, Some(0.3))
            },
            _ if links == Links::ModeSAndAc && slot % 20 == MODE_AC_ONLY_SLOT => {
                part(Role::Tour, Equipment::ModeAcOnly, None)
            }
            _ => match slot % 10 {
                0 | 4 => airliner(Role::Arrival, None),
                2 | 6 => airliner(Role::Departure, None),
                7 => part(Role::Tour, Equipment::Modern, None),
                9 => part(Role::Overflight, Equipment::Old, None),
                _ => airliner(Role::Overflight, None),
            },
        }
    }
}

/// The names that an aircraft goes by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Identity {
    pub(super) address: Address,
    pub(super) callsign: Callsign,
    pub(super) category: Category,
    pub(super) squawk: Squawk,
}

impl Identity {
    /// `airframe` is under [`ADDRESSES_PER_STATE`], and makes the address unique.
    pub(super) fn new(part: Part, airframe: u32, random: &mut Random) -> Self {
        let (state, callsign, category, squawk) = match part.role {
            Role::Tour => {
                let mut letter = || random.random_range('A'..='Z');
                let registration = String::from_iter(['F', 'G', letter(), letter(), letter()]);
                let squawk = match part.equipment {
                    // With the common code, its replies would be credited to another aircraft.
                    Equipment::ModeAcOnly => random.random_range(0o1001..0o2000),
                    _ => VFR_SQUAWK,
                };
                (LOCAL_STATE, registration, 1, squawk)
            }
            Role::Orbit => {
                let callsign = format!("HELI{}", random.random_range(10..100));
                (LOCAL_STATE, callsign, 7, VFR_SQUAWK)
            }
            role => {
                let (airline, state) = AIRLINES[random.random_range(..AIRLINES.len())];
                let callsign = format!("{airline}{}", random.random_range(100..5000));
                let is_heavy = role == Role::Overflight && random.random_bool(0.3);
                let squawk = random.random_range(0o2001..0o7000);
                (state, callsign, if is_heavy { 5 } else { 3 }, squawk)
            }
        };
        Self {
            address: match part.equipment {
                Equipment::Beacon => Address::non_icao(0xF0_0000 + airframe),
                _ => Address::icao(state + airframe),
            },
            callsign: Callsign::new(&callsign).expect("at most 7 letters and digits"),
            category: Category {
                set: b'A',
                number: category,
            },
            squawk: Squawk::new(if part.in_emergency { 0o7700 } else { squawk }),
        }
    }
}
