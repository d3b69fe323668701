//! Combinations of several models' forecasts.

use tsframe::Distribution;

use super::check_models;
use crate::numeric::stats;
use crate::text::settings;
use crate::{
    AnyModel, Error, Estimates, Fit, Fitted, Forecast, Horizon, Model, Parameter, Result, Series,
};

settings! {
    /// Averages the forecasts of several models, equally or with weights.
    ///
    /// Points, bounds and fitted values are each averaged (Bates and Granger, 1969; Lichtendahl,
    /// Grushka-Cockayne and Winkler, 2013), so there are intervals only if every member has them.
    /// A member that cannot be fitted is left out with a note, and the others share its weight.
    ///
    /// ```
    /// use statsforecast_rs::AnyModel;
    ///
    /// let model: AnyModel = "Mean(Naive,HistoricAverage,weights=(3,1))".parse()?;
    /// assert_eq!(model.fit(&[1.0, 2.0, 9.0])?.predict(1)?.points(), [7.75]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct Mean(models: impl Into<Vec<AnyModel>>) {
        /// The members.
        into models: Vec<AnyModel>,
        /// A positive weight for each member, on any scale; by default they are equal.
        into weights: Vec<f64> = Vec::new(),
    }
    examples: ["Mean(Naive,HistoricAverage)", "Mean(Naive,RandomWalkWithDrift,weights=(3,1))"]
}

settings! {
    /// Takes the median of the forecasts of several models.
    ///
    /// Points, bounds and fitted values are each the members' median (Petropoulos and Svetunkov,
    /// 2020), so there are intervals only if every member has them. A member that cannot be fitted
    /// is left out with a note.
    ///
    /// ```
    /// use statsforecast_rs::AnyModel;
    ///
    /// let model: AnyModel = "Median(Naive,HistoricAverage,RandomWalkWithDrift)".parse()?;
    /// assert_eq!(model.fit(&[1.0, 2.0, 9.0])?.predict(1)?.points(), [9.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct Median(models: impl Into<Vec<AnyModel>>) {
        /// The members.
        into models: Vec<AnyModel>,
    }
    examples: ["Median(Naive,HistoricAverage,RandomWalkWithDrift)"]
}

impl Model for Mean {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Ensemble::estimate(&self.models, Rule::Mean(&self.weights), series)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Ensemble::restore(&self.models, Rule::Mean(&self.weights), estimates, series)?))
    }

    fn validate(&self) -> Result<()> {
        let (weights, models) = (self.weights.len(), self.models.len());
        if weights != 0 && weights != models {
            let problem = format!("needs a value for each of {models} models, but has {weights}");
            return Err(Error::invalid_setting("weights", problem));
        }
        let total: f64 = self.weights.iter().sum();
        if !total.is_finite() || self.weights.iter().any(|&weight| weight <= 0.0) {
            let problem = format!("must be positive and finite, but are {:?}", self.weights);
            return Err(Error::invalid_setting("weights", problem));
        }
        check_models(&self.models)
    }

    fn uses_regressors(&self) -> bool {
        self.models.iter().any(AnyModel::uses_regressors)
    }
}

impl Model for Median {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Ensemble::estimate(&self.models, Rule::Median, series)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Ensemble::restore(&self.models, Rule::Median, estimates, series)?))
    }

    fn validate(&self) -> Result<()> {
        check_models(&self.models)
    }

    fn uses_regressors(&self) -> bool {
        self.models.iter().any(AnyModel::uses_regressors)
    }
}

/// How members are combined.
#[derive(Clone, Copy)]
pub(crate) enum Rule<'a> {
    /// A mean with a weight for each model, or with none for equal ones.
    Mean(&'a [f64]),
    Median,
}

/// Several fits to one series, acting as one.
pub(crate) struct Ensemble {
    /// Each fit, with its model's position in the list.
    members: Vec<(usize, Fit)>,
    /// The members' shares of a mean, or `None` for a median.
    shares: Option<Vec<f64>>,
    sigma: f64,
    notes: Vec<String>,
}

fn member_name(position: usize) -> String {
    format!("model_{}", position + 1)
}

impl Ensemble {
    /// Fits each of `models`. Fails only if they all do.
    pub(crate) fn estimate(models: &[AnyModel], rule: Rule, series: &Series) -> Result<Self> {
        let (mut members, mut notes) = (Vec::new(), Vec::new());
        for (position, model) in models.iter().enumerate() {
            match model.fit(*series) {
                Ok(fit) => members.push((position, fit)),
                Err(error) => notes.push(format!("{model} was left out: {error}")),
            }
        }
        if members.is_empty() {
            return Err(Error::Unsuitable(format!("no member is left: {}", notes.join("; "))));
        }
        let own = Self::new(members, rule, f64::NAN, notes);
        Ok(Self { sigma: stats::residual_sd(own.innovations(series), 0), ..own })
    }

