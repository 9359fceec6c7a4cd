//! Values to octets, by their layout.

use super::Value;
use super::layout::{Field, ITEMS_PER_OCTET, Item, Layout, UNKNOWN_EXTENSION, has_fx};
use super::value::member;

/// The longest user application profile, CAT021's.
const MAX_ITEMS: usize = 49;

/// A value that its item cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {problem}")]
pub struct EncodeError {
    path: String,
    problem: &'static str,
}

type Result<T = ()> = std::result::Result<T, EncodeError>;

impl EncodeError {
    pub(super) fn new(name: &str, problem: &'static str) -> Self {
        let path = name.to_owned();
        Self { path, problem }
    }

    fn within(mut self, name: &str) -> Self {
        if self.path.is_empty() || self.path == name {
            self.path = name.to_owned();
        } else {
            self.path = format!("{name}.{}", self.path);
        }
        self
    }
}

fn unknown(name: &str) -> EncodeError {
    EncodeError::new(name, "the edition has nothing of this name here")
}

fn unfit(name: &str) -> EncodeError {
    EncodeError::new(name, "the value is of the wrong kind or size")
}

/// Writes an FSPEC and its items. Both come from the one table, so they cannot disagree.
pub(super) fn compound(items: &[Item], members: &[(&str, Value)], out: &mut Vec<u8>) -> Result {
    let values = by_place(items, members)?;
    let last = values.iter().rposition(Option::is_some).unwrap_or(0) / ITEMS_PER_OCTET;
    let octets = values.chunks(ITEMS_PER_OCTET).take(last + 1).enumerate();
    out.extend(octets.map(|(index, octet)| presence_bits(octet) << 1 | u8::from(index < last)));
    subitems(items, &values, out)
}

fn by_place<'a>(
    items: &[Item],
    members: &'a [(&str, Value)],
) -> Result<[Option<&'a Value>; MAX_ITEMS]> {
    let mut values = [None; MAX_ITEMS];
    for (name, value) in members {
        let place = items.iter().position(|item| item.name == *name);
        values[place.ok_or_else(|| unknown(name))?] = Some(value);
    }
    Ok(values)
}

fn presence_bits(values: &[Option<&Value>]) -> u8 {
    let bits = values.iter().map(|value| u8::from(value.is_some()));
    bits.fold(0, |octet, bit| octet << 1 | bit)
}

fn subitems(items: &[Item], values: &[Option<&Value>], out: &mut Vec<u8>) -> Result {
    for (item, value) in items.iter().zip(values) {
        if let Some(value) = value {
            layout(item.layout, value, out).map_err(|error| error.within(item.name))?;
        }
    }
    Ok(())
}

fn layout(layout: Layout, value: &Value, out: &mut Vec<u8>) -> Result {
    match (layout, value) {
        (Layout::Single(field), _) => Bits::default().and(field, Some(value))?.write(out),
        (Layout::Fixed(fields), _) => fixed(fields, value, out)?,
        (Layout::Either(choices), _) => {
            let second = value.get(choices[0][0].name) == Some(&Value::Code(1));
            fixed(choices[usize::from(second)], value, out)?;
        }
        (Layout::Extended(parts), Value::Group(members)) => extended(parts, members, out)?,
        (Layout::Repetitive(fields), Value::List(elements)) => {
            out.push(count(elements.len())?);
            elements.iter().try_for_each(|e| fixed(fields, e, out))?;
        }
        (Layout::Chained(field), Value::List(elements)) if !elements.is_empty() => {
            for (index, element) in elements.iter().enumerate() {
                let bits = Bits::default().and(field, Some(element))?;
                bits.and_fx(index + 1 < elements.len()).write(out);
            }
        }
        (Layout::Bitmap, Value::List(numbers)) => bitmap(numbers, out)?,
        (Layout::Compound(items), Value::Group(members)) => compound(items, members, out)?,
        (Layout::Explicit | Layout::Expansion(_), Value::Text(hex)) => {
            explicit(out, |out| octets_from_hex(hex, out))?;
        }
        (Layout::Expansion(items), Value::Group(members)) => explicit(out, |out| {
            let values = by_place(items, members)?;
            out.push(presence_bits(&values[..items.len()]));
            subitems(items, &values, out)
        })?,
        _ => return Err(unfit("")),
    }
    Ok(())
}

