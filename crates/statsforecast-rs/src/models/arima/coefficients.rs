//! What estimation finds, and its stored form.

use std::fmt;

use super::form::{Differences, FACTORS, Form, Orders};
use super::problem::Problem;
use super::regression::{self, Term};
use crate::limits::{MAX_ARIMA_DIFFERENCES, MAX_SEASON_LENGTH};
use crate::model::dummies;
use crate::{Error, Estimates, Result, Series};

pub(super) struct Coefficients {
    pub(super) form: Form,
    pub(super) arma: Vec<f64>,
    /// The intercept, the drift and then the regressors in the series' order.
    pub(super) terms: Vec<(Term, f64)>,
    /// Those of the terms that were not estimated.
    pub(super) fixed_terms: Vec<(Term, f64)>,
    pub(super) sigma: f64,
    pub(super) notes: Vec<String>,
}

/// Every term that a model of `series` could have, in order.
fn possible_terms<'a>(series: &Series<'a>) -> impl Iterator<Item = Term> + use<'a> {
    let regressors = dummies::possible(series).into_iter().map(Term::Regressor);
    [Term::Intercept, Term::Trend].into_iter().chain(regressors)
}

impl Coefficients {
    /// Completes the ARMA coefficients with the regression and the variance that go with them.
    pub(super) fn new(
        problem: &Problem,
        form: Form,
        arma: Vec<f64>,
        fixed_terms: Vec<(Term, f64)>,
        series: &Series,
    ) -> Result<Self> {
        let solution = problem.solve(&form, &arma).ok_or_else(not_stationary)?;
        let found = problem.terms.iter().zip(&solution.coefficients);
        let mut terms: Vec<_> = found.map(|((term, _), &value)| (term.clone(), value)).collect();
        let spare = problem.observations - terms.len() - form.free().count();
        let sigma = solution.spread * (problem.observations as f64 / spare as f64).sqrt();
        if !sigma.is_finite() {
            return Err(Error::Numerical(format!(
                "the likelihood of {} could not be evaluated; try lower orders",
                form.orders
            )));
        }
        terms.extend(fixed_terms.iter().cloned());
        terms.sort_by_cached_key(|(term, _)| {
            possible_terms(series).position(|possible| possible == *term)
        });
        Ok(Self { form, arma, terms, fixed_terms, sigma, notes: problem.notes.clone() })
    }

    /// The number of coefficients that were estimated.
    pub(super) fn estimated(&self) -> usize {
        self.form.free().count() + self.terms.len() - self.fixed_terms.len()
    }

    pub(super) fn to_estimates(&self) -> Estimates {
        let orders = self.form.orders;
        let mut estimates = Estimates::new()
            .with_count("differences", orders.differences.regular)
            .with_count("seasonal_differences", orders.differences.seasonal)
            .with_count("season_length", orders.differences.season)
            .with_number("sigma", self.sigma);
        for (factor, name) in FACTORS.iter().enumerate() {
            estimates = estimates.with_numbers(name, &self.arma[orders.range(factor)]);
        }
        let mut regressors = Estimates::new();
        for (term, value) in &self.terms {
            match term {
                Term::Regressor(name) => regressors = regressors.with_number(name, *value),
                _ => estimates = estimates.with_number(regression::name_of(term), *value),
            }
        }
        if !self.notes.is_empty() {
            estimates = estimates.with_word("notes", self.notes.join("\n"));
        }
        estimates.with_nested("regressors", regressors)
    }

    /// Reads stored estimates, of which those named in `fixed` were given rather than estimated.
    pub(super) fn from_estimates(
        estimates: &Estimates,
        fixed: &[(String, f64)],
        series: &Series,
    ) -> Result<Self> {
        let damaged = |problem: &str| Error::SavedFit(format!("its ARIMA {problem}"));
        let differences = Differences {
            regular: estimates.count("differences", 0..=MAX_ARIMA_DIFFERENCES)?,
            seasonal: estimates.count("seasonal_differences", 0..=MAX_ARIMA_DIFFERENCES)?,
            season: estimates.count("season_length", 1..=MAX_SEASON_LENGTH)?,
        };
        let (mut degrees, mut arma) = ([0; 4], Vec::new());
        for (degree, name) in degrees.iter_mut().zip(FACTORS) {
            let values = estimates.numbers(name)?;
            *degree = values.len();
            arma.extend(values);
        }
        let orders = Orders { degrees, differences };
        orders.check().map_err(|_| damaged("orders are beyond the limits"))?;
        let form = Form::new(orders, fixed);
        if form
            .fixed
            .iter()
            .zip(&arma)
            .any(|(fixed, value)| fixed.is_some_and(|fixed| fixed != *value))
        {
            return Err(damaged("coefficients differ from those that the model fixes"));
        }

        let regressors = estimates.nested("regressors")?;
        for name in regressors.names() {
            regression::past(&Term::Regressor(name.into()), series)?;
        }
        let mut terms = Vec::new();
        for term in possible_terms(series) {
            let holder = if matches!(term, Term::Regressor(_)) { regressors } else { estimates };
            if holder.contains(regression::name_of(&term))
                && terms.iter().all(|(listed, _)| *listed != term)
            {
                let value = holder.number(regression::name_of(&term))?;
                terms.push((term, value));
            }
        }
        let sigma = estimates.number("sigma")?;
        let numbers = arma.iter().chain(terms.iter().map(|(_, value)| value));
        if sigma < 0.0 || !numbers.chain([&sigma]).all(|number| number.is_finite()) {
            return Err(damaged("coefficients must be finite, and its sigma not negative"));
        }
        let mut fixed_terms = terms.clone();
        fixed_terms.retain(|(term, _)| regression::fixed_value(term, fixed, series).is_some());
        let notes = if estimates.contains("notes") { estimates.word("notes")? } else { "" };
        let notes = notes.lines().map(str::to_owned).collect();
        Ok(Self { form, arma, terms, fixed_terms, sigma, notes })
    }
}

/// The model in the words of R's `forecast` package.
impl fmt::Display for Coefficients {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let orders = self.form.orders;
        let has = |wanted: Term| self.terms.iter().any(|(term, _)| *term == wanted);
        if self.terms.iter().any(|(term, _)| matches!(term, Term::Regressor(_))) {
            write!(f, "Regression with {orders} errors")
        } else if has(Term::Trend) {
            write!(f, "{orders} with drift")
        } else if has(Term::Intercept) {
            write!(f, "{orders} with non-zero mean")
        } else if orders.differences.count() == 0 {
            write!(f, "{orders} with zero mean")
        } else {
            write!(f, "{orders}")
        }
    }
}

pub(super) fn not_stationary() -> Error {
    Error::Unsuitable(
        "the AR coefficients are not stationary; difference the series, lower the order or fix them at other values"
            .into(),
    )
}
