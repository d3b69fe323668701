//! The fit that the four simple smoothers share: one level for each season.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::limits::MAX_SEASON_LENGTH;
use crate::numeric::{brent, curvature, random, stats};
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Likelihood, Parameter, Result, Series};

/// The range of an estimated weight.
const WEIGHTS: (f64, f64) = (0.01, 0.99);

#[inline]
pub(super) fn moved(level: f64, value: f64, alpha: f64) -> f64 {
    level + alpha * (value - level)
}

/// The observed values of one season.
fn season_of(values: &[f64], season: usize, period: usize) -> Vec<f64> {
    values.iter().skip(season).step_by(period).copied().filter(|value| !value.is_nan()).collect()
}

/// The sum of the squared one-step errors over values that are all observed.
fn squared_errors(values: &[f64], alpha: f64) -> f64 {
    let step = |(level, sum): (f64, f64), &value: &f64| {
        // Each level waits for two operations on the last, where `moved` takes three.
        let value = value - values[0];
        ((1.0 - alpha) * level + alpha * value, sum + (value - level).powi(2))
    };
    values.iter().fold((0.0, 0.0), step).1
}

fn best_weight(values: &[f64]) -> f64 {
    if values[..values.len() - 1].iter().all(|&value| value == values[0]) {
        return 0.5;
    }
    brent::minimize(|alpha| squared_errors(values, alpha), WEIGHTS.0, WEIGHTS.1, 1e-7)
}

/// The state of one season.
#[derive(Clone, Copy)]
struct Level {
    value: f64,
    alpha: f64,
    /// The number of cycles missed since the last observed value.
    missed: usize,
}

pub(super) struct Smoother {
    /// The weight of each season, from that of the first value used.
    alphas: Vec<f64>,
    /// The number of values at the start that are not used.
    skipped: usize,
    estimated: bool,
    sigma: f64,
    /// One for each of the next steps, up to the season length.
    levels: Vec<Level>,
    likelihood: Option<Likelihood>,
}

/// The prediction of each value, and the levels of the steps after them.
fn smooth(values: &[f64], alphas: &[f64], skipped: usize) -> (Vec<f64>, Vec<Level>) {
    let (unused, used) = values.split_at(skipped.min(values.len()));
    let mut levels: Vec<_> =
        alphas.iter().map(|&alpha| Level { value: f64::NAN, alpha, missed: 0 }).collect();
    let mut predictions = Vec::with_capacity(values.len());
    predictions.resize(unused.len(), f64::NAN);
    for cycle in used.chunks(alphas.len()) {
        for (level, &value) in levels.iter_mut().zip(cycle) {
            predictions.push(level.value);
            if value.is_nan() {
                level.missed += 1;
            } else {
                level.value = if level.value.is_nan() {
                    value
                } else {
                    moved(level.value, value, level.alpha)
                };
                level.missed = 0;
            }
        }
    }
    levels.rotate_left(used.len() % alphas.len());
    (predictions, levels)
}

impl Smoother {
    pub(super) fn estimate(
        series: &Series,
        period: usize,
        alpha: Option<f64>,
    ) -> Result<Box<dyn Fitted>> {
        series.require(period, || format!("a season of {period}"))?;
        let values = series.values();
        let spare = values.len() % period;
        // The incomplete first cycle is kept if a season has no other value.
        let needed = (0..spare).any(|season| season_of(values, season + period, period).is_empty());
        let skipped = if needed { 0 } else { spare };
        let weight = |season| match &season_of(&values[skipped..], season, period)[..] {
            [] => 0.5,
            observed => best_weight(observed),
        };
        let alphas = (0..period).map(|season| alpha.unwrap_or_else(|| weight(season))).collect();
        Ok(Box::new(Self::over(values, alphas, skipped, alpha.is_none())?))
    }

