//! Where in a capture's band the Mode S signals lie.
//!
//! Half of a frame's power is in its carrier. So the carrier is the peak of the spectrum of the
//! loud stretches, once that of the quiet ones, with the radio's own spurs, is taken away.

use num_complex::Complex32;

use crate::sim::{Welch, Window};

/// About the length of a frame at the lowest rate.
const BINS: usize = 256;
/// A stretch with this many times the median power holds a frame.
const LOUD_OVER_MEDIAN: f32 = 2.0;

/// The carrier's offset from the centre, in cycles a sample. `None` if nothing stands out.
pub(super) fn carrier_offset(samples: &[Complex32]) -> Option<f64> {
    let power = |stretch: &[Complex32]| stretch.iter().map(Complex32::norm_sqr).sum::<f32>();
    let stretches = || samples.chunks_exact(BINS);
    let mut powers: Vec<f32> = stretches().map(power).collect();
    powers.sort_by(f32::total_cmp);
    let threshold = LOUD_OVER_MEDIAN * powers.get(powers.len() / 2)?;

    let mut spectra = [(); 2].map(|()| Welch::new(BINS, Window::Hann));
    for stretch in stretches() {
        let spectrum = &mut spectra[usize::from(power(stretch) > threshold)];
        spectrum.push(stretch);
        spectrum.gap();
    }
    let [quiet, loud] = spectra.map(|spectrum| spectrum.density(1.0));
    let excess = (loud.into_iter().zip(quiet)).map(|(loud, quiet)| (loud.0, loud.1 - quiet.1));
    excess.max_by(|a, b| a.1.total_cmp(&b.1)).map(|peak| peak.0)
}
