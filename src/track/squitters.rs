//! The squitters that carry many values, into an aircraft.

use super::known::Origin;
use super::{Aircraft, Known, Value, Wind};
use crate::modes::{
    Airep, GroundVelocity, NicSupplements, OperationalStatus, TargetState, Velocity,
};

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

    /// The geometric height of an airborne position, or else the sum that gives it.
    pub(super) fn take_height(
        &mut self,
        baro_ft: Option<i32>,
        geo_ft: Option<i32>,
        origin: Origin,
    ) {
        match (geo_ft, baro_ft.zip(self.geo_minus_baro_ft)) {
            (None, Some((baro_ft, Known { value, time, .. }))) => {
                let as_of_difference = Origin { time, ..origin };
                as_of_difference.offer(&mut self.geo_altitude_ft, baro_ft + value);
            }
            _ => origin.offer(&mut self.geo_altitude_ft, geo_ft),
        }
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
        if velocity.difference_overflows {
            origin.offer(&mut self.difference_overflows, ());
            if self.geo_minus_baro_ft.take().is_some() {
                self.geo_altitude_ft = None;
            }
        } else if velocity.geo_minus_baro_ft.is_some() {
            self.difference_overflows = None;
        }
        let supplements = velocity.nic_supplement.map(|a| NicSupplements {
            a: Some(a),
            ..NicSupplements::default()
        });
        origin.offer(&mut self.nic_supplements, supplements);
        origin.offer(&mut self.nic_supplement_d, velocity.nic_supplement_d);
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

    /// Earlier versions reserve the type code, so this counts only once version 3 is stated.
    pub(super) fn take_airep(&mut self, report: Airep, origin: Origin) {
        if self.version.value() < Some(3) {
            return;
        }
        let heading = match report.heading_is_magnetic {
            true => &mut self.magnetic_heading_deg,
            false => &mut self.true_heading_deg,
        };
        for (slot, value) in [
            (heading, report.heading_deg),
            (&mut self.roll_deg, report.roll_deg),
            (&mut self.temperature_c, report.static_temperature_c),
            (&mut self.ias_kt, report.ias_kt),
            (&mut self.tas_kt, report.tas_kt),
        ] {
            origin.offer(slot, value.map(f64::from));
        }
        let wind = report.wind_speed_kt.zip(report.wind_direction_deg);
        let wind = wind.map(|(speed_kt, direction_deg)| Wind {
            speed_kt: speed_kt.into(),
            direction_deg: direction_deg.into(),
        });
        origin.offer(&mut self.wind, wind);
    }

    pub(super) fn take_operational_status(&mut self, status: OperationalStatus, origin: Origin) {
        if status.version >= 3 && self.version.value() < Some(3) {
            // Its squitters so far were read as version 2's.
            self.emergency = self
                .emergency
                .map(|known| known.map(|state| state.in_version_3()));
            (self.nic_baro, self.intent_change) = (None, None);
        }
        let supplements = NicSupplements {
            a: status.nic_supplement_a,
            b: status.nic_supplement_b == Some(true),
            c: status.nic_supplement_c == Some(true),
            d: 0,
        };
        origin.offer(&mut self.nic_supplements, supplements);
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
