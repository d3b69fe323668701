//! An intermittent-demand model with its parameters known.

use std::borrow::Cow;

use rand::RngExt;
use tsframe::Distribution;

use super::aggregated::{Aggregated, MOST_WIDTHS};
use super::censored::{self, Censored};
use super::scatter::Scatter;
use super::split::{Croston, Tsb};
use crate::numeric::{paths, random, stats};
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Parameter, Result, Series};

/// The scatter is learnt from at most this many of the latest forecasts.
const LATEST_FORECASTS: usize = 256;

pub(super) enum Method {
    Croston(Croston),
    Tsb(Tsb),
    Aggregated(Aggregated),
}

impl Method {
    /// The forecast from the first value, the first two, and so on up to all of them.
    fn rates(&self, values: &[f64]) -> Vec<f64> {
        let (mut rates, origins) = (Vec::with_capacity(values.len()), 1..=values.len());
        match self {
            Self::Croston(croston) => croston.rates_at(values, origins, |rate| rates.push(rate)),
            Self::Tsb(tsb) => tsb.rates_at(values, origins, |rate| rates.push(rate)),
            Self::Aggregated(buckets) => return buckets.rates(values),
        }
        rates
    }

    /// Roughly the weight of one period in the forecast, where a `share` of periods have demand.
    fn weight(&self, share: f64) -> f64 {
        match self {
            Self::Croston(croston) => croston.size_alpha * share,
            Self::Tsb(tsb) => tsb.size_alpha * share + tsb.probability_alpha * (1.0 - share),
            Self::Aggregated(buckets) => {
                let weights = buckets.widths().map(|(width, alpha)| alpha / width as f64);
                weights.sum::<f64>() / buckets.alphas.len() as f64
            }
        }
    }

    /// The parameters that are single numbers.
    fn numbers(&self) -> Vec<(&'static str, f64)> {
        match self {
            Self::Croston(croston) => vec![
                ("alpha_d", croston.size_alpha),
                ("alpha_i", croston.interval_alpha),
                ("correction", croston.correction),
            ],
            Self::Tsb(tsb) => vec![("alpha_d", tsb.size_alpha), ("alpha_p", tsb.probability_alpha)],
            Self::Aggregated(_) => Vec::new(),
        }
    }

    fn restore(estimates: &Estimates) -> Result<Self> {
        let share = |name| estimates.number_in(name, 0.0..=1.0);
        if estimates.contains("alpha_p") {
            let (size_alpha, probability_alpha) = (share("alpha_d")?, share("alpha_p")?);
            return Ok(Self::Tsb(Tsb { size_alpha, probability_alpha }));
        }
        if estimates.contains("alpha_i") {
            let (size_alpha, interval_alpha) = (share("alpha_d")?, share("alpha_i")?);
            let correction = share("correction")?;
            return Ok(Self::Croston(Croston { size_alpha, interval_alpha, correction }));
        }
        let alphas = estimates.numbers("alphas")?.to_vec();
        let shares = alphas.iter().all(|alpha| (0.0..=1.0).contains(alpha));
        if !shares || !(1..=MOST_WIDTHS).contains(&alphas.len()) {
            return Err(Error::SavedFit("its smoothing weights are out of range".into()));
        }
        let narrowest = estimates.count("narrowest_bucket", 1..=usize::MAX / 4)?;
        Ok(Self::Aggregated(Aggregated { narrowest, alphas }))
    }
}

/// The observed values, none of which may be negative.
fn demand<'a>(series: &Series<'a>) -> Result<Cow<'a, [f64]>> {
    let values = series.values();
    if let Some(negative) = values.iter().find(|&&value| value < 0.0) {
        return Err(Error::Unsuitable(format!(
            "demand cannot be negative, but the series holds {negative}; \
             set such values to zero, or use a model such as AutoETS"
        )));
    }
    Ok(if values.iter().any(|value| value.is_nan()) {
        values.iter().copied().filter(|value| !value.is_nan()).collect()
    } else {
        values.into()
    })
}

pub(super) struct DemandFit {
    method: Method,
    rate: f64,
    sigma: f64,
    weight: f64,
    missing: usize,
    /// `None` if there has been no error, or for a fit that was saved with a censored normal.
    scatter: Option<Scatter>,
}

impl DemandFit {
    pub(super) fn estimate(series: &Series, method: impl FnOnce(&[f64]) -> Method) -> Result<Self> {
        let values = demand(series)?;
        let method = method(&values);
        let rates = method.rates(&values);
        let mut fit = Self::over(series, &values, &rates, method);
        if fit.sigma > 0.0 {
            let pairs = rates.iter().copied().zip(values.iter().copied().skip(1));
            let latest: Vec<_> = pairs.rev().take(LATEST_FORECASTS).collect();
            let is_whole = values.iter().all(|value| value.fract() == 0.0);
            fit.scatter = Some(Scatter::learn(&latest, &values, is_whole));
        }
        Ok(fit)
    }

