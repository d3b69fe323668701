//! The continuous ranked probability score.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::erf::{erf, erfc, erfc_inv};
use tsframe::Distribution;

use super::mean;
use super::quantile::pinball;

/// The mean continuous ranked probability score (Gneiting and Raftery, 2007), which is the
/// [`quantile_score`](super::quantile_score) averaged over all probabilities.
///
/// It is exact for a normal distribution and for samples, and otherwise integrated numerically.
///
/// ```
/// use tsframe::Distribution;
///
/// let certain = Distribution::normal(5.0, 0.0);
/// assert_eq!(utilsforecast_rs::losses::crps(&[7.0], &[certain]), 2.0, "the absolute error");
/// ```
pub fn crps(actuals: &[f64], distributions: &[Distribution]) -> f64 {
    mean(actuals, distributions, |y, forecast| {
        match (forecast.as_normal(), forecast.as_samples()) {
            (Some((mean, sd)), _) => of_normal(y - mean, sd),
            (_, Some(samples)) => of_samples(y, samples),
            _ => by_quadrature(y, forecast),
        }
    })
}

fn density(score: f64) -> f64 {
    (-0.5 * score * score).exp() / (2.0 * PI).sqrt()
}

fn of_normal(error: f64, sd: f64) -> f64 {
    if sd == 0.0 {
        return error.abs();
    }
    let score = error / sd;
    error * erf(score / SQRT_2) + sd * (2.0 * density(score) - PI.sqrt().recip())
}

/// Each sorted sample is the quantile for an equal slice of probability.
fn of_samples(y: f64, sorted: &[f64]) -> f64 {
    let count = sorted.len() as f64;
    let loss = |(rank, sample): (usize, &f64)| pinball(y - sample, (rank as f64 + 0.5) / count);
    2.0 * sorted.iter().enumerate().map(loss).sum::<f64>() / count
}

/// Simpson's rule over normal scores, on either side of the kink where the quantile meets `y`.
fn by_quadrature(y: f64, distribution: &Distribution) -> f64 {
    const REACH: f64 = 6.0;
    const INTERVALS: u32 = 64;
    const INSET: f64 = 1e-6;
    let probability = |score: f64| 0.5 * erfc(-score / SQRT_2);
    // Conformal quantiles are infinite beyond their evidence, where the last error stands in.
    let (least, most) = Distribution::interval_probabilities(distribution.supported_level());
    let quantile = |p: f64| match distribution.quantile(p) {
        value if value.is_infinite() => distribution.quantile(p.clamp(least, most)),
        value => value,
    };
    let kink = (-SQRT_2 * erfc_inv(2.0 * distribution.cdf(y))).clamp(-REACH, REACH);
    let integral = |from: f64, to: f64| {
        let width = (to - from) / f64::from(INTERVALS);
        let term = |node: u32| {
            let weight = if node.is_multiple_of(INTERVALS) { 1 } else { 2 + 2 * (node % 2) };
            // The quantile may jump at the kink, so each side takes its ends from just inside.
            let score = from + width * f64::from(node).clamp(INSET, f64::from(INTERVALS) - INSET);
            let p = probability(score);
            f64::from(weight) * pinball(y - quantile(p), p) * density(score)
        };
        (0..=INTERVALS).map(term).sum::<f64>() * width / 3.0
    };
    2.0 * (integral(-REACH, kink) + integral(kink, REACH))
}
