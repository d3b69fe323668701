//! A fitted regression and its forecasts.

use nalgebra::DMatrix;
use tsframe::{Distribution, Timeline};
use utilsforecast_rs::features::{Term, TimeFeature};

use super::term::{self, Rows};
use crate::model::dummies;
use crate::numeric::least_squares::{LeastSquares, leverage};
use crate::numeric::stats;
use crate::{
    Error, Estimates, Fitted, Forecast, Horizon, Likelihood, Parameter, Result, SeasonHold, Series,
};

pub(super) const MOST_TERMS: usize = 1000;
/// The most rows times terms.
const MOST_CELLS: usize = 100_000_000;

/// All that is estimated.
struct Equation {
    terms: Vec<Term>,
    coefficients: Vec<f64>,
    /// The upper triangle `R` for which `R'R = X'X`.
    triangle: DMatrix<f64>,
    sigma: f64,
    observations: usize,
    /// The values that each recurring calendar feature has been seen to take.
    classes: Vec<(TimeFeature, Vec<f64>)>,
    notes: Vec<String>,
}

pub(super) struct Regression {
    equation: Equation,
    fitted: Vec<f64>,
    timeline: Option<Timeline>,
    likelihood: Likelihood,
}

fn check_size(terms: usize, rows: usize) -> Result<()> {
    if terms <= MOST_TERMS && terms.saturating_mul(rows) <= MOST_CELLS {
        return Ok(());
    }
    Err(Error::Unsuitable(format!(
        "{terms} terms over {rows} rows is above the limit of {MOST_TERMS} terms or {MOST_CELLS} values; use a few `fourier` terms, or fewer rows"
    )))
}

/// Calls `work` with the rows of `series`.
fn over_past<T>(series: &Series, work: impl FnOnce(&Rows) -> Result<T>) -> Result<T> {
    let regressor = |name: &str| {
        let lacking = || Error::Unsuitable(format!("the series has no regressor `{name}`"));
        dummies::past(name, series).ok_or_else(lacking)
    };
    let timeline = series.timeline();
    work(&Rows {
        positions: 0..series.values().len(),
        timeline: timeline.as_ref(),
        regressor: &regressor,
    })
}

impl Regression {
    /// Regresses on `terms`, which start with the intercept, then `calendar`, then the regressors.
    pub(super) fn estimate(
        mut terms: Vec<Term>,
        calendar: &[TimeFeature],
        series: &Series,
    ) -> Result<Self> {
        let (values, regressors) = (series.values(), series.regressors());
        let usable = |&row: &usize| {
            !values[row].is_nan() && regressors.iter().all(|(_, column)| column[row].is_finite())
        };
        let mut classes = Vec::new();
        for &feature in calendar {
            if !feature.is_categorical() {
                terms.push(Term::Calendar(feature));
                continue;
            }
            let all = over_past(series, |rows| rows.calendar(feature))?;
            let mut seen: Vec<_> = (0..all.len()).filter(usable).map(|row| all[row]).collect();
            seen.sort_by(f64::total_cmp);
            seen.dedup();
            terms.extend(seen.iter().skip(1).map(|&class| Term::Class(feature, class)));
            classes.push((feature, seen));
        }
        terms.extend(dummies::chosen(series)?.into_iter().map(Term::Regressor));
        check_size(terms.len(), values.len())?;
        let columns = over_past(series, |rows| rows.columns(&terms))?;

        // Working from the first value keeps a constant series exact.
        let target: Vec<_> = values.iter().map(|value| value - values[0]).collect();
        let mut fit = LeastSquares::fit(&columns, &target);
        fit.coefficients[0] += values[0];
        let rank = terms.len() - fit.dropped.len();
        let incomplete = series.observed() - fit.observations;
        if fit.observations == rank && rank < terms.len() {
            let complete =
                if incomplete > 0 { " (counting rows with every regressor)" } else { "" };
            let subject = format!("a regression on {} terms{complete}", terms.len());
            return Err(Error::too_short(fit.observations, terms.len(), subject));
        }

        let mut notes = Vec::new();
        if !fit.dropped.is_empty() {
            let names: Vec<_> =
                fit.dropped.iter().map(|&position| format!("`{}`", terms[position])).collect();
            notes.push(format!(
                "dropped as constant or explained by other terms: {}",
                names.join(", ")
            ));
        }
        if incomplete > 0 {
            let observed = series.observed();
            notes.push(format!("skipped {incomplete} of {observed} rows for lack of a regressor"));
        }
        let each = terms.into_iter().zip(fit.coefficients).zip(columns).enumerate();
        let ((terms, coefficients), columns): ((Vec<_>, Vec<_>), Vec<_>) = each
            .filter(|(position, _)| !fit.dropped.contains(position))
            .map(|entry| entry.1)
            .unzip();
        let sigma = stats::residual_sd(fit.residuals, rank);
        let (triangle, observations) = (fit.triangle, fit.observations);
        let equation =
            Equation { terms, coefficients, triangle, sigma, observations, classes, notes };
        Ok(Self::over(equation, &columns, series))
    }

