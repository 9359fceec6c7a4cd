//! What an encoder writes into.

/// Encoded bytes that remember where each record ends, so that no datagram splits one.
#[derive(Debug, Default)]
pub(crate) struct Records {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Records {
    /// Adds the record that `write` appends to the buffer: a line, a Beast frame or a data block.
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        write(&mut self.bytes);
        if self.bytes.len() > start {
            self.ends.push(self.bytes.len());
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

    /// Moves all of `other` to the end of these.
    pub(super) fn append(&mut self, other: &mut Self) {
        if self.bytes.is_empty() {
            return std::mem::swap(self, other);
        }
        let offset = self.bytes.len();
        self.ends.extend(other.ends.iter().map(|end| offset + end));
        self.bytes.extend_from_slice(&other.bytes);
        other.clear();
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }
}
