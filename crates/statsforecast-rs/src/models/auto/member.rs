//! The fits that are combined, and their weights.

use super::pattern::Pattern;
use super::plan::{FEW_CYCLES, Plan};
use super::roots;
use crate::{AnyModel, Error, Estimates, Fit, Horizon, Result, Series};

pub(super) struct Member {
    pub(super) weight: f64,
    pub(super) fit: Fit,
}

fn entry_name(index: usize) -> String {
    format!("member_{}", index + 1)
}

fn left_out(model: &AnyModel, error: &Error) -> String {
    format!("{} was left out: {error}", model.name())
}

/// Makes the weights add up to one.
fn normalise(members: &mut [Member]) {
    let total: f64 = members.iter().map(|member| member.weight).sum();
    members.iter_mut().for_each(|member| member.weight /= total);
}

/// A fit to all of `values`, and the errors by which to judge it: its residuals, or with a `trial`
/// those of its forecast of that many last values, which then update it.
fn assess(model: &AnyModel, values: &[f64], trial: usize) -> Result<(Fit, Vec<f64>)> {
    let (past, held_back) = values.split_at(values.len() - trial);
    let fit = model.fit(past)?;
    if trial == 0 {
        let residuals = fit.residuals();
        return Ok((fit, residuals));
    }
    let forecast = fit.predict(Horizon::new(trial).with_distributions(false))?;
    let errors = held_back.iter().zip(forecast.points()).map(|(value, point)| value - point);
    Ok((fit.update(held_back)?, errors.collect()))
}

/// Fits each model and weighs it by its errors at the times that all of them predict. One that
/// fails gets a note instead.
pub(super) fn estimate(plan: &Plan, values: &[f64], notes: &mut Vec<String>) -> Vec<Member> {
    let Plan { ref models, trial, ref pattern, .. } = *plan;
    // A member with less than this share of the best one's weight is not worth keeping.
    const LEAST_SHARE: f64 = 0.01;
    let (fits, errors): (Vec<_>, Vec<_>) = (models.iter())
        .filter_map(|model| {
            assess(model, values, trial).map_err(|error| notes.push(left_out(model, &error))).ok()
        })
        .unzip();
    let mut squares = vec![0.0; fits.len()];
    for time in 0..errors.first().map_or(0, Vec::len) {
        if errors.iter().all(|own| own[time].is_finite()) {
            squares.iter_mut().zip(&errors).for_each(|(sum, own)| *sum += own[time].powi(2));
        }
    }
    let least = squares.iter().copied().fold(f64::INFINITY, f64::min);
    // Residuals flatter flexible models and say little of later steps, so they count for less.
    let weight = |own: f64| match trial {
        _ if own == least => 1.0,
        0 => (least / own).sqrt(),
        _ => (least / own).powi(2),
    };
    let mut members: Vec<_> = (fits.into_iter().zip(squares))
        .map(|(fit, own)| Member { weight: weight(own), fit })
        .collect();
    if let Some(pattern) = pattern {
        favour(pattern, &mut members);
    }
    let heaviest = members.iter().fold(0.0, |most: f64, member| most.max(member.weight));
    members.retain(|member| member.weight >= LEAST_SHARE * heaviest);
    normalise(&mut members);
    members
}

/// Gives the members that follow a season a share of the weight of at least its reliability. Errors
/// over a few steps cannot see to that, since a level that moves quickly tracks a slow season.
fn favour(pattern: &Pattern, members: &mut [Member]) {
    let shown: Vec<_> = members.iter().map(|member| pattern.shown_by(&member.fit)).collect();
    let most = shown.iter().copied().fold(0.0, f64::max);
    let follows = |index: usize| shown[index] > 0.5 * most;
    let total = |side: bool| -> f64 {
        let each = members.iter().enumerate();
        each.filter(|own| follows(own.0) == side).map(|own| own.1.weight).sum()
    };
    let (with, without) = (total(true), total(false));
    if with > 0.0 && with < pattern.reliability * (with + without) {
        for (index, member) in members.iter_mut().enumerate() {
            member.weight *= match follows(index) {
                true => pattern.reliability / with,
                false => (1.0 - pattern.reliability) / without,
            };
        }
    }
}

