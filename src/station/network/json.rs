//! JSON that remembers its lines, so that a mistake can be shown where it is.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// A value, and the line on which it starts, or on which its key stands.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) line: usize,
    pub(super) value: Value,
}

#[derive(Debug)]
pub(super) enum Value {
    Object(Vec<(String, Node)>),
    Array(Vec<Node>),
    Number(f64),
    Text(String),
    /// `true`, `false` or `null`.
    Other,
}

pub(super) fn parse(text: &str) -> serde_json::Result<Node> {
    let line = Cell::new(1);
    let mut parser = serde_json::Deserializer::from_reader(Counted(text.as_bytes(), &line));
    let node = Seed(&line).deserialize(&mut parser)?;
    parser.end()?;
    Ok(node)
}

/// Hands the parser one byte at a time, and counts the lines that it has passed.
struct Counted<'a>(&'a [u8], &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = (&mut self.0).take(1).read(buffer)?;
        self.1
            .set(self.1.get() + usize::from(buffer[..length] == *b"\n"));
        Ok(length)
    }
}

#[derive(Clone, Copy)]
struct Seed<'a>(&'a Cell<usize>);

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Node, D::Error> {
        parser.deserialize_any(self)
    }
}

impl Seed<'_> {
    fn here<E>(self, value: Value) -> Result<Node, E> {
        let line = self.0.get();
        Ok(Node { line, value })
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let (line, mut entries) = (self.0.get(), Vec::new());
        while let Some(key) = map.next_key()? {
            let line = self.0.get();
            let value = map.next_value_seed(self)?.value;
            entries.push((key, Node { line, value }));
        }
        let value = Value::Object(entries);
        Ok(Node { line, value })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let line = self.0.get();
        let items = std::iter::from_fn(|| list.next_element_seed(self).transpose());
        let value = Value::Array(items.collect::<Result<_, _>>()?);
        Ok(Node { line, value })
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        self.here(Value::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        self.here(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        self.here(Value::Number(number as f64))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        self.here(Value::Text(text.to_owned()))
    }

    fn visit_bool<E>(self, _: bool) -> Result<Node, E> {
        self.here(Value::Other)
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        self.here(Value::Other)
    }
}
