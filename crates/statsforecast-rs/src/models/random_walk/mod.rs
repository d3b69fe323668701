//! The naive, seasonal naive and drift methods: random walks at some lag.

mod walk;

use crate::limits::check_season;
use crate::text::{choices, settings};
use crate::{Estimates, Fitted, Model, Result, Series};
use walk::{Drift, Walk, complete_spreads};

settings! {
    /// Forecasts the last observation.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::Naive};
    ///
    /// let forecast = Naive::new().fit(&[754.0, 756.0, 758.0])?.predict(4)?;
    /// assert_eq!(forecast.points(), [758.0; 4]);
    /// assert_eq!(forecast.distributions().unwrap()[3].std_dev(), 4.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the naive method (Hyndman and Athanasopoulos, *Forecasting: Principles and
    /// Practice*, 3rd edition, 2021, sections 5.2 and 5.5). With `y[T]` the last observation, `h`
    /// steps ahead:
    ///
    /// ```text
    /// forecast[h] = y[T]
    /// variance[h] = σ² h
    /// ```
    ///
    /// `σ²` is the mean squared change from one step to the next. Missing values keep their place
    /// in time: steps are counted from the last observed value.
    pub struct Naive() {}
    examples: ["Naive"]
}

settings! {
    /// Forecasts the last observation from the same season.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonalNaive};
    ///
    /// let fit = SeasonalNaive::new().season_length(4).fit(&[443.0, 410.0, 420.0, 532.0, 433.0])?;
    /// assert_eq!(fit.predict(4)?.points(), [410.0, 420.0, 532.0, 433.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the seasonal naive method (Hyndman and Athanasopoulos, *Forecasting: Principles and
    /// Practice*, 3rd edition, 2021, sections 5.2 and 5.5). With `T` observations and a season of
    /// `m` steps, the value `h` steps ahead was last seen `k` seasons before:
    ///
    /// ```text
    /// k = h / m, rounded up
    /// forecast[h] = y[T + h - k m]
    /// variance[h] = σ² k
    /// ```
    ///
    /// `σ²` is the mean squared change from one season to the next. If that value is missing, `k`
    /// grows until it reaches an observed one. The fit fails unless every step of the season has
    /// been observed.
    pub struct SeasonalNaive() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
    }
    examples: ["SeasonalNaive(4)"]
}

settings! {
    /// Extends the line from the first observation to the last.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::RandomWalkWithDrift};
    ///
    /// let fit = RandomWalkWithDrift::new().fit(&[10.0, 13.0, 14.0, 16.0])?;
    /// assert_eq!(fit.predict(2)?.points(), [18.0, 20.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the drift method (Hyndman and Athanasopoulos, *Forecasting: Principles and
    /// Practice*, 3rd edition, 2021, sections 5.2 and 5.5). With `T` observations, `h` steps ahead:
    ///
    /// ```text
    /// drift = (y[T] - y[1]) / (T - 1)
    /// forecast[h] = y[T] + h drift
    /// variance[h] = σ² h (1 + h / (T - 1))
    /// ```
    ///
    /// A residual is the change from one step to the next, less the drift. As in the book, `σ²` is
    /// the sum of squared residuals over `T - 2`; statsforecast divides by `T - 1`.
    pub struct RandomWalkWithDrift() {
        /// Whose formula gives the variance: `book` or `statsforecast`.
        value variance: DriftVariance = DriftVariance::Book,
    }
    examples: ["RandomWalkWithDrift"]
}

choices! {
    /// The divisor of the drift method's residual variance.
    pub enum DriftVariance {
        /// `T - 2`, which allows for the estimated slope.
        Book = "book",
        /// `T - 1`, which gives slightly narrower intervals.
        Statsforecast = "statsforecast",
    }
}

impl Model for Naive {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Walk::estimate(series, 1, None, 0)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Walk::restore(estimates, series)?))
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            points.fill(series.values()[origin - 1]);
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
            complete_spreads(&series.values()[..origin], 1, None, 0, spreads);
        }
        true
    }
}

impl SeasonalNaive {
    fn lacks_season(&self, series: &Series) -> bool {
        self.season_length.is_none() && series.seasons().is_empty()
    }
}

impl Model for SeasonalNaive {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let walk = Walk::estimate(series, series.season_or(self.season_length), None, 0)?;
        Ok(Box::new(walk.lacking_season(self.lacks_season(series))))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        let walk = Walk::restore(estimates, series)?;
        Ok(Box::new(walk.lacking_season(self.lacks_season(series))))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        let lag = series.season_or(self.season_length);
        if origins[0] < lag || self.lacks_season(series) {
            return false;
        }
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            let season = &series.values()[origin - lag..origin];
            points.iter_mut().zip(season.iter().cycle()).for_each(|(point, value)| *point = *value);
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
        let lag = series.season_or(self.season_length);
        if origins[0] < lag {
            return false;
        }
        for (&origin, spreads) in origins.iter().zip(spreads.chunks_mut(steps)) {
            complete_spreads(&series.values()[..origin], lag, None, 0, spreads);
        }
        true
    }
}

impl RandomWalkWithDrift {
    /// The degrees of freedom that the slope takes from the variance.
    fn deducted(&self) -> usize {
        usize::from(self.variance == DriftVariance::Book)
    }
}

impl Model for RandomWalkWithDrift {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        series.require(2, || "a drift".into())?;
        let drift = Drift::of(series.values());
        Ok(Box::new(Walk::estimate(series, 1, Some(drift), self.deducted())?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Walk::restore(estimates, series)?))
    }

    fn quick_points(
        &self,
        series: &Series,
        origins: &[usize],
        steps: usize,
        points: &mut [f64],
    ) -> bool {
        if origins[0] < 2 {
            return false;
        }
        for (&origin, points) in origins.iter().zip(points.chunks_mut(steps)) {
            let (drift, last) =
                (Drift::of(&series.values()[..origin]), series.values()[origin - 1]);
            for (point, step) in points.iter_mut().zip(1..) {
                *point = drift.after(last, f64::from(step));
            }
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
            let values = &series.values()[..origin];
            complete_spreads(values, 1, Some(Drift::of(values)), self.deducted(), spreads);
        }
        true
    }
}
