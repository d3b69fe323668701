//! One form on its way to its best numbers.
//!
//! The minimiser sees `α`, `β / α` and `γ / (1 - α)`, which turns the usual region into a box.

use super::bfgs::{BOUNDED, Bfgs};
use super::{DAMPING, SMOOTHING};
use crate::models::ets::Estimation;
use crate::models::ets::form::Component::Multiplicative;
use crate::models::ets::form::Form;
use crate::models::ets::plan::Roles;
use crate::models::ets::system::{ALPHA, BETA, GAMMA, LEVEL, PHI, SEASONS, System, TREND};

pub(in crate::models::ets) struct Candidate {
    /// The numbers on trial.
    system: System,
    roles: Roles,
    /// What is added to the deviance for each unit of `β / α`.
    penalty: f64,
    minimiser: Bfgs,
    /// A level from which to start again, with no trend, if the first start is out of range.
    refuge: Option<f64>,
    deviance: f64,
}

impl Candidate {
    /// The searches to run for `system`, which holds the given numbers and the heuristic states.
    pub(in crate::models::ets) fn starts(
        system: System,
        first_value: f64,
        roles: Roles,
        estimation: Estimation,
    ) -> impl Iterator<Item = Self> {
        let one = [0.3, 0.05, 0.05, 0.95];
        let (starts, penalty, tolerance): (Vec<[f64; BOUNDED]>, _, _) = match estimation {
            Estimation::Penalized => (vec![one], 30.0, 0.02),
            // The likelihood often has several peaks.
            Estimation::Likelihood => (
                vec![
                    [0.3, 0.05, 0.05, 0.95],
                    [0.8, 0.05, 0.05, 0.97],
                    [0.05, 0.05, 0.01, 0.97],
                    [0.5, 0.5, 0.5, 0.85],
                ],
                0.0,
                1e-7,
            ),
        };
        let count = if (0..BOUNDED).any(|index| roles.is_free(index)) { starts.len() } else { 1 };
        starts.into_iter().take(count).map(move |start| {
            let bounds = bounds(&system, roles);
            let size = if roles.is_free(SEASONS) { system.numbers.len() } else { SEASONS };
            let mut minimiser = Bfgs::new(size, bounds, tolerance);
            let (trial, _) = minimiser.trial();
            trial.copy_from_slice(&system.numbers[..size]);
            for (index, (low, high)) in bounds.into_iter().enumerate() {
                trial[index] = start[index].clamp(low, high);
            }
            let mut system = system.clone();
            to_numbers(trial, roles, &mut system.numbers);
            let penalty = if roles.is_free(BETA) { penalty } else { 0.0 };
            Self {
                system,
                roles,
                penalty,
                minimiser,
                refuge: Some(first_value),
                deviance: f64::INFINITY,
            }
        })
    }

    pub(in crate::models::ets) fn form(&self) -> Form {
        self.system.form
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
    #[inline(always)]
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
        gradient[BETA] += self.penalty;
        let objective = deviance + self.penalty * trial[BETA];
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
        let (form, own, roles) = (self.system.form, &self.system.numbers, self.roles);
        let size = own[LEVEL].abs().max(self.refuge.unwrap_or(0.0).abs()).max(1e-12).powi(2);
        let noise = if form.relative { variance * size } else { variance };
        let in_ratios = |kind| if kind == Multiplicative { noise / size } else { noise };
        let memory = own[ALPHA].max(1.0 / observed);
        let cycles = observed / self.system.seasons().len().max(1) as f64;
        self.minimiser.set_scales(|index| match index {
            _ if !roles.is_free(index) => 0.0,
            ALPHA => 0.3 / observed,
            BETA => 0.05 / observed,
            GAMMA => 0.3 / observed,
            PHI => 0.002,
            LEVEL => memory * noise,
            TREND => 0.1 * memory * memory * in_ratios(form.trend),
            _ => 0.5 * in_ratios(form.season) / cycles,
        });
    }
}

/// The range of each bounded variable. Those that are not free are held where they are.
fn bounds(system: &System, roles: Roles) -> [(f64, f64); BOUNDED] {
    let own = &system.numbers;
    let given = |index: usize| if roles.is_free(index) { 0.0 } else { own[index] };
    let high = SMOOTHING.1.min(1.0 - given(GAMMA)).max(given(BETA));
    let alpha = (SMOOTHING.0.max(given(BETA)).min(high), high);
    let free = [alpha, SMOOTHING, SMOOTHING, DAMPING];
    std::array::from_fn(
        |index| if roles.is_free(index) { free[index] } else { (own[index], own[index]) },
    )
}

#[inline(always)]
fn to_numbers(variables: &[f64], roles: Roles, numbers: &mut [f64]) {
    numbers[..SEASONS].copy_from_slice(&variables[..SEASONS]);
    if variables.len() > SEASONS {
        numbers[SEASONS..].copy_from_slice(&variables[SEASONS..]);
    }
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
