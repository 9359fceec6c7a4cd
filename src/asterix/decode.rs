//! Octets to values, by their layout.

use super::Value;
use super::layout::{Field, ITEMS_PER_OCTET, Item, Layout, UNKNOWN_EXTENSION, has_fx};
use super::value::Members;

/// A data block starts with its category, and two octets of its whole length.
pub(super) const HEADER_LENGTH: usize = 3;

/// The category and the length of the block that `bytes` start with.
pub(super) fn header(bytes: &[u8]) -> Option<(u8, usize)> {
    let &[category, high, low] = bytes.first_chunk()?;
    Some((category, u16::from_be_bytes([high, low]).into()))
}

/// How octets fail to follow a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Fault {
    #[error("runs past the end of the block")]
    Short,
    #[error("marks something that the edition does not define")]
    Undefined,
    #[error("has a length of 0")]
    NoLength,
    #[error("marks no item")]
    Empty,
}

/// A fault, and where it lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Misfit {
    /// Where the item starts.
    pub(super) offset: usize,
    /// `None` for the record's FSPEC.
    pub(super) item: Option<&'static str>,
    pub(super) fault: Fault,
}

/// Reads the records that fill `bytes` from `start` on.
pub(super) fn records(items: &[Item], bytes: &[u8], start: usize) -> Result<Vec<Members>, Misfit> {
    let mut reader = Reader {
        bytes,
        bit: 8 * start,
    };
    let mut records = Vec::new();
    while !reader.is_at_end() {
        records.push(reader.record(items)?);
    }
    Ok(records)
}

struct Reader<'a> {
    bytes: &'a [u8],
    bit: usize,
}

impl<'a> Reader<'a> {
    fn is_at_end(&self) -> bool {
        self.bit / 8 >= self.bytes.len()
    }

    fn record(&mut self, items: &[Item]) -> Result<Members, Misfit> {
        let at = |bit: usize, item, fault| Misfit {
            offset: bit / 8,
            item,
            fault,
        };
        let start = self.bit;
        let present = match self.fspec(items) {
            Ok(present) if present.is_empty() => Err(Fault::Empty),
            other => other,
        };
        let present = present.map_err(|fault| at(start, None, fault))?;
        let read = |item: &Item| {
            let start = self.bit;
            match self.layout(item.layout) {
                Ok(value) => Ok((item.name, value)),
                Err(fault) => Err(at(start, Some(item.name), fault)),
            }
        };
        present.into_iter().map(read).collect()
    }

