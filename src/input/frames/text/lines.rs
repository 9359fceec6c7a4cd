//! Bytes to lines of ASCII, whatever their encoding and line ends.
//!
//! A "line" is what describes one frame or a few. So a JSON object that is printed over several
//! lines becomes one, while a long JSON array, or AVR with no line breaks, becomes many.

/// Many times the longest JSON line that a decoder writes for one frame.
pub(in crate::input::frames) const MAX_LINE_BYTES: usize = 16 << 10;
/// Starts a terminal's colour code, which a letter ends.
const ESCAPE: u8 = 0x1B;

/// A line without the spaces around it, or `None` if it was too long, and its number.
pub(super) trait Sink: FnMut(Option<&str>, u64) {}
impl<F: FnMut(Option<&str>, u64)> Sink for F {}

#[derive(Debug, Default)]
pub(super) struct Splitter {
    /// All that matters in a log is ASCII, so this holds nothing else.
    line: String,
    is_too_long: bool,
    after_carriage_return: bool,
    in_colour_code: bool,
    /// Where the latest line begins, in a JSON object that is printed over several.
    continued_at: Option<usize>,
    lines_before: u64,
}

impl Splitter {
    pub(super) fn push(&mut self, mut bytes: &[u8], sink: &mut impl Sink) {
        while !bytes.is_empty() {
            let end = memchr::memchr2(b'\n', b'\r', bytes).map_or(bytes.len(), |at| at + 1);
            let (piece, rest) = bytes.split_at(end);
            // Nearly every line is plain text up to its last byte, and goes in one step.
            let (body, last) = piece.split_at(end - 1);
            let slow = match str::from_utf8(body) {
                Ok(text) if self.is_plain(body) => {
                    self.line.push_str(text);
                    self.after_carriage_return = false;
                    last
                }
                _ => piece,
            };
            slow.iter().for_each(|&byte| self.take(byte, sink));
            bytes = rest;
        }
    }

    fn is_plain(&self, body: &[u8]) -> bool {
        let is_printable = |byte: u8| matches!(byte, b'\t' | b' '..=b'~');
        let Some((_, after_first)) = body.split_first() else {
            return false;
        };
        let may_follow_avr = || {
            body.trim_ascii_start()
                .first()
                .copied()
                .is_some_and(is_avr_mark)
                && memchr::memchr3(b'*', b'@', b'<', after_first).is_some()
        };
        self.line.is_empty()
            && !self.in_colour_code
            && body.len() < MAX_LINE_BYTES
            && (body.iter()).fold(true, |all, &byte| all & is_printable(byte))
            && !may_follow_avr()
    }

    fn take(&mut self, byte: u8, sink: &mut impl Sink) {
        // Without its zero bytes, UTF-16 of either order is ASCII.
        if byte == 0 {
            return;
        }
        let ends_crlf = self.after_carriage_return && byte == b'\n';
        self.after_carriage_return = byte == b'\r';
        match byte {
            b'\n' if ends_crlf => {}
            b'\n' | b'\r' => self.end_line(sink),
            ESCAPE => self.in_colour_code = true,
            _ if self.in_colour_code => self.in_colour_code = !byte.is_ascii_alphabetic(),
            _ if self.is_too_long => {}
            _ if self.line.len() >= MAX_LINE_BYTES && !self.cut_json(sink) => {
                self.is_too_long = true;
            }
            _ if is_avr_mark(byte) && self.ends_with_avr() => {
                self.finish(sink);
                self.line.push(byte.into());
            }
            b'\t' | b' '..=b'~' => self.line.push(byte.into()),
            // Byte-order marks go this way too.
            _ => self.line.push(' '),
        }
    }

    fn end_line(&mut self, sink: &mut impl Sink) {
        let goes_on = match self.continued_at {
            None => matches!(self.line.trim_ascii(), "{" | "[{"),
            Some(at) => {
                let latest = &self.line[at..];
                let closes = latest.contains('}')
                    && self.line.matches('{').count() <= self.line.matches('}').count();
                !closes && latest.starts_with([' ', '\t', '"']) && !self.is_too_long
            }
        };
        if goes_on {
            self.line.push(' ');
            self.continued_at = Some(self.line.len());
        } else {
            self.finish(sink);
        }
        self.in_colour_code = false;
        self.lines_before += 1;
    }

    /// AVR may come with no line breaks.
    fn ends_with_avr(&self) -> bool {
        let line = self.line.trim_ascii();
        line.starts_with(['*', '@', '<']) && line.ends_with(';')
    }

    /// Hands on the front of a JSON line that has reached the limit, up to the comma that is the
    /// least deep in brackets among those of its second half.
    fn cut_json(&mut self, sink: &mut impl Sink) -> bool {
        let (mut depth, mut is_quoted) = (0, false);
        let mut cut: Option<(i32, usize)> = None;
        for (at, byte) in self.line.bytes().enumerate() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b',' if at >= MAX_LINE_BYTES / 2 && cut.is_none_or(|(least, _)| depth <= least) => {
                    cut = Some((depth, at));
                }
                _ => {}
            }
        }
        let is_json = self.line.trim_ascii_start().starts_with(['{', '[']);
        let Some((_, at)) = cut.filter(|_| is_json) else {
            return false;
        };
        sink(Some(self.line[..at].trim_ascii()), self.lines_before + 1);
        self.line.replace_range(..=at, "[");
        if let Some(latest) = &mut self.continued_at {
            // The latest line was indented, whether or not its start has gone.
            self.line.insert(0, ' ');
            *latest = if *latest > at { *latest - at + 1 } else { 0 };
        }
        true
    }

    pub(super) fn finish(&mut self, sink: &mut impl Sink) {
        let is_whole = !std::mem::take(&mut self.is_too_long);
        sink(
            is_whole.then(|| self.line.trim_ascii()),
            self.lines_before + 1,
        );
        self.line.clear();
        self.continued_at = None;
    }
}

fn is_avr_mark(byte: u8) -> bool {
    matches!(byte, b'*' | b'@' | b'<')
}
