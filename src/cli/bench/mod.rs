//! The signal bench: `adsbrx simulate`, `adsbrx ber` and `adsbrx spectrum`.

pub(super) mod ber;
mod chart;
mod plot;
pub(super) mod simulate;
pub(super) mod spectrum;

/// Rounds a value, so that JSON shows no more digits than mean something.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}
