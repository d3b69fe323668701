//! Several fitted forms, mixed by Akaike weights (Kolassa, 2011).

use rand::RngExt;

use super::fitted::FittedForm;
use super::plan::Plan;
use super::system::magnitude;
use crate::model::combination::{Combination, Member, Rule, normalise, rescaled};
use crate::numeric::random;
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Parameter, Result, SeasonHold, Series};

/// A form with less than this share of the best one's weight is left out.
const LEAST_SHARE: f64 = 0.001;

pub(super) struct Average {
    /// Heaviest first.
    forms: Combination<FittedForm>,
    sigma: f64,
}

fn share(criterion: f64, best: f64) -> f64 {
    (0.5 * (best - criterion)).exp()
}

pub(super) fn is_worth_keeping(criterion: f64, best: f64) -> bool {
    share(criterion, best) >= LEAST_SHARE
}

/// Gives each form a weight in place of its criterion, of which the first is the best.
pub(super) fn weighted(forms: Vec<(f64, FittedForm)>) -> Vec<Member<FittedForm>> {
    let best = forms[0].0;
    let member = |(criterion, fit)| Member { weight: share(criterion, best), fit };
    let mut members: Vec<_> = forms.into_iter().map(member).collect();
    normalise(&mut members);
    members
}

fn member_name(index: usize) -> String {
    format!("member_{}", index + 1)
}

impl Average {
    pub(super) fn new(members: Vec<Member<FittedForm>>, series: &Series) -> Self {
        let mut average =
            Self { forms: Combination::new(members, Rule::ExactMean), sigma: f64::NAN };
        let residuals = average.innovations(series);
        let unit = magnitude(&residuals);
        let observed = residuals.iter().filter(|residual| !residual.is_nan());
        let squares: f64 = observed.map(|residual| (residual / unit).powi(2)).sum();
        let counts = average.forms.members().iter().filter_map(|Member { weight, fit }| {
            let likelihood = fit.likelihood()?;
            Some(weight * (likelihood.observations + 1 - likelihood.parameters) as f64)
        });
        average.sigma = unit * (squares / counts.sum::<f64>()).sqrt();
        average
    }

    pub(super) fn restore(plan: &Plan, estimates: &Estimates, values: &[f64]) -> Result<Self> {
        let (weights, sigma) = (estimates.numbers("weights")?, estimates.number("sigma")?);
        let shares = weights.iter().all(|&weight| weight > 0.0)
            && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-9;
        if !shares || !(0.0..=f64::MAX).contains(&sigma) {
            return Err(Error::SavedFit(
                "its estimate `weights` or `sigma` is out of range".into(),
            ));
        }
        let mut members = Vec::new();
        for (index, &weight) in weights.iter().enumerate() {
            let fit = FittedForm::restore(plan, estimates.nested(&member_name(index))?, values)?;
            members.push(Member { weight, fit });
        }
        Ok(Self { forms: Combination::new(members, Rule::ExactMean), sigma })
    }
}

impl Fitted for Average {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let each: Vec<_> =
            self.forms.fits().map(|fit| fit.predict(horizon)).collect::<Result<_>>()?;
        let points = self.forms.values(&each.iter().map(Forecast::points).collect::<Vec<_>>());
        if !horizon.wants_distributions() {
            return Ok(Forecast::from_points(points));
        }
        let unit = magnitude(&points);
        // The variance of the mixture: that within the members, and that between them.
        Ok(Forecast::normal(points.clone(), |step| {
            let variances = self.forms.weights().zip(&each).map(|(weight, forecast)| {
                let within = forecast.distributions().map_or(f64::NAN, |all| all[step].std_dev());
                let between = forecast.points()[step] - points[step];
                weight * ((within / unit).powi(2) + (between / unit).powi(2))
            });
            unit * variances.sum::<f64>().sqrt()
        }))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let each: Vec<_> = self.forms.fits().map(|fit| fit.fitted_values(series)).collect();
        self.forms.values(&each)
    }

    fn estimates(&self) -> Estimates {
        let weights: Vec<_> = self.forms.weights().collect();
        let mut estimates =
            Estimates::new().with_numbers("weights", weights).with_number("sigma", self.sigma);
        for (index, fit) in self.forms.fits().enumerate() {
            estimates = estimates.with_nested(&member_name(index), fit.estimates());
        }
        estimates
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Each path follows one member, drawn by weight, with the shocks put on that member's scale.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let members = self.forms.members();
        let mut generator = random::generator(!horizon.seed());
        let mut values = Vec::with_capacity(shocks.len());
        for shocks in shocks.chunks(horizon.steps()) {
            let mut left: f64 = generator.random();
            let drawn = members.iter().find(|member| {
                left -= member.weight;
                left < 0.0
            });
            let fit = &drawn.unwrap_or(&members[0]).fit;
            let shocks = rescaled(shocks, self.sigma, fit.sigma());
            values.extend(fit.paths(&horizon.with_seed(generator.random()), &shocks)?);
        }
        Ok(values)
    }

    fn description(&self) -> Option<String> {
        let Member { weight, fit: best } = &self.forms.members()[0];
        Some(match self.forms.members().len() {
            1 => best.form().to_string(),
            count => {
                format!("average of {count} ETS forms, {:.0}% {}", 100.0 * weight, best.form())
            }
        })
    }

    fn notes(&self) -> Vec<String> {
        let mut notes: Vec<_> = self.forms.fits().flat_map(Fitted::notes).collect();
        notes.sort();
        notes.dedup();
        notes
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        self.forms.weight_parameters(|fit| fit.form().to_string())
    }

    fn season_hold(&self) -> SeasonHold {
        self.forms.fits().map(Fitted::season_hold).max().unwrap_or(SeasonHold::Free)
    }
}
