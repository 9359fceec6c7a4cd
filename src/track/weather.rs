//! Wind and air temperature, from registers 5,0 and 6,0 together.

use super::known::Origin;
use super::{Aircraft, Value};
use crate::modes::commb::atmosphere::{self, TEMPERATURES_C};

/// A radar asks for both registers within one pass of its beam.
const SAME_MOMENT_S: f64 = 2.0;
/// Below this, one step of the Mach number is worth over 5 degrees.
const MIN_MACH: f64 = 0.4;

#[derive(Debug, Default)]
pub(super) struct Declination;

impl Aircraft {
    pub(super) fn derive_weather(&mut self, origin: Origin, _: &mut Declination) {
        let mach = self
            .mach
            .fresh(origin.time, SAME_MOMENT_S)
            .filter(|&mach| mach >= MIN_MACH);
        let temperature_c = (self.tas_kt.fresh(origin.time, SAME_MOMENT_S).zip(mach))
            .map(|(tas_kt, mach)| atmosphere::temperature_c(tas_kt, mach))
            .filter(|celsius| TEMPERATURES_C.contains(celsius));
        origin.offer(&mut self.temperature_c, temperature_c);
    }
}