    fn fspec<'i>(&mut self, items: &'i [Item]) -> Result<Vec<&'i Item>, Fault> {
        let mut present = Vec::new();
        let mut octets = items.chunks(ITEMS_PER_OCTET);
        loop {
            let octet = octets.next().unwrap_or_default();
            for place in 0..ITEMS_PER_OCTET {
                if self.flag()? {
                    let defined = |item: &&Item| !matches!(item.layout, Layout::Unused);
                    present.push(octet.get(place).filter(defined).ok_or(Fault::Undefined)?);
                }
            }
            if !self.flag()? {
                return Ok(present);
            }
        }
    }

    fn subitems<'i>(&mut self, items: impl IntoIterator<Item = &'i Item>) -> Result<Value, Fault> {
        let read = |item: &Item| Ok((item.name, self.layout(item.layout)?));
        let members: Result<_, _> = items.into_iter().map(read).collect();
        members.map(Value::Group)
    }

    fn layout(&mut self, layout: Layout) -> Result<Value, Fault> {
        match layout {
            Layout::Unused => Err(Fault::Undefined),
            Layout::Single(field) => self.single(field),
            Layout::Fixed(fields) => self.fixed(fields),
            Layout::Either(choices) => {
                let second = Self { ..*self }.flag()?;
                self.fixed(choices[usize::from(second)])
            }
            Layout::Extended(parts) => self.extended(parts),
            Layout::Repetitive(fields) => {
                let elements: Result<_, _> =
                    (0..self.take(8)?).map(|_| self.fixed(fields)).collect();
                elements.map(Value::List)
            }
            Layout::Chained(field) => {
                let mut elements = vec![self.single(field)?];
                while self.flag()? {
                    elements.push(self.single(field)?);
                }
                Ok(Value::List(elements))
            }
            Layout::Bitmap => self.bitmap(),
            Layout::Compound(items) => {
                let present = self.fspec(items)?;
                self.subitems(present)
            }
            Layout::Explicit => self.explicit().map(hex),
            // An expansion has editions of its own. The length lets us step over any of them.
            Layout::Expansion(items) => {
                let bytes = self.explicit()?;
                Ok(expansion(items, bytes).unwrap_or_else(|| hex(bytes)))
            }
        }
    }

    fn single(&mut self, field: Field) -> Result<Value, Fault> {
        field.decode(self.take(field.bits)?).ok_or(Fault::Undefined)
    }

    fn fixed(&mut self, fields: &[Field]) -> Result<Value, Fault> {
        let mut members = Vec::with_capacity(fields.len());
        self.fields(fields, &mut members)?;
        Ok(Value::Group(members))
    }

    fn extended(&mut self, parts: &[&[Field]]) -> Result<Value, Fault> {
        let mut members = Vec::new();
        for part in parts {
            self.fields(part, &mut members)?;
            if !(has_fx(part) && self.flag()?) {
                return Ok(Value::Group(members));
            }
        }
        // Later editions and some systems add octets, whose FX bits let us step over them.
        let start = self.bit / 8;
        while self.take(8)? & 1 == 1 {}
        members.push((UNKNOWN_EXTENSION, hex(&self.bytes[start..self.bit / 8])));
        Ok(Value::Group(members))
    }

    fn fields(&mut self, fields: &[Field], members: &mut Members) -> Result<(), Fault> {
        for field in fields {
            let value = field.decode(self.take(field.bits)?);
            members.extend(value.map(|value| (field.name, value)));
        }
        Ok(())
    }

    fn bitmap(&mut self) -> Result<Value, Fault> {
        let length = self.take(8)? as usize;
        let octets = self.octets(length)?;
        let set = (0..8 * length).filter(|bit| octets[length - 1 - bit / 8] >> (bit % 8) & 1 == 1);
        let numbers = set.map(|bit| Value::Code(bit as u64 + 1));
        Ok(Value::List(numbers.collect()))
    }

    fn explicit(&mut self) -> Result<&'a [u8], Fault> {
        let length = self.take(8)?.checked_sub(1).ok_or(Fault::NoLength)?;
        self.octets(length as usize)
    }

    fn flag(&mut self) -> Result<bool, Fault> {
        Ok(self.take(1)? == 1)
    }

    /// The next 1 to 64 bits.
    fn take(&mut self, bits: u32) -> Result<u64, Fault> {
        let end = self.bit + bits as usize;
        let span = self.bytes.get(self.bit / 8..end.div_ceil(8));
        let octets = span.ok_or(Fault::Short)?.iter();
        let window = octets.fold(0, |window, &octet| window << 8 | u128::from(octet));
        self.bit = end;
        Ok((window >> (end.next_multiple_of(8) - end)) as u64 & (u64::MAX >> (64 - bits)))
    }

    fn octets(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        let start = self.bit / 8;
        self.bit += 8 * count;
        self.bytes.get(start..start + count).ok_or(Fault::Short)
    }
}

fn expansion(items: &[Item; 8], bytes: &[u8]) -> Option<Value> {
    let mut reader = Reader { bytes, bit: 0 };
    let marks = reader.take(8).ok()?;
    let present = (0..8).filter(|place| marks << place & 0x80 != 0);
    let value = reader.subitems(present.map(|place| &items[place])).ok()?;
    reader.is_at_end().then_some(value)
}

fn hex(bytes: &[u8]) -> Value {
    Value::Text(bytes.iter().map(|octet| format!("{octet:02x}")).collect())
}
