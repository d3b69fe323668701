//! The search for the ARMA coefficients of one form.
//!
//! A factor with no fixed coefficient is searched through its partial autocorrelations, which keeps
//! it stationary or invertible (Jones, 1980). Each is `2u / (1 + u²)` of a variable `u` between -1
//! and 1, in which the likelihood is about as curved near the ends as in the middle. The gradient
//! comes from forward differences, which share one pass over the data in SIMD lanes.

use fearless_simd::{Level, Simd, SimdFrom, dispatch, f64x8};

use super::form::{Form, is_autoregressive};
use super::number::Number;
use super::polynomial::reflect;
use super::problem::{Evaluator, Problem};
use crate::numeric::bfgs::{self, Bfgs, Minimum};

const LANES: usize = 8;
/// The step of the forward differences.
const NUDGE: f64 = 1e-7;

/// How far a search goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Far enough to compare models. It keeps a little way from unit roots: the likelihood is flat
    /// at an MA one, so a search that strayed there would not leave.
    Rough,
    Full,
}

/// Writes the coefficients that the variables at `point` stand for.
#[inline(always)]
fn expand<N: Number>(form: &Form, point: &[N], coefficients: &mut [N]) {
    let mut next = 0;
    for factor in 0..4 {
        let range = form.orders.range(factor);
        let own = &mut coefficients[range.clone()];
        if form.is_open(factor) {
            for degree in 0..own.len() {
                let variable = point[next + degree];
                own[degree] = variable * 2.0 / (variable * variable + 1.0);
                let share = own[degree] * if is_autoregressive(factor) { 1.0 } else { -1.0 };
                reflect(&mut own[..degree], share);
            }
            next += own.len();
            continue;
        }
        for (own, fixed) in own.iter_mut().zip(&form.fixed[range]) {
            *own = match fixed {
                Some(value) => own.like(*value),
                None => point[next],
            };
            next += usize::from(fixed.is_none());
        }
    }
}

/// The coefficients that the variables at `point` stand for.
pub(super) fn coefficients(form: &Form, point: &[f64]) -> Vec<f64> {
    let mut coefficients = vec![0.0; form.fixed.len()];
    expand(form, point, &mut coefficients);
    coefficients
}

type Objective<'a> = Box<dyn FnMut(&[f64], &mut [f64]) -> f64 + 'a>;

/// The deviance and its gradient, on one instruction set.
fn objective<'a, S: Simd>(
    simd: S,
    problem: &'a Problem,
    form: &'a Form,
    conditional: bool,
) -> Objective<'a> {
    let zero = f64x8::simd_from(simd, 0.0);
    let mut evaluator = Evaluator::new(zero, problem, form);
    let mut variables = vec![zero; form.free().count()];
    let mut coefficients = vec![zero; form.fixed.len()];
    Box::new(move |point, gradient| {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut first = 0;
                loop {
                    // The first lane holds the point itself, and each other moves one variable.
                    let nudged = first..point.len().min(first + LANES - 1);
                    for (index, variable) in variables.iter_mut().enumerate() {
                        *variable = zero.like(point[index]);
                        if nudged.contains(&index) {
                            variable[1 + index - first] += NUDGE;
                        }
                    }
                    expand(form, &variables, &mut coefficients);
                    let deviances = evaluator.deviance(&coefficients, conditional);
                    for index in nudged.clone() {
                        gradient[index] = (deviances[1 + index - first] - deviances[0]) / NUDGE;
                    }
                    if nudged.end == point.len() {
                        return deviances[0];
                    }
                    first = nudged.end;
                }
            },
        )
    })
}

/// Moves `point`, which has a variable for each free coefficient, to a minimum of the deviance.
pub(super) fn minimize(
    problem: &Problem,
    form: &Form,
    conditional: bool,
    effort: Effort,
    point: &mut [f64],
) -> Minimum {
    let mut bounds = Vec::with_capacity(point.len());
    let mut curvatures = Vec::with_capacity(point.len());
    let information = 2.0 * problem.observations as f64;
    for factor in 0..4 {
        let open = form.is_open(factor);
        let bound = match effort {
            _ if !open => f64::INFINITY,
            Effort::Rough if is_autoregressive(factor) => 0.97,
            Effort::Rough => 0.9,
            Effort::Full if is_autoregressive(factor) => 0.9995,
            Effort::Full => 1.0,
        };
        for _ in form.orders.range(factor).filter(|&position| form.fixed[position].is_none()) {
            let stretch = if open { 2.0 / (1.0 + point[bounds.len()].powi(2)) } else { 1.0 };
            curvatures.push(information * stretch * stretch);
            bounds.push((-bound, bound));
        }
    }
    let search = match effort {
        Effort::Rough => Bfgs { tolerance: 1e-3, evaluations: 100, longest_step: 0.3 },
        Effort::Full => Bfgs { tolerance: 1e-9, evaluations: 1000, longest_step: 0.3 },
    };
    let objective = dispatch!(Level::new(), simd => objective(simd, problem, form, conditional));
    search.minimize(objective, point, &bounds, &mut bfgs::diagonal(&curvatures))
}
