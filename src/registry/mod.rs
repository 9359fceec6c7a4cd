//! What is known of an aircraft from its address alone.
//!
//! - `country` finds the State from ICAO's table of address blocks.
//! - `registration` works out the registration, for the States that assign addresses by a rule.
//! - `database` holds the user's copy of tar1090's database, which adds the type and the operator.
//!
//! [`Database::airframe`] joins the three. The tracker calls it once for each new aircraft.

mod country;
mod database;
mod registration;

use serde::Serialize;

pub(crate) use database::Database;

use crate::modes::Address;

/// The aircraft to which an address was assigned. Its texts hold no control characters.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Airframe {
    pub(crate) country: Option<&'static str>,
    pub(crate) registration: Option<String>,
    /// ICAO's designator of the type, such as `B738`.
    #[serde(rename = "type")]
    pub(crate) type_code: Option<String>,
    /// The type in words, such as `BOEING 737-800`.
    pub(crate) description: Option<String>,
    /// The year in which it was built.
    pub(crate) year: Option<String>,
    pub(crate) operator: Option<String>,
    /// tar1090's `dbFlags`: 1 military, 2 interesting, 4 privacy address (PIA), 8 LADD.
    pub(crate) flags: u8,
}

impl Database {
    /// A registration in the database comes before one that is worked out by rule.
    pub(crate) fn airframe(&self, address: Address) -> Airframe {
        if !address.is_icao() {
            return Airframe::default();
        }
        let address = address.value();
        let listed = self.find(address).unwrap_or_default();
        Airframe {
            country: country::country(address),
            registration: (listed.registration).or_else(|| registration::by_rule(address)),
            ..listed
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_database_overrides_the_rule_and_only_icao_addresses_are_looked_up() {
        let (database, _) = Database::read("A00001;N1X;C172\nA00002;;C152\n".as_bytes()).unwrap();
        let registration = |address| database.airframe(Address::icao(address)).registration;
        assert_eq!(registration(0xA0_0001).unwrap(), "N1X");
        assert_eq!(registration(0xA0_0002).unwrap(), "N1A");
        let anonymous = database.airframe(Address::non_icao(0xA0_0001));
        assert_eq!(anonymous, Airframe::default());
    }
}
