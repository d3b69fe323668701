//! Fits the members and weighs them by their errors.

use super::pattern::Pattern;
use super::plan::Plan;
use crate::model::backtest::Window;
use crate::model::combination::{Member, normalise};
use crate::models::auto::v1::members::left_out;
use crate::{AnyModel, Fit, Result, Series};

/// A fit to all of `values`, and the errors by which to judge it: its residuals, or with a `trial`
/// those of its forecast of that many last values, which then update it.
fn assess(model: &AnyModel, values: &[f64], trial: usize) -> Result<(Fit, Vec<f64>)> {
    let series = Series::new(values);
    let window = Window::last(&series, trial);
    let fit = model.fit(window.past())?;
    if trial == 0 {
        let residuals = fit.residuals();
        return Ok((fit, residuals));
    }
    let errors = window.errors(&fit)?;
    Ok((fit.update(window.held_back())?, errors))
}

/// Fits each model and weighs it by its errors at the times that all of them predict. One that
/// fails gets a note instead.
pub(super) fn weigh(plan: &Plan, values: &[f64], notes: &mut Vec<String>) -> Vec<Member> {
    let Plan { ref models, trial, ref pattern, .. } = *plan;
    // A member with less than this share of the best one's weight is not worth keeping.
    const LEAST_SHARE: f64 = 0.01;
    let (mut fits, mut errors) = (Vec::new(), Vec::new());
    for model in models {
        match assess(model, values, trial) {
            Ok((fit, missed)) => {
                fits.push(fit);
                errors.push(missed);
            }
            Err(error) => notes.push(left_out(model, &error)),
        }
    }
    let mut squares = vec![0.0; fits.len()];
    for time in 0..errors.first().map_or(0, Vec::len) {
        if errors.iter().all(|missed| missed[time].is_finite()) {
            for (sum, missed) in squares.iter_mut().zip(&errors) {
                *sum += missed[time].powi(2);
            }
        }
    }
    let least = squares.iter().copied().fold(f64::INFINITY, f64::min);
    // Residuals flatter flexible models and say little of later steps, so they count for less.
    let weight = |sum: f64| match trial {
        _ if sum == least => 1.0,
        0 => (least / sum).sqrt(),
        _ => (least / sum).powi(2),
    };
    let mut members: Vec<_> = (fits.into_iter().zip(squares))
        .map(|(fit, sum)| Member { weight: weight(sum), fit })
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
        each.filter(|&(index, _)| follows(index) == side).map(|(_, member)| member.weight).sum()
    };
    let (with, without) = (total(true), total(false));
    if with > 0.0 && with < pattern.reliability * (with + without) {
        for (index, member) in members.iter_mut().enumerate() {
            member.weight *= if follows(index) {
                pattern.reliability / with
            } else {
                (1.0 - pattern.reliability) / without
            };
        }
    }
}
