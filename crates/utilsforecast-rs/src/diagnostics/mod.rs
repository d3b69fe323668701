//! Tests of whether a model's residuals look like white noise.
//!
//! Everything takes a slice in time order, with NaN for a missing value. As in R, missing values
//! keep their place and are left out of every sum and count. What cannot be computed, from too
//! few or constant values, is NaN. [`ResidualCheck`] runs all the tests at once.

mod check;
mod correlation;
mod moments;

pub use check::{ResidualCheck, Verdict};
pub use correlation::{acf, acf_bound, box_pierce, default_lags, ljung_box, pacf};
pub use moments::{heteroskedasticity, jarque_bera, kurtosis, mean_test, skew};
use statrs::distribution::{ChiSquared, ContinuousCDF};
use tsframe::Distribution;

/// The outcome of a hypothesis test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// The test statistic.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub df: usize,
    /// The chance of a statistic this extreme from white noise.
    pub p_value: f64,
}

impl Test {
    const UNDEFINED: Self = Self { statistic: f64::NAN, df: 0, p_value: f64::NAN };

    fn chi_squared(statistic: f64, df: usize) -> Self {
        let p_value = match ChiSquared::new(df as f64) {
            Ok(law) if statistic.is_finite() => law.sf(statistic),
            _ => f64::NAN,
        };
        Self { statistic, df, p_value }
    }
}

fn observed(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().copied().filter(|value| !value.is_nan())
}

fn mean(values: &[f64]) -> f64 {
    observed(values).sum::<f64>() / observed(values).count() as f64
}

/// The deviations from the mean over the largest of them, so that their powers cannot overflow.
/// `None` if the values differ by no more than rounding, which leaves nothing to test.
fn deviations(values: &[f64]) -> Option<Vec<f64>> {
    let mean = mean(values);
    let largest = observed(values).map(|value| (value - mean).abs()).fold(0.0, f64::max);
    (largest > 1e-13 * mean.abs() && largest.is_finite())
        .then(|| values.iter().map(|value| (value - mean) / largest).collect())
}

/// A normal distribution about each fitted value, as wide as the root mean square of the
/// residuals that exist. Their intervals show which observations were surprising.
pub fn fitted_distributions(values: &[f64], fitted: &[f64]) -> Vec<Distribution> {
    let squares: Vec<_> = values.iter().zip(fitted).map(|(y, fit)| (y - fit).powi(2)).collect();
    let sd = mean(&squares).sqrt();
    fitted.iter().map(|&mean| Distribution::normal(mean, sd)).collect()
}
