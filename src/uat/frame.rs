//! What goes on the air around a payload: the synchronisation word and the Reed-Solomon parity
//! (DO-282B, 2.2.3).

use fec::{RsDecoder, RsEncoder};

/// Bits a second: each lasts 0.96 us.
pub(crate) const BIT_RATE_HZ: f64 = 1e6 / 0.96;
/// A one turns the carrier forwards by this many half turns, and a zero turns it back.
pub(crate) const MODULATION_INDEX: f64 = 0.6;
pub(crate) const SYNC_BITS: usize = 36;
/// What an aircraft sends first. A ground station sends the same with every bit inverted.
const DOWNLINK_SYNC: u64 = 0xE_ACDD_A4E2;

const FIELD_POLYNOMIAL: u16 = 0x187;
/// The generator's roots are consecutive powers of the field's primitive element, from this one.
const FIRST_ROOT: u8 = 120;
const LONGEST_BLOCK_BYTES: usize = 92;

/// How many of a block's least certain bytes are erased in each try. An erased byte takes half as
/// much parity to repair as a wrong one.
///
/// None is zero or odd: with those, the `fec` crate indexes out of bounds on a block whose only
/// non-zero syndrome is the last.
const ERASURES: [usize; 3] = [2, 6, 8];
/// With more erasures than this, parity alone would let a wrong block through in a million tries.
const SAFE_ERASURES: usize = 2;
/// Beyond that, the bits that are changed may together weigh this many average bits for each byte
/// of parity. A wrong codeword changes about three times as much, which is six deviations more.
const MOST_CHANGE_PER_PARITY_BYTE: f32 = 0.8;

/// Who sends a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// An aircraft or a vehicle, or a ground station that reports one.
    Downlink,
    /// A ground station, with weather and notices.
    Uplink,
}

impl Direction {
    /// The synchronisation word, with its first bit first.
    pub(crate) fn sync(self) -> [bool; SYNC_BITS] {
        std::array::from_fn(|bit| {
            (DOWNLINK_SYNC >> (SYNC_BITS - 1 - bit) & 1 == 1) == (self == Self::Downlink)
        })
    }

    /// The layouts that may follow the synchronisation word, longest first.
    pub(crate) fn layouts(self) -> &'static [Layout] {
        match self {
            Self::Downlink => &[Layout::Long, Layout::Basic],
            Self::Uplink => &[Layout::Uplink],
        }
    }
}

/// The three sizes of frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Basic,
    Long,
    Uplink,
}

impl Layout {
    const ALL: [Self; 3] = [Self::Basic, Self::Long, Self::Uplink];

    /// None unless a frame has a payload of this many bytes.
    pub(crate) fn of_payload(bytes: usize) -> Option<Self> {
        (Self::ALL.into_iter()).find(|layout| layout.payload_bytes() == bytes)
    }

    pub(crate) fn direction(self) -> Direction {
        match self {
            Self::Basic | Self::Long => Direction::Downlink,
            Self::Uplink => Direction::Uplink,
        }
    }

    /// The bits that follow the synchronisation word.
    pub(crate) const fn bits(self) -> usize {
        let (blocks, data, parity) = self.code();
        8 * blocks * (data + parity)
    }

    pub(super) fn payload_bytes(self) -> usize {
        let (blocks, data, _) = self.code();
        blocks * data
    }

    /// The number of blocks, which take turns to send a byte, and the data and parity of each.
    const fn code(self) -> (usize, usize, usize) {
        match self {
            Self::Basic => (1, 18, 12),
            Self::Long => (1, 34, 14),
            Self::Uplink => (6, 72, 20),
        }
    }

    /// Payload type 0, in the first five bits, is basic and the other types are long. A block of
    /// zeros has good parity, but it is what a steady carrier decodes to.
    fn may_carry(self, payload: &[u8]) -> bool {
        let fits_type = self == Self::Uplink || (payload[0] >> 3 == 0) == (self == Self::Basic);
        fits_type && payload.iter().any(|&byte| byte != 0)
    }
}

