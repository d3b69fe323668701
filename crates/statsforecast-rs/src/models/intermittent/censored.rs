//! A normal distribution whose negative part is moved to zero.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc;
use tsframe::Distribution;

use crate::numeric::brent;

/// The larger of zero and a normal variable with this centre and spread.
#[derive(Clone, Copy)]
pub(crate) struct Censored {
    centre: f64,
    spread: f64,
}

fn density(score: f64) -> f64 {
    (-0.5 * score * score).exp() / TAU.sqrt()
}

fn probability_below(score: f64) -> f64 {
    0.5 * erfc(-score / SQRT_2)
}

/// The mean and mean square of `max(0, score + Z)` for a standard normal `Z`.
fn moments(score: f64) -> (f64, f64) {
    let positive = probability_below(score);
    let mean = score * positive + density(score);
    (mean, positive + score * mean)
}

/// The error of a forecast `rate` on the scale of the uncensored normal, whose standard deviation
/// is taken as `sigma`.
pub(crate) fn innovation(value: f64, rate: f64, sigma: f64) -> f64 {
    if !(value >= 0.0 && rate > 0.0 && sigma > 0.0) {
        return value - rate;
    }
    // A demand after a rate of nearly zero would otherwise have no bounded score.
    sigma * Censored::with_moments(rate, sigma).score(value).min(7.0)
}

impl Censored {
    /// The one with this centre and spread before censoring.
    pub(crate) fn around(centre: f64, spread: f64) -> Self {
        Self { centre, spread }
    }

    /// The one with this mean and standard deviation. Where that would make a demand rarer than
    /// about one period in 700, it keeps the mean alone.
    pub(crate) fn with_moments(mean: f64, sd: f64) -> Self {
        const SCORES: (f64, f64) = (-3.0, 7.0);
        if mean >= SCORES.1 * sd {
            return Self { centre: mean, spread: sd };
        }
        let wanted = (mean / sd).powi(2).max(1e-12);
        let mismatch = |score: f64| {
            let (mean, square) = moments(score);
            (wanted * (square / (mean * mean) - 1.0)).ln().powi(2)
        };
        let score = brent::minimize(mismatch, SCORES.0, SCORES.1, 1e-8);
        let spread = mean / moments(score).0;
        Self { centre: score * spread, spread }
    }

    pub(crate) fn distribution(self) -> Distribution {
        Distribution::normal(self.centre, self.spread).at_least(0.0)
    }

    /// The value at a standard normal score.
    pub(crate) fn value(self, score: f64) -> f64 {
        (self.centre + self.spread * score).max(0.0)
    }

    /// The score of a value; for zero, the mean of all the scores that give it.
    fn score(self, value: f64) -> f64 {
        let score = (value - self.centre) / self.spread;
        if value > 0.0 || score < -7.0 { score } else { -density(score) / probability_below(score) }
    }
}
