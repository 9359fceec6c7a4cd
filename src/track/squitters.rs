//! The squitters that carry many values, into an aircraft.

use super::known::Origin;
use super::{Aircraft, Value};
use crate::modes::{GroundVelocity, OperationalStatus, TargetState, Velocity};

impl Aircraft {
    /// Drops what stops being sent on landing, and would mislead on the ground.
    pub(super) fn forget_flight(&mut self) {
        self.altitude_ft = None;
        self.geo_altitude_ft = None;
        self.baro_rate_fpm = None;
        self.geo_rate_fpm = None;
    }

    pub(super) fn states_magnetic_heading(&self) -> Option<bool> {
        self.operational_status.value()?.magnetic_heading
    }

    /// Whether the angle in its surface positions is its heading, and not its track.
    pub(super) fn reports_surface_heading(&self) -> bool {
        let surface = self
            .operational_status
            .and_then(|status| status.value.surface);
        surface.is_some_and(|surface| surface.reports_heading)
    }

    pub(super) fn take_velocity(&mut self, velocity: Velocity, origin: Origin) {
        let heading = match self.states_magnetic_heading() {
            Some(false) => &mut self.true_heading_deg,
            _ => &mut self.magnetic_heading_deg,
        };
        origin.offer(heading, velocity.heading_deg);
        origin.offer(
            &mut self.track_deg,
            velocity.ground.and_then(GroundVelocity::track_deg),
        );
        origin.offer(&mut self.ias_kt, velocity.ias_kt);
        origin.offer(&mut self.tas_kt, velocity.tas_kt);
        origin.offer(&mut self.baro_rate_fpm, velocity.baro_rate_fpm);
        origin.offer(&mut self.geo_rate_fpm, velocity.geo_rate_fpm);
        origin.offer(&mut self.geo_minus_baro_ft, velocity.geo_minus_baro_ft);
        origin.offer(&mut self.intent_change, velocity.intent_change);
        origin.offer(&mut self.nac_v, velocity.nac_v);
        origin.offer(&mut self.nac_p, velocity.nac_p);
        origin.offer(&mut self.sil, velocity.sil);
    }

    pub(super) fn take_target_state(&mut self, state: TargetState, origin: Origin) {
        origin.offer(&mut self.selected_altitude, state.selected_altitude);
        origin.offer(&mut self.selected_heading_deg, state.selected_heading_deg);
        origin.offer(&mut self.qnh_hpa, state.qnh_hpa);
        origin.offer(&mut self.modes, state.modes);
        origin.offer(&mut self.nac_p, state.nac_p);
        origin.offer(&mut self.nic_baro, state.nic_baro);
        origin.offer(&mut self.sil, state.sil);
        origin.offer(&mut self.sil_per_sample, state.sil_per_sample);
        origin.offer(&mut self.acas_operational, state.acas_operational);
        origin.offer(&mut self.emergency, state.emergency);
    }

    pub(super) fn take_operational_status(&mut self, status: OperationalStatus, origin: Origin) {
        origin.offer_rare(&mut self.operational_status, status);
        origin.offer_rare(&mut self.version, status.version);
        origin.offer(&mut self.nac_p, status.nac_p);
        origin.offer(&mut self.nac_v, status.nac_v);
        origin.offer(&mut self.nic_baro, status.nic_baro);
        origin.offer(&mut self.sil, status.sil);
        origin.offer(&mut self.sil_per_sample, status.sil_per_sample);
        origin.offer(
            &mut self.acas_operational,
            status.capabilities.and_then(|class| class.acas_operational),
        );
    }
}
