//! The models that `Auto` combines: their saved form, and what each adds to the variance.
//!
//! Saved fits of every version depend on this file, so its results must never change.

use crate::model::combination::{Combination, Member, Rule, normalise};
use crate::models::Naive;
use crate::models::auto::roots;
use crate::{AnyModel, Error, Estimates, Horizon, Model, Result, Series};

/// With fewer cycles, the members' own tests miss a plain season, and estimates of it absorb noise.
pub(super) const FEW_CYCLES: usize = 4;

fn entry_name(index: usize) -> String {
    format!("member_{}", index + 1)
}

pub(super) fn left_out(model: &AnyModel, error: &Error) -> String {
    format!("{} was left out: {error}", model.name())
}

/// The members as one. If none is left it falls back on the last value, which needs no estimates.
pub(super) fn combine(
    mut members: Vec<Member>,
    values: &[f64],
    notes: &mut Vec<String>,
) -> Result<Combination> {
    if members.is_empty() {
        notes.push("no other model was left, so the last value is the forecast".into());
        members.push(Member { weight: 1.0, fit: Naive::new().fit(values)? });
    }
    Ok(Combination::new(members, Rule::ExactMean))
}

/// The share to add to the variance of a member that removed a season first. Over `k` cycles the
/// season absorbs `1/k` of the noise, and brings as much back into the forecast.
pub(super) fn seasonal_doubt(member: &Member, observations: usize) -> f64 {
    let longest = member.fit.removed_seasons().pop();
    let cycles = longest.map(|length| (observations as f64 / length as f64).max(2.0));
    cycles.filter(|&cycles| cycles < FEW_CYCLES as f64).map_or(0.0, |cycles| 2.0 / (cycles - 1.0))
}

/// The position of the member whose variance to build on: the first, whose intervals are usually
/// the soundest, unless another has over twice its weight.
pub(super) fn lead(members: &[Member]) -> usize {
    let weight = |index: usize| members[index].weight;
    let heaviest = (0..members.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    heaviest.filter(|&index| weight(index) > 2.0 * weight(0)).unwrap_or(0)
}

pub(super) fn store(members: &[Member], mut estimates: Estimates) -> Estimates {
    for (index, Member { weight, fit }) in members.iter().enumerate() {
        let entry = Estimates::new()
            .with_word("model", fit.model().to_string())
            .with_number("weight", *weight)
            .with_nested("estimates", fit.estimates());
        estimates = estimates.with_nested(&entry_name(index), entry);
    }
    estimates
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
        let entry = estimates.nested(&name)?;
        let unknown = |error| Error::SavedFit(format!("its `{name}` is not a model: {error}"));
        let model = roots::parse(entry.word("model")?).map_err(unknown)?;
        let weight = entry.number_in("weight", f64::MIN_POSITIVE..=1.0)?;
        total += weight;
        match model.restore(entry.nested("estimates")?, series) {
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

/// How much of a shock remains after each of `steps` steps, on average over the members.
pub(super) fn response(members: &[Member], steps: usize) -> Vec<f64> {
    let (horizon, mut total) = (Horizon::new(steps), vec![0.0; steps]);
    for Member { weight, fit } in members {
        let mut shocks = vec![0.0; steps];
        let calm = fit.simulate_from(horizon, &shocks);
        shocks[0] = fit.sigma();
        let (Ok(calm), Ok(moved)) = (calm, fit.simulate_from(horizon, &shocks)) else { continue };
        for (step, sum) in total.iter_mut().enumerate() {
            let share = (moved[step] - calm[step]) / (moved[0] - calm[0]);
            *sum += if share.is_finite() { weight * share } else { 0.0 };
        }
    }
    total[0] = 1.0;
    total
}
