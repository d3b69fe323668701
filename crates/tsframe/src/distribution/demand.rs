//! A value that is often zero, and otherwise has a positive size.

use super::normal_quantile;

/// Whole sizes with a larger mean or spread are as good as continuous, and slow to count through.
const LARGEST_COUNTED: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Demand {
    pub(super) chance: f64,
    /// The mean and standard deviation of the size, given that it is not zero.
    pub(super) size: f64,
    pub(super) sd: f64,
    pub(super) is_whole: bool,
}

impl Demand {
    pub(super) fn mean(&self) -> f64 {
        self.chance * self.size
    }

    pub(super) fn std_dev(&self) -> f64 {
        (self.chance.sqrt() * self.sd).hypot(self.size * (self.chance * (1.0 - self.chance)).sqrt())
    }

    pub(super) fn quantile(&self, probability: f64) -> f64 {
        if probability <= 1.0 - self.chance {
            return 0.0;
        }
        let among_demands = 1.0 - (1.0 - probability) / self.chance;
        let excess = self.size - 1.0;
        let dispersion = self.sd * self.sd / excess;
        let is_counted = (0.0..LARGEST_COUNTED).contains(&excess)
            && (1.0 - 1e-9..LARGEST_COUNTED).contains(&dispersion);
        if self.is_whole && is_counted {
            return 1.0 + negative_binomial_quantile(excess, dispersion, among_demands);
        }
        let spread = (self.sd / self.size).powi(2).ln_1p().sqrt();
        let size = match spread {
            0.0 => self.size,
            _ => self.size * (spread * (normal_quantile(among_demands) - 0.5 * spread)).exp(),
        };
        if self.is_whole { size.round().max(1.0) } else { size }
    }
}

/// With a `dispersion` (variance over mean) of 1 this is Poisson's distribution.
fn negative_binomial_quantile(mean: f64, dispersion: f64, probability: f64) -> f64 {
    if probability >= 1.0 {
        return f64::INFINITY;
    }
    let extra = (dispersion - 1.0).max(1e-12);
    let mut mass = (-mean * extra.ln_1p() / extra).exp();
    let (mut count, mut below) = (0.0, mass);
    while below < probability && (count < mean || mass > 1e-18) {
        mass *= (mean + extra * count) / ((1.0 + extra) * (count + 1.0));
        count += 1.0;
        below += mass;
    }
    count
}
