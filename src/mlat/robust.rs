//! Statistics that outliers do not move.

/// The middle value, or the upper of the two. `values` must not be empty.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The standard deviation of normal errors, from their median size.
pub(super) fn scatter(errors: impl Iterator<Item = f64>) -> f64 {
    1.4826 * median(errors.map(f64::abs))
}
