//! A member fitted to plain square roots. Those of `BoxCox` are shifted by a constant, which would
//! make a multiplicative season, and with it the forecast, depend on the units of the data.
//!
//! Its text, `sqrt:` before the model, is part of the saved format.

use std::fmt;

use crate::model::wrapper::Wrapper;
use crate::{AnyModel, Estimates, Fit, Fitted, Forecast, Horizon, Model, Result, Series};

pub(super) struct Roots(pub(super) AnyModel);

/// Reads a member's text, which may be that of [`Roots`].
pub(super) fn parse(text: &str) -> Result<AnyModel> {
    match text.strip_prefix("sqrt:") {
        Some(inner) => Ok(Roots(inner.parse()?).into()),
        None => text.parse(),
    }
}

impl fmt::Display for Roots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sqrt:{}", self.0)
    }
}

/// Signs are kept, since an update may bring negative values.
fn roots(series: &Series) -> Vec<f64> {
    series.values().iter().map(|value| value.abs().sqrt().copysign(*value)).collect()
}

fn squares(roots: Vec<f64>) -> Vec<f64> {
    roots.into_iter().map(|root| root * root.abs()).collect()
}

impl Model for Roots {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Squared { inner: self.0.fit(series.with_values(&roots(series)))? }.boxed())
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Squared { inner: self.0.restore(estimates, series.with_values(&roots(series)))? }
            .boxed())
    }

    fn uses_regressors(&self) -> bool {
        self.0.uses_regressors()
    }
}

struct Squared {
    inner: Fit,
}

impl Wrapper for Squared {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (points, distributions) = self.inner.predict(horizon)?.into_parts();
        let forecast = Forecast::from_points(squares(points));
        let Some(distributions) = distributions else { return Ok(forecast) };
        let each =
            distributions.into_iter().map(|root| root.affine(2.0, -2.0).inverse_box_cox(0.5));
        Ok(forecast.with_distributions(each.collect()))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        squares(self.inner.fitted_values())
    }

    fn estimates(&self) -> Estimates {
        self.inner.estimates()
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        self.inner.simulate_from(horizon, shocks).map(squares)
    }

    fn description(&self) -> Option<String> {
        Some(format!("sqrt:{}", self.inner.description()))
    }
}
