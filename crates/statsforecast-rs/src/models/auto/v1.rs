//! Version 1 of `Auto`: a weighted mean of fits, with a variance that allows for what each takes
//! as known.
//!
//! What a saved fit predicts depends on this file and on `members`, so their results must never
//! change. No new fit is of this version.
//!
//! This version is handed bare values. A fit that was saved with regressor columns ignored them,
//! and so has no way to see them now.

use tsframe::Distribution;

use super::members;
use crate::model::combination::Combination;
use crate::models::intermittent::censored::{self, Censored};
use crate::numeric::paths;
use crate::{Estimates, Fit, Fitted, Forecast, Horizon, Parameter, Result, SeasonHold, Series};

/// Each estimated parameter adds about `1/n` to a forecast's variance, and a chosen form acts like
/// several more.
const ESTIMATED_QUANTITIES: f64 = 8.0;
/// Sample paths forget a shock after this many steps, which bounds their cost.
const LONGEST_MEMORY: usize = 1000;

pub(super) struct Blend {
    combination: Combination,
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
fn from_start(values: &[f64], start: usize) -> Vec<f64> {
    let mut values = values.to_vec();
    values.iter_mut().take(start).for_each(|value| *value = f64::NAN);
    values
}

fn never_negative(values: &[f64]) -> bool {
    !values.iter().any(|&value| value < 0.0)
}

impl Blend {
    /// Runs saved estimates over `values`.
    pub(super) fn restore(estimates: &Estimates, values: &[f64]) -> Result<Self> {
        let start = estimates.count("start", 0..=usize::MAX)?;
        let (used, mut notes) = (from_start(values, start), estimates.notes());
        let restored = members::restore(estimates, Series::new(&used), &mut notes)?;
        Ok(Self {
            combination: members::combine(restored, &used, &mut notes)?,
            start,
            observations: estimates.count("observations", 1..=usize::MAX)?,
            intermittent: estimates.count("intermittent", 0..=1)? == 1 && never_negative(values),
            sigma: estimates.number_in("sigma", 0.0..=f64::MAX)?,
            never_negative: never_negative(values),
            notes,
        })
    }

    fn floored(&self, value: f64) -> f64 {
        if self.never_negative && value < 0.0 { 0.0 } else { value }
    }

    /// The point at each step, and its standard deviation if the horizon wants distributions.
    fn moments(&self, horizon: &Horizon) -> Result<(Vec<f64>, Vec<f64>)> {
        let lead = members::lead(self.combination.members());
        let each = self.combination.fits().enumerate().map(|(index, fit)| {
            fit.predict(horizon.with_distributions(horizon.wants_distributions() && index == lead))
        });
        let each: Vec<_> = each.collect::<Result<_>>()?;
        let point = |index: usize, step: usize| self.floored(each[index].points()[step]);
        let points: Vec<_> = (0..horizon.steps())
            .map(|step| self.floored(self.combination.value(|index| point(index, step))))
            .collect();
        if !horizon.wants_distributions() {
            return Ok((points, Vec::new()));
        }
        let spreads = self.spreads(&each[lead]);
        let seasonal_doubt =
            members::seasonal_doubt(&self.combination.members()[lead], self.observations);
        let sd = |step: usize| {
            // An estimated drift adds `h/n` to the variance of a random walk. Intermittent demand
            // has no drift, and only its rate is estimated.
            let doubt =
                if self.intermittent { 1.0 } else { ESTIMATED_QUANTITIES + (step + 1) as f64 };
            let within =
                spreads[step] * (1.0 + doubt / self.observations as f64 + seasonal_doubt).sqrt();
            let departure = |index: usize| (point(index, step) - points[step]).powi(2);
            within.hypot(self.combination.value(departure).max(0.0).sqrt())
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
        if self.intermittent {
            Censored::with_moments(point, sd)
        } else {
            Censored::around(point, sd)
        }
    }
}

impl Fitted for Blend {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (points, sds) = self.moments(horizon)?;
        if !horizon.wants_distributions() {
            return Ok(Forecast::from_points(points));
        }
        let distributions = (points.iter().zip(sds))
            .map(|(&point, sd)| {
                if self.never_negative {
                    self.censored(point, sd).distribution()
                } else {
                    Distribution::normal(point, sd)
                }
            })
            .collect();
        Ok(Forecast::from_points(points).with_distributions(distributions))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        let each: Vec<_> = self.combination.fits().map(Fit::fitted_values).collect();
        let at = |time: usize| self.combination.value(|index| self.floored(each[index][time]));
        (0..series.values().len()).map(|time| self.floored(at(time))).collect()
    }

    fn innovations(&self, series: &Series) -> Vec<f64> {
        let pairs = series.values().iter().zip(self.fitted_values(series));
        let each = pairs.map(|(&value, fitted)| {
            if self.intermittent {
                censored::innovation(value, fitted, self.sigma)
            } else {
                value - fitted
            }
        });
        each.collect()
    }

    fn estimates(&self) -> Estimates {
        let estimates = Estimates::new()
            .with_count("start", self.start)
            .with_count("observations", self.observations)
            .with_count("intermittent", usize::from(self.intermittent))
            .with_number("sigma", self.sigma);
        members::store(self.combination.members(), estimates.with_notes(&self.notes))
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Shocks persist as they do in the members, and each step is then scaled to its interval.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let (points, sds) = self.moments(&horizon.with_distributions(true))?;
        let response =
            members::response(self.combination.members(), points.len().min(LONGEST_MEMORY));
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
        let each = (self.combination.members().iter())
            .map(|member| format!("{:.2} {}", member.weight, member.fit.description()));
        Some(format!("Auto({})", each.collect::<Vec<_>>().join(" + ")))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = self.notes.clone();
        for note in self.combination.fits().flat_map(Fit::notes) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        self.combination.weight_parameters(Fit::description)
    }

    fn season_hold(&self) -> SeasonHold {
        self.combination.fits().map(Fit::season_hold).max().unwrap_or(SeasonHold::Free)
    }
}
