//! Several fits acting as one, with a variance that allows for what each takes as known.

use tsframe::Distribution;

use super::member::{self, Member};
use super::plan::Plan;
use crate::models::Naive;
use crate::models::intermittent::censored::{self, Censored};
use crate::numeric::{paths, stats};
use crate::{Estimates, Fitted, Forecast, Horizon, Model, Parameter, Result, Series};

/// Each estimated parameter adds about `1/n` to a forecast's variance, and a chosen form acts like
/// several more.
const ESTIMATED_QUANTITIES: f64 = 8.0;
/// Sample paths forget a shock after this many steps, which bounds their cost.
const LONGEST_MEMORY: usize = 1000;

pub(super) struct Combination {
    members: Vec<Member>,
    /// The number of first values that were left out.
    start: usize,
    /// The number of observations behind the estimates.
    observations: usize,
    intermittent: bool,
    sigma: f64,
    never_negative: bool,
    notes: Vec<String>,
}

/// The values, with those before `start` marked as missing so that positions are kept.
fn from_start(series: &Series, start: usize) -> Vec<f64> {
    let mut values = series.values().to_vec();
    values.iter_mut().take(start).for_each(|value| *value = f64::NAN);
    values
}

fn never_negative(series: &Series) -> bool {
    !series.values().iter().any(|&value| value < 0.0)
}

const SURPRISE: &str = "the last value is far from what the others predict; check that it is right, and its period complete";

/// Whether the last of a dozen or more errors is over twice any other, and more than rounding.
fn ends_in_surprise(residuals: &[f64], values: &[f64]) -> bool {
    let largest = |all: &[f64]| all.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
    residuals.split_last().is_some_and(|(last, earlier)| {
        earlier.len() >= 11 && last.abs() > 2.0 * largest(earlier) + 1e-9 * largest(values)
    })
}

/// Falls back on the last value, which needs no estimates, if no member is left.
fn or_naive(members: Vec<Member>, values: &[f64], notes: &mut Vec<String>) -> Result<Vec<Member>> {
    if !members.is_empty() {
        return Ok(members);
    }
    notes.push("no other model was left, so the last value is the forecast".into());
    Ok(vec![Member { weight: 1.0, fit: Naive::new().fit(values)? }])
}

impl Combination {
    pub(super) fn estimate(series: &Series, plan: Plan) -> Result<Self> {
        let (start, intermittent, mut notes) = (plan.start, plan.intermittent, plan.notes.clone());
        let values = from_start(series, start);
        let members = member::estimate(&plan, &values, &mut notes);
        let mut own = Self {
            members: or_naive(members, &values, &mut notes)?,
            start,
            observations: Series::new(&values).observed(),
            intermittent,
            sigma: f64::NAN,
            never_negative: never_negative(series),
            notes,
        };
        let pairs = values.iter().zip(own.fitted_values(series));
        let residuals: Vec<_> =
            pairs.map(|(y, fitted)| y - fitted).filter(|own| !own.is_nan()).collect();
        if !intermittent && ends_in_surprise(&residuals, &values) {
            own.notes.push(SURPRISE.into());
        }
        own.sigma = stats::residual_sd(residuals, 0);
        if own.sigma.is_nan() {
            own.sigma = stats::mean(&values).abs();
            own.notes.push("one value says nothing of spread, so its size is used".into());
        }
        Ok(own)
    }

    pub(super) fn restore(estimates: &Estimates, series: &Series) -> Result<Self> {
        let start = estimates.count("start", 0..=usize::MAX)?;
        let (values, mut notes) = (from_start(series, start), estimates.notes());
        let members = member::restore(estimates, Series::new(&values), &mut notes)?;
        Ok(Self {
            members: or_naive(members, &values, &mut notes)?,
            start,
            observations: estimates.count("observations", 1..=usize::MAX)?,
            intermittent: estimates.count("intermittent", 0..=1)? == 1 && never_negative(series),
            sigma: estimates.number_in("sigma", 0.0..=f64::MAX)?,
            never_negative: never_negative(series),
            notes,
        })
    }

    fn floored(&self, value: f64) -> f64 {
        if self.never_negative && value < 0.0 { 0.0 } else { value }
    }

