//! Any model, fitted to a series without its anomalies.

use tsframe::Distribution;

use crate::history::{self, Event, Frame, Survey};
use crate::limits::check_season;
use crate::model::Anomaly;
use crate::model::wrapper::Wrapper;
use crate::text::settings;
use crate::{AnyModel, Estimates, Fit, Fitted, Forecast, Horizon, Model, Result, Series};

settings! {
    /// Keeps spikes and passing shocks from a model, and moves the history to its present level.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::{Cleaned, HistoricAverage}};
    ///
    /// let orders = [52.0, 49.0, 51.0, 48.0, 900.0, 50.0, 53.0, 47.0, 50.0];
    /// let fit = Cleaned::new(HistoricAverage::new()).fit(&orders)?;
    /// assert_eq!(fit.predict(1)?.points(), [50.0]);
    /// assert_eq!(fit.notes(), ["the spike of 900 at position 5 was left out"]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The pass of [`anomalies`](crate::anomalies) follows Chen and Liu, *Joint estimation of model
    /// parameters and outlier effects in time series*, 1993. Spikes and shocks become missing
    /// values, and each shift is added to the values before it. An update is searched too.
    ///
    /// What was removed can happen again, so with `n` values the variance `h` steps ahead grows:
    ///
    /// ```text
    /// variance[h] = model's variance[h] + (sum(spike²) + h sum(shift²)) / n
    /// ```
    ///
    /// Each counts for at most six times the usual noise, or a tenth of its size if that is more.
    pub struct Cleaned(model: impl Into<AnyModel>) {
        /// The model to fit to the cleaned series.
        into model: AnyModel,
        /// The number of steps in each possible season; by default, those of the data's frequency.
        into season_length: Vec<usize> = Vec::new(),
    }
    examples: ["Cleaned(Naive)"]
}

impl Cleaned {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let given = &self.season_length[..];
        let (frame, calendar) = match saved {
            Some(saved) => Frame::restore(saved.nested("frame")?, series)?,
            None => Frame::new(series, if given.is_empty() { series.seasons() } else { given }),
        };
        let dated = frame.dated(frame.of(series).values(), &calendar);
        let survey = match saved {
            Some(saved) => Survey::restore(saved.nested("survey")?, dated, true)?,
            None => Survey::new(dated, true),
        };
        let mut values = series.values().to_vec();
        let kept = &mut values[frame.start..];
        let floor = history::floor(kept);
        for (time, (value, offset)) in kept.iter_mut().zip(survey.offsets(frame.length)).enumerate()
        {
            if !value.is_nan() && !survey.calendar_effect(time, &calendar).is_nan() {
                *value = survey.scale.moved(*value, -offset).max(floor);
            }
        }
        survey.remove_anomalies(kept);
        let cleaned = series.with_values(&values);
        let inner = match saved {
            Some(saved) => self.model.restore(saved.nested("model")?, cleaned)?,
            None => self.model.fit(cleaned)?,
        };
        let notes = survey.notes(&frame.of(series));
        Ok(CleanedFit { inner, frame, survey, floor, notes }.boxed())
    }
}

impl Model for Cleaned {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, None)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        self.run(series, Some(estimates))
    }

    fn validate(&self) -> Result<()> {
        self.season_length.iter().try_for_each(|&length| check_season(Some(length)))?;
        self.model.validate()
    }

    fn uses_regressors(&self) -> bool {
        self.model.uses_regressors()
    }

    fn takes_drivers(&self) -> bool {
        self.model.takes_drivers()
    }
}

struct CleanedFit {
    inner: Fit,
    frame: Frame,
    survey: Survey,
    /// Zero for a series that has never been negative.
    floor: f64,
    notes: Vec<String>,
}

impl CleanedFit {
    /// The standard deviation that another anomaly adds around `point`, at a step counted from 0.
    fn doubt(&self, point: f64, step: usize) -> f64 {
        let mut squares = 0.0;
        for finding in &self.survey.findings {
            let size = finding.size.abs().min((6.0 * finding.noise).max(0.1 * finding.size.abs()));
            let times =
                if finding.event == Event::Shift { step + 1 } else { finding.positions.len() };
            squares += times as f64 * size * size;
        }
        let spread = (squares / self.frame.length as f64).sqrt();
        self.survey.scale.moved(point.abs(), spread) - point.abs()
    }

    /// By how much a distribution must stretch to take that in; `None` if it has no spread.
    fn stretch(&self, point: f64, distribution: &Distribution, step: usize) -> Option<f64> {
        let sd = distribution.std_dev();
        (sd > 0.0).then(|| (self.doubt(point, step) / sd).hypot(1.0))
    }

    /// The factor and the shift that take a cleaned value to the present level.
    fn to_present(&self) -> (f64, f64) {
        self.survey.scale.affine(self.survey.last_offset())
    }
}

impl Wrapper for CleanedFit {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let forecast = self.inner.predict(horizon)?;
        if self.survey.findings.is_empty() {
            return Ok(forecast);
        }
        let (points, distributions) = forecast.into_parts();
        let mut forecast = Forecast::from_points(points.clone());
        if let Some(mut distributions) = distributions {
            for (step, (distribution, &point)) in distributions.iter_mut().zip(&points).enumerate()
            {
                if let Some(stretch) = self.stretch(point, distribution, step) {
                    let widened = distribution.clone().affine(stretch, (1.0 - stretch) * point);
                    // Stretching must not take a bound below zero that was not there already.
                    *distribution = widened.at_least(self.floor.min(distribution.quantile(1e-9)));
                }
            }
            forecast = forecast.with_distributions(distributions);
        }
        Ok(forecast.affine(|_| self.to_present()))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        let mut fitted = self.inner.fitted_values();
        // A shift is not known before it happens.
        let later = fitted.iter_mut().skip(self.frame.start + 1);
        for (value, offset) in later.zip(self.survey.offsets(self.frame.length)) {
            *value = self.survey.scale.moved(*value, offset);
        }
        fitted
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let mut values = self.inner.simulate_from(horizon, shocks)?;
        if self.survey.findings.is_empty() {
            return Ok(values);
        }
        let forecast = self.inner.predict(horizon.with_distributions(true))?;
        let (factor, shift) = self.to_present();
        for (step, &point) in forecast.points().iter().enumerate() {
            let stretch =
                forecast.distributions().and_then(|all| self.stretch(point, &all[step], step));
            for value in values.iter_mut().skip(step).step_by(horizon.steps()) {
                let widened = point + stretch.unwrap_or(1.0) * (*value - point);
                let floor = if *value < self.floor { f64::NEG_INFINITY } else { self.floor };
                *value = factor * if widened < floor { floor } else { widened } + shift;
            }
        }
        Ok(values)
    }

    fn estimates(&self) -> Estimates {
        Estimates::new()
            .with_nested("frame", self.frame.store())
            .with_nested("survey", self.survey.store())
            .with_nested("model", self.inner.estimates())
    }

    fn description(&self) -> Option<String> {
        Some(format!("Cleaned({})", self.inner.description()))
    }

    fn notes(&self) -> Vec<String> {
        [self.notes.clone(), self.inner.notes()].concat()
    }

    fn anomalies(&self, series: &Series) -> Vec<Anomaly> {
        let calendar = self.frame.calendar(0);
        self.survey.anomalies(
            self.frame.dated(self.frame.of(series).values(), &calendar),
            self.frame.start,
        )
    }
}
