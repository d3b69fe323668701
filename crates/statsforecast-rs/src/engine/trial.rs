//! The cross-validation behind a report, with windows that suit the length of each series.

use std::collections::BTreeMap;

use tsframe::{Forecasts, Panel};
use utilsforecast_rs::Windows;
use utilsforecast_rs::losses::mae;
use utilsforecast_rs::report::Problem;

use super::{Outcome, Request, StatsForecast, StatusEntry};
use crate::Result;

/// How every model did on the held-back values of every series.
pub(super) struct Trial {
    pub(super) series: Vec<SeriesTrial>,
    /// For each model.
    pub(super) coverage: Vec<Coverage>,
    pub(super) problems: Vec<Problem>,
}

#[derive(Clone)]
pub(super) struct SeriesTrial {
    pub(super) windows: usize,
    pub(super) steps: usize,
    /// The mean absolute held-back value.
    pub(super) size: f64,
    /// Each model's mean absolute error; NaN if it failed in any window.
    pub(super) errors: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Coverage {
    pub(super) intervals: usize,
    /// For each level.
    pub(super) inside: Vec<usize>,
}

/// What the windows of every series aim for.
pub(super) struct Design<'a> {
    pub(super) horizon: usize,
    pub(super) windows: usize,
    pub(super) season: usize,
    pub(super) levels: &'a [f64],
    pub(super) seed: u64,
}

impl Design<'_> {
    /// The number of windows, and the steps in each, for a series of this length. A model trains
    /// on at least half of it, and on two seasons if that leaves a quarter to test on.
    fn windows_for(&self, length: usize) -> (usize, usize) {
        let two_seasons = (2 * self.season).min(3 * length / 4);
        let spare = length.saturating_sub(length.div_ceil(2).max(two_seasons).max(2));
        let steps = self.horizon.min(spare);
        (spare.checked_div(steps).unwrap_or(0).min(self.windows), steps)
    }
}

impl Trial {
    /// Counts as the first half of the engine's progress.
    pub(super) fn run(engine: &StatsForecast, panel: &Panel, design: &Design) -> Result<Self> {
        let models = engine.models.len();
        let untested =
            SeriesTrial { windows: 0, steps: 0, size: f64::NAN, errors: vec![f64::NAN; models] };
        let mut trial = Self {
            series: vec![untested; panel.len()],
            coverage: vec![Coverage { intervals: 0, inside: vec![0; design.levels.len()] }; models],
            problems: Vec::new(),
        };
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for series in 0..panel.len() {
            groups.entry(design.windows_for(panel.values(series).len())).or_default().push(series);
        }
        let mut done = 0;
        for ((windows, steps), members) in
            groups.into_iter().filter(|((windows, _), _)| *windows > 0)
        {
            let part =
                panel.select(members.iter().map(|&series| (series, 0..panel.values(series).len())));
            let request = Request::rolling(Windows::new(steps).count(windows).step(steps));
            let run = (engine.clone())
                .control(engine.control.part(done, 2 * models * panel.len()))
                .cross_validation(&part, request.level(design.levels).seed(design.seed))?;
            done += models * members.len();
            let problems = run
                .status
                .entries()
                .filter_map(|entry| problem(entry, members[entry.series], true));
            trial.problems.extend(problems);
            for (position, &series) in members.iter().enumerate() {
                let (size, errors) = errors(&run.forecasts, position);
                // Windows that hold only missing values test nothing.
                if !size.is_nan() {
                    trial.series[series] = SeriesTrial { windows, steps, size, errors };
                }
            }
            trial.count_coverage(&run.forecasts, design.levels);
        }
        Ok(trial)
    }

    fn count_coverage(&mut self, forecasts: &Forecasts, levels: &[f64]) {
        let actuals = forecasts.actuals().unwrap_or_default();
        for (model, coverage) in forecasts.models().iter().zip(&mut self.coverage) {
            for (band, &level) in levels.iter().enumerate() {
                let Some((lows, highs)) = model.interval(level) else {
                    continue;
                };
                for ((actual, low), high) in actuals.iter().zip(lows).zip(highs) {
                    let known = !(actual.is_nan() || low.is_nan() || high.is_nan());
                    coverage.intervals += usize::from(known && band == 0);
                    coverage.inside[band] += usize::from((low..=high).contains(actual));
                }
            }
        }
    }
}

/// The mean size of one series' held-back values, and each model's mean absolute error on them.
fn errors(forecasts: &Forecasts, series: usize) -> (f64, Vec<f64>) {
    let rows = forecasts.range(series);
    let actuals = &forecasts.actuals().unwrap_or_default()[rows.clone()];
    let errors = forecasts.models().iter().map(|model| mae(actuals, &model.points()[rows.clone()]));
    (mae(actuals, &vec![0.0; actuals.len()]), errors.collect())
}

/// The problem in a status entry, if there is one.
pub(super) fn problem(entry: StatusEntry, series: usize, in_test: bool) -> Option<Problem> {
    (entry.outcome != Outcome::Ok).then(|| {
        let mut problem = Problem::default();
        problem.series = series;
        problem.model = entry.model.into();
        problem.in_test = in_test;
        problem.fallback = (entry.outcome == Outcome::Fallback).then(|| entry.fitted.into());
        problem.message = entry.message.into();
        problem
    })
}
