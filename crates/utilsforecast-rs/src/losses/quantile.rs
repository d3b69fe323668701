//! Losses of quantiles and intervals.

use super::{mean, mean_size, ratio};

pub(super) fn pinball(error: f64, probability: f64) -> f64 {
    error * if error < 0.0 { probability - 1.0 } else { probability }
}

/// The mean pinball loss of forecasts of the quantile at `probability`, with no factor 2.
pub fn quantile_loss(actuals: &[f64], quantiles: &[f64], probability: f64) -> f64 {
    if !(0.0..=1.0).contains(&probability) {
        return f64::NAN;
    }
    mean(actuals, quantiles, |y, quantile| pinball(y - quantile, probability))
}

/// Twice the [`quantile_loss`], which at the median is the absolute error.
pub fn quantile_score(actuals: &[f64], quantiles: &[f64], probability: f64) -> f64 {
    2.0 * quantile_loss(actuals, quantiles, probability)
}

/// The mean [`quantile_loss`] over several probabilities, each with its forecasts.
pub fn mqloss(actuals: &[f64], quantiles: &[(f64, &[f64])]) -> f64 {
    let losses =
        quantiles.iter().map(|&(probability, column)| quantile_loss(actuals, column, probability));
    losses.sum::<f64>() / quantiles.len() as f64
}

/// Twice the [`mqloss`] over the mean size of the actual values (Rangapuram et al., 2021).
pub fn scaled_crps(actuals: &[f64], quantiles: &[(f64, &[f64])]) -> f64 {
    ratio(2.0 * mqloss(actuals, quantiles), mean_size(actuals))
}

/// The share of actual values at or below their quantile, which should be its probability.
pub fn calibration(actuals: &[f64], quantiles: &[f64]) -> f64 {
    mean(
        actuals,
        quantiles,
        |y, &quantile| if quantile.is_nan() { quantile } else { f64::from(y <= quantile) },
    )
}

fn over_intervals(
    actuals: &[f64],
    lows: &[f64],
    highs: &[f64],
    term: impl Fn(f64, f64, f64) -> f64,
) -> f64 {
    if lows.len() != highs.len() {
        return f64::NAN;
    }
    mean(actuals, lows.iter().zip(highs), |y, (&low, &high)| {
        if low.is_nan() || high.is_nan() { f64::NAN } else { term(y, low, high) }
    })
}

/// The share of actual values inside their interval, ends included.
pub fn coverage(actuals: &[f64], lows: &[f64], highs: &[f64]) -> f64 {
    over_intervals(actuals, lows, highs, |y, low, high| f64::from(low <= y && y <= high))
}

/// The mean Winkler score (1972) of intervals of `level` percent: the width, plus any miss times
/// 2/α, where α is 1 - `level`/100.
pub fn winkler_score(actuals: &[f64], lows: &[f64], highs: &[f64], level: f64) -> f64 {
    let penalty = if level > 0.0 { ratio(200.0, 100.0 - level) } else { f64::NAN };
    over_intervals(actuals, lows, highs, |y, low, high| {
        high - low + penalty * ((low - y).max(0.0) + (y - high).max(0.0))
    })
}
