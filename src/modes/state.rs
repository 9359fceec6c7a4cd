//! A report of position, motion and status at once, as UAT sends it.
//!
//! Extended squitters spread the same facts over several frames. `uat` fills this in, so that the
//! tracker and the outputs meet one kind of message on either link.

use super::identity::{Callsign, Category, Emergency, Squawk};
use super::squitter::{
    GroundVelocity, Integrity, Modes, OperationalStatus, SelectedAltitude, SurfaceStatus,
};
use crate::geo::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StateReport {
    pub(crate) position: Option<Position>,
    pub(crate) nic: u8,
    /// The position is for a UTC instant, and not for the moment of sending.
    pub(crate) utc_synchronised: bool,
    pub(crate) altitude_ft: Option<i32>,
    /// Above the ellipsoid.
    pub(crate) geo_altitude_ft: Option<i32>,

    /// In the air, the knots to the east and to the north.
    pub(crate) velocity_kt: Option<(i16, i16)>,
    pub(crate) baro_rate_fpm: Option<i32>,
    pub(crate) geo_rate_fpm: Option<i32>,
    /// On the ground.
    pub(crate) surface: Option<SurfaceMotion>,

    pub(crate) category: Option<Category>,
    pub(crate) callsign: Option<Callsign>,
    pub(crate) squawk: Option<Squawk>,
    pub(crate) emergency: Option<Emergency>,
    pub(crate) status: Option<OperationalStatus>,

    pub(crate) selected_altitude: Option<SelectedAltitude>,
    pub(crate) selected_heading_deg: Option<f32>,
    pub(crate) qnh_hpa: Option<f32>,
    pub(crate) modes: Option<Modes>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SurfaceMotion {
    pub(crate) speed_kt: Option<u16>,
    pub(crate) angle: Option<(SurfaceAngle, f32)>,
    /// The length and width code of an operational status.
    pub(crate) size: u8,
}

/// What the angle in a report from the ground is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SurfaceAngle {
    Track,
    MagneticHeading,
    TrueHeading,
}

impl StateReport {
    pub(crate) fn velocity(&self) -> Option<GroundVelocity> {
        self.velocity_kt.map(|(east, north)| GroundVelocity {
            east_kt: east.into(),
            north_kt: north.into(),
        })
    }

    pub(super) fn ground_speed_kt(&self) -> Option<f64> {
        let on_surface = self.surface.and_then(|surface| surface.speed_kt);
        (self.velocity().map(GroundVelocity::speed_kt)).or(on_surface.map(f64::from))
    }

    pub(crate) fn track_deg(&self) -> Option<f64> {
        let in_flight = self.velocity().and_then(GroundVelocity::track_deg);
        in_flight.or(self.surface_angle_deg(SurfaceAngle::Track))
    }

    /// None unless the report's angle is of this kind.
    pub(crate) fn surface_angle_deg(&self, wanted: SurfaceAngle) -> Option<f64> {
        let (kind, degrees) = self.surface?.angle?;
        (kind == wanted).then_some(degrees.into())
    }

    pub(super) fn integrity(&self) -> Integrity {
        let supplement = self.status.and_then(|status| status.nic_supplement_a);
        Integrity::of_nic(self.nic, supplement == Some(true))
    }
}

impl SurfaceMotion {
    /// What a squitter would say in its operational status.
    pub(crate) fn status(self) -> SurfaceStatus {
        SurfaceStatus {
            size: self.size,
            ..SurfaceStatus::default()
        }
    }
}
