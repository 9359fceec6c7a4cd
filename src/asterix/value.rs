//! The contents of an item, in the units that their names give.

use serde::{Serialize, Serializer};

/// The members of a group or of a record, by name.
pub(super) type Members = Vec<(&'static str, Value)>;

/// An item, or a part of one. It serialises as plain JSON.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A flag, a count or an entry of one of the standard's tables.
    Code(u64),
    /// A quantity. Encoding rounds it, and wraps or saturates it.
    Number(f64),
    /// A callsign, an octal code, or octets in hex.
    Text(String),
    /// Named fields or subitems. A field that is left out is encoded as 0.
    Group(Vec<(&'static str, Value)>),
    /// The elements of a repetitive item.
    List(Vec<Value>),
}

impl Value {
    /// A member of a group.
    pub fn get(&self, name: &str) -> Option<&Self> {
        match self {
            Self::Group(members) => member(members, name),
            _ => None,
        }
    }

    /// A quantity or a code, as a number.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Code(code) => Some(code as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }
}

pub(super) fn member<'a>(members: &'a [(&str, Value)], name: &str) -> Option<&'a Value> {
    let found = members.iter().find(|(key, _)| *key == name);
    found.map(|(_, value)| value)
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Code(code) => serializer.serialize_u64(*code),
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Group(members) => serializer.collect_map(members.iter().map(|(k, v)| (k, v))),
            Self::List(elements) => serializer.collect_seq(elements),
        }
    }
}

/// What may stand in a [`group!`]: a value, or the lack of one.
pub(super) trait MaybeValue {
    fn into_value(self) -> Option<Value>;
}

macro_rules! maybe_value {
    ($variant:ident: $($from:ty),+) => {$(
        impl MaybeValue for $from {
            fn into_value(self) -> Option<Value> {
                Some(Value::$variant(self.into()))
            }
        }
    )+};
}

maybe_value!(Code: bool, u8, u16, u32, u64);
maybe_value!(Number: i32, f32, f64);
maybe_value!(Text: &str, String);

impl MaybeValue for Value {
    fn into_value(self) -> Option<Value> {
        Some(self)
    }
}

impl<T: MaybeValue> MaybeValue for Option<T> {
    fn into_value(self) -> Option<Value> {
        self?.into_value()
    }
}

/// An empty list is no value.
impl<T: MaybeValue> MaybeValue for Vec<T> {
    fn into_value(self) -> Option<Value> {
        let elements: Vec<_> = self.into_iter().filter_map(T::into_value).collect();
        (!elements.is_empty()).then_some(Value::List(elements))
    }
}

/// `group! { name: value, ... }` is a group of the values that exist, or `None` if none does.
macro_rules! group {
    ($($name:ident: $value:expr),+ $(,)?) => {
        $crate::asterix::value::group_of([
            $((stringify!($name), $crate::asterix::value::MaybeValue::into_value($value))),+
        ])
    };
}
pub(super) use group;

pub(super) fn group_of<const N: usize>(all: [(&'static str, Option<Value>); N]) -> Option<Value> {
    let present = all.iter().filter(|(_, value)| value.is_some()).count();
    (present > 0).then(|| {
        let mut members = Vec::with_capacity(present);
        members.extend(all.into_iter().filter_map(|(name, v)| Some((name, v?))));
        Value::Group(members)
    })
}
