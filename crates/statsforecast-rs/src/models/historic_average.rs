//! The mean method.

use crate::numeric::{paths, stats};
use crate::text::settings;
use crate::{Estimates, Fitted, Forecast, Horizon, Likelihood, Model, Parameter, Result, Series};

settings! {
    /// Forecasts the mean of all observations.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::HistoricAverage};
    ///
    /// let fit = HistoricAverage::new().fit(&[443.0, 410.0, 420.0, 532.0])?;
    /// assert_eq!(fit.predict(1)?.points(), [451.25]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the mean method (Hyndman and Athanasopoulos, *Forecasting: Principles and Practice*,
    /// 3rd edition, 2021, sections 5.2 and 5.5). With `T` observations, at every step `h`:
    ///
    /// ```text
    /// forecast[h] = (y[1] + ... + y[T]) / T
    /// variance[h] = σ² (1 + 1/T)
    /// ```
    ///
    /// `σ²` is the sum of squared residuals over `T - 1`. Missing values are skipped.
    pub struct HistoricAverage() {}
    examples: ["HistoricAverage"]
}

impl Model for HistoricAverage {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let (mean, sigma) = mean_and_sigma(series.values());
        Ok(Box::new(Mean::over(series, mean, sigma, series.observed())))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        let count = estimates.count("observations", 1..=usize::MAX)?;
        Ok(Box::new(Mean::over(
            series,
            estimates.number("mean")?,
            estimates.number("sigma")?,
            count,
        )))
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        let values = series.values();
        let (mut sum, mut summed) = (0.0, 0);
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            // Summed as `stats::mean` does, so that both routes agree to the last digit.
            sum = values[summed..origin].iter().fold(sum, |sum, value| sum + (value - values[0]));
            summed = origin;
            points.fill(values[0] + sum / origin as f64);
        }
        true
    }

    fn quick_spreads(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        spreads: &mut [f64],
    ) -> bool {
        for (&origin, spreads) in origins.iter().zip(spreads.chunks_mut(steps)) {
            let (_, sigma) = mean_and_sigma(&series.values()[..origin]);
            spreads.fill(spread(sigma, origin));
        }
        true
    }
}

fn mean_and_sigma(values: &[f64]) -> (f64, f64) {
    let mean = stats::mean(values);
    (mean, stats::residual_sd(values.iter().map(|value| value - mean), 1))
}

/// The standard deviation of a forecast from `count` observations.
fn spread(sigma: f64, count: usize) -> f64 {
    sigma * (1.0 + 1.0 / count as f64).sqrt()
}

struct Mean {
    mean: f64,
    sigma: f64,
    /// The number of observations behind the estimates.
    count: usize,
    likelihood: Likelihood,
}

impl Mean {
    fn over(series: &Series, mean: f64, sigma: f64, count: usize) -> Self {
        let (squares, observed) =
            stats::sum_of_squares(series.values().iter().map(|value| value - mean));
        Self { mean, sigma, count, likelihood: Likelihood::gaussian(squares, 2, observed) }
    }
}

impl Fitted for Mean {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let sd = spread(self.sigma, self.count);
        Ok(Forecast::normal(vec![self.mean; horizon.steps()], |_| sd))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        vec![self.mean; series.values().len()]
    }

    fn estimates(&self) -> Estimates {
        Estimates::new()
            .with_number("mean", self.mean)
            .with_number("sigma", self.sigma)
            .with_count("observations", self.count)
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        Ok(paths::linear(&vec![self.mean; horizon.steps()], &[1.0], shocks))
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        vec![Parameter::new("mean", self.mean, Some(self.sigma / (self.count as f64).sqrt()))]
    }

    fn likelihood(&self) -> Option<Likelihood> {
        Some(self.likelihood)
    }
}