/// The share to add to the variance of a member that removed a season first. Over `k` cycles the
/// season absorbs `1/k` of the noise, and brings as much back into the forecast.
pub(super) fn seasonal_doubt(member: &Member, observations: usize) -> f64 {
    let estimates = member.fit.estimates();
    let longest = estimates.numbers("season_lengths").ok().and_then(<[f64]>::last);
    let cycles = longest.map(|length| (observations as f64 / length).max(2.0));
    cycles.filter(|&own| own < FEW_CYCLES as f64).map_or(0.0, |cycles| 2.0 / (cycles - 1.0))
}

/// The position of the member whose variance to build on: the first, whose intervals are usually
/// the soundest, unless another has over twice its weight.
pub(super) fn lead(members: &[Member]) -> usize {
    let weight = |index: usize| members[index].weight;
    let heaviest = (0..members.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    heaviest.filter(|&index| weight(index) > 2.0 * weight(0)).unwrap_or(0)
}

pub(super) fn store(members: &[Member], estimates: Estimates) -> Estimates {
    members.iter().enumerate().fold(estimates, |all, (index, Member { weight, fit })| {
        let own = Estimates::new()
            .with_word("model", fit.model().to_string())
            .with_number("weight", *weight)
            .with_nested("estimates", fit.estimates());
        all.with_nested(&entry_name(index), own)
    })
}

/// Runs the saved members over `series`. One that its newer values do not suit gets a note instead.
pub(super) fn restore(
    estimates: &Estimates,
    series: Series,
    notes: &mut Vec<String>,
) -> Result<Vec<Member>> {
    let (mut members, mut total) = (Vec::new(), 0.0);
    let noted = notes.len();
    for name in (0..).map(entry_name).take_while(|name| estimates.contains(name)) {
        let own = estimates.nested(&name)?;
        let unknown = |error| Error::SavedFit(format!("its `{name}` is not a model: {error}"));
        let model = roots::parse(own.word("model")?).map_err(unknown)?;
        let weight = own.number_in("weight", f64::MIN_POSITIVE..=1.0)?;
        total += weight;
        match model.restore(own.nested("estimates")?, series) {
            Ok(fit) => members.push(Member { weight, fit }),
            Err(error @ Error::SavedFit(_)) => return Err(error),
            Err(error) => notes.push(left_out(&model, &error)),
        }
    }
    if (total - 1.0).abs() > 1e-9 {
        return Err(Error::SavedFit("the weights of its members do not add up to one".into()));
    }
    if notes.len() > noted {
        normalise(&mut members);
    }
    Ok(members)
}

/// The weighted mean of a value from each member. It is exact when they agree.
pub(super) fn mean(members: &[Member], of: impl Fn(usize) -> f64) -> f64 {
    let first = of(0);
    let each = members.iter().enumerate();
    first + each.map(|(index, own)| own.weight * (of(index) - first)).sum::<f64>()
}

/// How much of a shock remains after each of `steps` steps, on average over the members.
pub(super) fn response(members: &[Member], steps: usize) -> Vec<f64> {
    let (horizon, mut total) = (Horizon::new(steps), vec![0.0; steps]);
    for Member { weight, fit } in members {
        let mut shocks = vec![0.0; steps];
        let calm = fit.inner().paths(&horizon, &shocks);
        shocks[0] = fit.sigma();
        let (Ok(calm), Ok(moved)) = (calm, fit.inner().paths(&horizon, &shocks)) else { continue };
        for (step, sum) in total.iter_mut().enumerate() {
            let share = (moved[step] - calm[step]) / (moved[0] - calm[0]);
            *sum += if share.is_finite() { weight * share } else { 0.0 };
        }
    }
    total[0] = 1.0;
    total
}
