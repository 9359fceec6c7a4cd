//! What to check when nothing is heard.

use super::state::TableState;
use crate::demod::Band;

/// Any aircraft in range sends several frames a second, so this long means that none is heard.
const SILENCE_S: f64 = 10.0;

/// A headline and the things to check, the likeliest first. Empty while frames come.
pub(super) fn advice(state: &TableState) -> Vec<String> {
    if state.silence_s < SILENCE_S {
        return Vec::new();
    }
    let mut checks = Vec::new();
    let mut check = |applies: bool, text: &str| checks.extend(applies.then(|| format!("- {text}")));
    let lost = state.health.source_lost();
    if let Some(radio) = state.health.sampling() {
        let band = Band::nearest(radio.centre_frequency_hz);
        let offset_hz = (radio.centre_frequency_hz - band.frequency_hz()).abs();
        let gain = state
            .gain_advice()
            .map(|advice| format!("the gain: {advice}"));
        check(
            lost || radio.demod.samples == 0,
            "the radio and its cable: no samples are coming",
        );
        check(
            offset_hz > radio.sample_rate_hz / 4.0,
            "--frequency: aircraft send on 1090M and 978M",
        );
        check(
            band == Band::Mhz978,
            "the band: UAT on 978 MHz is used mainly in the United States",
        );
        check(gain.is_some(), gain.as_deref().unwrap_or_default());
        check(
            true,
            "the antenna: plugged in, upright, and with a view of the sky",
        );
        check(gain.is_none(), "the gain: try --gain auto");
        check(
            true,
            "the amplifier, if there is one: it may need --bias-tee",
        );
    } else {
        check(
            lost,
            "the address and the network: the feed does not answer",
        );
        check(true, "that the receiver at the other end hears aircraft");
        check(
            true,
            "the port: Beast is usually on 30005, and AVR on 30002",
        );
    }
    check(true, "the hour: the sky may be empty at night");
    let headline = format!("Nothing heard for {:.0} s. Check:", state.silence_s.floor());
    checks.insert(0, headline);
    checks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::iq::SampleFormat;
    use crate::output::Sampling;

    #[test]
    fn the_first_thing_to_check_follows_from_the_symptoms() {
        let first = |change: fn(&mut TableState, &mut Sampling)| {
            let mut state = TableState {
                silence_s: 30.0,
                ..TableState::default()
            };
            let mut radio = Sampling {
                sample_rate_hz: 2.4e6,
                centre_frequency_hz: 1090e6,
                format: Some(SampleFormat::Cu8),
                gain_db: Some(40.0),
                ..Sampling::default()
            };
            radio.demod.samples = 1;
            state.health = crate::output::Health::of_radio(Sampling::default());
            change(&mut state, &mut radio);
            state.health.sources[0].sampling = Some(radio);
            advice(&state).get(1).cloned().unwrap_or_default()
        };
        assert_eq!(first(|state, _| state.silence_s = 3.0), "");
        assert!(first(|_, _| ()).contains("antenna"));
        assert!(
            first(|state, _| state.health.sources[0].link.state =
                crate::input::LinkState::Reconnecting)
            .contains("cable")
        );
        assert!(first(|state, _| state.clipped_share = 0.2).contains("lower --gain"));
        assert!(first(|_, radio| radio.demod.noise_dbfs = Some(-47.0)).contains("raise --gain"));
        assert!(first(|_, radio| radio.centre_frequency_hz = 1030e6).contains("--frequency"));
        assert!(first(|_, radio| radio.centre_frequency_hz = 978e6).contains("United States"));
    }
}
