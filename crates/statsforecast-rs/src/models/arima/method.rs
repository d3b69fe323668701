//! The ways of estimating a model of given orders, and the points from which they start.

use super::coefficients::not_stationary;
use super::form::{Form, Orders};
use super::optimise::{self, Effort};
use super::problem::Problem;
use crate::Result;
use crate::text::choices;

/// Further starts are tried only if an evaluation takes no more [`work`](Problem::work) than this.
const SEVERAL_STARTS_WORK: usize = 2_000_000;
/// A start is followed to the end if its rough deviance is within this of the least.
const CONTENDING: f64 = 3.0;
/// Rough searches that end this close in every variable are climbing the same peak.
const SAME_PEAK: f64 = 0.01;

choices! {
    /// How the coefficients of an ARIMA model are estimated.
    pub enum ArimaMethod {
        /// Exact maximum likelihood, with the `CSS` estimates among the starts.
        CssMl = "CSS-ML",
        /// Exact maximum likelihood, without that start.
        Ml = "ML",
        /// The least conditional sum of squares. A series with gaps gets `ML` instead, and a note.
        Css = "CSS",
    }
}

/// The ARMA coefficients that `method` finds, with anything to say about them added to `notes`.
pub(super) fn find(
    problem: &Problem,
    form: &Form,
    method: ArimaMethod,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let zero = vec![0.0; form.free().count()];
    if zero.is_empty() || problem.is_exact() {
        return Ok(optimise::coefficients(form, &zero));
    }
    let descend = |conditional: bool, effort: Effort, mut point: Vec<f64>| {
        (optimise::minimize(problem, form, conditional, effort, &mut point), point)
    };
    let can_condition = problem.allows_conditioning(form.orders, zero.len());
    let conditional = method == ArimaMethod::Css && can_condition;
    if method == ArimaMethod::Css && !conditional {
        notes.push(NO_CSS.into());
    }
    let mut starts = vec![zero.clone()];
    if method == ArimaMethod::CssMl && can_condition {
        starts.push(descend(true, Effort::Rough, zero).1);
    }
    if !conditional && problem.work(form.orders) <= SEVERAL_STARTS_WORK {
        starts.extend(cancelling_starts(form));
        starts.extend(autoregressive_start(problem, form));
    }
    let mut rough: Vec<_> =
        starts.into_iter().map(|start| descend(conditional, Effort::Rough, start)).collect();
    let least = rough.iter().fold(f64::INFINITY, |least, (minimum, _)| minimum.value.min(least));
    rough.retain(|(minimum, _)| minimum.value <= least + CONTENDING);
    rough.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let mut contenders: Vec<Vec<f64>> = Vec::new();
    for (_, point) in rough {
        let is_near = |contender: &Vec<f64>| {
            contender.iter().zip(&point).all(|(a, b)| (a - b).abs() < SAME_PEAK)
        };
        if !contenders.iter().any(is_near) {
            contenders.push(point);
        }
    }
    let found = contenders.into_iter().map(|start| descend(conditional, Effort::Full, start));
    let best = found.min_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let (minimum, point) =
        best.filter(|(minimum, _)| minimum.value.is_finite()).ok_or_else(not_stationary)?;
    if !minimum.converged {
        notes
            .push("the estimates had not settled when the search stopped; try lower orders".into());
    }
    Ok(optimise::coefficients(form, &point))
}

pub(super) const NO_CSS: &str =
    "maximum likelihood was used, since the series is too short for CSS or has gaps";

/// Starts at which an AR and an MA factor share a root or a pair of roots. They are all the model
/// with zero coefficients, but a mixed model's other peaks lie close to them.
fn cancelling_starts(form: &Form) -> Vec<Vec<f64>> {
    const SHARED: [&[f64]; 7] =
        [&[0.6], &[-0.6], &[0.6, -0.6], &[0.3, -0.6], &[0.0, -0.6], &[-0.3, -0.6], &[-0.6, -0.6]];
    let mut starts = Vec::new();
    for factor in [0, 2].into_iter().filter(|&ar| form.is_open(ar) && form.is_open(ar + 1)) {
        let (ar, ma) = (form.orders.range(factor), form.orders.range(factor + 1));
        let first = form.free().take_while(|&position| position < ar.start).count();
        for shared in SHARED.into_iter().filter(|roots| roots.len() <= ar.len().min(ma.len())) {
            let mut point = vec![0.0; form.free().count()];
            for (index, &variable) in shared.iter().enumerate() {
                (point[first + index], point[first + ar.len() + index]) = (variable, -variable);
            }
            starts.push(point);
        }
    }
    starts
}

/// The best fit without MA terms, for a mixed model with no fixed coefficient.
fn autoregressive_start(problem: &Problem, form: &Form) -> Option<Vec<f64>> {
    let [p, q, seasonal_p, seasonal_q] = form.orders.degrees;
    if p + seasonal_p == 0 || q + seasonal_q == 0 || form.free().count() < form.fixed.len() {
        return None;
    }
    let plain = Form::new(Orders { degrees: [p, 0, seasonal_p, 0], ..form.orders }, &[]);
    let mut point = vec![0.0; p + seasonal_p];
    optimise::minimize(problem, &plain, false, Effort::Rough, &mut point);
    point.splice(p..p, std::iter::repeat_n(0.0, q));
    point.resize(form.fixed.len(), 0.0);
    Some(point)
}
