//! WGS-84 positions, distances and Cartesian frames.

use std::ops::RangeInclusive;

use nalgebra::{Matrix3, Vector3};

pub(crate) const METRES_PER_FOOT: f64 = 0.3048;
pub(crate) const METRES_PER_NM: f64 = 1852.0;
pub(crate) const METRES_PER_SECOND_PER_KNOT: f64 = METRES_PER_NM / 3600.0;

const SEMI_MAJOR_AXIS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
const MEAN_RADIUS_M: f64 = 6_371_008.8;

/// A point on the WGS-84 ellipsoid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// Degrees north, -90 to 90.
    pub lat: f64,
    /// Degrees east, -180 to 180.
    pub lon: f64,
}

impl Position {
    /// Great-circle distance in metres, within 0.5 % of the geodesic.
    pub fn distance_m(self, other: Self) -> f64 {
        let half_lat = (other.lat - self.lat).to_radians() / 2.0;
        let half_lon = (other.lon - self.lon).to_radians() / 2.0;
        let narrowing = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        let haversine = half_lat.sin().powi(2) + narrowing * half_lon.sin().powi(2);
        2.0 * MEAN_RADIUS_M * haversine.sqrt().min(1.0).asin()
    }

    /// Initial bearing towards `other`, in degrees clockwise from true north.
    pub fn bearing_deg(self, other: Self) -> f64 {
        let (from, to) = (self.lat.to_radians(), other.lat.to_radians());
        let lon = (other.lon - self.lon).to_radians();
        let north = from.cos() * to.sin() - from.sin() * to.cos() * lon.cos();
        (lon.sin() * to.cos())
            .atan2(north)
            .to_degrees()
            .rem_euclid(360.0)
    }

    /// The point `distance_m` away on the great circle that leaves at `bearing_deg`.
    pub(crate) fn moved(self, bearing_deg: f64, distance_m: f64) -> Self {
        let (sin_arc, cos_arc) = (distance_m / MEAN_RADIUS_M).sin_cos();
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let (sin_bearing, cos_bearing) = bearing_deg.to_radians().sin_cos();
        let sin_end = (sin_lat * cos_arc + cos_lat * sin_arc * cos_bearing).clamp(-1.0, 1.0);
        let turn = (sin_bearing * sin_arc * cos_lat).atan2(cos_arc - sin_lat * sin_end);
        Self {
            lat: sin_end.asin().to_degrees(),
            lon: (self.lon + turn.to_degrees() + 180.0).rem_euclid(360.0) - 180.0,
        }
    }

    /// Earth-centred, Earth-fixed metres of the point `height_m` above the ellipsoid.
    pub(crate) fn to_ecef(self, height_m: f64) -> Vector3<f64> {
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = self.lon.to_radians().sin_cos();
        let normal = prime_vertical_radius_m(sin_lat);
        let from_axis = (normal + height_m) * cos_lat;
        let z = (normal * (1.0 - ECCENTRICITY_SQUARED) + height_m) * sin_lat;
        Vector3::new(from_axis * cos_lon, from_axis * sin_lon, z)
    }

    /// The position and the height in metres of an Earth-centred point.
    pub(crate) fn from_ecef(point: Vector3<f64>) -> (Self, f64) {
        let from_axis = point.x.hypot(point.y);
        let mut lat = point.z.atan2(from_axis * (1.0 - ECCENTRICITY_SQUARED));
        // Each round gains two digits: three reach a millimetre at flight levels.
        for _ in 0..3 {
            let lift = ECCENTRICITY_SQUARED * prime_vertical_radius_m(lat.sin()) * lat.sin();
            lat = (point.z + lift).atan2(from_axis);
        }
        let surface = SEMI_MAJOR_AXIS_M.powi(2) / prime_vertical_radius_m(lat.sin());
        let height_m = from_axis * lat.cos() + point.z * lat.sin() - surface;
        let lon = point.y.atan2(point.x).to_degrees();
        (
            Self {
                lat: lat.to_degrees(),
                lon,
            },
            height_m,
        )
    }

    /// The rotation from Earth-centred axes to east, north and up at this point.
    pub(crate) fn enu_rotation(self) -> Matrix3<f64> {
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = self.lon.to_radians().sin_cos();
        let east = Vector3::new(-sin_lon, cos_lon, 0.0);
        let north = Vector3::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat);
        Matrix3::from_columns(&[east, north, east.cross(&north)]).transpose()
    }
}

fn prime_vertical_radius_m(sin_lat: f64) -> f64 {
    SEMI_MAJOR_AXIS_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt()
}

/// Where an antenna stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Site {
    pub(crate) position: Position,
    /// Above the ellipsoid.
    pub(crate) height_m: f64,
}

impl Site {
    /// From the Dead Sea to the highest summit.
    pub(crate) const HEIGHTS_M: RangeInclusive<f64> = -500.0..=9000.0;
}