fn fixed(fields: &[Field], value: &Value, out: &mut Vec<u8>) -> Result {
    let Value::Group(members) = value else {
        return Err(unfit(""));
    };
    parts_needed(&[fields], members.iter())?;
    Bits::of(fields, members)?.write(out);
    Ok(())
}

fn extended(parts: &[&[Field]], members: &[(&str, Value)], out: &mut Vec<u8>) -> Result {
    let known = members
        .iter()
        .filter(|(name, _)| *name != UNKNOWN_EXTENSION);
    let extension = member(members, UNKNOWN_EXTENSION);
    let needed = parts_needed(parts, known)?.max(extension.map_or(0, |_| parts.len()));
    for (index, part) in parts[..needed].iter().enumerate() {
        let bits = Bits::of(part, members)?;
        match has_fx(part) {
            true => bits
                .and_fx(index + 1 < needed || extension.is_some())
                .write(out),
            false => bits.write(out),
        }
    }
    let Some(extension) = extension else {
        return Ok(());
    };
    let start = out.len();
    if let Value::Text(hex) = extension {
        octets_from_hex(hex, out)?;
    }
    let last = out[start..].iter().position(|octet| octet & 1 == 0);
    let is_chained = last.is_some_and(|last| start + last + 1 == out.len());
    match is_chained && parts.last().is_some_and(|part| has_fx(part)) {
        true => Ok(()),
        false => Err(unfit(UNKNOWN_EXTENSION)),
    }
}

/// How many of the parts it takes to hold all the members.
fn parts_needed<'a>(
    parts: &[&[Field]],
    mut members: impl Iterator<Item = &'a (&'a str, Value)>,
) -> Result<usize> {
    members.try_fold(1, |needed, (name, _)| {
        let holds = |part: &&[Field]| part.iter().any(|field| field.name == *name);
        let index = parts.iter().position(holds).ok_or_else(|| unknown(name))?;
        Ok(needed.max(index + 1))
    })
}

fn bitmap(numbers: &[Value], out: &mut Vec<u8>) -> Result {
    let mut from_the_right = [0_u8; u8::MAX as usize];
    let mut length = 0;
    for number in numbers {
        let bit = match *number {
            Value::Code(n) if (1..=8 * from_the_right.len() as u64).contains(&n) => n as usize - 1,
            _ => return Err(unfit("")),
        };
        from_the_right[bit / 8] |= 1 << (bit % 8);
        length = length.max(bit / 8 + 1);
    }
    out.push(count(length)?);
    out.extend(from_the_right[..length].iter().rev());
    Ok(())
}

fn explicit(out: &mut Vec<u8>, contents: impl FnOnce(&mut Vec<u8>) -> Result) -> Result {
    let start = out.len();
    out.push(0);
    contents(out)?;
    out[start] = count(out.len() - start)?;
    Ok(())
}

fn octets_from_hex(hex: &str, out: &mut Vec<u8>) -> Result {
    for pair in hex.as_bytes().chunks(2) {
        let digit = |index| char::from(*pair.get(index)?).to_digit(16);
        let (high, low) = digit(0).zip(digit(1)).ok_or_else(|| unfit(""))?;
        out.push((high << 4 | low) as u8);
    }
    Ok(())
}

fn count(length: usize) -> Result<u8> {
    u8::try_from(length).map_err(|_| unfit(""))
}

/// Fields side by side. The longest run, a trajectory change point, has 120 bits.
#[derive(Default)]
struct Bits {
    value: u128,
    length: u32,
}

impl Bits {
    fn of(fields: &[Field], members: &[(&str, Value)]) -> Result<Self> {
        let add = |bits: Self, field: &Field| bits.and(*field, member(members, field.name));
        fields.iter().try_fold(Self::default(), add)
    }

    fn and(self, field: Field, value: Option<&Value>) -> Result<Self> {
        let raw = value.map_or(Some(0), |value| field.encode(value));
        Ok(self.and_raw(raw.ok_or_else(|| unfit(field.name))?, field.bits))
    }

    fn and_fx(self, more: bool) -> Self {
        self.and_raw(more.into(), 1)
    }

    fn and_raw(self, raw: u64, bits: u32) -> Self {
        Self {
            value: self.value << bits | u128::from(raw),
            length: self.length + bits,
        }
    }

    fn write(self, out: &mut Vec<u8>) {
        let octets = self.value.to_be_bytes();
        out.extend(&octets[octets.len() - self.length as usize / 8..]);
    }
}
