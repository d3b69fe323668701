//! Simple exponential smoothing, of a whole series or of each season apart.

mod smoother;

use smoother::{Smoother, moved};

use crate::limits::{check_season, check_share};
use crate::text::settings;
use crate::{Estimates, Fitted, Model, Result, Series};

settings! {
    /// Forecasts a mean whose weights decay by a fixed share at each step back.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SimpleExponentialSmoothing};
    ///
    /// let fit = SimpleExponentialSmoothing::new(0.5).fit(&[4.0, 8.0, 10.0])?;
    /// assert_eq!(fit.predict(2)?.points(), [8.0, 8.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// A level `l` starts at the first value, and moves a share `α` of the way to each new one
    /// (Brown, *Statistical Forecasting for Inventory Control*, 1959). With `T` observations, `h`
    /// steps ahead:
    ///
    /// ```text
    /// l[t] = l[t-1] + α (y[t] - l[t-1])
    /// forecast[h] = l[T]
    /// variance[h] = σ² (1 + (h - 1) α²)
    /// ```
    ///
    /// `σ²` is the mean squared one-step error. A missing value leaves the level as it is. The
    /// variance is that of ETS(A,N,N); statsforecast has only conformal intervals.
    pub struct SimpleExponentialSmoothing(alpha: f64) {
        /// The weight of the newest value, from 0 to 1.
        value alpha: f64,
    }
    examples: ["SimpleExponentialSmoothing(0.3)"]
}

settings! {
    /// Simple exponential smoothing with the weight that gives the least squared one-step errors.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SimpleExponentialSmoothingOptimized};
    ///
    /// // Only a weight of one quarter predicts the last value.
    /// let fit = SimpleExponentialSmoothingOptimized::new().fit(&[0.0, 8.0, 2.0])?;
    /// assert!((fit.parameters()[0].value - 0.25).abs() < 1e-6);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`SimpleExponentialSmoothing`] (Brown, *Statistical Forecasting for Inventory
    /// Control*, 1959), with the weight `α` estimated:
    ///
    /// ```text
    /// l[t] = l[t-1] + α (y[t] - l[t-1])
    /// α minimises Σ (y[t] - l[t-1])²
    /// ```
    ///
    /// The weight lies between 0.01 and 0.99, and is 0.5 where the errors do not depend on it.
    pub struct SimpleExponentialSmoothingOptimized() {}
    examples: ["SimpleExponentialSmoothingOptimized"]
}

settings! {
    /// Simple exponential smoothing of each season apart.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonalExponentialSmoothing};
    ///
    /// let fit = SeasonalExponentialSmoothing::new(0.5).season_length(2).fit(&[2.0, 10.0, 4.0, 20.0])?;
    /// assert_eq!(fit.predict(3)?.points(), [3.0, 15.0, 3.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// Each step of the season has a level `l`, which is smoothed as by
    /// [`SimpleExponentialSmoothing`] (Brown, *Statistical Forecasting for Inventory Control*,
    /// 1959). With `T` observations and a season of `m` steps, `h` steps ahead:
    ///
    /// ```text
    /// l[t] = l[t-m] + α (y[t] - l[t-m])
    /// k = h / m, rounded up
    /// forecast[h] = l[T + h - k m]
    /// variance[h] = σ² (1 + (k - 1) α²)
    /// ```
    ///
    /// `σ²` is the mean squared one-step error of the whole series. As in statsforecast, only whole
    /// cycles counted back from the end are used, so the first few values may play no part. The fit
    /// fails unless every step of the season has been observed.
    pub struct SeasonalExponentialSmoothing(alpha: f64) {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The weight of the newest value, from 0 to 1.
        value alpha: f64,
    }
    examples: ["SeasonalExponentialSmoothing(4,0.3)"]
}

settings! {
    /// Seasonal exponential smoothing with the best weight for each season.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonalExponentialSmoothingOptimized};
    ///
    /// let model = SeasonalExponentialSmoothingOptimized::new().season_length(2);
    /// let forecast = model.fit(&[0.0, 5.0, 8.0, 5.0, 2.0, 5.0])?.predict(2)?;
    /// assert!((forecast.points()[0] - 2.0).abs() < 1e-6 && forecast.points()[1] == 5.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`SeasonalExponentialSmoothing`] (Brown, *Statistical Forecasting for Inventory
    /// Control*, 1959), with a weight `α[j]` estimated for each step `j` of a season of `m`. Over
    /// the times `t` that fall on that step:
    ///
    /// ```text
    /// l[t] = l[t-m] + α[j] (y[t] - l[t-m])
    /// α[j] minimises Σ (y[t] - l[t-m])²
    /// ```
    ///
    /// Each weight is bounded as in [`SimpleExponentialSmoothingOptimized`].
    pub struct SeasonalExponentialSmoothingOptimized() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
    }
    examples: ["SeasonalExponentialSmoothingOptimized(4)"]
}

impl Model for SimpleExponentialSmoothing {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::estimate(series, 1, Some(self.alpha))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::restore(estimates, series, false)
    }

    fn validate(&self) -> Result<()> {
        check_share("alpha", self.alpha)
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        let values = series.values();
        let (mut level, mut seen) = (values[0], 1);
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            level = values[seen..origin]
                .iter()
                .fold(level, |level, &value| moved(level, value, self.alpha));
            seen = origin;
            points.fill(level);
        }
        true
    }
}

impl Model for SimpleExponentialSmoothingOptimized {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::estimate(series, 1, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::restore(estimates, series, true)
    }
}

impl Model for SeasonalExponentialSmoothing {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::estimate(series, series.season_or(self.season_length), Some(self.alpha))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::restore(estimates, series, false)
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)?;
        check_share("alpha", self.alpha)
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        let (values, period) = (series.values(), series.season_or(self.season_length));
        if origins[0] < period {
            return false;
        }
        let (mut levels, mut seen) = (vec![0.0; period], 0);
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            // Levels carry over only between origins that are whole cycles apart.
            if seen == 0 || !(origin - seen).is_multiple_of(period) {
                seen = origin % period + period;
                levels.copy_from_slice(&values[seen - period..seen]);
            }
            for cycle in values[seen..origin].chunks(period) {
                levels
                    .iter_mut()
                    .zip(cycle)
                    .for_each(|(level, &value)| *level = moved(*level, value, self.alpha));
            }
            seen = origin;
            points.iter_mut().zip(levels.iter().cycle()).for_each(|(point, level)| *point = *level);
        }
        true
    }
}

impl Model for SeasonalExponentialSmoothingOptimized {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::estimate(series, series.season_or(self.season_length), None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Smoother::restore(estimates, series, true)
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)
    }
}
