//! How often a series must be differenced.

use super::form::Differences;
use super::problem::{ROUNDING, largest};
use crate::Series;
use crate::decompose::{self, StlOptions};
use crate::numeric::missing::Completed;
use crate::numeric::stats;

/// The 5% and 1% points of the KPSS statistic for a stationary level.
const KPSS_5_PERCENT: f64 = 0.463;
const KPSS_1_PERCENT: f64 = 0.739;
/// The seasonal strength above which a seasonal difference is taken (Hyndman and Athanasopoulos).
const STRONG_SEASON: f64 = 0.64;

/// The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992), with `3 √n / 13` lags.
fn kpss(values: &[f64], fewest_lags: usize) -> f64 {
    let (count, mean, size) = (values.len() as f64, stats::mean(values), largest(values));
    let centred: Vec<_> = values.iter().map(|value| (value - mean) / size).collect();
    let lags = ((3.0 * count.sqrt() / 13.0) as usize).max(fewest_lags);
    let product = |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let weighted = (1..=lags).map(|lag| (1.0 - lag as f64 / (lags + 1) as f64) * product(lag));
    let long_run = product(0) + 2.0 * weighted.sum::<f64>();
    let (_, squares) = centred.iter().fold((0.0, 0.0), |(sum, squares), value| {
        (sum + value, squares + (sum + value) * (sum + value))
    });
    squares / (count * long_run)
}

/// Whether the observed `values` vary by more than the rounding error of numbers of this `size`.
fn varies(values: &[f64], size: f64) -> bool {
    let mean = stats::mean(values);
    values.iter().any(|value| (value - mean).abs() > ROUNDING * size)
}

/// Whether `values`, after these differences, still have a strong season.
pub(super) fn needs_seasonal(values: &[f64], differences: Differences) -> bool {
    let rest = differences.apply(values);
    let options = StlOptions::new().seasonal(11).seasonal_deg(0).inner_iter(2);
    Series::new(&rest).observed() > 2 * differences.season
        && varies(&rest, largest(values))
        && decompose::stl(&rest, differences.season, &options)
            .is_ok_and(|parts| parts.seasonal_strength() > STRONG_SEASON)
}

/// Whether `values`, after these differences, still wander.
pub(super) fn needs_regular(values: &[f64], differences: Differences) -> bool {
    let mut rest = differences.apply(values);
    rest.retain(|value| !value.is_nan());
    // Scattered gaps can leave hardly any differences, and then lines across them must do.
    if 2 * (rest.len() + differences.span()) < Series::new(values).observed() {
        let mut filled = values.to_vec();
        fill(&mut filled, differences.season);
        rest = differences.apply(&filled);
        rest.retain(|value| !value.is_nan());
    }
    let size = largest(values);
    if !varies(&rest, size) {
        return false;
    }
    let changes: Vec<_> = rest.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_line = changes.len() > 1 && !varies(&changes, size);
    // A second difference carries the latest slope on for ever, so it needs firmer evidence, from
    // a test that allows for autocorrelation however short the series.
    is_line
        || match differences.regular {
            0 => kpss(&rest, 0) > KPSS_5_PERCENT,
            _ => kpss(&rest, 1) > KPSS_1_PERCENT,
        }
}

/// Whether `values` keep so far from zero that no stationary model without a mean could stay there.
pub(super) fn avoids_zero(values: &[f64]) -> bool {
    let mean = stats::mean(values);
    mean.abs() > 10.0 * stats::residual_sd(values.iter().map(|value| value - mean), 1)
}

/// Bridges the gaps between observed values with lines through the seasonally adjusted series.
pub(super) fn fill(values: &mut [f64], season: usize) {
    let start = values.iter().position(|value| !value.is_nan()).unwrap_or(0);
    let values = &mut values[start..];
    if !values.iter().any(|value| value.is_nan()) {
        return;
    }
    let pattern = decompose::stl(values, season, &StlOptions::new().seasonal(11).seasonal_deg(0))
        .map_or_else(|_| vec![0.0; values.len()], |parts| parts.seasonal().to_vec());
    let adjusted: Vec<_> =
        values.iter().zip(&pattern).map(|(value, seasonal)| value - seasonal).collect();
    for ((value, line), seasonal) in
        values.iter_mut().zip(&*Completed::new(&adjusted).values).zip(pattern)
    {
        if value.is_nan() {
            *value = line + seasonal;
        }
    }
}
