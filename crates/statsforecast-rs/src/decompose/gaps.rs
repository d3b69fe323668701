//! Stand-ins for missing values that respect the season.

use crate::numeric::missing::Completed;
use crate::numeric::seasonal;

/// Fills the gaps of a series whose ends are observed, with straight lines through the seasonally
/// adjusted values. A plain line would cut through peaks and flatten the seasonal component.
pub(super) fn fill(values: &[f64], periods: &[usize], multiplicative: bool) -> Vec<f64> {
    if multiplicative {
        let logarithms: Vec<_> = values.iter().map(|value| value.ln()).collect();
        let filled = fill(&logarithms, periods, false).into_iter().map(f64::exp);
        return keep_observed(values, filled);
    }
    let mut adjusted = values.to_vec();
    let mut pattern = vec![0.0; values.len()];
    // The moving average feels the lines across the gaps, less so each time round.
    for &period in periods.iter().cycle().take(4 * periods.len()) {
        let trend = seasonal::centred_average(&Completed::new(&adjusted).values, period);
        let indices = seasonal::indices(&adjusted, &trend, period, false);
        for ((value, total), index) in
            adjusted.iter_mut().zip(&mut pattern).zip(indices.iter().cycle())
        {
            if !index.is_nan() {
                *value -= index;
                *total += index;
            }
        }
    }
    let lines = Completed::new(&adjusted).values;
    keep_observed(values, lines.iter().zip(pattern).map(|(line, season)| line + season))
}

fn keep_observed(values: &[f64], filled: impl Iterator<Item = f64>) -> Vec<f64> {
    values
        .iter()
        .zip(filled)
        .map(|(&value, filled)| if value.is_nan() { filled } else { value })
        .collect()
}
