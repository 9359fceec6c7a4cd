//! What the tests of reports share.

use crate::asterix::Record;

/// A record after its way over the wire.
pub(super) fn as_received(record: &Record) -> serde_json::Value {
    let mut block = Vec::new();
    record.encode(&mut block).unwrap();
    serde_json::to_value(&Record::decode(record.edition(), &block).unwrap()[0]).unwrap()
}
