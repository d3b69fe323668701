//! One form on its way to its best numbers.
//!
//! The minimiser sees `α`, `β / α` and `γ / (1 - α)`, which turns the usual region into a box.

use super::bfgs::{BOUNDED, Bfgs};
use super::{DAMPING, SMOOTHING};
use crate::models::ets::estimation::{Estimation, Roles};
use crate::models::ets::form::Component::{Additive, Multiplicative};
use crate::models::ets::form::Form;
use crate::models::ets::system::{ALPHA, BETA, GAMMA, LEVEL, PHI, SEASONS, System, TREND};

/// The gain in deviance below which a search stops. One parameter costs 2 in Akaike's criterion, so
/// the loose one is ample for forecasting; the tight one makes parameters reproducible.
const LOOSE: f64 = 0.05;
const TIGHT: f64 = 1e-7;
/// Beyond this length the loose one grows with the deviance, so that it asks no more digits of the
/// variance.
const LONG: f64 = 1000.0;

/// The best fit to a short series often has a trend that chases noise, and forecasts worse.
const BETA_PENALTY: f64 = 30.0;

pub(in crate::models::ets) struct Candidate {
    /// The numbers on trial.
    system: System,
    roles: Roles,
    /// What is added to the deviance for each unit of `β / α`.
    beta_penalty: f64,
    /// What is added for the square of the starting trend's rise over the whole series.
    rise_penalty: f64,
    minimiser: Bfgs,
    /// A level from which to start again, with no trend, if the first start is out of range.
    refuge: Option<f64>,
    deviance: f64,
}

impl Candidate {
    /// A search from `system`, which holds the given numbers and the heuristic states, and from
    /// `guess` for those of `α`, `β / α`, `γ / (1 - α)` and `φ` that are free.
    pub(in crate::models::ets) fn new(
        mut system: System,
        guess: [f64; BOUNDED],
        first_value: f64,
        roles: Roles,
        estimation: Estimation,
        length: usize,
    ) -> Self {
        let penalized = estimation == Estimation::Penalized;
        let bounds = bounds(&system, roles);
        let size = if roles.is_free(SEASONS) { system.numbers.len() } else { SEASONS };
        let loose = LOOSE * (length as f64 / LONG).max(1.0);
        let mut minimiser = Bfgs::new(size, bounds, if penalized { loose } else { TIGHT });
        let (trial, _) = minimiser.trial();
        trial.copy_from_slice(&system.numbers[..size]);
        for (index, (low, high)) in bounds.into_iter().enumerate() {
            trial[index] = guess[index].clamp(low, high);
        }
        to_numbers(trial, roles, &mut system.numbers);
        let extrapolates = system.form.trend == Additive && !system.form.damped;
        let beta_penalty = if penalized && roles.is_free(BETA) { BETA_PENALTY } else { 0.0 };
        let rise_penalty = f64::from(penalized && roles.is_free(TREND) && extrapolates);
        Self {
            system,
            roles,
            beta_penalty,
            rise_penalty,
            minimiser,
            refuge: Some(first_value),
            deviance: f64::INFINITY,
        }
    }

    pub(super) fn form(&self) -> Form {
        self.system.form
    }

    /// What two searches share if they differ only in where they start.
    pub(in crate::models::ets) fn model(&self) -> (Form, Option<usize>) {
        (self.system.form, self.system.harmonics)
    }

    /// The least deviance with its penalty.
    pub(in crate::models::ets) fn objective(&self) -> f64 {
        self.minimiser.value()
    }

    /// The best system and its deviance, unless none was in range.
    pub(in crate::models::ets) fn result(&self) -> Option<(f64, System)> {
        self.deviance.is_finite().then(|| {
            let mut system = self.system.clone();
            to_numbers(self.minimiser.point(), self.roles, &mut system.numbers);
            (self.deviance, system)
        })
    }

    pub(super) fn system(&self) -> &System {
        &self.system
    }

    /// The place for the gradient by the first of the system's numbers.
    #[inline(always)]
    pub(super) fn gradient(&mut self) -> &mut [f64] {
        self.minimiser.trial().1
    }

