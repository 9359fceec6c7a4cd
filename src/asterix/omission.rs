//! The names by which a user leaves items out of the target reports.

use std::str::FromStr;

use super::Edition;

/// An item of CAT020, of CAT021 or of both, such as `I021/295`, `295` or `RE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Omission {
    category: Option<u8>,
    item: &'static str,
}

impl Omission {
    /// The item that it leaves out of an edition. That is never one which every record must have.
    pub(super) fn item_in(self, edition: Edition) -> Option<&'static str> {
        let applies = self.category.is_none_or(|only| only == edition.category());
        (applies && !edition.mandatory_items().contains(&self.item)).then_some(self.item)
    }
}

impl FromStr for Omission {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const UNKNOWN: &str =
            "CAT020 and CAT021 have no such item; name one as 295, I021/295 or RE";
        let text = text.trim().to_ascii_uppercase();
        let number = |text: &str| {
            text.trim_start_matches("CAT")
                .trim_start_matches('I')
                .parse::<u16>()
                .ok()
        };
        let (category, name) = match text.split_once('/') {
            Some((category, name)) => (
                Some(
                    number(category)
                        .and_then(|n| u8::try_from(n).ok())
                        .ok_or(UNKNOWN)?,
                ),
                name,
            ),
            None => (None, &text[..]),
        };
        let name = match number(name) {
            Some(number) => format!("I{number:03}"),
            None => name.replace("REF", "RE"),
        };
        let editions = Edition::ALL.into_iter().filter(|edition| {
            matches!(edition.category(), 20 | 21)
                && category.is_none_or(|c| c == edition.category())
        });
        let mut refusal = UNKNOWN;
        for edition in editions {
            let mut names = edition.items().iter().map(|item| item.name);
            if let Some(item) = names.find(|&item| item == name && !item.is_empty()) {
                let omission = Self { category, item };
                if omission.item_in(edition).is_some() {
                    return Ok(omission);
                }
                refusal = "the standard asks for this item in every record";
            }
        }
        Err(refusal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(text: &str) -> [Option<&'static str>; 2] {
        let omission: Omission = text.parse().unwrap();
        [Edition::Cat020V1_10, Edition::Cat021V2_4].map(|edition| omission.item_in(edition))
    }

    #[test]
    fn an_item_is_named_as_people_write_it() {
        for text in ["I021/070", "021/070", " cat21/70 ", "i021/I070"] {
            assert_eq!(items(text), [None, Some("I070")]);
        }
        assert_eq!(items("ref"), [Some("RE"); 2]);
        // In CAT020 this number is the time, which no record may lack.
        assert_eq!(items("140"), [None, Some("I140")]);
    }

    #[test]
    fn unknown_and_mandatory_items_are_refused() {
        for text in ["", "999", "I020/295", "I048/040", "x/295"] {
            assert!(
                text.parse::<Omission>()
                    .unwrap_err()
                    .contains("no such item"),
                "{text}"
            );
        }
        for text in ["010", "I021/080", "I020/140"] {
            assert!(
                text.parse::<Omission>()
                    .unwrap_err()
                    .contains("every record"),
                "{text}"
            );
        }
    }
}