    pub(super) fn restore(estimates: &Estimates, series: &Series) -> Result<Self> {
        let sigma = match estimates.number("sigma")? {
            unknown if unknown.is_nan() => unknown,
            _ => estimates.number_in("sigma", 0.0..=f64::MAX)?,
        };
        let (values, method) = (demand(series)?, Method::restore(estimates)?);
        let mut fit = Self { sigma, ..Self::over(series, &values, &method.rates(&values), method) };
        if estimates.contains("scatter") {
            fit.scatter = Some(Scatter::restore(estimates.nested("scatter")?)?);
        }
        Ok(fit)
    }

    fn over(series: &Series, values: &[f64], rates: &[f64], method: Method) -> Self {
        let errors = values.iter().skip(1).zip(rates).map(|(value, rate)| value - rate);
        let demands = values.iter().filter(|&&value| value > 0.0).count();
        Self {
            rate: rates.last().copied().unwrap_or(0.0),
            sigma: stats::residual_sd(errors, 0),
            weight: method.weight(demands as f64 / values.len() as f64),
            missing: series.values().len() - values.len(),
            method,
            scatter: None,
        }
    }

    fn distributions(&self, steps: usize) -> Vec<Distribution> {
        match &self.scatter {
            Some(scatter) => vec![scatter.distribution(self.rate); steps],
            None => (0..steps).map(|step| self.at(step).1.distribution()).collect(),
        }
    }

    /// The normal shock that would lead a sample path to `value`, given a forecast of `rate`. Zero
    /// and whole numbers each stand for a span of shocks, in which `share` picks a place.
    fn innovation(&self, value: f64, rate: f64, share: f64) -> f64 {
        let Some(scatter) = self.scatter.filter(|_| rate > 0.0 && value >= 0.0) else {
            return censored::innovation(value, rate, self.sigma);
        };
        let distribution = scatter.distribution(rate);
        let below = distribution.cdf(value.next_down());
        let probability = below + share * (distribution.cdf(value) - below);
        Distribution::normal(0.0, self.sigma).quantile(probability.clamp(1e-9, 1.0 - 1e-9))
    }

    /// The standard deviation and censored normal at a step counted from 0.
    fn at(&self, step: usize) -> (f64, Censored) {
        let sd = self.sigma * (1.0 + self.weight.powi(2) * step as f64).sqrt();
        (sd, Censored::with_moments(self.rate, sd))
    }
}

impl Fitted for DemandFit {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let forecast = Forecast::from_points(vec![self.rate; horizon.steps()]);
        if !horizon.wants_distributions() || self.sigma.is_nan() {
            return Ok(forecast);
        }
        Ok(forecast.with_distributions(self.distributions(horizon.steps())))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let mut rates = self.method.rates(&demand(series).unwrap_or_default()).into_iter();
        let mut rate = f64::NAN;
        let fitted = series.values().iter().map(|value| {
            if value.is_nan() {
                rate
            } else {
                std::mem::replace(&mut rate, rates.next().unwrap_or(f64::NAN))
            }
        });
        fitted.collect()
    }

    fn innovations(&self, series: &Series) -> Vec<f64> {
        let pairs = series.values().iter().zip(self.fitted_values(series));
        let mut generator = random::generator(0);
        pairs.map(|(&value, rate)| self.innovation(value, rate, generator.random())).collect()
    }

    fn estimates(&self) -> Estimates {
        let mut estimates = Estimates::new().with_number("sigma", self.sigma);
        if let Some(scatter) = &self.scatter {
            estimates = estimates.with_nested("scatter", scatter.store());
        }
        match &self.method {
            Method::Aggregated(buckets) => estimates
                .with_count("narrowest_bucket", buckets.narrowest)
                .with_numbers("alphas", buckets.alphas.as_slice()),
            method => (method.numbers().into_iter())
                .fold(estimates, |estimates, (name, value)| estimates.with_number(name, value)),
        }
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        if self.scatter.is_some() {
            let mut weights = vec![self.weight; horizon.steps()];
            weights[0] = 1.0;
            let distributions = self.distributions(horizon.steps());
            return Ok(paths::following(&distributions, &weights, shocks, self.sigma));
        }
        let steps: Vec<_> = (0..horizon.steps()).map(|step| self.at(step)).collect();
        let mut values = shocks.to_vec();
        for path in values.chunks_mut(steps.len()) {
            let mut drift = 0.0;
            for (value, &(sd, censored)) in path.iter_mut().zip(&steps) {
                let shock = *value;
                *value = censored.value(if sd > 0.0 { (drift + shock) / sd } else { 0.0 });
                drift += self.weight * shock;
            }
        }
        Ok(values)
    }

    fn notes(&self) -> Vec<String> {
        let skipped = match self.missing {
            0 => None,
            1 => Some("1 period with a missing value was left out".into()),
            count => Some(format!("{count} periods with missing values were left out")),
        };
        let capped = match &self.method {
            Method::Aggregated(buckets) => buckets.alphas.len() == MOST_WIDTHS,
            _ => false,
        };
        let capped = capped.then(|| format!("buckets stop at a width of {MOST_WIDTHS}"));
        skipped.into_iter().chain(capped).collect()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        match &self.method {
            Method::Aggregated(buckets) => (buckets.widths())
                .map(|(width, alpha)| Parameter::new(format!("alpha_width_{width}"), alpha, None))
                .collect(),
            method => (method.numbers().into_iter())
                .map(|(name, value)| Parameter::new(name, value, None))
                .collect(),
        }
    }
}
