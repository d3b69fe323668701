//! How intermittent demand scatters around its rate.
//!
//! At a rate `r` there is a demand with chance `1 - exp(-r / lump)`, as when orders of about that
//! size arrive at random. Its size makes up the rate, and varies as sizes have done before.

use tsframe::Distribution;

use crate::numeric::{brent, stats};
use crate::{Estimates, Result};

#[derive(Clone, Copy, Default)]
pub(crate) struct Scatter {
    lump: f64,
    /// The variance of a size, as a multiple of its [`basis`](Self::basis).
    dispersion: f64,
    is_whole: bool,
}

impl Scatter {
    /// From `(rate, value)` pairs of past forecasts, and all the `values` of the series.
    pub(crate) fn learn(pairs: &[(f64, f64)], values: &[f64], is_whole: bool) -> Self {
        let typical = stats::mean(values.iter().filter(|&&value| value > 0.0));
        let mut scatter = Self { lump: typical.max(f64::MIN_POSITIVE), dispersion: 1.0, is_whole };
        let pairs: Vec<_> =
            pairs.iter().filter(|(rate, value)| *rate > 0.0 && *value >= 0.0).collect();
        // Half a demand more, at a rate like the others, keeps the chance from 0 and from 1.
        let demands = pairs.iter().filter(|(_, value)| *value > 0.0).count() as f64;
        let share = (demands + 0.5) / (pairs.len() as f64 + 1.0);
        if pairs.is_empty() {
            return scatter;
        }
        let mismatch = |log_ratio: f64| {
            let lump = typical * log_ratio.exp();
            let chances = pairs.iter().map(|(rate, _)| -(-rate / lump).exp_m1());
            (chances.sum::<f64>() / pairs.len() as f64 - share).powi(2)
        };
        scatter.lump = typical * brent::minimize(mismatch, -3.0, 1.0, 1e-3).exp();
        // One imagined demand of usual spread steadies the estimate.
        let usual = scatter.basis(typical) / typical.powi(2);
        let (mut squares, mut bases) = (usual, usual);
        for &&(rate, value) in pairs.iter().filter(|(_, value)| *value > 0.0) {
            let size = rate / scatter.chance(rate);
            squares += ((value - size) / typical).powi(2);
            bases += scatter.basis(size) / typical.powi(2);
        }
        if (squares / bases).is_finite() {
            scatter.dispersion = squares / bases;
        }
        scatter
    }

    fn chance(&self, rate: f64) -> f64 {
        let chance = -(-rate / self.lump).exp_m1();
        // A whole demand is at least one, so it cannot be commoner than the rate.
        if self.is_whole { chance.min(rate) } else { chance }
    }

    /// What the variance of a size is in proportion to.
    fn basis(&self, size: f64) -> f64 {
        if self.is_whole {
            (size - 1.0).max(0.0) * (1.0 + 0.25 * (size - 1.0))
        } else {
            0.5 * size * size
        }
    }

    /// The distribution whose mean is `rate`.
    pub(crate) fn distribution(&self, rate: f64) -> Distribution {
        let chance = self.chance(rate);
        if chance <= 0.0 {
            return Distribution::normal(0.0, 0.0);
        }
        let size = rate / chance;
        let sd = (self.dispersion * self.basis(size)).sqrt();
        let sizes = Distribution::intermittent(chance, size, sd);
        if self.is_whole { sizes.rounded() } else { sizes }
    }

    pub(crate) fn store(&self) -> Estimates {
        Estimates::new()
            .with_number("lump", self.lump)
            .with_number("dispersion", self.dispersion)
            .with_count("whole", usize::from(self.is_whole))
    }

    pub(crate) fn restore(estimates: &Estimates) -> Result<Self> {
        Ok(Self {
            lump: estimates.number_in("lump", f64::MIN_POSITIVE..=f64::MAX)?,
            dispersion: estimates.number_in("dispersion", 0.0..=f64::MAX)?,
            is_whole: estimates.count("whole", 0..=1)? == 1,
        })
    }
}
