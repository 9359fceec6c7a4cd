//! The bytes of a stream that have come and are not yet read.

/// The answer depends on bytes that are yet to come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Incomplete;

#[derive(Clone, Copy, Debug)]
pub(super) struct Window<'a> {
    pub(super) bytes: &'a [u8],
    /// No more will follow.
    pub(super) is_last: bool,
}

impl<'a> Window<'a> {
    /// The first `count` bytes, or fewer at the end of the stream.
    pub(super) fn peek(self, count: usize) -> Result<&'a [u8], Incomplete> {
        let short = self.is_last.then_some(self.bytes);
        self.bytes.get(..count).or(short).ok_or(Incomplete)
    }

    pub(super) fn after(self, count: usize) -> Self {
        let bytes = self.bytes.get(count..).unwrap_or_default();
        Self { bytes, ..self }
    }
}
