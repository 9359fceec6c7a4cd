//! Records, and the data blocks that carry them.

use serde::{Serialize, Serializer};

use super::decode::{HEADER_LENGTH, header};
use super::diagnosis::has_all;
use super::value::{MaybeValue, Members, member};
use super::{DecodeError, Edition, EncodeError, Value, decode, encode};

/// One report or service message. Its items go by names such as `I130`, `RE` and `SP`, and it
/// serialises as a map of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    edition: Edition,
    items: Members,
}

impl Record {
    /// A record with no items yet.
    pub fn new(edition: Edition) -> Self {
        let items = Vec::with_capacity(edition.items().len());
        Self { edition, items }
    }

    /// The category and edition whose layouts it follows.
    pub fn edition(&self) -> Edition {
        self.edition
    }

    /// An item, if the record has it.
    pub fn get(&self, item: &str) -> Option<&Value> {
        member(&self.items, item)
    }

    /// Adds or replaces an item. [`Record::encode`] checks it.
    pub fn set(&mut self, item: &'static str, value: Value) {
        self.items.retain(|(name, _)| *name != item);
        self.items.push((item, value));
    }

    /// Adds an item that the record lacks, if there is a value for it.
    pub(super) fn put(&mut self, item: &'static str, value: impl MaybeValue) {
        self.items.extend(value.into_value().map(|v| (item, v)));
    }

    /// Removes an item, and returns it.
    pub(super) fn take(&mut self, item: &str) -> Option<Value> {
        let place = self.items.iter().position(|(name, _)| *name == item)?;
        Some(self.items.remove(place).1)
    }

    /// Whether it has the items by which a real record can be told.
    pub(super) fn is_complete(&self) -> bool {
        has_all(&self.items, self.edition.mandatory_items())
    }

    /// Appends a data block that holds this record. On an error, `out` is left as it was.
    pub fn encode(&self, out: &mut Vec<u8>) -> Result<(), EncodeError> {
        let start = out.len();
        self.write_block(out).inspect_err(|_| out.truncate(start))
    }

    fn write_block(&self, out: &mut Vec<u8>) -> Result<(), EncodeError> {
        if self.items.is_empty() {
            return Err(EncodeError::new("FSPEC", "a record needs an item"));
        }
        let start = out.len();
        out.extend([self.edition.category(), 0, 0]);
        encode::compound(self.edition.items(), &self.items, out)?;
        let length = u16::try_from(out.len() - start)
            .map_err(|_| EncodeError::new("LEN", "the record is too long for a block"))?;
        out[start + 1..start + HEADER_LENGTH].copy_from_slice(&length.to_be_bytes());
        Ok(())
    }

