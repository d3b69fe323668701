//! The choice of one model for each series, by cross-validation.

use utilsforecast_rs::Windows;

use super::{backtest_windows, check_models};
use crate::limits::{MAX_HORIZON, check_count};
use crate::model::backtest::Backtest;
use crate::model::wrapper::Wrapper;
use crate::numeric::stats;
use crate::text::{choices, settings};
use crate::{AnyModel, Error, Estimates, Fit, Fitted, Model, Parameter, Result, Series};

const USUAL_WINDOWS: usize = 5;
const STEPS_WITHOUT_SEASON: usize = 4;

settings! {
    /// Uses whichever model forecast the series best in rolling-origin cross-validation.
    ///
    /// ```
    /// use statsforecast_rs::AnyModel;
    ///
    /// let model: AnyModel = "BestOf(Naive,RandomWalkWithDrift,h=2)".parse()?;
    /// let fit = model.fit(&[1.0, 2.1, 2.9, 4.0, 5.2, 6.0, 6.9, 8.0])?;
    /// assert_eq!(fit.description(), "RandomWalkWithDrift");
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// Each candidate is fitted afresh before each window (Tashman, *Out-of-sample tests of
    /// forecasting accuracy: an analysis and review*, 2000). With `e` its errors at every step of
    /// every window, the least score wins:
    ///
    /// ```text
    /// rmse = sqrt(mean(e²))        mae = mean(|e|)
    /// ```
    ///
    /// The fit's description names the choice, and its parameters hold every score. A tie goes to
    /// the earlier model, and one that fails in any window is left out with a note. Updating keeps
    /// the choice.
    pub struct BestOf(models: impl Into<Vec<AnyModel>>) {
        /// The candidates.
        into models: Vec<AnyModel>,
        /// The steps in each window; by default a season or 4, and at most half of the series.
        optional h: usize,
        /// The number of windows; by default up to 5, within the later half of the series.
        optional n_windows: usize,
        /// The steps between windows; by default `h`.
        optional step_size: usize,
        /// The score to minimise over all windows: `rmse` or `mae`.
        value metric: SelectionMetric = SelectionMetric::Rmse,
    }
    examples: ["BestOf(Naive,HistoricAverage,RandomWalkWithDrift)"]
}

choices! {
    /// The score by which [`BestOf`] ranks its candidates.
    pub enum SelectionMetric {
        /// The root mean squared error.
        Rmse = "rmse",
        /// The mean absolute error.
        Mae = "mae",
    }
}

impl BestOf {
    /// The windows, and the origins of those that are used.
    fn windows(&self, series: &Series) -> Result<(Windows, Vec<usize>)> {
        let length = series.values().len();
        let season = Some(series.season_or(None)).filter(|&season| season > 1);
        let usual = season.unwrap_or(STEPS_WITHOUT_SEASON).min(length / 2).max(1);
        let steps = self.h.unwrap_or(usual);
        let (spacing, count) = (self.step_size.unwrap_or(steps), self.n_windows);
        let windows = backtest_windows(length, steps, spacing, count.unwrap_or(USUAL_WINDOWS))?;
        let mut origins: Vec<_> = windows.origins(length).collect();
        let Some(&last) = origins.last() else {
            let subject = format!("cross-validation with h={steps}");
            return Err(Error::too_short(series.observed(), steps + 1, subject));
        };
        origins.retain(|&origin| count.is_some() || origin == last || 2 * origin >= length);
        Ok((windows, origins))
    }

    fn score(&self, windows: Vec<Result<Vec<f64>>>) -> Result<f64> {
        let errors = windows.into_iter().collect::<Result<Vec<_>>>()?.concat();
        let score = match self.metric {
            SelectionMetric::Rmse => stats::residual_sd(errors, 0),
            SelectionMetric::Mae => {
                stats::mean(&errors.iter().map(|e| e.abs()).collect::<Vec<_>>())
            }
        };
        let unscored = "the windows hold no observed value; raise `n_windows`";
        if score.is_nan() { Err(Error::Unsuitable(unscored.into())) } else { Ok(score) }
    }
}

impl Model for BestOf {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let (windows, origins) = self.windows(series)?;
        let backtest = Backtest { series: *series, windows: &windows, origins: &origins };
        let mut notes = Vec::new();
        if let Some(asked) = self.n_windows.filter(|&asked| origins.len() < asked) {
            notes.push(format!("the series holds only {} of {asked} windows", origins.len()));
        }
        let mut leave_out =
            |model: &AnyModel, error: Error| notes.push(format!("{model} was left out: {error}"));
        let mut scores = vec![f64::NAN; self.models.len()];
        for (model, score) in self.models.iter().zip(&mut scores) {
            match self.score(backtest.errors(model)) {
                Ok(value) => *score = value,
                Err(error) => leave_out(model, error),
            }
        }
        let mut ranking: Vec<_> =
            (0..scores.len()).filter(|&index| !scores[index].is_nan()).collect();
        ranking.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        for choice in ranking {
            match self.models[choice].fit(*series) {
                Err(error) => leave_out(&self.models[choice], error),
                Ok(inner) => {
                    return Ok(Chosen { inner, spec: self.clone(), choice, scores, notes }.boxed());
                }
            }
        }
        Err(Error::Unsuitable(format!("no model could be chosen: {}", notes.join("; "))))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        let choice = estimates.count("choice", 1..=self.models.len())? - 1;
        Ok(Chosen {
            inner: self.models[choice].restore(estimates.nested("model")?, *series)?,
            spec: self.clone(),
            choice,
            scores: estimates.numbers("scores")?.to_vec(),
            notes: estimates.notes(),
        }
        .boxed())
    }

    fn validate(&self) -> Result<()> {
        let counts = [("h", self.h), ("n_windows", self.n_windows), ("step_size", self.step_size)];
        for (name, count) in counts {
            check_count(name, count.unwrap_or(1), MAX_HORIZON)?;
        }
        check_models(&self.models)
    }

    fn uses_regressors(&self) -> bool {
        self.models.iter().any(AnyModel::uses_regressors)
    }

    fn takes_drivers(&self) -> bool {
        self.models.iter().any(AnyModel::takes_drivers)
    }
}

struct Chosen {
    inner: Fit,
    spec: BestOf,
    choice: usize,
    /// One for each candidate; NaN if it failed.
    scores: Vec<f64>,
    notes: Vec<String>,
}

impl Wrapper for Chosen {
    fn inner(&self) -> &Fit {
        &self.inner
    }

    fn estimates(&self) -> Estimates {
        Estimates::new()
            .with_notes(&self.notes)
            .with_count("choice", self.choice + 1)
            .with_numbers("scores", &self.scores[..])
            .with_nested("model", self.inner.estimates())
    }

    fn notes(&self) -> Vec<String> {
        [self.notes.clone(), self.inner.notes()].concat()
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        let scores = (self.spec.models.iter().zip(&self.scores))
            .filter(|(_, score)| !score.is_nan())
            .map(|(model, &score)| {
                Parameter::new(format!("{} of {model}", self.spec.metric), score, None)
            });
        self.inner.parameters().into_iter().chain(scores).collect()
    }
}
