//! The Box-Cox transformation on slices. To forecast through it, see
//! [`BoxCox`](crate::models::BoxCox).
//!
//! ```
//! use statsforecast_rs::transform::{box_cox, inverse_box_cox};
//!
//! let roots = box_cox(&[1.0, 4.0, -9.0], 0.5)?;
//! assert_eq!(roots, [0.0, 2.0, -8.0]);
//! assert_eq!(inverse_box_cox(&roots, 0.5), [1.0, 4.0, -9.0]);
//! # Ok::<(), statsforecast_rs::Error>(())
//! ```

use crate::limits::check_season;
use crate::numeric::{brent, stats};
use crate::{Error, Result};

/// `(sign(y) |y|^λ - 1) / λ` for each value, or `ln y` when `lambda` is zero (Box and Cox, 1964,
/// with the sign of Bickel and Doksum, 1981). Missing values stay missing.
///
/// Fails if a value is zero or negative, unless `lambda` is positive.
pub fn box_cox(values: &[f64], lambda: f64) -> Result<Vec<f64>> {
    check_finite("lambda", lambda)?;
    let lambda = snapped(lambda);
    if lambda <= 0.0 {
        require_positive(values, if lambda == 0.0 { "a logarithm" } else { "a negative power" })?;
    }
    let forward = |&y: &f64| match lambda {
        0.0 => y.ln(),
        _ => (y.abs().powf(lambda).copysign(y) - 1.0) / lambda,
    };
    Ok(values.iter().map(forward).collect())
}

/// Undoes [`box_cox`]. With a negative `lambda`, values from `-1 / lambda` up become infinite.
pub fn inverse_box_cox(values: &[f64], lambda: f64) -> Vec<f64> {
    values.iter().map(|&value| invert(value, snapped(lambda))).collect()
}

/// The `lambda` from -1 to 2 that makes the spread most alike from one season to the next
/// (Guerrero, 1993).
///
/// The latest values are cut into whole seasons, or pairs if there is no season. The result
/// minimises the coefficient of variation of `sd / mean^(1 - λ)` over those blocks, and is 1 if the
/// data favour no value. Fails unless the values are positive and fill two blocks.
pub fn guerrero(values: &[f64], season_length: usize) -> Result<f64> {
    check_season(Some(season_length))?;
    require_positive(values, "Guerrero's method")?;
    let length = season_length.max(2);
    let block = |block: &[f64]| {
        let mean = stats::mean(block);
        let variation = stats::residual_sd(block.iter().map(|value| value / mean - 1.0), 1);
        (!variation.is_nan()).then_some((mean, variation))
    };
    let blocks: Vec<_> = values.rchunks_exact(length).filter_map(block).collect();
    if blocks.len() < 2 {
        let found = values.iter().filter(|value| !value.is_nan()).count();
        return Err(Error::too_short(found, (2 * length).max(found + 1), "choosing `lambda`"));
    }
    let unevenness = |lambda: f64| {
        let ratio = |(mean, variation): &(f64, f64)| variation * (mean / blocks[0].0).powf(lambda);
        let ratios: Vec<_> = blocks.iter().map(ratio).collect();
        let mean = stats::mean(&ratios);
        stats::residual_sd(ratios.iter().map(|ratio| ratio / mean - 1.0), 1)
    };
    let best = brent::minimize(unevenness, -1.0, 2.0, 1e-9);
    Ok(if unevenness(best) < unevenness(1.0) - 1e-12 { best } else { 1.0 })
}

/// Nearer to zero than this, the power's rounding error exceeds its distance from the logarithm.
pub(crate) fn snapped(lambda: f64) -> f64 {
    if lambda.abs() < 1e-8 { 0.0 } else { lambda }
}

/// The inverse as distributions compute it, so that a point and its bounds round alike.
pub(crate) fn invert(value: f64, lambda: f64) -> f64 {
    let base = lambda * value + 1.0;
    match lambda {
        0.0 => value.exp(),
        _ if lambda < 0.0 && base <= 0.0 => f64::INFINITY,
        _ => base.abs().powf(lambda.recip()).copysign(base),
    }
}

pub(crate) fn check_finite(setting: &str, value: f64) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid_setting(setting, format!("must be finite, but is {value}")))
}

fn require_positive(values: &[f64], subject: &str) -> Result<()> {
    match values.iter().position(|&value| value <= 0.0) {
        None => Ok(()),
        Some(position) => Err(Error::Unsuitable(format!(
            "value {} is {}, but {subject} needs positive values; add a `shift`, or set a positive `lambda` such as 0.5",
            position + 1,
            values[position]
        ))),
    }
}
