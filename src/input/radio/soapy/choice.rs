//! From the text of `--device` to one radio, which no other source of this run then gets.

use std::sync::{Mutex, MutexGuard, PoisonError};

use soapysdr::Args;

use super::discover::{SAME_SERIAL, has_twin, selector, usb_radios, why_not_found};
use super::profile::Profile;

/// The selectors of the radios that are open. SoapySDR would hand out the same radio twice.
static IN_USE: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Marks a radio as in use until it is dropped.
pub(super) struct Reservation(String);

impl Drop for Reservation {
    fn drop(&mut self) {
        in_use().retain(|radio| *radio != self.0);
    }
}

fn in_use() -> MutexGuard<'static, Vec<String>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `--device` asks for.
#[derive(Debug, PartialEq)]
pub(super) struct Query {
    /// SoapySDR's keys and values.
    args: Vec<(String, String)>,
    /// As in dump1090, a serial number or a place in the list.
    number: Option<String>,
}

/// The radio that was picked.
pub(super) struct Choice {
    pub(super) radio: Args,
    pub(super) reservation: Reservation,
    pub(super) warning: Option<&'static str>,
}

impl Query {
    /// The first word without `=` is the driver, unless it is a number. Any later one is a number.
    pub(super) fn parse(device: &str) -> Self {
        let (mut args, mut number) = (Vec::new(), None);
        let parts = device.split(',').map(str::trim);
        for part in parts.filter(|part| !part.is_empty()) {
            let has_driver = args.iter().any(|(key, _)| key == "driver");
            let is_number = has_driver || part.chars().all(|c| c.is_ascii_hexdigit());
            let (key, value) = match part.split_once('=') {
                Some((key, value)) => (key.trim(), value.trim()),
                None if is_number => {
                    number = Some(part.to_owned());
                    continue;
                }
                None => ("driver", part),
            };
            let profile = Profile::named(value).filter(|_| key.ends_with("driver"));
            let value = profile.map_or(value, |profile| profile.driver);
            args.push((key.to_owned(), value.to_owned()));
        }
        Self { args, number }
    }

    fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.args.iter().find(|(own, _)| own == key)?;
        Some(value)
    }

    /// Picks a radio. If there were several, later calls find that one alone, so that a neighbour
    /// is not taken in its place while it is unplugged.
    pub(super) fn pick(&mut self) -> Result<Choice, String> {
        let radios = self.list()?;
        let wanted = match &self.number {
            Some(number) => Vec::from_iter(place_of(number, &radios)),
            None => (0..radios.len()).collect(),
        };
        if wanted.is_empty() {
            return Err(why_not_found(self.get("driver")));
        }
        let mut in_use = in_use();
        let is_free = |&place: &usize| !in_use.contains(&selector(&radios[place]));
        let free: Vec<_> = wanted.iter().copied().filter(is_free).collect();
        let place = *free.first().unwrap_or(&wanted[0]);
        let twins = has_twin(&radios[place], &radios);
        if twins && (free.is_empty() || has_twin(&radios[place], &radios[..=place])) {
            return Err(SAME_SERIAL.to_owned());
        }
        if free.is_empty() {
            return Err("another source of this run has it open".to_owned());
        }
        let mut radio: Args = radios[place].iter().collect();
        // The driver's own description lacks what only the user knows, such as an address.
        for (key, value) in &self.args {
            if radio.get(key).is_none() {
                radio.set(&**key, &**value);
            }
        }
        if let (Some(serial), [_, _, ..]) = (radio.get("serial"), &radios[..]) {
            let driver = radio.get("driver").unwrap_or_default();
            self.number = None;
            self.args
                .retain(|(key, _)| key != "driver" && key != "serial");
            let pinned = [("driver", driver), ("serial", serial)];
            self.args
                .extend(pinned.map(|(key, value)| (key.to_owned(), value.to_owned())));
        }
        let several = "several radios match, and the first is used; see `adsbrx devices`";
        in_use.push(selector(&radio));
        Ok(Choice {
            reservation: Reservation(selector(&radio)),
            warning: (twins.then_some(SAME_SERIAL)).or((free.len() > 1).then_some(several)),
            radio,
        })
    }

    /// Without a driver or an address, only USB radios are meant. Other modules would offer sound
    /// cards, and search the network.
    fn list(&self) -> Result<Vec<Args>, String> {
        if self.args.iter().all(|(key, _)| key == "serial") {
            let mut radios = usb_radios();
            let serial = self.get("serial");
            radios.retain(|radio| serial.is_none_or(|serial| is_serial(radio, serial)));
            return Ok(radios);
        }
        let args = self.args.iter().map(|(key, value)| (&**key, &**value));
        soapysdr::enumerate(args.collect::<Args>()).map_err(|error| error.message)
    }
}

/// Drivers differ in case, and in how many zeros they put first.
fn is_serial(radio: &Args, serial: &str) -> bool {
    let own = radio.get("serial").map(|own| own.trim_start_matches('0'));
    own.is_some_and(|own| own.eq_ignore_ascii_case(serial.trim_start_matches('0')))
}

/// A whole serial number comes first, then a place in the list, and then the start or the end of a
/// serial number, as readsb and dump1090 allow.
fn place_of(number: &str, radios: &[Args]) -> Option<usize> {
    let by_serial = |fits: &dyn Fn(&str) -> bool| {
        let mut serials = radios.iter().map(|radio| radio.get("serial"));
        serials.position(|serial| serial.is_some_and(fits))
    };
    by_serial(&|serial| serial == number).or_else(|| match number.parse::<usize>() {
        Ok(place) if number.len() <= 2 => (place < radios.len()).then_some(place),
        _ => by_serial(&|serial| serial.starts_with(number))
            .or_else(|| by_serial(&|serial| serial.ends_with(number))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_word_is_the_driver_under_any_of_its_names() {
        for device in [
            "RTL-SDR,serial=7",
            "driver=rtlsdr, serial = 7",
            "serial=7,rtlsdr,",
        ] {
            let query = Query::parse(device);
            assert_eq!(query.get("driver"), Some("rtlsdr"));
            assert_eq!(query.get("serial"), Some("7"));
        }
        assert_eq!(Query::parse("bladerf").get("driver"), Some("bladerf"));
        assert_eq!(Query::parse("rtlsdr,roof").number.unwrap(), "roof");
    }

    #[test]
    fn a_number_is_a_serial_or_a_place_or_part_of_a_serial() {
        let radios = ["00000001", "00001090", "978", "0"]
            .map(|serial| Args::from_iter([("serial", serial)]));
        for (number, place) in [
            ("0", Some(3)),
            ("1", Some(1)),
            ("9", None),
            ("978", Some(2)),
            ("1090", Some(1)),
            ("00000001", Some(0)),
            ("555", None),
        ] {
            assert_eq!(place_of(number, &radios), place, "{number}");
        }
    }
}
