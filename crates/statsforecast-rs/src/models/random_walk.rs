//! The naive, seasonal naive and drift methods: random walks at some lag.

use crate::limits::{MAX_SEASON_LENGTH, check_season};
use crate::numeric::stats;
use crate::text::{choices, settings};
use crate::{
    Error, Estimates, Fitted, Forecast, Horizon, Likelihood, Model, Parameter, Result, Series,
};

settings! {
    /// Forecasts the last observation.
    ///
    /// The variance `h` steps ahead is `σ² h`, where `σ²` is the mean squared change (Hyndman and
    /// Athanasopoulos, *Forecasting: Principles and Practice*, section 5.5). Missing values keep
    /// their place in time: steps are counted from the last observed value.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::Naive};
    ///
    /// let forecast = Naive::new().fit(&[754.0, 756.0, 758.0])?.predict(4)?;
    /// assert_eq!(forecast.points(), [758.0; 4]);
    /// assert_eq!(forecast.distributions().unwrap()[3].std_dev(), 4.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct Naive() {}
    examples: ["Naive"]
}

settings! {
    /// Forecasts the last observation from the same season.
    ///
    /// The variance is `σ² k`, where `k` counts the seasons since that observation and `σ²` is the
    /// mean squared seasonal change. Fails unless every season has been observed.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::SeasonalNaive};
    ///
    /// let fit = SeasonalNaive::new().season_length(4).fit(&[443.0, 410.0, 420.0, 532.0, 433.0])?;
    /// assert_eq!(fit.predict(4)?.points(), [410.0, 420.0, 532.0, 433.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct SeasonalNaive() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
    }
    examples: ["SeasonalNaive(4)"]
}

settings! {
    /// Extends the line from the first observation to the last.
    ///
    /// With `T` observations, the variance `h` steps ahead is `σ² h (1 + h / (T - 1))`. As in the
    /// book, `σ²` is the sum of squared residuals over `T - 2`; statsforecast divides by `T - 1`.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::RandomWalkWithDrift};
    ///
    /// let fit = RandomWalkWithDrift::new().fit(&[10.0, 13.0, 14.0, 16.0])?;
    /// assert_eq!(fit.predict(2)?.points(), [18.0, 20.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct RandomWalkWithDrift() as "RWD" {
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
}

impl SeasonalNaive {
    fn lacks_season(&self, series: &Series) -> bool {
        self.season_length.is_none() && series.seasons().is_empty()
    }
}

impl Model for SeasonalNaive {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let walk = Walk::estimate(series, series.season_or(self.season_length), None, 0)?;
        Ok(Box::new(Walk { lacks_season: self.lacks_season(series), ..walk }))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        let walk = Walk::restore(estimates, series)?;
        Ok(Box::new(Walk { lacks_season: self.lacks_season(series), ..walk }))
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
}

impl Model for RandomWalkWithDrift {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        series.require(2, || "a drift".into())?;
        let values = series.values();
        let span = values.iter().rposition(|value| !value.is_nan()).unwrap_or(0);
        let drift = Drift { slope: (values[span] - values[0]) / span as f64, span };
        Ok(Box::new(Walk::estimate(
            series,
            1,
            Some(drift),
            usize::from(self.variance == DriftVariance::Book),
        )?))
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
            let last = series.values()[origin - 1];
            let slope = (last - series.values()[0]) / (origin - 1) as f64;
            points
                .iter_mut()
                .zip(1..)
                .for_each(|(point, step)| *point = last + slope * f64::from(step));
        }
        true
    }
}

#[derive(Clone, Copy)]
struct Drift {
    slope: f64,
    /// The number of steps over which the slope was measured.
    span: usize,
}

/// The latest observed value of one season, and how many lags the next one lies after it.
#[derive(Clone, Copy)]
struct Anchor {
    value: f64,
    lags: f64,
}

struct Walk {
    drift: Option<Drift>,
    sigma: f64,
    /// One for each of the next steps, up to the lag.
    anchors: Vec<Anchor>,
    likelihood: Option<Likelihood>,
    lacks_season: bool,
}

/// Calls `visit` with each value and the anchor that predicts it; returns the anchors left.
fn walk(values: &[f64], lag: usize, mut visit: impl FnMut(f64, Anchor)) -> Vec<Anchor> {
    let mut anchors = vec![Anchor { value: f64::NAN, lags: 1.0 }; lag];
    for season in values.chunks(lag) {
        for (&value, anchor) in season.iter().zip(&mut anchors) {
            visit(value, *anchor);
            *anchor = match value.is_nan() {
                true => Anchor { lags: anchor.lags + 1.0, ..*anchor },
                false => Anchor { value, lags: 1.0 },
            };
        }
    }
    anchors.rotate_left(values.len() % lag);
    anchors
}