    pub(crate) fn restore(
        models: &[AnyModel],
        rule: Rule,
        estimates: &Estimates,
        series: &Series,
    ) -> Result<Self> {
        let mut members = Vec::new();
        for (position, model) in models.iter().enumerate() {
            let name = member_name(position);
            if estimates.contains(&name) {
                members.push((position, model.restore(estimates.nested(&name)?, *series)?));
            }
        }
        if members.is_empty() {
            return Err(Error::SavedFit("its ensemble has no members".into()));
        }
        Ok(Self::new(members, rule, estimates.number("sigma")?, estimates.notes()))
    }

    fn new(members: Vec<(usize, Fit)>, rule: Rule, sigma: f64, notes: Vec<String>) -> Self {
        let shares = match rule {
            Rule::Median => None,
            Rule::Mean(weights) => {
                let weights = members.iter().map(|own| weights.get(own.0).map_or(1.0, |w| *w));
                let total: f64 = weights.clone().sum();
                Some(weights.map(|weight| weight / total).collect())
            }
        };
        Self { members, shares, sigma, notes }
    }

    /// The members that could be fitted.
    pub(crate) fn fits(&self) -> impl Iterator<Item = &Fit> {
        self.members.iter().map(|(_, fit)| fit)
    }

    /// Combines a list of values from each member, place by place; NaN where any is NaN.
    pub(crate) fn combine(&self, each: &[impl AsRef<[f64]>]) -> Vec<f64> {
        let mut values = Vec::with_capacity(each.len());
        let at = |place: usize| {
            values.clear();
            values.extend(each.iter().map(|own| own.as_ref()[place]));
            match &self.shares {
                _ if values.iter().any(|value| value.is_nan()) => f64::NAN,
                Some(shares) => values.iter().zip(shares).map(|(value, share)| share * value).sum(),
                None => {
                    values.sort_unstable_by(f64::total_cmp);
                    let (low, high) = (values[(values.len() - 1) / 2], values[values.len() / 2]);
                    if low == high { low } else { low + 0.5 * (high - low) }
                }
            }
        };
        (0..each.iter().map(|own| own.as_ref().len()).min().unwrap_or(0)).map(at).collect()
    }
}

impl Fitted for Ensemble {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        let each = self.fits().map(|fit| fit.predict(horizon)).collect::<Result<Vec<_>>>()?;
        let points: Vec<_> = each.iter().map(Forecast::points).collect();
        let forecast = Forecast::from_points(self.combine(&points));
        let Some(each) = each.iter().map(Forecast::distributions).collect::<Option<Vec<_>>>()
        else {
            return Ok(forecast);
        };
        let at = |step: usize| {
            let parts = each.iter().map(|own| own[step].clone());
            match &self.shares {
                Some(shares) => Distribution::weighted_mean(shares.iter().copied().zip(parts)),
                None => Distribution::median_of(parts),
            }
        };
        Ok(forecast.with_distributions((0..horizon.steps()).map(at).collect()))
    }

    fn fitted_values(&self, _series: &Series) -> Vec<f64> {
        self.combine(&self.fits().map(Fit::fitted_values).collect::<Vec<_>>())
    }

    fn sigma(&self) -> f64 {
        self.sigma
    }

    /// Every member meets the same shocks in its own units, as combining their bounds assumes.
    fn paths(&self, horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        let simulate = |fit: &Fit| {
            if fit.sigma().is_nan() {
                let member = fit.description();
                return Err(Error::Unsuitable(format!(
                    "{member} has too few residuals to simulate"
                )));
            }
            let scale = if self.sigma > 0.0 { fit.sigma() / self.sigma } else { 0.0 };
            fit.inner()
                .paths(horizon, &shocks.iter().map(|shock| scale * shock).collect::<Vec<_>>())
        };
        Ok(self.combine(&self.fits().map(simulate).collect::<Result<Vec<_>>>()?))
    }

    fn estimates(&self) -> Estimates {
        let own = Estimates::new().with_notes(&self.notes).with_number("sigma", self.sigma);
        self.members.iter().fold(own, |all, (position, fit)| {
            all.with_nested(&member_name(*position), fit.estimates())
        })
    }

    fn description(&self) -> Option<String> {
        let members: Vec<_> = self.fits().map(Fit::description).collect();
        let rule = if self.shares.is_some() { "Mean" } else { "Median" };
        Some(format!("{rule}({})", members.join(",")))
    }

    fn notes(&self) -> Vec<String> {
        let named = |fit: &Fit| {
            let name = fit.model().name();
            fit.notes().into_iter().map(move |note| format!("{name}: {note}"))
        };
        self.notes.iter().cloned().chain(self.fits().flat_map(named)).collect()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let mut all = Vec::new();
        for (rank, fit) in self.fits().enumerate() {
            let share = self.shares.as_ref().map(|own| Parameter::new("weight", own[rank], None));
            all.extend(share.into_iter().chain(fit.parameters()).map(|own| Parameter {
                name: format!("{}.{}", fit.model().name(), own.name),
                ..own
            }));
        }
        all
    }
}
