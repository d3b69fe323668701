//! Standard errors of the coefficients.
//!
//! Those of the ARMA coefficients come from the curvature of the likelihood with the regression
//! profiled out. The regression's own covariance then gains what it inherits from them, which
//! together equals inverting the Hessian of all coefficients at once.

use nalgebra::DMatrix;

use super::coefficients::Coefficients;
use super::problem::Problem;
use super::regression::{self, Design, Term};
use crate::numeric::curvature;
use crate::{Parameter, Series};

/// The step of the central differences.
const STEP: f64 = 1e-4;

/// Every coefficient, except ARMA ones that are fixed at zero.
pub(super) fn parameters(known: &Coefficients, series: &Series) -> Vec<Parameter> {
    let (arma_errors, term_errors) = standard_errors(known, series).unwrap_or_default();
    let mut arma_errors = arma_errors.into_iter();
    let mut parameters = Vec::new();
    for ((name, &value), fixed) in known.form.orders.names().zip(&known.arma).zip(&known.form.fixed)
    {
        match fixed {
            None => parameters.push(Parameter::new(name, value, arma_errors.next())),
            Some(0.0) => {}
            Some(_) => parameters.push(Parameter::new(name, value, None)),
        }
    }
    for (term, value) in &known.terms {
        let error =
            term_errors.iter().find(|(estimated, _)| estimated == term).map(|&(_, error)| error);
        parameters.push(Parameter::new(regression::name_of(term), *value, error));
    }
    parameters
}

type TermErrors = Vec<(Term, f64)>;

/// The errors of the free ARMA coefficients, if they are identified, and of the estimated terms.
fn standard_errors(known: &Coefficients, series: &Series) -> Option<(Vec<f64>, TermErrors)> {
    let (form, values) = (&known.form, series.values());
    let weights: Vec<_> = (known.terms.iter())
        .map(|pair @ (term, value)| {
            (term.clone(), if known.fixed_terms.contains(pair) { *value } else { 0.0 })
        })
        .collect();
    let given =
        regression::effect(&weights, values.len(), |term| regression::past(term, series)).ok()?;
    let estimated = known.terms.iter().filter(|term| !known.fixed_terms.contains(term));
    let design = Design {
        target: values.iter().zip(given).map(|(value, given)| value - given).collect(),
        unknown: (estimated
            .map(|(term, _)| Some((term.clone(), regression::past(term, series).ok()?))))
        .collect::<Option<_>>()?,
        known: Vec::new(),
        notes: Vec::new(),
    };
    let problem =
        Problem::new(&design, form.orders, 0).ok().filter(|problem| !problem.is_exact())?;
    let mut term_covariance = problem.solve(form, &known.arma)?.covariance;

    let steps: Vec<_> =
        form.fixed.iter().map(|fixed| if fixed.is_none() { STEP } else { 0.0 }).collect();
    let mut arma_errors = Vec::new();
    if let Some(covariance) =
        curvature::covariance(|at| problem.deviance(form, at), &known.arma, &steps)
    {
        let mut slopes = DMatrix::zeros(problem.terms.len(), covariance.nrows());
        for (column, position) in form.free().enumerate() {
            let moved = |by: f64| {
                let mut arma = known.arma.clone();
                arma[position] += by;
                Some(problem.solve(form, &arma)?.coefficients)
            };
            slopes.set_column(column, &((moved(STEP)? - moved(-STEP)?) / 2.0));
        }
        term_covariance += &slopes * &covariance * slopes.transpose();
        arma_errors.extend(covariance.diagonal().iter().map(|variance| STEP * variance.sqrt()));
    }
    let terms = problem.terms.iter().enumerate();
    let term_errors =
        terms.map(|(row, (term, _))| (term.clone(), term_covariance[(row, row)].sqrt()));
    Some((arma_errors, term_errors.collect()))
}
