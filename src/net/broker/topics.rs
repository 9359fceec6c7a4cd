//! The topics under a prefix, and how trackers share out the addresses.
//!
//! Beast goes to one of 16 topics by the last hex digit of the address, which is evenly spread,
//! while the first digits follow the country. More topics would make each batch smaller.

use std::fmt;

use crate::wire::Packet;

pub(crate) const BEAST_TOPICS: usize = 16;
/// Shares are cut from this many slots, which are the last three hex digits of an address.
const SLOTS: u32 = 4096;
const SLOTS_PER_TOPIC: u32 = SLOTS / BEAST_TOPICS as u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Topics {
    pub(super) prefix: String,
    pub(super) station: String,
}

impl Topics {
    pub(super) fn status(&self) -> String {
        format!("{}/status/{}", self.prefix, self.station)
    }

    pub(crate) fn json(&self) -> String {
        format!("{}/json", self.prefix)
    }

    pub(crate) fn track(&self, aircraft: &str) -> String {
        format!("{}/tracks/{aircraft}", self.prefix)
    }

    pub(crate) fn beast(&self, index: usize) -> String {
        format!("{}/beast/{index:x}/{}", self.prefix, self.station)
    }

    /// What to subscribe to, for all stations' frames of a share.
    pub(super) fn beast_filters(&self, share: Share) -> Vec<String> {
        let slots = (0..SLOTS).filter(|&slot| share.has_slot(slot));
        let mut indices = Vec::from_iter(slots.map(|slot| slot / SLOTS_PER_TOPIC));
        indices.dedup();
        let filter = |index| format!("{}/beast/{index:x}/+", self.prefix);
        indices.into_iter().map(filter).collect()
    }
}

/// Which of the [`BEAST_TOPICS`] a packet goes to.
pub(crate) fn beast_topic_of(packet: &Packet) -> usize {
    (slot_of(packet) / SLOTS_PER_TOPIC) as usize
}

/// The last digit of the address comes first, so that a run of slots lies in few topics. A Mode A/C
/// reply has no address, and counts as address 0.
fn slot_of(packet: &Packet) -> u32 {
    let Some(frame) = packet.mode_s().map(|reception| &reception.frame) else {
        return 0;
    };
    let address = match (frame.df(), frame.bytes()) {
        (11 | 17..=19, &[_, _, middle, low, ..]) => u16::from_be_bytes([middle, low]).into(),
        // The other formats have the address in their parity.
        _ => frame.remainder(),
    };
    (address & 0xF) << 8 | address >> 4 & 0xFF
}

/// One of several equal parts of all addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share {
    /// Counted from 1.
    number: u32,
    count: u32,
}

impl Share {
    pub(crate) const ALL: Self = Self {
        number: 1,
        count: 1,
    };

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/');
        match parts.map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count @ ..=SLOTS))) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err(format!(
                "write share=K/N for tracker K of N, as in 1/4 to 4/4; N is at most {SLOTS}"
            )),
        }
    }

    pub(crate) fn has(self, packet: &Packet) -> bool {
        self == Self::ALL || self.has_slot(slot_of(packet))
    }

    fn has_slot(self, slot: u32) -> bool {
        slot * self.count / SLOTS + 1 == self.number
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::Reception;

    fn packet(hex: &str) -> Packet {
        Packet::ModeS(Reception::new(hex.parse().unwrap(), Default::default()))
    }

    #[test]
    fn a_squitter_and_a_reply_go_by_the_last_digit_of_their_address() {
        // From 4840d6, 4840d6 and 3c4dd2.
        let frames = [
            "8D4840D6202CC371C32CE0576098",
            "5D4840D6F8740F",
            "A000139381951536E024D4CCF6B5",
        ];
        assert_eq!(frames.map(|hex| beast_topic_of(&packet(hex))), [6, 6, 2]);
    }

    #[test]
    fn every_address_is_in_one_share_which_subscribes_to_its_topic() {
        let (prefix, station) = ("p".into(), "+".into());
        let topics = Topics { prefix, station };
        for count in [1, 3, 4, 16, 50] {
            let shares = Vec::from_iter((1..=count).map(|number| Share { number, count }));
            let filters = Vec::from_iter(shares.iter().map(|&share| topics.beast_filters(share)));
            for low in 0..SLOTS {
                let frame = packet(&format!("5D484{low:03X}000000"));
                let owners = Vec::from_iter((0..shares.len()).filter(|&i| shares[i].has(&frame)));
                assert_eq!(owners.len(), 1);
                assert!(filters[owners[0]].contains(&topics.beast(beast_topic_of(&frame))));
            }
            let most = BEAST_TOPICS.div_ceil(shares.len()) + 1;
            assert!(filters.iter().all(|own| own.len() <= most));
        }
    }
}
