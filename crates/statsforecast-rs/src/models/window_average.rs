//! Means of the latest observations.

use crate::limits::{MAX_SEASON_LENGTH, check_count, check_season};
use crate::numeric::{paths, stats};
use crate::text::settings;
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Model, Result, Series};

settings! {
    /// Forecasts the mean of the latest observations.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::WindowAverage};
    ///
    /// let fit = WindowAverage::new(2).fit(&[443.0, 410.0, 420.0, 532.0])?;
    /// assert_eq!(fit.predict(1)?.points(), [476.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the simple moving average (see Svetunkov and Petropoulos, *Old dog, new tricks: a
    /// modelling view of simple moving averages*, 2018). With `T` observations and a window of `w`,
    /// at every step `h`:
    ///
    /// ```text
    /// forecast[h] = (y[T] + y[T-1] + ... + y[T-w+1]) / w
    /// variance[h] = σ²
    /// ```
    ///
    /// `σ²` is the mean squared one-step error. Missing values within the window are skipped.
    ///
    /// The paper feeds each forecast back into the window. Here the level is taken to be steady, so
    /// neither the forecast nor its interval changes with `h`. statsforecast has the same forecast,
    /// but no formula for its intervals.
    pub struct WindowAverage(window_size: usize) {
        /// The number of steps to average.
        value window_size: usize,
    }
    examples: ["WindowAverage(3)"]
}

settings! {
    /// Forecasts the mean of the latest observations from the same season.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonalWindowAverage};
    ///
    /// let model = SeasonalWindowAverage::new(2).season_length(2);
    /// assert_eq!(model.fit(&[1.0, 10.0, 3.0, 20.0])?.predict(2)?.points(), [2.0, 15.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This applies the simple moving average (see Svetunkov and Petropoulos, *Old dog, new tricks:
    /// a modelling view of simple moving averages*, 2018) to each step of the season apart. With
    /// `T` observations, a season of `m` steps and a window of `w` seasons, for `h` from 1 to `m`:
    ///
    /// ```text
    /// forecast[h] = (y[T+h-m] + y[T+h-2m] + ... + y[T+h-wm]) / w
    /// variance[h] = σ²
    /// ```
    ///
    /// Later seasons repeat these forecasts. `σ²` and missing values are treated as by
    /// [`WindowAverage`].
    pub struct SeasonalWindowAverage(window_size: usize) {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The number of seasons to average.
        value window_size: usize,
    }
    examples: ["SeasonalWindowAverage(4,window_size=2)"]
}

impl WindowAverage {
    fn seasonal(&self) -> SeasonalWindowAverage {
        SeasonalWindowAverage::new(self.window_size).season_length(1)
    }
}

impl Model for WindowAverage {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.seasonal().estimate(series)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.seasonal().restore(estimates, series)
    }

    fn validate(&self) -> Result<()> {
        self.seasonal().validate()
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        self.seasonal().quick_points(series, origins, steps, points)
    }
}

impl Model for SeasonalWindowAverage {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let window = Window { lag: series.season_or(self.season_length), size: self.window_size };
        let mut fit = Averages::over(series, window, f64::NAN)?;
        fit.sigma = stats::residual_sd(fit.innovations(series), 0);
        Ok(Box::new(fit))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        let window =
            Window { lag: estimates.count("lag", 1..=MAX_SEASON_LENGTH)?, size: self.window_size };
        Ok(Box::new(Averages::over(series, window, estimates.number("sigma")?)?))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        check_count("window_size", self.window_size, MAX_SEASON_LENGTH)
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        let window = Window { lag: series.season_or(self.season_length), size: self.window_size };
        if origins[0] < window.span() {
            return false;
        }
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            for step in 0..points.len() {
                points[step] = match step.checked_sub(window.lag) {
                    Some(earlier) => points[earlier],
                    None => window.mean_before(series.values(), origin + step),
                };
            }
        }
        true
    }
}

#[derive(Clone, Copy)]
struct Window {
    lag: usize,
    size: usize,
}

impl Window {
    fn span(self) -> usize {
        self.lag.saturating_mul(self.size)
    }

    /// The mean of the window that predicts `position`; NaN if it is not full or all missing.
    fn mean_before(self, values: &[f64], position: usize) -> f64 {
        let Some(start) = position.checked_sub(self.span()) else { return f64::NAN };
        stats::mean((0..self.size).map(|index| &values[start + index * self.lag]))
    }
}

struct Averages {
    window: Window,
    sigma: f64,
    next_season: Vec<f64>,
}

impl Averages {
    fn over(series: &Series, window: Window, sigma: f64) -> Result<Self> {
        let values = series.values();
        if values.len() < window.span() {
            let subject = match window.lag {
                1 => format!("a window of {}", window.size),
                lag => format!("a window of {} seasons of {lag}", window.size),
            };
            return Err(Error::too_short(series.observed(), window.span(), subject));
        }
        let next_season: Vec<_> =
            (0..window.lag).map(|step| window.mean_before(values, values.len() + step)).collect();
        if next_season.iter().any(|mean| mean.is_nan()) {
            return Err(Error::Unsuitable(
                "every value in the latest window is missing; widen the window or fill the gaps"
                    .into(),
            ));
        }
        Ok(Self { window, sigma, next_season })
    }

    fn points(&self, horizon: &Horizon) -> Vec<f64> {
        self.next_season.iter().copied().cycle().take(horizon.steps()).collect()
    }
}

impl Fitted for Averages {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        Ok(Forecast::normal(self.points(horizon), |_| self.sigma))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let values = series.values();
        (0..values.len()).map(|position| self.window.mean_before(values, position)).collect()
    }

    fn estimates(&self) -> Estimates {
        Estimates::new().with_count("lag", self.window.lag).with_number("sigma", self.sigma)
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        Ok(paths::linear(&self.points(horizon), &[1.0], shocks))
    }
}
