//! The fit that the random walks share.

use tsframe::Hint;

use crate::limits::MAX_SEASON_LENGTH;
use crate::numeric::stats;
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Likelihood, Parameter, Result, Series};

#[derive(Clone, Copy)]
pub(super) struct Drift {
    slope: f64,
    /// The number of steps over which the slope was measured.
    span: usize,
}

impl Drift {
    /// The slope from the first value to the last that is observed.
    pub(super) fn of(values: &[f64]) -> Self {
        let span = values.iter().rposition(|value| !value.is_nan()).unwrap_or(0);
        Self { slope: (values[span] - values[0]) / span as f64, span }
    }

    pub(super) fn after(self, value: f64, steps: f64) -> f64 {
        value + self.slope * steps
    }
}

/// The standard deviation of a forecast that lies so many `lags` after its anchor.
fn spread(sigma: f64, lags: f64, drift: Option<Drift>) -> f64 {
    let slope_doubt = drift.map_or(0.0, |drift| lags / drift.span as f64);
    sigma * (lags * (1.0 + slope_doubt)).sqrt()
}

/// Writes the standard deviations that a [`Walk`] would give after `values`, which have no gaps.
pub(super) fn complete_spreads(
    values: &[f64],
    lag: usize,
    drift: Option<Drift>,
    deducted: usize,
    spreads: &mut [f64],
) {
    let errors = (values.iter().zip(&values[lag..]))
        .map(|(&value, later)| later - Anchor { value, lags: 1.0 }.prediction(drift));
    let sigma = stats::residual_sd(errors, deducted);
    for (season, lags) in spreads.chunks_mut(lag).zip(1..) {
        season.fill(spread(sigma, f64::from(lags), drift));
    }
}

/// The latest observed value of one season, and how many lags the next one lies after it.
#[derive(Clone, Copy)]
struct Anchor {
    value: f64,
    lags: f64,
}

pub(super) struct Walk {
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
            *anchor = if value.is_nan() {
                Anchor { lags: anchor.lags + 1.0, ..*anchor }
            } else {
                Anchor { value, lags: 1.0 }
            };
        }
    }
    anchors.rotate_left(values.len() % lag);
    anchors
}

impl Anchor {
    fn prediction(self, drift: Option<Drift>) -> f64 {
        drift.map_or(self.value, |drift| drift.after(self.value, self.lags))
    }

    /// The error on the scale of one lag: across a gap, it is a sum of several.
    fn innovation(self, value: f64, drift: Option<Drift>) -> f64 {
        let error = value - self.prediction(drift);
        if self.lags > 1.0 { error / self.lags.sqrt() } else { error }
    }
}

impl Walk {
    pub(super) fn estimate(
        series: &Series,
        lag: usize,
        drift: Option<Drift>,
        deducted: usize,
    ) -> Result<Self> {
        Self::over(series, lag, drift, |innovations| {
            stats::residual_sd(innovations.iter().copied(), deducted)
        })
    }

    pub(super) fn restore(estimates: &Estimates, series: &Series) -> Result<Self> {
        let drift = if estimates.contains("drift") {
            Some(Drift {
                slope: estimates.number("drift")?,
                span: estimates.count("span", 1..=usize::MAX)?,
            })
        } else {
            None
        };
        let sigma = estimates.number("sigma")?;
        Self::over(series, estimates.count("lag", 1..=MAX_SEASON_LENGTH)?, drift, |_| sigma)
    }

    pub(super) fn lacking_season(self, lacks_season: bool) -> Self {
        Self { lacks_season, ..self }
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
            let gaussian = Likelihood::gaussian(squares, 1 + usize::from(drift.is_some()), count);
            Likelihood { log_likelihood: gaussian.log_likelihood - log_spread, ..gaussian }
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
            spread(self.sigma, self.anchor(step).lags, self.drift)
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
        let note = || {
            format!("no season is known, so this is the naive forecast; set {}", Hint::SeasonLength)
        };
        self.lacks_season.then(note).into_iter().collect()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let slope = |drift: Drift| {
            Parameter::new("drift", drift.slope, Some(self.sigma / (drift.span as f64).sqrt()))
        };
        self.drift.map(slope).into_iter().collect()
    }

    fn likelihood(&self) -> Option<Likelihood> {
        self.likelihood
    }
}
