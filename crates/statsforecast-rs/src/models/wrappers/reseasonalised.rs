//! A fit to a seasonally adjusted series, with the seasons put back.

use tsframe::Distribution;

use super::hindsight::Calibration;
use super::seasons::{Season, Seasons};
use crate::decompose::DecompositionType;
use crate::model::wrapper::Wrapper;
use crate::numeric::movement;
use crate::{
    AnyModel, Error, Estimates, Fit, Forecast, Horizon, Likelihood, Result, SeasonHold, Series,
};

/// A model of the adjusted series, and a seasonal naive forecast of each season.
pub(crate) struct Reseasonalised {
    name: &'static str,
    inner: Fit,
    seasons: Seasons,
    /// Whether fitted values take each season from the cycle before, as forecasts must.
    lagged: bool,
    /// The saved form of the seasons, where they are fixed indices.
    indices: Option<Estimates>,
    calibration: Option<Calibration>,
}

impl Reseasonalised {
    /// Fits `model` to the adjusted series, or with `saved` estimates runs it over that series.
    pub(crate) fn new(
        name: &'static str,
        model: &AnyModel,
        mut seasons: Seasons,
        series: &Series,
        saved: Option<&Estimates>,
    ) -> Result<Self> {
        let adjusted = seasons.adjust(series.values());
        let adjusted = series.with_values(&adjusted).with_seasons(&[]);
        let Some(saved) = saved else {
            return Ok(Self {
                name,
                inner: model.fit(adjusted)?,
                seasons,
                lagged: false,
                indices: None,
                calibration: None,
            });
        };
        let sigmas = saved.numbers("seasonal_sigmas")?;
        if sigmas.len() != seasons.each.len() || !sigmas.iter().all(|&sigma| sigma >= 0.0) {
            return Err(Error::SavedFit("its seasons do not suit this series".into()));
        }
        seasons.each.iter_mut().zip(sigmas).for_each(|(season, &sigma)| season.sigma = sigma);
        let inner = model.restore(saved.nested("model")?, adjusted)?;
        Ok(Self { name, inner, seasons, lagged: false, indices: None, calibration: None })
    }

    /// Makes fitted values true one-step forecasts of the seasons too.
    pub(crate) fn lagged(self) -> Self {
        Self { lagged: true, ..self }
    }

    /// Saves these fixed indices along with the fit's own estimates.
    pub(crate) fn keeping(self, indices: Estimates) -> Self {
        Self { indices: Some(indices), ..self }
    }

    /// Corrects the intervals by past errors, for seasons smoothed over these `windows` of cycles.
    pub(crate) fn calibrated(
        mut self,
        windows: Vec<usize>,
        series: &Series,
        saved: Option<&Estimates>,
    ) -> Result<Self> {
        let sigma = self.inner.sigma().hypot(self.seasons.doubt(0));
        if let (None, Some(shortest)) = (saved, self.seasons.each.first_mut()) {
            let credible = movement::credible_sigma(sigma, series.values());
            if credible > sigma {
                shortest.sigma = credible;
            }
        }
        self.calibration = Calibration::new(&self.seasons, windows, saved)?;
        Ok(self)
    }

    /// What past errors make of the standard deviation at a step.
    fn correction(&self, step: usize) -> f64 {
        match &self.calibration {
            Some(calibration) => calibration.factor(step, &self.seasons, &self.inner),
            None => 1.0,
        }
    }

    /// By how much an adjusted distribution must stretch to take in the seasons' variance.
    fn stretch(&self, step: usize, adjusted: &Distribution) -> f64 {
        let doubt = self.seasons.doubt(step);
        let sd = if doubt > 0.0 { adjusted.std_dev() } else { 0.0 };
        self.correction(step) * if sd > 0.0 { (doubt / sd).hypot(1.0) } else { 1.0 }
    }
}

impl Wrapper for Reseasonalised {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let (points, distributions) = self.inner.predict(horizon)?.into_parts();
        let widen = |(step, distribution): (usize, Distribution)| match distribution.as_normal() {
            Some((mean, sd)) => Distribution::normal(
                mean,
                self.correction(step) * sd.hypot(self.seasons.doubt(step)),
            ),
            None => {
                let stretch = self.stretch(step, &distribution);
                distribution.affine(stretch, (1.0 - stretch) * points[step])
            }
        };
        let widened = distributions.map(|all| all.into_iter().enumerate().map(widen).collect());
        let forecast = match widened {
            Some(all) => Forecast::from_points(points).with_distributions(all),
            None => Forecast::from_points(points),
        };
        Ok(forecast.affine(|step| match self.seasons.kind {
            DecompositionType::Additive => (1.0, self.seasons.ahead(step)),
            DecompositionType::Multiplicative => (self.seasons.ahead(step), 0.0),
        }))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        let season = |t: usize| {
            self.seasons.together(|season| {
                let source = t.checked_sub(if self.lagged { season.period } else { 0 });
                source.map_or(f64::NAN, |source| season.values[source])
            })
        };
        let fitted = self.inner.fitted_values().into_iter().enumerate();
        fitted.map(|(t, value)| self.seasons.kind.combine(value, season(t))).collect()
    }

    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let adjusted = self.inner.predict(horizon.with_distributions(true))?;
        let mut values = self.inner.simulate_from(horizon, shocks)?;
        for (step, point) in adjusted.points().iter().enumerate() {
            let stretch =
                adjusted.distributions().map_or(1.0, |all| self.stretch(step, &all[step]));
            let season = self.seasons.ahead(step);
            for value in values.iter_mut().skip(step).step_by(horizon.steps()) {
                *value = self.seasons.kind.combine(point + stretch * (*value - point), season);
            }
        }
        Ok(values)
    }

    fn estimates(&self) -> Estimates {
        let each = |of: fn(&Season) -> f64| self.seasons.each.iter().map(of).collect::<Vec<_>>();
        let mut estimates = self.indices.clone().unwrap_or_default();
        if let Some(calibration) = &self.calibration {
            estimates = calibration.store(estimates, &self.seasons, &self.inner);
        }
        estimates
            .with_numbers("season_lengths", each(|season| season.period as f64))
            .with_numbers("seasonal_sigmas", each(|season| season.sigma))
            .with_nested("model", self.inner.estimates())
    }

    fn description(&self) -> Option<String> {
        let lengths: Vec<_> =
            self.seasons.each.iter().map(|season| season.period.to_string()).collect();
        if lengths.is_empty() {
            return Some(self.inner.description());
        }
        Some(format!("{}({})+{}", self.name, lengths.join(","), self.inner.description()))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = self.seasons.notes.clone();
        let others = self.inner.notes().into_iter();
        notes.extend(others.filter(|note| !self.seasons.notes.contains(note)));
        notes
    }

    /// The inner fit's likelihood is not that of the series with its seasons.
    fn likelihood(&self) -> Option<Likelihood> {
        None
    }

    fn season_hold(&self) -> SeasonHold {
        if self.indices.is_some() { SeasonHold::Fixed } else { self.inner.season_hold() }
    }

    fn removed_seasons(&self) -> Vec<usize> {
        self.seasons.each.iter().map(|season| season.period).collect()
    }
}
