//! Where each form's search starts, and the ranking of what the searches find.

use super::estimation::{Estimation, InitialStates};
use super::form::Component::{self, Absent, Additive, Multiplicative};
use super::form::Form;
use super::plan::Plan;
use super::start::{Start, seasonal_indices};
use super::system::{LEVEL, NEUTRAL, PHI, SEASONS, System, TREND, magnitude, present};
use super::tuned::{self, Candidate};
use crate::Likelihood;

/// Starting values of `α`, `β / α`, `γ / (1 - α)` and `φ`.
type Guess = [f64; 4];

const WITHOUT_SEASON: Guess = [0.6, 0.05, 0.05, 0.95];
const STEADY_SEASON: Guess = [0.3, 0.05, 0.05, 0.95];
const CHANGING_SEASON: Guess = [0.1, 0.01, 0.7, 0.95];
/// The plain likelihood often has several peaks, and its highest may lie in a corner.
const CORNERS: [Guess; 3] =
    [[0.9, 0.01, 0.5, 0.97], [0.02, 0.5, 0.01, 0.97], [0.6, 0.7, 0.5, 0.85]];

/// Over this many cycles a season may change so much that its average is a poor start. A second
/// search then starts from the season of the first few.
const MANY_CYCLES: usize = 20;
const FIRST_CYCLES: usize = 3;

/// Above this length, a state for each step of the season costs so much in a criterion that a plain
/// and smooth season can lose to none. It is then also tried as a few sine waves.
const LONG_SEASON: usize = 24;

/// Each form that could be fitted, with its criterion, best first.
pub(super) fn ranked(
    plan: &Plan,
    forms: &[Form],
    values: &[f64],
    period: usize,
) -> Vec<(f64, System)> {
    let unit = magnitude(values);
    let scaled: Vec<_> = values.iter().map(|value| value / unit).collect();
    let observed = values.iter().filter(|value| !value.is_nan()).count();
    let mut candidates = candidates(plan, forms, &scaled, unit, period);
    tuned::optimise(plan.path, &scaled, &mut candidates);
    let mut ranked = Vec::with_capacity(forms.len());
    for searches in candidates.chunk_by(|one, other| one.model() == other.model()).rev() {
        let best =
            searches.iter().min_by(|one, other| one.objective().total_cmp(&other.objective()));
        if let Some((deviance, system)) = best.and_then(Candidate::result) {
            let parameters = plan.roles(system.form, system.counted_period()).parameters;
            let likelihood = Likelihood::new(-0.5 * deviance, parameters, observed);
            ranked.push((
                likelihood.criterion(plan.criterion),
                with_given(plan, system.scaled(unit)),
            ));
        }
    }
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    ranked
}

/// The searches to run over values divided by `unit`. The largest forms take longest, so they
/// come first.
fn candidates(
    plan: &Plan,
    forms: &[Form],
    scaled: &[f64],
    unit: f64,
    period: usize,
) -> Vec<Candidate> {
    let mut candidates = Vec::with_capacity(forms.len());
    for forms in forms.chunk_by(|one, other| one.season == other.season).rev() {
        let kind = forms[0].season;
        let (usual, early) = starts(plan, kind, scaled, unit, period);
        let may_smooth = kind != Absent
            && period > LONG_SEASON
            && plan.estimation == Estimation::Penalized
            && plan.initial == InitialStates::Estimated
            && plan.given_seasons.is_none();
        let smooth = may_smooth.then(|| usual.smoothed(scaled, kind)).flatten();
        for &form in forms.iter().rev() {
            let roles = plan.roles(form, period);
            let mut add = |start: &Start, guess| {
                let system = starting_system(plan, form, start, unit);
                candidates.push(Candidate::new(
                    system,
                    guess,
                    start.first,
                    roles,
                    plan.estimation,
                    scaled.len(),
                ));
            };
            add(&usual, if kind == Absent { WITHOUT_SEASON } else { STEADY_SEASON });
            if let Some(early) = &early {
                add(early, CHANGING_SEASON);
            }
            if plan.estimation == Estimation::Likelihood
                && (0..=PHI).any(|index| roles.is_free(index))
            {
                CORNERS.into_iter().for_each(|guess| add(&usual, guess));
            }
            if let Some(smooth) = &smooth {
                add(smooth, STEADY_SEASON);
            }
        }
    }
    candidates
}

/// The starting states from the whole series, and those from its first cycles if it has many.
fn starts(
    plan: &Plan,
    kind: Component,
    scaled: &[f64],
    unit: f64,
    period: usize,
) -> (Start, Option<Start>) {
    let with = |seasons| Start::new(scaled, kind, seasons);
    match (kind, plan.given_seasons) {
        (Absent, _) => (with(Vec::new()), None),
        (Additive, Some(given)) => (with(given.iter().map(|state| state / unit).collect()), None),
        (Multiplicative, Some(given)) => (with(given.to_vec()), None),
        (_, None) => {
            // The plain likelihood promises the highest peak, so it tries this start sooner.
            let thorough = plan.estimation == Estimation::Likelihood;
            let cycles = if thorough { FIRST_CYCLES + 1 } else { MANY_CYCLES };
            let long = plan.initial == InitialStates::Estimated && scaled.len() >= cycles * period;
            let early =
                long.then(|| seasonal_indices(&scaled[..FIRST_CYCLES * period], period, kind));
            let early = early.filter(|indices| indices.iter().all(|index| index.is_finite()));
            (with(seasonal_indices(scaled, period, kind)), early.map(with))
        }
    }
}

/// The given and heuristic numbers of a form, for values divided by `unit`.
fn starting_system(plan: &Plan, form: Form, start: &Start, unit: f64) -> System {
    let mut numbers = [&NEUTRAL[..], &start.seasons].concat();
    (numbers[LEVEL], numbers[TREND]) = start.level_and_trend(form.trend);
    for index in (0..SEASONS).filter(|&index| present(form)[index]) {
        let in_data_units = index == LEVEL || (index == TREND && form.trend == Additive);
        if let Some(value) = plan.given[index] {
            numbers[index] = if in_data_units { value / unit } else { value };
        }
    }
    let mut system = System::new(form, numbers);
    system.harmonics = start.harmonics;
    system
}

/// Puts back the given states, which scaling may have rounded.
fn with_given(plan: &Plan, mut system: System) -> System {
    for index in [LEVEL, TREND] {
        system.numbers[index] = plan.given[index].unwrap_or(system.numbers[index]);
    }
    if let Some(seasons) = plan.given_seasons {
        system.numbers[SEASONS..].copy_from_slice(seasons);
    }
    system
}
