//! A weighted mean of classical models, for series that are short or have short seasons.

mod pattern;
mod plan;
mod seasons;
mod weights;

use tsframe::Distribution;

use super::prepared::Prepared;
use super::trial::{Forecasts, Trial};
use crate::history::{Cycles, Scale};
use crate::model::combination::Combination;
use crate::models::auto::members;
use crate::numeric::stats;
use crate::{Estimates, Fit, Horizon, Result, Series};

/// A model's parameters and its chosen form act like this many estimates.
const ESTIMATED_QUANTITIES: f64 = 10.0;
/// Doubt about the trend adds this many for each step ahead.
const QUANTITIES_PER_STEP: f64 = 4.5;

pub(super) struct Blend {
    pub(super) combination: Combination,
    /// The number of observations behind the estimates, and the share of the values that they are.
    observations: usize,
    share_observed: f64,
    /// The spread of one step, for a member that has none of its own.
    step: f64,
}

impl Blend {
    /// The blend, and its forecasts on `scale` from the origins of the trial.
    pub(super) fn estimate(
        prepared: &Prepared,
        cycles: &Cycles,
        scale: Scale,
        trial: &Trial,
        notes: &mut Vec<String>,
    ) -> Result<(Self, Forecasts)> {
        let (clean, observations) = (&prepared.clean, prepared.usual_count());
        let known =
            if observations < plan::FEWEST_FOR_ESTIMATION { observations } else { clean.len() };
        let plan = plan::choose(clean, known, &cycles.possible);
        notes.extend(plan.notes.iter().cloned());
        let (weighed, mut forecasts) = weights::weigh(&plan, prepared, scale, trial, notes);
        if weighed.is_empty() {
            forecasts = trial.filled(f64::NAN);
        }
        let mut step = stats::residual_sd(clean.windows(2).map(|pair| pair[1] - pair[0]), 0);
        if step.is_nan() {
            step = clean[0].abs();
            notes.push("one value says nothing of spread, so its size is used".into());
        }
        let combination = members::combine(weighed, clean, notes)?;
        let share_observed = observations as f64 / clean.len() as f64;
        Ok((Self { combination, observations, share_observed, step }, forecasts))
    }

    pub(super) fn restore(
        estimates: &Estimates,
        clean: &[f64],
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let restored = members::restore(estimates, Series::new(clean), notes)?;
        Ok(Self {
            combination: members::combine(restored, clean, notes)?,
            observations: estimates.count("observations", 1..=usize::MAX)?,
            share_observed: estimates.number_in("share_observed", f64::MIN_POSITIVE..=1.0)?,
            step: estimates.number_in("step", 0.0..=f64::MAX)?,
        })
    }

    pub(super) fn store(&self) -> Estimates {
        let estimates = Estimates::new()
            .with_count("observations", self.observations)
            .with_number("share_observed", self.share_observed)
            .with_number("step", self.step);
        members::store(self.combination.members(), estimates)
    }

    /// The point at each step, and if wanted its standard deviation by formula. No member counts
    /// for less than the `floor`.
    pub(super) fn forecast(&self, horizon: Horizon, floor: f64) -> Result<(Vec<f64>, Vec<f64>)> {
        let lead = members::lead(self.combination.members());
        let mut each = Vec::new();
        for (index, fit) in self.combination.fits().enumerate() {
            each.push(fit.predict(
                horizon.with_distributions(horizon.wants_distributions() && index == lead),
            )?);
        }
        let point = |index: usize, step: usize| each[index].points()[step].max(floor);
        let points: Vec<_> = (0..horizon.steps())
            .map(|step| self.combination.value(|index| point(index, step)))
            .collect();
        if !horizon.wants_distributions() {
            return Ok((points, Vec::new()));
        }
        let mut sds = self.spreads(each[lead].distributions(), points.len());
        for (step, sd) in sds.iter_mut().enumerate() {
            let departure = |index: usize| point(index, step) - points[step];
            let unit = (0..each.len())
                .map(|index| departure(index).abs())
                .fold(f64::MIN_POSITIVE, f64::max);
            let between = unit
                * self.combination.value(|index| (departure(index) / unit).powi(2)).max(0.0).sqrt();
            *sd = (*sd * self.optimism(step + 1) / self.share_observed.sqrt()).hypot(between);
        }
        Ok((points, sds))
    }

    /// By how much errors so many `steps` ahead exceed those of a model whose form and parameters
    /// are known. Each estimated quantity adds about `1/n` to the variance, and so does a trend that may change, for each step.
    pub(super) fn optimism(&self, steps: usize) -> f64 {
        let members = self.combination.members();
        let seasonal = members::seasonal_doubt(&members[members::lead(members)], self.observations);
        let doubt = ESTIMATED_QUANTITIES + QUANTITIES_PER_STEP * steps as f64;
        (1.0 + doubt / self.observations as f64 + seasonal).sqrt()
    }

    /// A member's standard deviation at each step; that of a random walk if it has none.
    fn spreads(&self, distributions: Option<&[Distribution]>, steps: usize) -> Vec<f64> {
        // The probability below one standard deviation above the mean of a normal distribution.
        const ONE_SD: f64 = 0.841_344_746_068_543;
        let Some(all) = distributions else {
            return (1..=steps).map(|step| self.step * (step as f64).sqrt()).collect();
        };
        // For squared normals this is close to the standard deviation, and far cheaper.
        let highs = Distribution::quantile_of_each(all, ONE_SD).into_iter();
        highs
            .zip(Distribution::quantile_of_each(all, 1.0 - ONE_SD))
            .map(|(high, low)| 0.5 * (high - low))
            .collect()
    }

    pub(super) fn fitted_values(&self) -> Vec<f64> {
        self.combination
            .values(&self.combination.fits().map(Fit::fitted_values).collect::<Vec<_>>())
    }

    pub(super) fn response(&self, steps: usize) -> Vec<f64> {
        members::response(self.combination.members(), steps)
    }

    pub(super) fn description(&self) -> String {
        let members = self.combination.members().iter();
        let each =
            members.map(|member| format!("{:.2} {}", member.weight, member.fit.description()));
        each.collect::<Vec<_>>().join(" + ")
    }
}
