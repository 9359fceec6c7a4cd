//! What an encoder writes into.

/// Which of a Beast port's clients a record is for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Audience {
    pub(crate) is_mode_ac: bool,
    /// It came from a feed or a port.
    pub(crate) is_remote: bool,
    /// Of a corrected frame: whether this is the form with the bits as they were received.
    pub(crate) is_verbatim: Option<bool>,
}

/// Encoded bytes that remember where each record ends, so that no datagram splits one.
#[derive(Debug, Default)]
pub(crate) struct Records {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    audiences: Vec<Audience>,
}

impl Records {
    /// Adds the record that `write` appends to the buffer: a line, a Beast frame or a data block.
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        self.push_for(Audience::default(), write);
    }

    pub(crate) fn push_for(&mut self, audience: Audience, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        write(&mut self.bytes);
        if self.bytes.len() > start {
            self.ends.push(self.bytes.len());
            self.audiences.push(audience);
        }
    }

    /// All the records, end to end.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.bytes[start..end])
    }

    /// The records that are wanted, end to end.
    pub(super) fn select(&self, wants: impl Fn(Audience) -> bool) -> Vec<u8> {
        let wanted = self
            .iter()
            .zip(&self.audiences)
            .filter(|(_, audience)| wants(**audience));
        wanted
            .map(|(record, _)| record)
            .collect::<Vec<_>>()
            .concat()
    }

    /// Moves all of `other` to the end of these.
    pub(super) fn append(&mut self, other: &mut Self) {
        if self.bytes.is_empty() {
            return std::mem::swap(self, other);
        }
        let offset = self.bytes.len();
        self.ends.extend(other.ends.iter().map(|end| offset + end));
        self.bytes.extend_from_slice(&other.bytes);
        self.audiences.append(&mut other.audiences);
        other.clear();
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
        self.audiences.clear();
    }
}