    /// Takes the kernel's results, and returns the next numbers to try, if any.
    pub(super) fn advance(
        &mut self,
        deviance: f64,
        variance: f64,
        observed: f64,
    ) -> Option<&[f64]> {
        if self.deviance.is_infinite() {
            if deviance.is_infinite() {
                return self.retreat();
            }
            self.set_scales(variance, observed);
        }
        let (trial, gradient) = self.minimiser.trial();
        to_box_gradient(trial, self.roles, gradient);
        gradient[BETA] += self.beta_penalty;
        let rise = observed * trial[TREND];
        gradient[TREND] += 2.0 * self.rise_penalty * observed * rise;
        let objective =
            deviance + self.beta_penalty * trial[BETA] + self.rise_penalty * rise * rise;
        let verdict = self.minimiser.report(objective);
        if verdict.accepted {
            self.deviance = deviance;
        }
        let (trial, _) = self.minimiser.trial();
        to_numbers(trial, self.roles, &mut self.system.numbers);
        (!verdict.finished).then(|| &self.system.numbers[..trial.len()])
    }

    /// Moves to a start whose predictions stay close to the data, and so positive.
    #[cold]
    fn retreat(&mut self) -> Option<&[f64]> {
        let level = self.refuge.take()?;
        let flat = f64::from(self.system.form.trend == Multiplicative);
        let (trial, _) = self.minimiser.trial();
        for (index, value) in
            [(BETA, SMOOTHING.0), (GAMMA, SMOOTHING.0), (LEVEL, level), (TREND, flat)]
        {
            if self.roles.is_free(index) {
                trial[index] = value;
            }
        }
        to_numbers(trial, self.roles, &mut self.system.numbers);
        Some(&self.system.numbers)
    }

    /// Guesses half the sampling variance of each variable, which is the inverse of the deviance's
    /// curvature. This makes the search independent of the data's units and noise.
    fn set_scales(&mut self, variance: f64, observed: f64) {
        let (form, numbers, roles) = (self.system.form, &self.system.numbers, self.roles);
        let size = numbers[LEVEL].abs().max(self.refuge.unwrap_or(0.0).abs()).max(1e-12).powi(2);
        let noise = if form.relative { variance * size } else { variance };
        let in_ratios = |kind| if kind == Multiplicative { noise / size } else { noise };
        let memory = numbers[ALPHA].max(1.0 / observed);
        let cycles = observed / self.system.seasons().len().max(1) as f64;
        self.minimiser.set_scales(|index| match index {
            _ if !roles.is_free(index) => 0.0,
            ALPHA => 0.3 / observed,
            BETA => 0.05 / observed,
            GAMMA => 0.3 / observed,
            PHI => 0.002,
            LEVEL => 0.5 * memory * noise,
            TREND => 0.1 * memory * memory * in_ratios(form.trend),
            _ => 0.5 * in_ratios(form.season) / cycles,
        });
    }
}

/// The range of each bounded variable. Those that are not free are held where they are.
fn bounds(system: &System, roles: Roles) -> [(f64, f64); BOUNDED] {
    let numbers = &system.numbers;
    let given = |index: usize| if roles.is_free(index) { 0.0 } else { numbers[index] };
    let high = SMOOTHING.1.min(1.0 - given(GAMMA)).max(given(BETA));
    let alpha = (SMOOTHING.0.max(given(BETA)).min(high), high);
    let free = [alpha, SMOOTHING, SMOOTHING, DAMPING];
    std::array::from_fn(|index| {
        if roles.is_free(index) { free[index] } else { (numbers[index], numbers[index]) }
    })
}

#[inline(always)]
fn to_numbers(variables: &[f64], roles: Roles, numbers: &mut [f64]) {
    numbers[..variables.len()].copy_from_slice(variables);
    if roles.is_free(BETA) {
        numbers[BETA] *= variables[ALPHA];
    }
    if roles.is_free(GAMMA) {
        numbers[GAMMA] *= 1.0 - variables[ALPHA];
    }
}

/// Turns a gradient by the system's numbers into one by the minimiser's variables.
#[inline(always)]
fn to_box_gradient(variables: &[f64], roles: Roles, gradient: &mut [f64]) {
    if roles.is_free(BETA) {
        gradient[ALPHA] += gradient[BETA] * variables[BETA];
        gradient[BETA] *= variables[ALPHA];
    }
    if roles.is_free(GAMMA) {
        gradient[ALPHA] -= gradient[GAMMA] * variables[GAMMA];
        gradient[GAMMA] *= 1.0 - variables[ALPHA];
    }
    // With its mean removed, no step changes the sum of the seasonal states.
    if let seasons @ [_, ..] = &mut gradient[SEASONS..] {
        let mean = seasons.iter().sum::<f64>() / seasons.len() as f64;
        seasons.iter_mut().for_each(|slope| *slope -= mean);
    }
}
