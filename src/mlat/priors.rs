//! Decides which stated sites are right, by choosing for each the prior that explains a survey best.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// How far off a stated position is, in metres, and the share of the stations of which that is so:
/// measured by GNSS, read from a map, given for the street, or given for the town.
const POSITIONS: [(f64, f64); 4] = [(2.0, 0.7), (60.0, 0.15), (500.0, 0.1), (4000.0, 0.05)];
/// The same for a height: right, given above the sea, or given in feet.
const HEIGHTS: [(f64, f64); 3] = [(5.0, 0.7), (50.0, 0.2), (500.0, 0.1)];

/// For each station, the row of `POSITIONS` and then the row of `HEIGHTS`.
type Choice = Vec<usize>;

fn widths(index: usize) -> &'static [(f64, f64)] {
    [&POSITIONS[..], &HEIGHTS][index % 2]
}

/// Solves normal equations whose unknowns are each station's way east, north and up from its
/// nominal site, and then some whose prior has a variance of 1. Gives the values and variances.
pub(super) fn solve(
    information: &DMatrix<f64>,
    gradient: &DVector<f64>,
    stations: usize,
) -> Option<(DVector<f64>, DVector<f64>)> {
    let fit = |choice: Choice| Posterior::new(information, gradient, choice);
    let mut best = fit(vec![0; 2 * stations])?;
    // Greedy: each turn makes the one change that gains most, and may undo an earlier one.
    for _ in 0..4 * stations {
        let rows = |index| (0..widths(index).len()).map(move |row| (index, row));
        let changes = (0..2 * stations).flat_map(rows);
        let changes = changes.filter(|&(index, row)| best.choice[index] != row);
        let tried = changes.filter_map(|(index, row)| {
            let mut choice = best.choice.clone();
            choice[index] = row;
            fit(choice)
        });
        match tried.max_by(|a, b| a.log_probability.total_cmp(&b.log_probability)) {
            Some(next) if next.log_probability > best.log_probability => best = next,
            _ => break,
        }
    }
    Some((
        best.normal.solve(gradient),
        best.normal.inverse().diagonal(),
    ))
}

struct Posterior {
    choice: Choice,
    normal: Cholesky<f64, Dyn>,
    /// Of the choice given the survey, but for a constant.
    log_probability: f64,
}

impl Posterior {
    fn new(information: &DMatrix<f64>, gradient: &DVector<f64>, choice: Choice) -> Option<Self> {
        let (mut normal, mut log_probability) = (information.clone(), 0.0);
        for (index, &row) in choice.iter().enumerate() {
            let (width_m, share) = widths(index)[row];
            log_probability += share.ln();
            for axis in [&[0, 1][..], &[2]][index % 2] {
                let unknown = 3 * (index / 2) + axis;
                normal[(unknown, unknown)] += width_m.powi(-2);
                log_probability -= width_m.ln();
            }
        }
        for unknown in 3 * choice.len() / 2..gradient.len() {
            normal[(unknown, unknown)] += 1.0;
        }
        let normal = normal.cholesky()?;
        log_probability += (gradient.dot(&normal.solve(gradient)) - normal.ln_determinant()) / 2.0;
        Some(Self {
            choice,
            normal,
            log_probability,
        })
    }
}