/// A payload, and how much of its frame had to be repaired.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Repaired {
    pub(crate) payload: Vec<u8>,
    pub(crate) corrected_bytes: u8,
    pub(crate) corrected_bits: u8,
}

/// Adds and checks the parity of all three layouts.
pub(crate) struct Codec([(RsEncoder, RsDecoder); 3]);

impl Codec {
    pub(crate) fn new() -> Self {
        Self(Layout::ALL.map(|layout| {
            let (_, _, parity) = layout.code();
            (
                RsEncoder::new(FIELD_POLYNOMIAL, FIRST_ROOT, 1, parity),
                RsDecoder::new(FIELD_POLYNOMIAL, FIRST_ROOT, 1, parity),
            )
        }))
    }

    /// Every bit of the frame, from the synchronisation word on. None if no frame has that size.
    pub(crate) fn encode(&mut self, payload: &[u8]) -> Option<Vec<bool>> {
        let layout = Layout::of_payload(payload.len())?;
        let (blocks, data, _) = layout.code();
        let mut bytes = vec![0; layout.bits() / 8];
        for (block, data) in payload.chunks(data).enumerate() {
            let places = bytes.iter_mut().skip(block).step_by(blocks);
            (places.zip(self.codeword(layout, data)?)).for_each(|(place, byte)| *place = byte);
        }
        let bits = (bytes.into_iter()).flat_map(|byte| (0..8).map(move |bit| byte << bit >= 0x80));
        Some(layout.direction().sync().into_iter().chain(bits).collect())
    }

    /// `soft` has a value for each bit after the synchronisation word: positive for a one, and
    /// larger the more certain it is.
    pub(crate) fn decode(&mut self, layout: Layout, soft: &[f32]) -> Option<Repaired> {
        let (blocks, ..) = layout.code();
        let (bytes, _) = soft.get(..layout.bits())?.as_chunks::<8>();
        let mut repaired = Repaired::default();
        for block in 0..blocks {
            let block: Vec<[f32; 8]> = bytes.iter().skip(block).step_by(blocks).copied().collect();
            self.decode_block(layout, &block, &mut repaired)?;
        }
        layout.may_carry(&repaired.payload).then_some(repaired)
    }

    /// Generalised minimum distance decoding, which erases more of the least certain bytes in turn.
    fn decode_block(
        &mut self,
        layout: Layout,
        soft: &[[f32; 8]],
        repaired: &mut Repaired,
    ) -> Option<()> {
        let (_, data_bytes, parity_bytes) = layout.code();
        let decide =
            |bits: &[f32; 8]| (bits.iter()).fold(0, |byte, &bit| byte << 1 | u8::from(bit > 0.0));
        let received: Vec<u8> = soft.iter().map(decide).collect();
        let certainty = |bits: &[f32; 8]| bits.iter().map(|bit| bit.abs().to_bits()).min();
        let mut weakest: Vec<u8> = (0..soft.len() as u8).collect();
        weakest.sort_by_cached_key(|&place| certainty(&soft[usize::from(place)]));
        let bits = soft.as_flattened();
        let average = bits.iter().map(|bit| bit.abs()).sum::<f32>() / bits.len() as f32;

        let mut data = vec![0; data_bytes];
        for erasures in ERASURES {
            let decoder = &mut self.0[layout as usize].1;
            let Ok(_) = decoder.decode_with_erasures(&received, &weakest[..erasures], &mut data)
            else {
                continue;
            };
            // The crate also "repairs" bytes that a shortened block does not have, so the result
            // is encoded again and compared.
            let codeword = self.codeword(layout, &data)?;
            let changes: Vec<u8> = received.iter().zip(codeword).map(|(a, b)| a ^ b).collect();
            let is_changed = |place: &&u8| changes[usize::from(**place)] != 0;
            let errors = weakest[erasures..].iter().filter(is_changed).count();
            let changed_bits = (0..bits.len()).filter(|bit| changes[bit / 8] << (bit % 8) >= 0x80);
            let (count, weight) = changed_bits.fold((0u8, 0.0), |(count, weight), bit| {
                (count.saturating_add(1), weight + bits[bit].abs())
            });
            let is_near = weight <= MOST_CHANGE_PER_PARITY_BYTE * parity_bytes as f32 * average;
            if erasures + 2 * errors <= parity_bytes && (erasures <= SAFE_ERASURES || is_near) {
                repaired.payload.extend(data);
                repaired.corrected_bytes += weakest.iter().filter(is_changed).count() as u8;
                repaired.corrected_bits = repaired.corrected_bits.saturating_add(count);
                return Some(());
            }
        }
        None
    }

