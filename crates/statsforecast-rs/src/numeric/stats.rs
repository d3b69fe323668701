//! Means and spreads that skip missing values.

/// The mean of the observed values; NaN if there are none.
///
/// It sums distances from the first of them, so that a constant series gives exactly its value.
pub(crate) fn mean<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    let mut observed = values.into_iter().filter(|value| !value.is_nan());
    let Some(first) = observed.next() else { return f64::NAN };
    let (sum, count) =
        observed.fold((0.0, 1_usize), |(sum, count), value| (sum + (value - first), count + 1));
    first + sum / count as f64
}

/// The sum of the squares of the observed values, and their number.
pub(crate) fn sum_of_squares(values: impl IntoIterator<Item = f64>) -> (f64, usize) {
    let observed = values.into_iter().filter(|value| !value.is_nan());
    observed.fold((0.0, 0), |(sum, count), value| (sum + value * value, count + 1))
}

/// The root mean square of the observed residuals, allowing for estimated `parameters`; NaN if
/// those leave no degree of freedom.
pub(crate) fn residual_sd(residuals: impl IntoIterator<Item = f64>, parameters: usize) -> f64 {
    let (squares, count) = sum_of_squares(residuals);
    if count > parameters { (squares / (count - parameters) as f64).sqrt() } else { f64::NAN }
}
