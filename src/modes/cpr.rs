//! Compact Position Reporting (Doc 9871, A.2.6).

use std::f64::consts::TAU;
use std::sync::LazyLock;

use crate::geo::Position;

/// The steps across a zone.
const STEPS: f64 = (1 << 17) as f64;
/// The latitude zones of the even grid. The odd grid has one fewer.
const ZONES: u32 = 60;

/// The latitudes, rising from the equator, beyond which there is one longitude zone fewer.
static ZONE_LIMITS_DEG: LazyLock<[f64; 58]> = LazyLock::new(|| {
    let versine = |zones: usize| 1.0 - libm::cos(TAU / zones as f64);
    let mut limits = std::array::from_fn(|index| {
        libm::acos((versine(ZONES as usize) / versine(59 - index)).sqrt()).to_degrees()
    });
    // The one limit that a latitude can hit exactly.
    limits[57] = 87.0;
    limits
});

/// A position within a zone of one of four grids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpr {
    pub(crate) odd: bool,
    /// The surface grids are four times as fine, and repeat every 90 degrees.
    pub(crate) surface: bool,
    /// 17 bits.
    pub(crate) lat: u32,
    /// 17 bits.
    pub(crate) lon: u32,
}

impl Cpr {
    pub(crate) fn encode(position: Position, odd: bool, surface: bool) -> Self {
        let mut cpr = Self {
            odd,
            surface,
            lat: 0,
            lon: 0,
        };
        let lat_steps = (position.lat / cpr.lat_zone_deg() * STEPS + 0.5).floor();
        let rounded_lat = lat_steps / STEPS * cpr.lat_zone_deg();
        let lon_steps = (position.lon / cpr.lon_zone_deg(rounded_lat) * STEPS + 0.5).floor();
        cpr.lat = lat_steps.rem_euclid(STEPS) as u32;
        cpr.lon = lon_steps.rem_euclid(STEPS) as u32;
        cpr
    }

    /// The position nearest to `reference`: right within 180 NM of it, or 45 NM on the surface.
    pub(crate) fn decode_near(self, reference: Position) -> Option<Position> {
        let nearest = |reference: f64, zone_deg: f64, code: u32| {
            let fraction = f64::from(code) / STEPS;
            zone_deg * ((reference / zone_deg - fraction + 0.5).floor() + fraction)
        };
        let lat = nearest(reference.lat, self.lat_zone_deg(), self.lat);
        let lon = wrap(nearest(reference.lon, self.lon_zone_deg(lat), self.lon));
        (lat.abs() <= 90.0).then_some(Position { lat, lon })
    }

    /// This report's position, from a recent one of the other parity. On the surface it takes
    /// a `reference` within 45 degrees, to choose among the repeats of the grid.
    pub(crate) fn decode_pair(self, other: Self, reference: Option<Position>) -> Option<Position> {
        if self.odd == other.odd || self.surface != other.surface {
            return None;
        }
        let centre = match self.surface {
            true => reference?,
            false => Position { lat: 0.0, lon: 0.0 },
        };
        let span = self.span_deg();
        let repeat_near = |deg: f64, centre: f64| deg + span * ((centre - deg) / span).round();
        let (even, odd) = if self.odd {
            (other, self)
        } else {
            (self, other)
        };

        let lat_zone = zone_index(even.lat, odd.lat, ZONES);
        let [lat, other_lat] = [self, other].map(|cpr| {
            let zones = lat_zone + f64::from(cpr.lat) / STEPS;
            repeat_near(cpr.lat_zone_deg() * zones, centre.lat)
        });
        let lon_zones = longitude_zones(lat);
        if lat.abs().max(other_lat.abs()) > 90.0 || lon_zones != longitude_zones(other_lat) {
            return None;
        }
        let zones = zone_index(even.lon, odd.lon, lon_zones) + f64::from(self.lon) / STEPS;
        let lon = wrap(repeat_near(self.lon_zone_deg(lat) * zones, centre.lon));
        Some(Position { lat, lon })
    }

    fn span_deg(self) -> f64 {
        if self.surface { 90.0 } else { 360.0 }
    }

    fn lat_zone_deg(self) -> f64 {
        self.span_deg() / f64::from(ZONES - u32::from(self.odd))
    }

    fn lon_zone_deg(self, lat: f64) -> f64 {
        self.span_deg() / f64::from((longitude_zones(lat) - u32::from(self.odd)).max(1))
    }
}

