//! Several fitted forms, mixed by Akaike weights (Kolassa, 2011).

use rand::RngExt;

use super::fitted::FittedForm;
use super::plan::Plan;
use super::system::magnitude;
use crate::numeric::random;
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Parameter, Result, Series};

/// A form with less than this share of the best one's weight is left out.
const LEAST_SHARE: f64 = 0.001;

pub(super) struct Average {
    /// Weights that add up to one, with their forms, heaviest first.
    members: Vec<(f64, FittedForm)>,
    sigma: f64,
}

fn share(criterion: f64, best: f64) -> f64 {
    (0.5 * (best - criterion)).exp()
}

pub(super) fn is_worth_keeping(criterion: f64, best: f64) -> bool {
    share(criterion, best) >= LEAST_SHARE
}

/// Replaces each form's criterion, of which the first is the best, by its weight.
pub(super) fn weighted(forms: Vec<(f64, FittedForm)>) -> Vec<(f64, FittedForm)> {
    let best = forms[0].0;
    let total: f64 = forms.iter().map(|own| share(own.0, best)).sum();
    forms.into_iter().map(|(criterion, form)| (share(criterion, best) / total, form)).collect()
}

fn member_name(index: usize) -> String {
    format!("member_{}", index + 1)
}

impl Average {
    pub(super) fn new(members: Vec<(f64, FittedForm)>, series: &Series) -> Self {
        let mut average = Self { members, sigma: f64::NAN };
        let residuals = average.innovations(series);
        let unit = magnitude(&residuals);
        let squares: f64 =
            residuals.iter().filter(|own| !own.is_nan()).map(|own| (own / unit).powi(2)).sum();
        let counts = average.members.iter().filter_map(|(weight, member)| {
            member.likelihood().map(|own| weight * (own.observations + 1 - own.parameters) as f64)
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
        let members = weights.iter().enumerate().map(|(index, &weight)| {
            Ok((weight, FittedForm::restore(plan, estimates.nested(&member_name(index))?, values)?))
        });
        Ok(Self { members: members.collect::<Result<_>>()?, sigma })
    }

    /// The weighted mean of a value from each member. It is exact when they agree.
    fn mean(&self, of: impl Fn(usize) -> f64) -> f64 {
        let weighted = self
            .members
            .iter()
            .enumerate()
            .map(|(index, (weight, _))| weight * (of(index) - of(0)));
        of(0) + weighted.sum::<f64>()
    }
}

impl Fitted for Average {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let each = self.members.iter().map(|(_, member)| member.predict(horizon));
        let each: Vec<_> = each.collect::<Result<_>>()?;
        let points: Vec<_> = (0..horizon.steps())
            .map(|step| self.mean(|index| each[index].points()[step]))
            .collect();
        if !horizon.wants_distributions() {
            return Ok(Forecast::from_points(points));
        }
        let unit = magnitude(&points);
        // The variance of the mixture: that within the members, and that between them.
        Ok(Forecast::normal(points.clone(), |step| {
            let variances = self.members.iter().zip(&each).map(|((weight, _), own)| {
                let within = own.distributions().map_or(f64::NAN, |all| all[step].std_dev());
                let between = own.points()[step] - points[step];
                weight * ((within / unit).powi(2) + (between / unit).powi(2))
            });
            unit * variances.sum::<f64>().sqrt()
        }))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let each: Vec<_> =
            self.members.iter().map(|(_, member)| member.fitted_values(series)).collect();
        (0..series.values().len()).map(|time| self.mean(|index| each[index][time])).collect()
    }

    fn estimates(&self) -> Estimates {
        let weights: Vec<_> = self.members.iter().map(|(weight, _)| *weight).collect();
        let own =
            Estimates::new().with_numbers("weights", weights).with_number("sigma", self.sigma);
        let members = self.members.iter().enumerate();
        members.fold(own, |all, (index, (_, member))| {
            all.with_nested(&member_name(index), member.estimates())
        })
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Each path follows one member, drawn by weight, with the shocks put on that member's scale.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let mut generator = random::generator(!horizon.seed());
        let mut values = Vec::with_capacity(shocks.len());
        for shocks in shocks.chunks(horizon.steps()) {
            let mut left: f64 = generator.random();
            let drawn = self.members.iter().find(|(weight, _)| {
                left -= weight;
                left < 0.0
            });
            let (_, member) = drawn.unwrap_or(&self.members[0]);
            let ratio = if self.sigma > 0.0 { member.sigma() / self.sigma } else { 0.0 };
            let shocks: Vec<_> = shocks.iter().map(|shock| shock * ratio).collect();
            values.extend(member.paths(&horizon.with_seed(generator.random()), &shocks)?);
        }
        Ok(values)
    }

    fn description(&self) -> Option<String> {
        let (weight, best) = &self.members[0];
        Some(match self.members.len() {
            1 => best.form().to_string(),
            count => {
                format!("average of {count} ETS forms, {:.0}% {}", 100.0 * weight, best.form())
            }
        })
    }

    fn notes(&self) -> Vec<String> {
        let mut notes: Vec<_> =
            self.members.iter().flat_map(|(_, member)| member.notes()).collect();
        notes.sort();
        notes.dedup();
        notes
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let weights = self.members.iter();
        weights
            .map(|(weight, member)| {
                Parameter::new(format!("weight of {}", member.form()), *weight, None)
            })
            .collect()
    }
}
