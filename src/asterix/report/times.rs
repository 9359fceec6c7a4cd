//! The forms that an instant takes.

use crate::asterix::Value;
use crate::asterix::layout::TICKS_PER_SECOND;
use crate::asterix::value::group;
use crate::time::Timestamp;

/// The FSI that says to take one from the whole seconds of the time of day.
const ONE_SECOND_LESS: u8 = 2;

fn seconds_of_day(time: Timestamp) -> f64 {
    time.nanos_of_day() as f64 / 1e9
}

pub(super) fn time_of_day(time: Timestamp) -> Option<Value> {
    group! { time_of_day_s: seconds_of_day(time) }
}

/// The high-precision part that goes with [`time_of_day`], which may have rounded up to the next
/// second.
pub(super) fn fraction_of_second(time: Timestamp) -> Option<Value> {
    let fraction = (time.nanos_of_day() % 1_000_000_000) as f64 / 1e9;
    let ticks = f64::from(TICKS_PER_SECOND);
    let rounded_up = (fraction * ticks).round() == ticks;
    group! { fsi: if rounded_up { ONE_SECOND_LESS } else { 0 }, tomrp_s: fraction }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_full_second_indication_undoes_rounding_up() {
        let fsi = |seconds| {
            let item = fraction_of_second(Timestamp::from_unix_seconds(seconds));
            item.unwrap().get("fsi").and_then(Value::as_f64)
        };
        assert_eq!(fsi(86_399.996), Some(0.0));
        assert_eq!(fsi(86_399.997), Some(2.0));
        assert_eq!(fsi(86_400.0), Some(0.0));
    }
}