/// Which zone holds a point, from how far the two grids have slipped against each other there.
fn zone_index(even: u32, odd: u32, zones: u32) -> f64 {
    let slip = f64::from(even) * f64::from(zones - 1) - f64::from(odd) * f64::from(zones);
    (slip / STEPS + 0.5).floor()
}

/// The standard's NL.
fn longitude_zones(lat: f64) -> u32 {
    59 - ZONE_LIMITS_DEG.partition_point(|&limit| limit < lat.abs()) as u32
}

fn wrap(lon: f64) -> f64 {
    match lon.abs() <= 180.0 {
        true => lon,
        false => (lon + 180.0).rem_euclid(360.0) - 180.0,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn longitude_zones_change_where_the_standard_says() {
        let table = [(0.0, 59), (10.4704, 59), (10.4705, 58), (-45.5462, 42)];
        for (lat, zones) in table
            .into_iter()
            .chain([(87.0, 2), (87.0001, 1), (90.0, 1)])
        {
            assert_eq!(longitude_zones(lat), zones, "{lat}");
        }
    }

    fn latitudes() -> impl Strategy<Value = f64> {
        let limit = (0..58_usize, -1e-4..1e-4, any::<bool>()).prop_map(|(i, off, south)| {
            (ZONE_LIMITS_DEG[i] + off) * if south { -1.0 } else { 1.0 }
        });
        let zone_edge = (-15..=15).prop_map(|zone| 6.0 * f64::from(zone));
        prop_oneof![4 => -90.0..=90.0, 1 => limit, 1 => zone_edge]
    }

    fn positions() -> impl Strategy<Value = Position> {
        let quadrant_edge = (-2..=2).prop_map(|quadrant| 90.0 * f64::from(quadrant));
        let longitudes = prop_oneof![4 => -180.0..180.0, 1 => quadrant_edge];
        (latitudes(), longitudes).prop_map(|(lat, lon)| Position { lat, lon })
    }

    /// Half a step each way, where the zones are widest.
    fn tolerance_m(surface: bool) -> f64 {
        if surface { 2.5 } else { 10.0 }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(1090),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_pair_gives_the_place_anywhere(
            place in positions(), odd: bool, surface: bool, bearing in 0.0..360.0,
        ) {
            let earlier = place.moved(bearing, if surface { 250.0 } else { 1000.0 });
            // Near a pole a short way spans many degrees of longitude.
            let reference = Position { lat: place.lat * 0.7, lon: wrap(place.lon + 30.0) };
            let other = Cpr::encode(earlier, !odd, surface);
            match Cpr::encode(place, odd, surface).decode_pair(other, Some(reference)) {
                Some(found) => {
                    prop_assert!(found.distance_m(place) < tolerance_m(surface), "{found:?}");
                    prop_assert!(found.lon.abs() <= 180.0);
                }
                None => {
                    let mut limits = ZONE_LIMITS_DEG.iter().chain(&[90.0]);
                    prop_assert!(limits.any(|limit| (limit - place.lat.abs()).abs() < 0.01));
                }
            }
        }

        #[test]
        fn a_reference_gives_the_place_anywhere(
            place in positions(), odd: bool, surface: bool,
            bearing in 0.0..360.0, reach in 0.0..1.0,
        ) {
            let reach_m = match place.lat.abs() < 85.0 {
                true => reach * if surface { 70e3 } else { 280e3 },
                false => 0.0,
            };
            let found = Cpr::encode(place, odd, surface).decode_near(place.moved(bearing, reach_m));
            match found {
                Some(found) => prop_assert!(found.distance_m(place) < tolerance_m(surface)),
                None => prop_assert!(place.lat.abs() > 89.9999),
            }
        }

        #[test]
        fn any_codes_give_a_place_on_earth_or_none(
            codes in prop::array::uniform4(0..1_u32 << 17), surface: bool, reference in positions(),
        ) {
            let even = Cpr { odd: false, surface, lat: codes[0], lon: codes[1] };
            let odd = Cpr { odd: true, surface, lat: codes[2], lon: codes[3] };
            let found = [even.decode_pair(odd, Some(reference)), odd.decode_near(reference)];
            for place in found.into_iter().flatten() {
                prop_assert!(place.lat.abs() <= 90.0 && place.lon.abs() <= 180.0);
            }
        }
    }
}
