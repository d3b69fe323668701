//! How version 1 chooses and weighs its members. Saved fits do not depend on any of this.

mod demand;
mod pattern;
mod plan;
mod seasons;
mod weights;

use super::{Blend, from_start, members, never_negative};
use crate::numeric::stats;
use crate::{Fitted, Result, Series};

/// Fits the models that suit `values`, which may have seasons of these `lengths`.
pub(in crate::models::auto) fn estimate(values: &[f64], lengths: &[usize]) -> Result<Blend> {
    let plan = plan::choose(values, lengths);
    let (used, mut notes) = (from_start(values, plan.start), plan.notes.clone());
    let weighed = weights::weigh(&plan, &used, &mut notes);
    let series = Series::new(&used);
    let mut blend = Blend {
        combination: members::combine(weighed, &used, &mut notes)?,
        start: plan.start,
        observations: series.observed(),
        intermittent: plan.intermittent,
        sigma: f64::NAN,
        never_negative: never_negative(values),
        notes,
    };
    let pairs = used.iter().zip(blend.fitted_values(&series));
    let residuals: Vec<_> =
        pairs.map(|(value, fitted)| value - fitted).filter(|residual| !residual.is_nan()).collect();
    if !plan.intermittent && ends_in_surprise(&residuals, &used) {
        blend.notes.push(SURPRISE.into());
    }
    blend.sigma = stats::residual_sd(residuals, 0);
    if blend.sigma.is_nan() {
        blend.sigma = stats::mean(&used).abs();
        blend.notes.push("one value says nothing of spread, so its size is used".into());
    }
    Ok(blend)
}

const SURPRISE: &str = "the last value is far from what the others predict; check that it is right, and its period complete";

/// Whether the last of a dozen or more errors is over twice any other, and more than rounding.
fn ends_in_surprise(residuals: &[f64], values: &[f64]) -> bool {
    let largest = |all: &[f64]| all.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    residuals.split_last().is_some_and(|(last, earlier)| {
        earlier.len() >= 11 && last.abs() > 2.0 * largest(earlier) + 1e-9 * largest(values)
    })
}