impl Anchor {
    fn prediction(self, drift: Option<Drift>) -> f64 {
        drift.map_or(self.value, |drift| self.value + drift.slope * self.lags)
    }

    /// The error on the scale of one lag: across a gap, it is a sum of several.
    fn innovation(self, value: f64, drift: Option<Drift>) -> f64 {
        (value - self.prediction(drift)) / self.lags.sqrt()
    }
}

impl Walk {
    fn estimate(
        series: &Series,
        lag: usize,
        drift: Option<Drift>,
        deducted: usize,
    ) -> Result<Self> {
        Self::over(series, lag, drift, |innovations| {
            stats::residual_sd(innovations.iter().copied(), deducted)
        })
    }

    fn restore(estimates: &Estimates, series: &Series) -> Result<Self> {
        let drift = match estimates.contains("drift") {
            true => Some(Drift {
                slope: estimates.number("drift")?,
                span: estimates.count("span", 1..=usize::MAX)?,
            }),
            false => None,
        };
        let sigma = estimates.number("sigma")?;
        Self::over(series, estimates.count("lag", 1..=MAX_SEASON_LENGTH)?, drift, |_| sigma)
    }

    fn over(
        series: &Series,
        lag: usize,
        drift: Option<Drift>,
        sigma: impl FnOnce(&[f64]) -> f64,
    ) -> Result<Self> {
        series.require(lag, || format!("a season of {lag}"))?;
        let mut innovations = Vec::with_capacity(series.values().len());
        let mut log_spread = 0.0;
        let anchors = walk(series.values(), lag, |value, anchor| {
            let innovation = anchor.innovation(value, drift);
            if anchor.lags > 1.0 && !innovation.is_nan() {
                log_spread += 0.5 * anchor.lags.ln();
            }
            innovations.push(innovation);
        });
        if let Some(step) = anchors.iter().position(|anchor| anchor.value.is_nan()) {
            return Err(Error::Unsuitable(format!(
                "the season of step {} has never been observed; fill the gaps or use a model without a season",
                step + 1
            )));
        }
        let (squares, count) = stats::sum_of_squares(innovations.iter().copied());
        let likelihood = (count > 0).then(|| {
            let own = Likelihood::gaussian(squares, 1 + usize::from(drift.is_some()), count);
            Likelihood { log_likelihood: own.log_likelihood - log_spread, ..own }
        });
        Ok(Self { drift, sigma: sigma(&innovations), anchors, likelihood, lacks_season: false })
    }

    fn anchor(&self, step: usize) -> Anchor {
        let anchor = self.anchors[step % self.anchors.len()];
        Anchor { lags: anchor.lags + (step / self.anchors.len()) as f64, ..anchor }
    }

    fn each(&self, series: &Series, f: impl Fn(f64, Anchor) -> f64) -> Vec<f64> {
        let mut results = Vec::with_capacity(series.values().len());
        walk(series.values(), self.anchors.len(), |value, anchor| results.push(f(value, anchor)));
        results
    }
}

impl Fitted for Walk {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let points = (0..horizon.steps()).map(|step| self.anchor(step).prediction(self.drift));
        Ok(Forecast::normal(points.collect(), |step| {
            let lags = self.anchor(step).lags;
            let slope_doubt = self.drift.map_or(0.0, |drift| lags / drift.span as f64);
            self.sigma * (lags * (1.0 + slope_doubt)).sqrt()
        }))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        self.each(series, |_, anchor| anchor.prediction(self.drift))
    }

    fn innovations(&self, series: &Series) -> Vec<f64> {
        self.each(series, |value, anchor| anchor.innovation(value, self.drift))
    }

    fn estimates(&self) -> Estimates {
        let estimates =
            Estimates::new().with_count("lag", self.anchors.len()).with_number("sigma", self.sigma);
        match self.drift {
            Some(drift) => {
                estimates.with_number("drift", drift.slope).with_count("span", drift.span)
            }
            None => estimates,
        }
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let lag = self.anchors.len();
        let mut values = shocks.to_vec();
        for path in values.chunks_mut(horizon.steps()) {
            for step in 0..path.len() {
                let anchor = match step.checked_sub(lag) {
                    Some(earlier) => Anchor { value: path[earlier], lags: 1.0 },
                    None => self.anchors[step],
                };
                path[step] = anchor.prediction(self.drift) + path[step] * anchor.lags.sqrt();
            }
        }
        Ok(values)
    }

    fn notes(&self) -> Vec<String> {
        let note = "no season is known, so this is the naive forecast; set `season_length`";
        self.lacks_season.then(|| note.into()).into_iter().collect()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let slope = |own: Drift| {
            Parameter::new("drift", own.slope, Some(self.sigma / (own.span as f64).sqrt()))
        };
        self.drift.map(slope).into_iter().collect()
    }

    fn likelihood(&self) -> Option<Likelihood> {
        self.likelihood
    }
}
