//! The one bit reader and writer.

/// 56 bits, numbered from 1 at the left as the standard numbers them: a frame's head, or the ME,
/// MB or MV field of a long frame, or seven bytes of a UAT payload.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits(u64);

const LENGTH: u32 = 56;

impl Bits {
    pub(crate) const ZERO: Self = Self(0);

    /// The 56 bits of a frame's word that begin at bit `first`.
    pub(super) fn of_word(word: u128, first: u32) -> Self {
        Self((word << (first - 1) >> (128 - LENGTH)) as u64)
    }

    /// A frame's word with these bits from bit `first` on.
    pub(super) fn to_word(self, first: u32) -> u128 {
        u128::from(self.0) << (128 - LENGTH) >> (first - 1)
    }

    /// The seven bytes from byte `first` on, which is 1 for the first. Missing ones are zeros.
    pub(crate) fn of_bytes(bytes: &[u8], first: usize) -> Self {
        let byte = |place: usize| u64::from(bytes.get(place - 1).copied().unwrap_or(0));
        Self((first..first + 7).fold(0, |bits, place| bits << 8 | byte(place)))
    }

    /// Sets these bits in the bytes from byte `first` on, as far as there are any.
    pub(crate) fn add_to_bytes(self, bytes: &mut [u8], first: usize) {
        for (byte, bits) in (bytes.iter_mut().skip(first - 1)).zip(&self.0.to_be_bytes()[1..]) {
            *byte |= bits;
        }
    }

    /// Bits `first` to `last`, at most 32 of them.
    pub(crate) fn field(self, first: u32, last: u32) -> u32 {
        (self.0 >> (LENGTH - last) & mask(first, last)) as u32
    }

    /// A field of at most 8 bits.
    pub(crate) fn code(self, first: u32, last: u32) -> u8 {
        self.field(first, last) as u8
    }

    pub(crate) fn flag(self, bit: u32) -> bool {
        self.field(bit, bit) == 1
    }

    /// A field in two's complement.
    pub(super) fn signed(self, first: u32, last: u32) -> i32 {
        let spare = 31 - (last - first);
        (self.field(first, last) << spare) as i32 >> spare
    }

    /// A field in which 0 means "no data" and 1 means zero.
    pub(crate) fn count(self, first: u32, last: u32) -> Option<i32> {
        Some(self.field(first, last).checked_sub(1)? as i32)
    }

    /// A sign bit, and a [`count`](Self::count) that runs on to bit `last`.
    pub(crate) fn signed_count(self, sign: u32, last: u32) -> Option<i32> {
        let size = self.count(sign + 1, last)?;
        Some(if self.flag(sign) { -size } else { size })
    }

    /// A status bit, and an angle in degrees that runs on to bit `last`.
    pub(super) fn angle(self, status: u32, last: u32) -> Option<f64> {
        let step_deg = 360.0 / f64::from(1 << (last - status));
        self.flag(status)
            .then(|| f64::from(self.field(status + 1, last)) * step_deg)
    }

    pub(crate) fn is_clear(self, first: u32, last: u32) -> bool {
        self.0 >> (LENGTH - last) & mask(first, last) == 0
    }

    /// Sets a field to the low bits of `value`.
    pub(crate) fn with(self, first: u32, last: u32, value: impl Into<i64>) -> Self {
        let (mask, shift) = (mask(first, last), LENGTH - last);
        Self(self.0 & !(mask << shift) | (value.into() as u64 & mask) << shift)
    }

    pub(crate) fn with_flag(self, bit: u32, value: bool) -> Self {
        self.with(bit, bit, value)
    }

    /// Sets a [`count`](Self::count), rounded and held within the field.
    pub(crate) fn with_count(self, first: u32, last: u32, value: f64) -> Self {
        let largest = mask(first, last) as f64;
        self.with(
            first,
            last,
            (value + 1.0).round().clamp(1.0, largest) as i64,
        )
    }

    pub(crate) fn with_signed_count(self, sign: u32, last: u32, value: f64) -> Self {
        self.with_flag(sign, value <= -0.5)
            .with_count(sign + 1, last, value.abs())
    }

    pub(crate) fn with_angle(self, status: u32, last: u32, degrees: f64) -> Self {
        let steps = degrees / 360.0 * f64::from(1 << (last - status));
        self.with_flag(status, true)
            .with(status + 1, last, steps.round() as i64)
    }
}

fn mask(first: u32, last: u32) -> u64 {
    (1 << (last - first + 1)) - 1
}