    pub(super) fn restore(estimates: &Estimates, series: &Series) -> Result<Self> {
        let (coefficients, packed) = (estimates.numbers("coefficients")?, estimates.numbers("r")?);
        let rank = coefficients.len();
        check_size(rank, series.values().len())?;
        let nonsense = || Error::SavedFit("its regression is incomplete".into());
        let finite = coefficients.iter().chain(packed).all(|value| value.is_finite());
        if rank == 0 || packed.len() != rank * (rank + 1) / 2 || !finite {
            return Err(nonsense());
        }
        let triangle = DMatrix::from_fn(rank, rank, |row, column| {
            if row <= column { packed[column * (column + 1) / 2 + row] } else { 0.0 }
        });
        let sigma = estimates.number("sigma")?;
        if sigma < 0.0 || triangle.diagonal().iter().any(|&value| value <= 0.0) {
            return Err(nonsense());
        }
        let term = |number| term::load(estimates.nested(&format!("term_{number}"))?);
        let seen = estimates.nested("classes")?;
        let class = |name: &str| Ok((name.parse()?, seen.numbers(name)?.to_vec()));
        let equation = Equation {
            terms: (1..=rank).map(term).collect::<Result<_>>()?,
            coefficients: coefficients.to_vec(),
            triangle,
            sigma,
            observations: estimates.count("observations", rank..=usize::MAX)?,
            classes: seen.names().map(class).collect::<Result<_>>()?,
            notes: estimates.notes(),
        };
        let columns = over_past(series, |rows| rows.columns(&equation.terms))?;
        Ok(Self::over(equation, &columns, series))
    }

    fn over(equation: Equation, columns: &[Vec<f64>], series: &Series) -> Self {
        let mut fitted = equation.evaluate(columns);
        fitted.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = f64::NAN);
        let residuals = series.values().iter().zip(&fitted).map(|(value, fitted)| value - fitted);
        let (squares, count) = stats::sum_of_squares(residuals);
        let likelihood = Likelihood::gaussian(squares, equation.terms.len() + 1, count);
        Self { equation, fitted, timeline: series.timeline(), likelihood }
    }

    fn future_columns(&self, horizon: &Horizon) -> Result<Vec<Vec<f64>>> {
        check_size(self.equation.terms.len(), horizon.steps())?;
        let rows = Rows {
            positions: self.fitted.len()..self.fitted.len() + horizon.steps(),
            timeline: self.timeline.as_ref(),
            regressor: &|name| dummies::future(name, horizon),
        };
        for (feature, seen) in &self.equation.classes {
            if let Some(class) = rows.calendar(*feature)?.iter().find(|class| !seen.contains(class))
            {
                return Err(Error::Unsuitable(format!(
                    "the forecast reaches {feature} {class}, which has never been observed; drop that feature from `calendar`"
                )));
            }
        }
        rows.columns(&self.equation.terms)
    }
}

impl Equation {
    fn evaluate(&self, columns: &[Vec<f64>]) -> Vec<f64> {
        let mut values = vec![0.0; columns[0].len()];
        for (column, coefficient) in columns.iter().zip(&self.coefficients) {
            values.iter_mut().zip(column).for_each(|(sum, value)| *sum += coefficient * value);
        }
        values
    }

    /// The forecast's standard error at each row, over `σ`.
    fn spreads(&self, columns: &[Vec<f64>]) -> Vec<f64> {
        let row = |step: usize| columns.iter().map(|column| column[step]).collect();
        (0..columns[0].len())
            .map(|step| (1.0 + leverage(&self.triangle, row(step))).sqrt())
            .collect()
    }
}

impl Fitted for Regression {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (equation, columns) = (&self.equation, self.future_columns(horizon)?);
        let points = equation.evaluate(&columns);
        if !horizon.wants_distributions() || equation.sigma.is_nan() {
            return Ok(Forecast::from_points(points));
        }
        let freedom = (equation.observations - equation.terms.len()) as f64;
        let distributions = (points.iter().zip(equation.spreads(&columns)))
            .map(|(&point, spread)| {
                Distribution::student_t(point, equation.sigma * spread, freedom)
            })
            .collect();
        Ok(Forecast::from_points(points).with_distributions(distributions))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        self.fitted.clone()
    }

    fn sigma(&self) -> f64 {
        self.equation.sigma
    }

    /// Each shock is stretched to take in the doubt about the coefficients.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let columns = self.future_columns(horizon)?;
        let (points, spreads) = (self.equation.evaluate(&columns), self.equation.spreads(&columns));
        let steps = points.iter().zip(&spreads).cycle();
        Ok(shocks
            .iter()
            .zip(steps)
            .map(|(shock, (point, spread))| point + spread * shock)
            .collect())
    }

    fn season_hold(&self) -> SeasonHold {
        if self.equation.terms.iter().any(|term| matches!(term, Term::Season { .. })) {
            SeasonHold::Fixed
        } else {
            SeasonHold::Free
        }
    }

    fn estimates(&self) -> Estimates {
        let equation = &self.equation;
        let packed: Vec<_> = (0..equation.terms.len())
            .flat_map(|column| (0..=column).map(move |row| equation.triangle[(row, column)]))
            .collect();
        let mut classes = Estimates::new();
        for (feature, seen) in &equation.classes {
            classes = classes.with_numbers(feature.name(), &seen[..]);
        }
        let mut estimates = Estimates::new()
            .with_numbers("coefficients", &equation.coefficients[..])
            .with_numbers("r", packed)
            .with_number("sigma", equation.sigma)
            .with_count("observations", equation.observations)
            .with_nested("classes", classes)
            .with_notes(&equation.notes);
        for (term, number) in equation.terms.iter().zip(1..) {
            estimates = estimates.with_nested(&format!("term_{number}"), term::save(term));
        }
        estimates
    }

    fn notes(&self) -> Vec<String> {
        self.equation.notes.clone()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let equation = &self.equation;
        let parameter = |(position, term): (usize, &Term)| {
            let alone =
                (0..equation.terms.len()).map(|other| f64::from(other == position)).collect();
            let std_error = equation.sigma * leverage(&equation.triangle, alone).sqrt();
            Parameter::new(term.to_string(), equation.coefficients[position], Some(std_error))
        };
        equation.terms.iter().enumerate().map(parameter).collect()
    }

    fn likelihood(&self) -> Option<Likelihood> {
        Some(self.likelihood)
    }
}
