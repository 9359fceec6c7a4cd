//! Reports that give an aircraft's whole state at once, as UAT's do, into its track.

use super::checks::{USUAL_LEEWAY_S, can_move};
use super::known::Origin;
use super::locator::{PositionFault, TRACK_LOST_S};
use super::values::{Effects, POSITION_OUTRANKS_S, Track};
use super::{Aircraft, CprMethod, Place, TrackerConfig};
use crate::geo::Position;
use crate::modes::{Body, Message, NicSupplements, Source, StateReport, SurfaceAngle};
use crate::uat::UatReception;

impl Track {
    pub(super) fn take_uat(
        &mut self,
        message: &Message,
        reception: &UatReception,
        config: &TrackerConfig,
    ) -> Effects {
        let origin = Origin {
            source: message.source,
            time: reception.time,
            // A position that needs no partner is lost only to a check, so a log without times is
            // allowed the longest gap that a track can have.
            leeway_s: match reception.time_estimated {
                true => TRACK_LOST_S,
                false => USUAL_LEEWAY_S,
            },
        };
        self.hear(origin);
        origin.offer(&mut self.aircraft.heard_on_uat, ());
        self.take_signal(reception.signal.rssi_dbfs, origin);
        let mut effects = Effects {
            integrity: message.integrity(0, NicSupplements::default()),
            implausible: !self.admits(message, origin),
            ..Effects::default()
        };
        if !effects.implausible {
            self.take_status(message, origin);
            self.take_body(message, None, origin);
            if let Body::State(report) = &message.body {
                self.take_plain_position(report, origin, config, &mut effects);
            }
        }
        effects
    }

    /// The position is checked against the last one that was reported, on whichever link.
    fn take_plain_position(
        &mut self,
        report: &StateReport,
        origin: Origin,
        config: &TrackerConfig,
        effects: &mut Effects,
    ) {
        let held = self.aircraft.reported_place();
        let outranked = origin.is_outranked(&held, POSITION_OUTRANKS_S);
        let Some(position) = report.position.filter(|_| !outranked) else {
            return;
        };
        let last = held
            .filter(|held| held.source.trust() >= origin.source.trust())
            .filter(|held| held.age_s(origin.time) <= TRACK_LOST_S)
            .map(|held| held.map(|place| place.position));
        let reaches = |from: Position, to, seconds| can_move(from, to, false, seconds);
        let continues =
            last.is_some_and(|last| reaches(last.value, position, origin.seconds_since(&last)));
        if !config.is_in_range(position, continues) {
            effects.refused_position = Some((position, PositionFault::Range));
        } else if !self.rival_position.admits(last, position, origin, reaches) {
            effects.refused_position = Some((position, PositionFault::Jump));
        } else {
            let place = Place {
                surface: report.surface.is_some(),
                validated: continues,
                method: Some(CprMethod::Plain),
                utc_synchronised: report.utc_synchronised,
                integrity: effects.integrity.unwrap_or_default(),
                ..Place::new(position, config.origin())
            };
            self.take_place(place, origin, effects);
        }
    }
}

impl Aircraft {
    /// The values that [`Track::take_status`] leaves.
    pub(super) fn take_state(&mut self, report: &StateReport, origin: Origin) {
        origin.offer(
            &mut self.altitude_in_25_ft,
            report.altitude_ft.map(|_| true),
        );
        origin.offer(&mut self.geo_altitude_ft, report.geo_altitude_ft);
        let altitudes_ft = report.geo_altitude_ft.zip(report.altitude_ft);
        origin.offer(
            &mut self.geo_minus_baro_ft,
            altitudes_ft.map(|(geo, baro)| geo - baro),
        );
        origin.offer(&mut self.baro_rate_fpm, report.baro_rate_fpm);
        origin.offer(&mut self.geo_rate_fpm, report.geo_rate_fpm);
        origin.offer(&mut self.track_deg, report.track_deg());
        for (slot, kind) in [
            (
                &mut self.magnetic_heading_deg,
                SurfaceAngle::MagneticHeading,
            ),
            (&mut self.true_heading_deg, SurfaceAngle::TrueHeading),
        ] {
            origin.offer(slot, report.surface_angle_deg(kind));
        }

        origin.offer_rare(&mut self.callsign, report.callsign);
        origin.offer_rare(&mut self.category, report.category);
        origin.offer_rare(&mut self.squawk, report.squawk);
        origin.offer(&mut self.emergency, report.emergency);
        // Squitters are read by the version and the supplements of the transponder that sends them.
        let has_squitter_status =
            (self.operational_status).is_some_and(|held| held.source == Source::Adsb);
        if let Some(status) = report.status.filter(|_| !has_squitter_status) {
            self.take_operational_status(status, origin);
        }

        origin.offer(&mut self.selected_altitude, report.selected_altitude);
        origin.offer(
            &mut self.selected_heading_deg,
            report.selected_heading_deg.map(f64::from),
        );
        origin.offer(&mut self.qnh_hpa, report.qnh_hpa.map(f64::from));
        origin.offer(&mut self.modes, report.modes);
    }
}
