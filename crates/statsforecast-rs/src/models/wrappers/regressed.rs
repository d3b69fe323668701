//! Any model, fitted to a series without the effects of its regressors and holidays.

use tsframe::Distribution;

use crate::drivers::{Driven, Push};
use crate::history::{self, Frame};
use crate::limits::check_season;
use crate::model::Effect;
use crate::model::wrapper::Wrapper;
use crate::text::settings;
use crate::{
    AnyModel, Estimates, Fit, Fitted, Forecast, Horizon, Likelihood, Model, Result, Series,
};

settings! {
    /// Learns what regressors and holidays do, forecasts the rest with a model, and puts them back.
    ///
    /// ```
    /// use statsforecast_rs::models::{HistoricAverage, Regressed};
    /// use statsforecast_rs::{Horizon, Model, Series, tsframe::Regressors};
    ///
    /// let names = ["promotion".to_owned()];
    /// let past = [(0..60).map(|week| f64::from(week % 7 == 3)).collect::<Vec<_>>()];
    /// let sales: Vec<_> = (0..60).map(|week| (99.0 + (week % 3) as f64) * (1.0 + 0.5 * past[0][week])).collect();
    /// let series = Series::new(&sales).with_seasons(&[1]).with_regressors(Regressors::new(&names, &past).unwrap());
    /// let fit = Regressed::new(HistoricAverage::new()).fit(series)?;
    /// assert!((fit.effects()[0].size - 0.5).abs() < 0.02);
    ///
    /// let plan = [vec![0.0, 1.0]];
    /// let forecast = fit.predict(Horizon::new(2).with_regressors(Regressors::new(&names, &plan).unwrap()))?;
    /// assert!((forecast.points()[1] - 150.0).abs() < 2.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// Level and season are taken out of the series and of each driver's columns. A ridge regression
    /// then learns the effects, with each group of columns shrunk as in MacKay, *Bayesian
    /// interpolation*, 1992. A driver stays only if it helps on parts of the history that were held
    /// back. Effects multiply, unless the series has negative values or its noise is plainly additive:
    ///
    /// ```text
    /// y[t] = rest[t] exp(x[t] · b)    or    y[t] = rest[t] + x[t] · b
    /// ```
    ///
    /// Where a flag or a holiday has always meant zero, the model sees a missing value and the
    /// forecast is zero. Intervals include the doubt about `b`. [`Auto`](crate::models::Auto) does all
    /// this by itself, and the manual's page on drivers lists the columns.
    pub struct Regressed(model: impl Into<AnyModel>) {
        /// The model for what the drivers leave.
        into model: AnyModel,
        /// The number of steps in each possible season; by default, those of the data's frequency.
        into season_length: Vec<usize> = Vec::new(),
    }
    examples: ["Regressed(Naive)"]
}

impl Regressed {
    fn run(&self, series: &Series, saved: Option<&Estimates>) -> Result<Box<dyn Fitted>> {
        let given = &self.season_length[..];
        let (frame, calendar) = match saved {
            Some(saved) => Frame::restore(saved.nested("frame")?, series)?,
            None => Frame::new(series, if given.is_empty() { series.seasons() } else { given }),
        };
        let driven = Driven::new(series, &frame, &calendar, saved)?;
        let mut values = series.values().to_vec();
        values[frame.start..].copy_from_slice(&driven.rest(frame.of(series).values()));
        let rest = series.with_values(&values).without_drivers();
        let inner = match saved {
            Some(saved) => self.model.restore(saved.nested("model")?, rest)?,
            None => self.model.fit(rest)?,
        };
        let floor = history::floor(series.values());
        Ok(RegressedFit { inner, frame, driven, floor }.boxed())
    }
}

impl Model for Regressed {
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

    fn takes_drivers(&self) -> bool {
        true
    }
}

struct RegressedFit {
    inner: Fit,
    frame: Frame,
    driven: Driven,
    /// Zero for a series that has never been negative.
    floor: f64,
}

/// The factor and the shift that take a value of the model's `distribution` around `point` to one of
/// the series, with the doubt about the drivers' `push` taken in.
fn mapping(push: Push, point: f64, distribution: Option<&Distribution>) -> (f64, f64) {
    let doubt = push.doubt(point);
    let sd = distribution.filter(|_| doubt > 0.0).map_or(0.0, Distribution::std_dev);
    let stretch = if sd > 0.0 { (doubt / sd).hypot(1.0) } else { 1.0 };
    (push.factor * stretch, push.apply((1.0 - stretch) * point))
}

impl RegressedFit {
    fn pushes(&self, horizon: &Horizon) -> Result<Vec<Push>> {
        self.driven.ahead(&self.frame, &self.frame.calendar(horizon.steps()), horizon)
    }

    /// Effects that are amounts must not take a series below zero that has never been there.
    fn floor(&self, push: Push) -> f64 {
        if push.shift == 0.0 { f64::NEG_INFINITY } else { self.floor }
    }
}

impl Wrapper for RegressedFit {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let pushes = self.pushes(horizon)?;
        let (mut points, mut distributions) = self.inner.predict(horizon)?.into_parts();
        for (step, (point, push)) in points.iter_mut().zip(pushes).enumerate() {
            if let Some(distribution) = distributions.as_mut().map(|all| &mut all[step]) {
                let (factor, shift) = mapping(push, *point, Some(distribution));
                *distribution = match self.floor(push) {
                    _ if push.is_closed() => Distribution::normal(0.0, 0.0),
                    0.0 => distribution.clone().affine(factor, shift).at_least(0.0),
                    _ => distribution.clone().affine(factor, shift),
                };
            }
            *point = push.apply(*point).max(self.floor(push));
        }
        let forecast = Forecast::from_points(points);
        Ok(match distributions {
            Some(distributions) => forecast.with_distributions(distributions),
            None => forecast,
        })
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        let mut fitted = self.inner.fitted_values();
        for (value, push) in fitted[self.frame.start..].iter_mut().zip(&self.driven.pushes) {
            *value = push.apply(*value);
        }
        fitted
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let forecast = self.inner.predict(horizon.with_distributions(true))?;
        let mut values = self.inner.simulate_from(horizon, shocks)?;
        for (step, push) in self.pushes(horizon)?.into_iter().enumerate() {
            let distribution = forecast.distributions().map(|all| &all[step]);
            let (factor, shift) = mapping(push, forecast.points()[step], distribution);
            for value in values
                .iter_mut()
                .skip(step)
                .step_by(horizon.steps())
                .filter(|value| !value.is_nan())
            {
                *value = (factor * *value + shift + 0.0).max(self.floor(push));
            }
        }
        Ok(values)
    }

    fn estimates(&self) -> Estimates {
        let estimates = Estimates::new().with_nested("frame", self.frame.store());
        self.driven.store(estimates.with_nested("model", self.inner.estimates()))
    }

    fn description(&self) -> Option<String> {
        let parts: Vec<_> =
            std::iter::once(self.inner.description()).chain(self.driven.description()).collect();
        Some(format!("Regressed({})", parts.join("; ")))
    }

    fn notes(&self) -> Vec<String> {
        [self.driven.notes.clone(), self.inner.notes()].concat()
    }

    /// The inner fit's likelihood leaves out the effects that were estimated.
    fn likelihood(&self) -> Option<Likelihood> {
        None
    }

    fn drivers(&self) -> Vec<String> {
        self.driven.names.clone()
    }

    fn effects(&self) -> Vec<Effect> {
        self.driven.effects(&self.frame)
    }
}
