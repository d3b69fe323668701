//! The two steps of classical decomposition.

use super::stats;

/// The centred moving average over one season (2 x `period` if that is even). It is NaN near the
/// ends and wherever the window holds a missing value.
pub(crate) fn centred_average(values: &[f64], period: usize) -> Vec<f64> {
    let half = period / 2;
    let mut trend = vec![f64::NAN; values.len()];
    for (window, trend) in values.windows(2 * half + 1).zip(trend.iter_mut().skip(half)) {
        let ends =
            if period.is_multiple_of(2) { 0.5 * (window[0] + window[2 * half]) } else { 0.0 };
        *trend = (window.iter().sum::<f64>() - ends) / period as f64;
    }
    trend
}

/// The mean departure from `trend` in each season, from that of the first value on: ratios that
/// average one, or differences that average zero. A season that was never seen is NaN.
pub(crate) fn indices(
    values: &[f64],
    trend: &[f64],
    period: usize,
    multiplicative: bool,
) -> Vec<f64> {
    let remove =
        |value: f64, level: f64| if multiplicative { value / level } else { value - level };
    let detrended: Vec<_> =
        values.iter().zip(trend).map(|(&value, &level)| remove(value, level)).collect();
    let means: Vec<_> = (0..period)
        .map(|season| stats::mean(detrended.iter().skip(season).step_by(period)))
        .collect();
    let overall = stats::mean(&means);
    means.iter().map(|&mean| remove(mean, overall)).collect()
}

/// Whether the autocorrelation at lag `period` differs from zero at the 10% level, by Bartlett's
/// standard error. The values are complete; fewer than two cycles never count as seasonal.
pub(crate) fn is_significant(values: &[f64], period: usize) -> bool {
    const CRITICAL: f64 = 1.644_853_626_951_472_2;
    if period < 2 || values.len() < 2 * period {
        return false;
    }
    let mean = stats::mean(values);
    let centred: Vec<_> = values.iter().map(|value| value - mean).collect();
    let product = |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let total = product(0);
    let mut room = values.len() as f64 * (product(period) / total / CRITICAL).powi(2) - 1.0;
    room > 0.0
        && (1..period).all(|lag| {
            room -= 2.0 * (product(lag) / total).powi(2);
            room > 0.0
        })
}
