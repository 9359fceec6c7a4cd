//! The table's columns: how each shows an aircraft, and sorts them.

use std::cmp::Ordering;

use super::fit::{shortened, width_of};
use crate::output::Summary;

/// Slower than this, an aircraft counts as level. The page agrees.
const LEVEL_FPM: i32 = 250;

pub(super) const LEGEND: [&str; 4] = [
    "! emergency",
    "M MLAT",
    "? suspect position",
    "D duplicate address",
];

pub(super) struct Column {
    pub(super) title: &'static str,
    pub(super) width: usize,
    text: fn(&Summary) -> Option<String>,
    order: Order,
}

/// Text is set to the left, and numbers to the right.
enum Order {
    Text,
    Number(fn(&Summary) -> Option<f64>),
}

/// In the order shown.
pub(super) static COLUMNS: &[Column] = &[
    Column::text("ICAO", 7, |a| Some(a.id.clone())),
    Column::text("CALLSIGN", 8, |a| a.callsign.clone()),
    Column::text("REG", 10, |a| a.airframe.registration.clone()),
    Column::text("TYPE", 4, |a| a.airframe.type_code.clone()),
    Column::text("SQWK", 4, |a| a.squawk.clone()),
    Column::number("ALT FT", 7, altitude, |a| {
        let ground = a.on_ground.then_some(f64::MIN);
        ground.or(a.altitude_ft.map(f64::from))
    }),
    Column::number(
        "FT/MIN",
        6,
        |a| Some(a.vertical_rate_fpm?.to_string()),
        |a| a.vertical_rate_fpm.map(f64::from),
    ),
    Column::number(
        "KT",
        4,
        |a| fixed(a.ground_speed_kt, 0),
        |a| a.ground_speed_kt,
    ),
    Column::number("TRK", 3, |a| angle(a.track_deg), |a| a.track_deg),
    Column::number("LAT", 7, |a| fixed(a.lat, 3), |a| a.lat),
    Column::number("LON", 8, |a| fixed(a.lon, 3), |a| a.lon),
    Column::number("KM", 5, distance, |a| a.distance_km),
    Column::number("BRG", 3, |a| angle(a.bearing_deg), |a| a.bearing_deg),
    Column::number(
        "POS",
        4,
        |a| a.position_age_s.map(age),
        |a| a.position_age_s,
    ),
    Column::number("DBFS", 4, |a| fixed(a.rssi_dbfs, 0), |a| a.rssi_dbfs),
    Column::number(
        "FRAMES",
        6,
        |a| Some(count(a.frames)),
        |a| Some(a.frames as f64),
    ),
    Column::number("AGE", 4, |a| Some(age(a.age_s)), |a| Some(a.age_s)),
    Column::text("SOURCE", 7, |a| Some(a.source.into())),
    Column::text("CAT", 3, |a| a.category.clone()),
    Column::text("COUNTRY", 14, |a| a.airframe.country.map(String::from)),
    Column::text("OPERATOR", 20, |a| a.airframe.operator.clone()),
    Column::text("MODEL", 20, |a| a.airframe.description.clone()),
];

impl Column {
    const fn text(title: &'static str, width: usize, text: fn(&Summary) -> Option<String>) -> Self {
        let order = Order::Text;
        Self {
            title,
            width,
            text,
            order,
        }
    }

    const fn number(
        title: &'static str,
        width: usize,
        text: fn(&Summary) -> Option<String>,
        value: fn(&Summary) -> Option<f64>,
    ) -> Self {
        let order = Order::Number(value);
        Self {
            title,
            width,
            text,
            order,
        }
    }

    pub(super) fn heading(&self, width: usize) -> String {
        self.pad(self.title, width)
    }

    pub(super) fn cell(&self, aircraft: &Summary, width: usize) -> String {
        self.pad(&(self.text)(aircraft).unwrap_or_default(), width)
    }

    fn pad(&self, text: &str, width: usize) -> String {
        let text = shortened(text, width);
        let space = " ".repeat(width - width_of(&text));
        match self.order {
            Order::Text => text + &space,
            Order::Number(_) => space + &text,
        }
    }

    /// Emergencies come first and aircraft without the value last, in either direction.
    pub(super) fn sort(&self, aircraft: &mut [Summary], descending: bool) {
        aircraft.sort_by(|a, b| {
            let by_value = match self.order {
                Order::Text => compare((self.text)(a), (self.text)(b), descending, String::cmp),
                Order::Number(value) => compare(value(a), value(b), descending, f64::total_cmp),
            };
            let by_urgency = a.emergency.is_none().cmp(&b.emergency.is_none());
            by_urgency.then(by_value).then_with(|| a.id.cmp(&b.id))
        });
    }
}

fn compare<T>(
    a: Option<T>,
    b: Option<T>,
    descending: bool,
    order: fn(&T, &T) -> Ordering,
) -> Ordering {
    match (&a, &b) {
        (Some(a), Some(b)) if descending => order(b, a),
        (Some(a), Some(b)) => order(a, b),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

/// The character before a row, which [`LEGEND`] explains.
pub(super) fn mark(aircraft: &Summary) -> char {
    match aircraft {
        Summary {
            emergency: Some(_), ..
        } => '!',
        Summary { suspect: true, .. } => '?',
        Summary {
            duplicate_address: true,
            ..
        } => 'D',
        Summary { mlat: true, .. } => 'M',
        _ => ' ',
    }
}

fn fixed(value: Option<f64>, decimals: usize) -> Option<String> {
    value.map(|value| format!("{value:.decimals$}"))
}

fn altitude(aircraft: &Summary) -> Option<String> {
    if aircraft.on_ground {
        return Some("ground ".into());
    }
    let trend = match aircraft.vertical_rate_fpm {
        Some(rate) if rate >= LEVEL_FPM => '↑',
        Some(rate) if rate <= -LEVEL_FPM => '↓',
        _ => ' ',
    };
    Some(format!("{}{trend}", aircraft.altitude_ft?))
}

fn angle(degrees: Option<f64>) -> Option<String> {
    fixed(degrees.map(|degrees| degrees.round() % 360.0), 0)
}

fn distance(aircraft: &Summary) -> Option<String> {
    let km = aircraft.distance_km?;
    fixed(Some(km), usize::from(km < 999.9))
}

fn count(count: u64) -> String {
    match count {
        ..1_000_000 => count.to_string(),
        1_000_000..100_000_000 => format!("{}k", count / 1000),
        _ => format!("{}M", count / 1_000_000),
    }
}

fn age(seconds: f64) -> String {
    match seconds as u64 {
        seconds @ ..600 => format!("{seconds}s"),
        seconds @ ..36_000 => format!("{}m", seconds / 60),
        seconds @ ..864_000 => format!("{}h", seconds / 3600),
        seconds => format!("{}d", (seconds / 86_400).min(999)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn emergencies_lead_and_blanks_trail_in_either_direction() {
        let at = |id: &str, altitude_ft| Summary {
            id: id.into(),
            altitude_ft,
            emergency: (id == "mayday").then_some("general"),
            ..Summary::default()
        };
        let mut sky = [
            at("blank", None),
            at("high", Some(10_000)),
            at("mayday", Some(9500)),
            at("low", Some(9000)),
        ];
        let mut sorted = |descending| {
            let altitude = COLUMNS.iter().find(|column| column.title == "ALT FT");
            altitude.unwrap().sort(&mut sky, descending);
            sky.clone().map(|aircraft| aircraft.id)
        };
        assert_eq!(sorted(false), ["mayday", "low", "high", "blank"]);
        assert_eq!(sorted(true), ["mayday", "high", "low", "blank"]);
    }
}
