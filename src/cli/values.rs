//! Parsers for the values of flags.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::demod::Band;
use crate::geo::{Position, Site};
use crate::time::Timestamp;

/// From below the Dead Sea to a balloon.
const HEIGHTS_M: RangeInclusive<f64> = -1_000.0..=50_000.0;

/// `LAT,LON[,HEIGHT_M]`.
pub(super) fn site(text: &str) -> Result<Site, String> {
    let form = "write LAT,LON or LAT,LON,HEIGHT_M in decimal degrees, as in 44.807,-0.607";
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    let (lat, lon, height_m) = match numbers.as_deref() {
        Ok(&[lat, lon]) => (lat, lon, 0.0),
        Ok(&[lat, lon, height_m]) => (lat, lon, height_m),
        _ => return Err(form.into()),
    };
    let position = Position {
        lat: within("the latitude", lat, -90.0..=90.0)?,
        lon: within("the longitude", lon, -180.0..=180.0)?,
    };
    let height_m = within("the height in metres", height_m, HEIGHTS_M)?;
    Ok(Site { position, height_m })
}

/// `1090` or `978`, which may be followed by `M` or `MHz`.
pub(super) fn band(text: &str) -> Result<Band, &'static str> {
    let text = text.trim().to_lowercase();
    match text.trim_end_matches("hz").trim_end_matches('m').trim_end() {
        "1090" => Ok(Band::Mhz1090),
        "978" | "uat" => Ok(Band::Mhz978),
        _ => Err("give 1090 for Mode S and its ADS-B, or 978 for UAT"),
    }
}

fn within(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64, String> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (low, high) = range.into_inner();
    Err(format!("{name} must lie between {low} and {high}"))
}

/// A number above zero.
pub(super) fn positive(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number > 0.0 && number.is_finite() => Ok(number),
        _ => Err("give a number above 0, without a unit".into()),
    }
}

/// A number of seconds above zero.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(positive(text)?).map_err(|_| "that is too many seconds".into())
}

/// An RFC 3339 date and time.
pub(super) fn start_time(text: &str) -> Result<Timestamp, String> {
    let instant: jiff::Timestamp = text.trim().parse().map_err(|_| {
        "write a date and a time with its zone (RFC 3339), as in 2025-06-01T12:00:00Z".to_owned()
    })?;
    match i64::try_from(instant.as_nanosecond()) {
        Ok(nanos @ 0..) => Ok(Timestamp::from_unix_nanos(nanos)),
        _ => Err("the year must lie between 1970 and 2261".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_has_two_or_three_numbers_in_range() {
        let sydney = site("-33.9, 151.2,30").unwrap();
        assert_eq!((sydney.position.lat, sydney.height_m), (-33.9, 30.0));
        for wrong in ["", "45", "91,0", "0,181", "nan,0", "1,2,inf", "44,8,0,6"] {
            assert!(site(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn seconds_are_positive_and_finite() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        for wrong in ["0", "-1", "nan", "inf", "1e300", "5min"] {
            assert!(seconds(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_start_time_needs_its_zone() {
        let start = start_time("2001-09-09T03:46:40.5+02:00").unwrap();
        assert_eq!(start.unix_seconds(), 1_000_000_000.5);
        for wrong in ["2001-09-09T03:46:40", "9999-01-01T00:00:00Z", "now"] {
            assert!(start_time(wrong).is_err(), "{wrong}");
        }
    }
}
