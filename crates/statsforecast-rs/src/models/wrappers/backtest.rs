//! Forecast errors from past origins within one series.

use crate::limits::MAX_SIMULATED_VALUES;
use crate::{AnyModel, Error, Horizon, Result, Series};

/// The training lengths of up to `windows` windows of `steps`, oldest first. They lie `spacing`
/// apart, the last ends with the series, and each trains on at least one value.
pub(super) fn origins(
    length: usize,
    steps: usize,
    spacing: usize,
    windows: usize,
) -> Result<Vec<usize>> {
    let mut origins: Vec<_> =
        (1..=length.saturating_sub(steps)).rev().step_by(spacing).take(windows).collect();
    if origins.len().saturating_mul(steps) > MAX_SIMULATED_VALUES {
        let problem = format!("times `h` is above the limit of {MAX_SIMULATED_VALUES} errors");
        return Err(Error::invalid_setting("n_windows", problem));
    }
    origins.reverse();
    Ok(origins)
}

/// For each origin, the next `steps` values less their forecasts from a fresh fit.
pub(super) fn errors(
    model: &AnyModel,
    series: &Series,
    origins: &[usize],
    steps: usize,
) -> Vec<Result<Vec<f64>>> {
    let values = series.values();
    let missed = |origin: usize, points: &[f64]| {
        values[origin..].iter().zip(points).map(|(actual, point)| actual - point).collect()
    };
    let mut points = vec![0.0; origins.len() * steps];
    let complete = !origins.is_empty() && series.observed() == values.len();
    if complete && model.inner().quick_points(series, origins, steps, &mut points) {
        let windows = origins.iter().zip(points.chunks(steps));
        return windows.map(|(&origin, points)| Ok(missed(origin, points))).collect();
    }
    let window = |&origin: &usize| {
        let future = series.regressors().slice(origin..origin + steps);
        let horizon = Horizon::new(steps).with_distributions(false).with_regressors(future);
        Ok(missed(origin, model.fit(series.slice(0..origin))?.predict(horizon)?.points()))
    };
    origins.iter().map(window).collect()
}