    /// The records of one whole data block, header included.
    pub fn decode(edition: Edition, block: &[u8]) -> Result<Vec<Self>, DecodeError> {
        if header(block) != Some((edition.category(), block.len())) {
            return Err(DecodeError::header(edition));
        }
        let records: Vec<_> = decode::records(edition.items(), block, HEADER_LENGTH)
            .map_err(|misfit| DecodeError::misfit(edition, block, misfit))?
            .into_iter()
            .map(|items| Self { edition, items })
            .collect();
        // The octets of one edition of CAT021 can fill a block of another by chance.
        if !records.iter().all(Self::is_complete)
            && let Some(error) = DecodeError::other_edition(edition, block)
        {
            return Err(error);
        }
        Ok(records)
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.items.iter().map(|(name, value)| (name, value)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::asterix::value::group;

    fn block(edition: Edition, body: &[u8]) -> Vec<u8> {
        let length = (HEADER_LENGTH + body.len()) as u16;
        [&[edition.category()], &length.to_be_bytes()[..], body].concat()
    }

    fn encoded(
        edition: Edition,
        item: &'static str,
        value: impl MaybeValue,
    ) -> Result<Vec<u8>, String> {
        let (mut record, mut out) = (Record::new(edition), Vec::new());
        record.put(item, value);
        let outcome = record.encode(&mut out);
        assert_eq!(outcome.is_err(), out.is_empty());
        outcome.map_err(|error| error.to_string())?;
        Ok(out.split_off(HEADER_LENGTH))
    }

    fn complaint(edition: Edition, body: &[u8]) -> (usize, String) {
        let error = Record::decode(edition, &block(edition, body)).unwrap_err();
        (error.offset(), error.to_string())
    }

    #[test]
    fn an_extended_item_is_as_long_as_its_fields_need() {
        let descriptor = |value| encoded(Edition::Cat021V2_4, "I040", value).unwrap();
        assert_eq!(descriptor(group! { atp: 3_u8 }), [0x40, 0x60]);
        assert_eq!(descriptor(group! { ipc: true }), [0x40, 0x01, 0x01, 0x20]);
    }

    #[test]
    fn receivers_are_numbered_from_the_right() {
        let octets = encoded(Edition::Cat020V1_10, "I400", vec![1_u8, 7, 14]).unwrap();
        assert_eq!(octets, [0x01, 0x01, 0x04, 2, 0b0010_0000, 0b0100_0001]);
    }

    #[test]
    fn a_wrong_name_or_value_is_named() {
        let error = |item, value| encoded(Edition::Cat020V1_9, item, value).unwrap_err();
        assert!(error("I020", group! { cf: 1_u8 }).starts_with("I020.cf: "));
        assert!(error("I161", group! { trn: 4096_u16 }).starts_with("I161.trn: "));
        assert!(error("I999", group! { x: 1_u8 }).starts_with("I999: "));
    }

    #[test]
    fn a_fault_is_placed_and_explained() {
        let (offset, text) = complaint(Edition::Cat021V2_4, &[0x84, 1, 2, 0, 0]);
        assert!(offset == 6 && text.contains("I021/130 runs past"), "{text}");
    }

    #[test]
    fn an_unknown_extension_is_kept_as_it_came() {
        let sent = block(
            Edition::Cat020V1_9,
            &[0x50, 1, 1, 0x81, 0x40, 0, 0, 0, 1, 0, 0, 0, 2],
        );
        let record = &Record::decode(Edition::Cat020V1_9, &sent).unwrap()[0];
        let extension = record.get("I020").unwrap().get("extension");
        assert_eq!(extension, Some(&Value::Text("8140".into())));
        let mut again = Vec::new();
        record.encode(&mut again).unwrap();
        assert_eq!(again, sent);
        for unchained in ["", "81", "4040"] {
            assert!(encoded(Edition::Cat020V1_9, "I020", group! { extension: unchained }).is_err());
        }
    }

    #[test]
    fn edition_2_1_has_the_size_where_later_ones_have_an_fx_bit() {
        let last = |edition| encoded(edition, "I271", group! { lw: 3_u8 }).unwrap().pop();
        assert_eq!(
            [Edition::Cat021V2_1, Edition::Cat021V2_4].map(last),
            [Some(0x03), Some(0x30)]
        );
    }

    #[test]
    fn an_early_edition_is_refused_though_its_length_fits() {
        let early = [0xe8, 0, 1, 0x01, 0x21, 0x30, 0, 0, 0x4d, 0x20, 0x23];
        assert!(decode::records(Edition::Cat021V2_4.items(), &early, 0).is_ok());
        assert!(complaint(Edition::Cat021V2_4, &early).1.contains("0.23"));
    }

    /// Often one mark and an FX bit, so that an FSPEC reaches the late items.
    fn octet() -> impl Strategy<Value = u8> {
        prop_oneof![any::<u8>(), (0..8_u8).prop_map(|n| 1_u8 << n | 1)]
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(21), ..Config::with_cases(3000) })]

        #[test]
        fn any_octets_are_refused_or_can_be_written_again(
            edition in prop::sample::select(&Edition::ALL[..]),
            body in prop::collection::vec(octet(), 0..24),
        ) {
            for length in 0..=body.len() {
                match Record::decode(edition, &block(edition, &body[..length])) {
                    Ok(records) => for record in records {
                        prop_assert_eq!(record.encode(&mut Vec::new()), Ok(()));
                    },
                    Err(error) => prop_assert!(error.offset() <= HEADER_LENGTH + length),
                }
            }
        }
    }
}