    /// The data of one block and its parity, followed by zeros.
    fn codeword(&mut self, layout: Layout, data: &[u8]) -> Option<[u8; LONGEST_BLOCK_BYTES]> {
        let mut block = [0; LONGEST_BLOCK_BYTES];
        self.0[layout as usize].0.encode(data, &mut block).ok()?;
        Some(block)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// A basic frame from DO-282B, table 2-104.
    const CODEWORD: &[u8; 30] = b"\x00\x7E\x69\x87\xD2\xD7\x42\x38\xC1\x45\x38\x55\xF8\x99\x80\
        \xC7\x52\x4F\x59\x70\x94\x0E\xD8\x3A\xD8\x9C\xE7\xA9\xBE\xF8";

    fn soft(codec: &mut Codec, payload: &[u8]) -> Vec<f32> {
        let bits = codec.encode(payload).unwrap().into_iter().skip(SYNC_BITS);
        bits.map(|bit| if bit { 1.0 } else { -1.0 }).collect()
    }

    #[test]
    fn the_parity_is_that_of_the_standard() {
        let bits = Codec::new().encode(&CODEWORD[..18]).unwrap();
        let number = |bits: &[bool]| bits.iter().fold(0, |n, &bit| n << 1 | u64::from(bit));
        assert_eq!(number(&bits[..SYNC_BITS]), 0xE_ACDD_A4E2);
        assert_eq!(number(&Direction::Uplink.sync()), 0x1_5322_5B1D);
        let bytes = bits[SYNC_BITS..].chunks(8).map(|byte| number(byte) as u8);
        assert_eq!(bytes.collect::<Vec<_>>(), CODEWORD);
    }

    #[test]
    fn weak_bytes_are_repaired_beyond_half_of_the_parity() {
        let mut codec = Codec::new();
        for (layout, wrong_bytes) in [(Layout::Long, 10), (Layout::Uplink, 6 * 13)] {
            let payload: Vec<u8> = (0..layout.payload_bytes()).map(|n| n as u8 | 8).collect();
            let mut soft = soft(&mut codec, &payload);
            (0..wrong_bytes).for_each(|byte| soft[8 * byte + 3] *= -0.2);
            let repaired = codec.decode(layout, &soft).unwrap();
            assert_eq!(repaired.payload, payload);
            assert_eq!(usize::from(repaired.corrected_bytes), wrong_bytes);
        }
    }

    #[test]
    fn noise_and_a_steady_carrier_give_no_payload() {
        let (mut codec, mut random) = (Codec::new(), Xoshiro256PlusPlus::seed_from_u64(1));
        // Parity alone passes one basic frame in 300 with eight erasures.
        for _ in 0..2000 {
            let soft: Vec<f32> = (0..240).map(|_| random.random_range(-1.0..1.0)).collect();
            assert_eq!(codec.decode(Layout::Basic, &soft), None);
        }
        assert_eq!(codec.decode(Layout::Basic, &[-1.0; 240]), None);
    }

    #[test]
    fn a_basic_frame_and_then_zeros_is_no_long_frame() {
        // One of these has a single non-zero syndrome, the last, as a long frame.
        let mut codec = Codec::new();
        for byte in 0..=255 {
            let mut payload = CODEWORD[..18].to_vec();
            payload[17] = byte;
            let mut soft = soft(&mut codec, &payload);
            soft.resize(Layout::Long.bits(), -1.0);
            assert_eq!(codec.decode(Layout::Long, &soft), None);
            assert_eq!(codec.decode(Layout::Basic, &soft).unwrap().payload, payload);
        }
    }
}