    pub(super) fn restore(
        estimates: &Estimates,
        series: &Series,
        estimated: bool,
    ) -> Result<Box<dyn Fitted>> {
        let (alphas, sigma) = (estimates.numbers("alpha")?, estimates.number("sigma")?);
        let shares = alphas.iter().all(|alpha| (0.0..=1.0).contains(alpha));
        if !(1..=MAX_SEASON_LENGTH).contains(&alphas.len()) || !shares || sigma < 0.0 {
            return Err(Error::SavedFit("its estimate `alpha` or `sigma` is out of range".into()));
        }
        let skipped = estimates.count("skipped", 0..=alphas.len() - 1)?;
        series.require(alphas.len(), || format!("a season of {}", alphas.len()))?;
        // A window that holds a single cycle has no values to spare.
        let skipped = skipped.min(series.values().len() - alphas.len());
        Ok(Box::new(Self {
            sigma,
            ..Self::over(series.values(), alphas.to_vec(), skipped, estimated)?
        }))
    }

    fn over(values: &[f64], alphas: Vec<f64>, skipped: usize, estimated: bool) -> Result<Self> {
        let (predictions, levels) = smooth(values, &alphas, skipped);
        if let Some(step) = levels.iter().position(|level| level.value.is_nan()) {
            return Err(Error::Unsuitable(format!(
                "the season of step {} has never been observed; fill the gaps or use a model without a season",
                step + 1
            )));
        }
        let residuals =
            values.iter().zip(&predictions).map(|(value, prediction)| value - prediction);
        let (squares, count) = stats::sum_of_squares(residuals);
        // A season's first error does not depend on its weight, so the weight costs nothing there.
        let weights =
            if estimated { alphas.len().min(count.saturating_sub(alphas.len())) } else { 0 };
        let sigma = (squares / (count - weights) as f64).sqrt();
        let likelihood = (count > 0).then(|| Likelihood::gaussian(squares, weights + 1, count));
        Ok(Self { alphas, skipped, estimated, sigma, levels, likelihood })
    }

    /// The variance of a season's level after `cycles` more unseen values, in units of `σ²`.
    fn drift(level: Level, cycles: usize) -> f64 {
        (level.missed + cycles) as f64 * level.alpha * level.alpha
    }
}

impl Fitted for Smoother {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let period = self.levels.len();
        let points = self.levels.iter().cycle().take(horizon.steps()).map(|level| level.value);
        Ok(Forecast::normal(points.collect(), |step| {
            self.sigma * (1.0 + Self::drift(self.levels[step % period], step / period)).sqrt()
        }))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        smooth(series.values(), &self.alphas, self.skipped).0
    }

    fn estimates(&self) -> Estimates {
        let estimates = Estimates::new().with_numbers("alpha", &*self.alphas);
        estimates.with_count("skipped", self.skipped).with_number("sigma", self.sigma)
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let mut values = shocks.to_vec();
        let mut levels = self.levels.clone();
        // The shocks may have come from the same seed, and must not be drawn again.
        let mut generator = random::generator(!horizon.seed());
        for path in values.chunks_mut(horizon.steps()) {
            levels.copy_from_slice(&self.levels);
            for level in levels.iter_mut().filter(|level| level.missed > 0) {
                let unseen: f64 = generator.sample(StandardNormal);
                level.value += self.sigma * Self::drift(*level, 0).sqrt() * unseen;
            }
            for cycle in path.chunks_mut(self.levels.len()) {
                for (value, level) in cycle.iter_mut().zip(&mut levels) {
                    (*value, level.value) =
                        (level.value + *value, level.value + level.alpha * *value);
                }
            }
        }
        Ok(values)
    }

    fn parameters(&self, series: &Series) -> Vec<Parameter> {
        if !self.estimated {
            return vec![Parameter::new("alpha", self.alphas[0], None)];
        }
        let period = self.alphas.len();
        let parameter = |(season, &alpha): (usize, &f64)| {
            let values = season_of(series.values(), self.skipped + season, period);
            let inside = (alpha - WEIGHTS.0).min(WEIGHTS.1 - alpha) > 1e-6 && values.len() > 2;
            let deviance = |at: &[f64]| squared_errors(&values, at[0]) / (self.sigma * self.sigma);
            let error = inside.then(|| curvature::standard_errors(deviance, &[alpha], &[1e-4])[0]);
            let name = match period {
                1 => "alpha".to_owned(),
                _ => format!("alpha_{}", (self.skipped + season) % period + 1),
            };
            Parameter::new(name, alpha, error.flatten())
        };
        self.alphas.iter().enumerate().map(parameter).collect()
    }

    fn likelihood(&self) -> Option<Likelihood> {
        self.likelihood
    }
}
