//! ASTERIX records into datagrams.

/// Fits an Ethernet frame, with room for IPv6 and a tunnel.
const MAX_DATAGRAM_BYTES: usize = 1400;
/// A data block starts with its category and its length.
const HEADER_BYTES: usize = 3;

/// Joins data blocks of one category, so that each datagram is one block of several records.
#[derive(Default)]
pub(super) struct Packer {
    datagram: Vec<u8>,
}

impl Packer {
    /// Adds a data block. If it cannot join those before it, they are returned.
    pub(super) fn add(&mut self, block: &[u8]) -> Option<Vec<u8>> {
        let records = &block[HEADER_BYTES..];
        let length = self.datagram.len() + records.len();
        if self.datagram.first() != block.first() || length > MAX_DATAGRAM_BYTES {
            let full = self.take();
            self.datagram.extend_from_slice(block);
            return full;
        }
        self.datagram.extend_from_slice(records);
        self.datagram[1..HEADER_BYTES].copy_from_slice(&(length as u16).to_be_bytes());
        None
    }

    /// Whatever has been added.
    pub(super) fn take(&mut self) -> Option<Vec<u8>> {
        Some(std::mem::take(&mut self.datagram)).filter(|datagram| !datagram.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(category: u8, record_bytes: usize) -> Vec<u8> {
        let [high, low] = ((HEADER_BYTES + record_bytes) as u16).to_be_bytes();
        [vec![category, high, low], vec![7; record_bytes]].concat()
    }

    #[test]
    fn a_datagram_is_filled_to_the_byte_and_no_further() {
        let mut packer = Packer::default();
        assert_eq!(packer.add(&block(21, 1000)), None);
        assert_eq!(packer.add(&block(21, 397)), None);
        assert_eq!(packer.add(&block(21, 1)), Some(block(21, 1397)));
        assert_eq!(packer.take(), Some(block(21, 1)));
        assert_eq!(packer.take(), None);
    }

    #[test]
    fn categories_do_not_mix() {
        let mut packer = Packer::default();
        packer.add(&block(21, 10));
        assert_eq!(packer.add(&block(23, 5)), Some(block(21, 10)));
    }
}
