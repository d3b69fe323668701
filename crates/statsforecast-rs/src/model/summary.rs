//! Parameters and information criteria, as values and as a printed summary.

use std::f64::consts::TAU;
use std::fmt;

use crate::text::choices;

choices! {
    /// The information criterion by which a model is chosen.
    pub enum Criterion {
        /// Akaike's criterion, corrected for small samples.
        Aicc = "aicc",
        /// Akaike's criterion.
        Aic = "aic",
        /// Schwarz's Bayesian criterion.
        Bic = "bic",
    }
}

/// One parameter of a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, such as `alpha`.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// Its standard error; `None` if it was fixed, lies on a bound or is not identified.
    pub std_error: Option<f64>,
}

impl Parameter {
    /// A parameter. A standard error that is not finite counts as none.
    pub fn new(name: impl Into<String>, value: f64, std_error: Option<f64>) -> Self {
        Self { name: name.into(), value, std_error: std_error.filter(|error| error.is_finite()) }
    }
}

/// A log-likelihood with the counts that turn it into information criteria.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Likelihood {
    /// The full Gaussian log-likelihood, constants included.
    pub log_likelihood: f64,
    /// The number of estimated parameters, with starting states and the variance.
    pub parameters: usize,
    /// The number of observations that it covers.
    pub observations: usize,
}

impl Likelihood {
    /// A log-likelihood from its parts.
    pub fn new(log_likelihood: f64, parameters: usize, observations: usize) -> Self {
        Self { log_likelihood, parameters, observations }
    }

    /// The log-likelihood of independent normal errors with this sum of squares.
    pub(crate) fn gaussian(sum_of_squares: f64, parameters: usize, observations: usize) -> Self {
        let n = observations as f64;
        Self::new(-0.5 * n * ((TAU * sum_of_squares / n).ln() + 1.0), parameters, observations)
    }

    fn penalised(&self, per_parameter: f64) -> f64 {
        per_parameter * self.parameters as f64 - 2.0 * self.log_likelihood
    }

    /// The value of `criterion`; lower is better.
    pub fn criterion(&self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Aicc => self.aicc(),
            Criterion::Aic => self.aic(),
            Criterion::Bic => self.bic(),
        }
    }

    /// Akaike's criterion.
    pub fn aic(&self) -> f64 {
        self.penalised(2.0)
    }

    /// Akaike's criterion corrected for small samples; infinite when there are too few.
    pub fn aicc(&self) -> f64 {
        match self.observations.saturating_sub(self.parameters + 1) {
            0 => f64::INFINITY,
            spare => self.penalised(2.0 * self.observations as f64 / spare as f64),
        }
    }

    /// Schwarz's Bayesian criterion.
    pub fn bic(&self) -> f64 {
        self.penalised((self.observations as f64).ln())
    }

    /// Hannan and Quinn's criterion.
    pub fn hqic(&self) -> f64 {
        self.penalised(2.0 * (self.observations as f64).ln().ln())
    }
}

/// All that a fit says about itself. `Display` prints it for people.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// What was fitted, such as `ETS(M,Ad,M)`.
    pub description: String,
    /// The number of values that are not missing.
    pub observations: usize,
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// The standard deviation of the innovations; NaN if it is unknown.
    pub sigma: f64,
    /// The likelihood, if the model has one.
    pub likelihood: Option<Likelihood>,
    /// What the user should know about the fit.
    pub notes: Vec<String>,
}

/// Six significant digits.
fn rounded(value: f64) -> String {
    match value.abs().log10().floor() {
        digits @ -4.0..=8.0 => format!("{value:.*}", (5.0 - digits).max(0.0) as usize),
        digits if digits.is_finite() => format!("{value:.5e}"),
        _ => value.to_string(),
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, fitted to {} observations", self.description, self.observations)?;
        let width = self
            .parameters
            .iter()
            .map(|parameter| parameter.name.chars().count())
            .fold(14, usize::max);
        if !self.parameters.is_empty() {
            writeln!(f, "  {:width$} {:>14} {:>14}", "parameter", "estimate", "std. error")?;
        }
        for Parameter { name, value, std_error } in &self.parameters {
            let std_error = std_error.map_or("-".into(), rounded);
            writeln!(f, "  {name:width$} {:>14} {std_error:>14}", rounded(*value))?;
        }
        if !self.sigma.is_nan() {
            writeln!(f, "  {:width$} {:>14}", "sigma", rounded(self.sigma))?;
        }
        if let Some(likelihood) = self.likelihood {
            let names = ["log-likelihood", "AIC", "AICc", "BIC", "HQIC"];
            let values = [
                likelihood.log_likelihood,
                likelihood.aic(),
                likelihood.aicc(),
                likelihood.bic(),
                likelihood.hqic(),
            ];
            for (name, value) in names.iter().zip(values) {
                writeln!(f, "  {name:width$} {value:>14.3}")?;
            }
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "  note: {note}"))
    }
}
