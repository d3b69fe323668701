//! Bias correction by the mean residual.

use super::finite;
use crate::model::wrapper::Wrapper;
use crate::numeric::stats;
use crate::text::settings;
use crate::{
    AnyModel, Estimates, Fit, Fitted, Forecast, Horizon, Likelihood, Model, Parameter, Result,
    Series,
};

settings! {
    /// Adds a model's mean residual to all of its forecasts.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::{BiasCorrected, Naive}};
    ///
    /// let fit = BiasCorrected::new(Naive::new()).fit(&[10.0, 13.0, 14.0, 16.0])?;
    /// assert_eq!(fit.predict(2)?.points(), [18.0, 18.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the remedy for biased residuals in Hyndman and Athanasopoulos, *Forecasting:
    /// Principles and Practice*, section 5.4. Intervals move with the points and keep their width.
    ///
    /// ```text
    /// forecast[h] = model's forecast[h] + mean(y[t] - fitted[t])
    /// ```
    pub struct BiasCorrected(model: impl Into<AnyModel>) {
        /// The model to correct.
        into model: AnyModel,
    }
    examples: ["BiasCorrected(Naive)"]
}

impl Model for BiasCorrected {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let inner = self.model.fit(*series)?;
        let mean = |values: Vec<f64>| Some(stats::mean(&values)).filter(|mean| !mean.is_nan());
        let bias = mean(inner.residuals());
        let mean_innovation = mean(inner.innovations()).unwrap_or(0.0);
        Ok(Corrected { inner, bias, mean_innovation }.boxed())
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Corrected {
            inner: self.model.restore(estimates.nested("model")?, *series)?,
            bias: Some(estimates.number("bias")?).filter(|bias| !bias.is_nan()),
            mean_innovation: finite(estimates, "mean_innovation")?,
        }
        .boxed())
    }

    fn validate(&self) -> Result<()> {
        self.model.validate()
    }

    fn uses_regressors(&self) -> bool {
        self.model.uses_regressors()
    }

    fn takes_drivers(&self) -> bool {
        self.model.takes_drivers()
    }
}

struct Corrected {
    inner: Fit,
    /// The mean residual, if there was any residual.
    bias: Option<f64>,
    mean_innovation: f64,
}

impl Corrected {
    fn corrected(&self, values: Vec<f64>) -> Vec<f64> {
        values.into_iter().map(|value| value + self.bias.unwrap_or(0.0)).collect()
    }
}

impl Wrapper for Corrected {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        Ok(self.inner.predict(horizon)?.affine(|_| (1.0, self.bias.unwrap_or(0.0))))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        self.corrected(self.inner.fitted_values())
    }

    fn innovations(&self, _series: &Series) -> Vec<f64> {
        self.inner
            .innovations()
            .into_iter()
            .map(|innovation| innovation - self.mean_innovation)
            .collect()
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        Ok(self.corrected(self.inner.simulate_from(horizon, shocks)?))
    }

    fn estimates(&self) -> Estimates {
        Estimates::new()
            .with_number("bias", self.bias.unwrap_or(f64::NAN))
            .with_number("mean_innovation", self.mean_innovation)
            .with_nested("model", self.inner.estimates())
    }

    fn description(&self) -> Option<String> {
        Some(format!("BiasCorrected({})", self.inner.description()))
    }

    fn notes(&self) -> Vec<String> {
        let note = self.bias.is_none().then(|| "there are no residuals to correct by".to_owned());
        note.into_iter().chain(self.inner.notes()).collect()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let bias = self.bias.map(|bias| Parameter::new("bias", bias, None));
        self.inner.parameters().into_iter().chain(bias).collect()
    }

    /// The inner fit's likelihood is not that of the corrected errors.
    fn likelihood(&self) -> Option<Likelihood> {
        None
    }
}
