//! ASTERIX: records of CAT019, CAT020, CAT021 and CAT023, and reports from tracks.
//!
//! `editions` states each item once, in the terms of `layout`, and `encode`, `decode` and `field`
//! follow those tables to turn a `record` of `value`s into octets and back. `diagnosis` says why a
//! block cannot be read. `report` makes records from tracks, signed by a `station`, and `stream`
//! finds the blocks in a feed or a recording.
//!
//! Items and fields have the names that `adsbrx asterix` prints.
//!
//! ```
//! use adsbrx::asterix::{Edition, Record, Value};
//!
//! let mut record = Record::new(Edition::Cat021V2_4);
//! record.set("I145", Value::Group(vec![("flight_level", Value::Number(350.1))]));
//! let mut block = Vec::new();
//! record.encode(&mut block)?;
//! assert_eq!(block, [21, 0, 8, 0x01, 0x01, 0x02, 0x05, 0x78]);
//!
//! let records = Record::decode(Edition::Cat021V2_4, &block)?;
//! let level = records[0].get("I145").and_then(|item| item.get("flight_level"));
//! assert_eq!(level, Some(&Value::Number(350.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod diagnosis;
mod editions;
mod encode;
mod field;
mod layout;
mod omission;
mod record;
mod report;
mod station;
mod stream;
mod value;

pub use diagnosis::DecodeError;
pub use editions::Edition;
pub use encode::EncodeError;
pub(crate) use omission::Omission;
pub use record::Record;
pub use report::Reporter;
pub(crate) use report::{Condition, Interval, STATUS_PERIOD_S};
pub(crate) use station::Station;
pub(crate) use stream::{Block, Damage, Found, Framing, RecordedTime, Recorder, StreamReader};
pub use value::Value;