    /// The point at each step, and its standard deviation if the horizon wants distributions.
    fn moments(&self, horizon: &Horizon) -> Result<(Vec<f64>, Vec<f64>)> {
        let lead = member::lead(&self.members);
        let each = self.members.iter().enumerate().map(|(index, member)| {
            member
                .fit
                .predict(horizon.with_distributions(horizon.wants_distributions() && index == lead))
        });
        let each: Vec<_> = each.collect::<Result<_>>()?;
        let point = |index: usize, step: usize| self.floored(each[index].points()[step]);
        let points: Vec<_> = (0..horizon.steps())
            .map(|step| self.floored(member::mean(&self.members, |index| point(index, step))))
            .collect();
        if !horizon.wants_distributions() {
            return Ok((points, Vec::new()));
        }
        let spreads = self.spreads(&each[lead]);
        let seasonal_doubt = member::seasonal_doubt(&self.members[lead], self.observations);
        let sd = |step: usize| {
            // An estimated drift adds `h/n` to the variance of a random walk. Intermittent demand
            // has no drift, and only its rate is estimated.
            let doubt = match self.intermittent {
                true => 1.0,
                false => ESTIMATED_QUANTITIES + (step + 1) as f64,
            };
            let within =
                spreads[step] * (1.0 + doubt / self.observations as f64 + seasonal_doubt).sqrt();
            let departure = |index: usize| (point(index, step) - points[step]).powi(2);
            within.hypot(member::mean(&self.members, departure).max(0.0).sqrt())
        };
        let sds = (0..points.len()).map(sd).collect();
        Ok((points, sds))
    }

    /// A member's standard deviation at each step; that of a random walk if it has none.
    fn spreads(&self, forecast: &Forecast) -> Vec<f64> {
        // The probability below one standard deviation above the mean of a normal distribution.
        const ONE_SD: f64 = 0.841_344_746_068_543;
        match forecast.distributions() {
            Some(all) if self.intermittent => all.iter().map(Distribution::std_dev).collect(),
            // For squared normals this is close to the standard deviation, and far cheaper.
            Some(all) => (Distribution::quantile_of_each(all, ONE_SD).into_iter())
                .zip(Distribution::quantile_of_each(all, 1.0 - ONE_SD))
                .map(|(high, low)| 0.5 * (high - low))
                .collect(),
            None => (1..=forecast.points().len()).map(|h| self.sigma * (h as f64).sqrt()).collect(),
        }
    }

    fn censored(&self, point: f64, sd: f64) -> Censored {
        match self.intermittent {
            true => Censored::with_moments(point, sd),
            false => Censored::around(point, sd),
        }
    }
}

impl Fitted for Combination {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (points, sds) = self.moments(horizon)?;
        if !horizon.wants_distributions() {
            return Ok(Forecast::from_points(points));
        }
        let distributions = (points.iter().zip(sds))
            .map(|(&point, sd)| match self.never_negative {
                true => self.censored(point, sd).distribution(),
                false => Distribution::normal(point, sd),
            })
            .collect();
        Ok(Forecast::from_points(points).with_distributions(distributions))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let each: Vec<_> = self.members.iter().map(|member| member.fit.fitted_values()).collect();
        let at = |time: usize| member::mean(&self.members, |index| self.floored(each[index][time]));
        (0..series.values().len()).map(|time| self.floored(at(time))).collect()
    }

    fn innovations(&self, series: &Series) -> Vec<f64> {
        let pairs = series.values().iter().zip(self.fitted_values(series));
        let each = pairs.map(|(&value, fitted)| match self.intermittent {
            true => censored::innovation(value, fitted, self.sigma),
            false => value - fitted,
        });
        each.collect()
    }

    fn estimates(&self) -> Estimates {
        let own = Estimates::new()
            .with_count("start", self.start)
            .with_count("observations", self.observations)
            .with_count("intermittent", usize::from(self.intermittent))
            .with_number("sigma", self.sigma);
        member::store(&self.members, own.with_notes(&self.notes))
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Shocks persist as they do in the members, and each step is then scaled to its interval.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let (points, sds) = self.moments(&horizon.with_distributions(true))?;
        let response = member::response(&self.members, points.len().min(LONGEST_MEMORY));
        let mut squares = 0.0;
        let steps: Vec<_> = (0..points.len())
            .map(|step| {
                squares += response.get(step).map_or(0.0, |share| share * share);
                let unit = if self.sigma > 0.0 { 1.0 / (self.sigma * squares.sqrt()) } else { 0.0 };
                (unit, points[step], sds[step], self.censored(points[step], sds[step]))
            })
            .collect();
        let mut values = paths::linear(&vec![0.0; points.len()], &response, shocks);
        for (value, &(unit, point, sd, censored)) in values.iter_mut().zip(steps.iter().cycle()) {
            let score = *value * unit;
            *value = if self.never_negative { censored.value(score) } else { point + sd * score };
        }
        Ok(values)
    }

    fn description(&self) -> Option<String> {
        let each =
            (self.members.iter()).map(|own| format!("{:.2} {}", own.weight, own.fit.description()));
        Some(format!("Auto({})", each.collect::<Vec<_>>().join(" + ")))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = self.notes.clone();
        for note in self.members.iter().flat_map(|member| member.fit.notes()) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let weight = |own: &Member| {
            Parameter::new(format!("weight of {}", own.fit.description()), own.weight, None)
        };
        self.members.iter().map(weight).collect()
    }
}
