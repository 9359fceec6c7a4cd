//! Coordinates near a point on the Earth, in which the solver and the tracks work.

use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

use crate::geo::Position;

/// The ellipsoid curves as a sphere of this radius, within 0.6 %.
pub(super) const EARTH_RADIUS_M: f64 = 6_371_000.0;

/// A plane that touches the ellipsoid. A *place* on it is east, north, and the height above the
/// ellipsoid, which is exact to centimetres within 10 km of the origin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    origin: Vector3<f64>,
    rotation: Matrix3<f64>,
}

impl Plane {
    pub(super) fn at(position: Position) -> Self {
        Self {
            origin: position.to_ecef(0.0),
            rotation: position.enu_rotation(),
        }
    }

    /// An Earth-centred point on this plane's east, north and up axes.
    pub(super) fn local(&self, point: Vector3<f64>) -> Vector3<f64> {
        self.rotation * (point - self.origin)
    }

    /// A place on the east, north and up axes: the Earth falls away beneath the plane.
    pub(super) fn cartesian(place: Vector3<f64>) -> Vector3<f64> {
        let fall = place.xy().norm_squared() / (2.0 * EARTH_RADIUS_M);
        Vector3::new(place.x, place.y, place.z - fall)
    }

    pub(super) fn position(&self, place: Vector3<f64>) -> Position {
        Position::from_ecef(self.origin + self.rotation.tr_mul(&Self::cartesian(place))).0
    }

    /// The plane under `place`, the place on that plane, and how horizontal vectors turn.
    pub(super) fn moved_under(&self, place: Vector3<f64>) -> (Self, Vector2<f64>, Matrix2<f64>) {
        let point = self.origin + self.rotation.tr_mul(&Self::cartesian(place));
        let plane = Self::at(Position::from_ecef(point).0);
        let turn = plane.rotation * self.rotation.transpose();
        (plane, plane.local(point).xy(), turn.fixed_resize(0.0))
    }
}
