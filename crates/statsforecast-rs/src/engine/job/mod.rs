//! One pass of every model over every series, writing straight into the output columns.

mod shortcut;

use std::ops::Range;

use rayon::iter::Either;
use rayon::prelude::*;
use tsframe::limits::fits_in_memory;
use tsframe::{Distribution, Forecasts, Levels, ModelForecasts, Panel};
use utilsforecast_rs::Windows;

use super::attempt::{Attempt, Kept};
use super::cautions::cautions;
use super::control::{Task, blocks};
use super::request::{Extras, Refit};
use super::status::{Outcome, Record};
use super::{Run, StatsForecast, paths};
use crate::limits::{MAX_HORIZON, MAX_OUTPUT_VALUES, check_count, check_paths};
use crate::{Error, Fit, Horizon, Result, Series};

/// Where forecasts start, and where the parameters come from.
#[derive(Clone, Copy)]
pub(super) enum Plan<'a> {
    /// After each series, from a new fit.
    Ahead,
    /// After each series, from what was kept for each model and series.
    Kept(&'a [Vec<Kept>]),
    /// From each origin of the windows.
    Rolling(&'a Windows),
}

pub(super) struct Job<'a> {
    engine: &'a StatsForecast,
    panel: &'a Panel,
    plan: Plan<'a>,
    steps: usize,
    extras: &'a Extras,
    seasons: Vec<usize>,
    levels: Levels,
    probabilities: Vec<f64>,
    /// The future regressors, outside cross-validation.
    future: Option<Panel>,
}

/// A task's part of its model's columns.
struct Output<'a> {
    points: &'a mut [f64],
    distributions: &'a mut [Distribution],
}

/// What a task produces beside points and distributions, in order of series and window.
#[derive(Default)]
struct Yield {
    records: Vec<Record>,
    fitted: Vec<f64>,
    paths: Vec<f64>,
}

/// What is made from one fit.
struct Made {
    points: Vec<f64>,
    distributions: Option<Vec<Distribution>>,
    fitted: Option<Vec<f64>>,
    paths: Option<Vec<f64>>,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        engine: &'a StatsForecast,
        panel: &'a Panel,
        plan: Plan<'a>,
        steps: usize,
        extras: &'a Extras,
    ) -> Result<Self> {
        engine.validate()?;
        check_count("horizon", steps, MAX_HORIZON)?;
        if let Refit::Every(windows) = extras.refit {
            check_count("refit", windows, usize::MAX)?;
        }
        extras.paths.map_or(Ok(()), |(paths, _)| check_paths(paths, steps))?;
        let levels = extras.levels()?;
        let probabilities =
            levels.columns().into_iter().map(|(_, probability)| probability).collect();
        let mut job = Self {
            engine,
            panel,
            plan,
            steps,
            extras,
            seasons: engine.seasons(panel),
            levels,
            probabilities,
            future: None,
        };
        job.check_size()?;
        job.future = job.future_regressors()?;
        Ok(job)
    }

    fn check_size(&self) -> Result<()> {
        let models = self.engine.models.len() as f64;
        let origins = || (0..self.panel.len()).flat_map(|series| self.origins(series));
        let paths = self.extras.paths.map_or(0, |(paths, _)| paths);
        let per_model = 1 + self.probabilities.len() + paths;
        let windows: usize = (0..self.panel.len()).map(|series| self.origins(series).len()).sum();
        let mut values = windows as f64 * self.steps as f64 * (2.0 + models * per_model as f64);
        if self.extras.fitted && values <= MAX_OUTPUT_VALUES as f64 {
            values += origins().map(|origin| origin as f64).sum::<f64>() * (3.0 + models);
        }
        // Distributions take four numbers each, and paths are copied into a table with their keys.
        let beside = 4 * usize::from(!self.levels.is_empty()) + 4 * paths;
        let room = values + windows as f64 * self.steps as f64 * models * beside as f64;
        let limit = if values > MAX_OUTPUT_VALUES as f64 {
            format!("the limit of {MAX_OUTPUT_VALUES} in one run")
        } else if fits_in_memory(room as usize) {
            return Ok(());
        } else {
            "what the memory holds".into()
        };
        let problem = format!(
            "with these series, windows, columns and paths asks for {values:.1e} values, above {limit}; ask for less, or split the series"
        );
        Err(Error::invalid_setting("horizon", problem))
    }

    fn future_regressors(&self) -> Result<Option<Panel>> {
        let names = self.panel.regressor_names();
        let user = self.engine.models.iter().find(|model| model.uses_regressors());
        match (&self.extras.regressors, user) {
            _ if matches!(self.plan, Plan::Rolling(_)) => Ok(None),
            (Some(future), _) if names.is_empty() => Err(Error::invalid_setting(
                "regressors",
                format!(
                    "gives future values of {}, but the training data has no regressors",
                    future.names().join(", ")
                ),
            )),
            (Some(future), _) => Ok(Some(future.align(self.panel, self.steps)?)),
            (None, Some(model)) if !names.is_empty() => Err(Error::invalid_setting(
                "regressors",
                format!(
                    "must give the future values of {}, which {} uses",
                    names.join(", "),
                    model.name()
                ),
            )),
            (None, _) => Ok(None),
        }
    }

    /// The number of values known at the start of each of a series' forecasts.
    fn origins(&self, series: usize) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        let length = self.panel.values(series).len();
        match self.plan {
            Plan::Rolling(windows) => Either::Left(windows.origins(length)),
            _ => Either::Right(std::iter::once(length)),
        }
    }

    /// The positions that a new fit at this origin sees.
    fn training(&self, origin: usize) -> Range<usize> {
        match self.plan {
            Plan::Rolling(windows) => windows.training(origin),
            _ => 0..origin,
        }
    }

    pub(super) fn run(self) -> Result<Run> {
        let layout = match self.plan {
            Plan::Rolling(_) => {
                Forecasts::rolling(self.panel, self.steps, |series| self.origins(series))?
            }
            _ => Forecasts::after(self.panel, self.steps)?,
        };
        let unknown = |_| Distribution::normal(f64::NAN, f64::NAN);
        let uncertain_rows = if self.levels.is_empty() { 0 } else { layout.rows() };
        // Zeroed pages cost nothing until the tasks write to them, in parallel.
        let column = |_| {
            (vec![0.0; layout.rows()], (0..uncertain_rows).into_par_iter().map(unknown).collect())
        };
        let mut columns: Vec<(_, Vec<_>)> = self.engine.models.iter().map(column).collect();

        let blocks = blocks(self.panel);
        let mut tasks = Vec::new();
        for (model, (points, distributions)) in columns.iter_mut().enumerate() {
            let mut rest = Output { points, distributions };
            for series in blocks.iter().cloned() {
                let rows = layout.range(series.end - 1).end - layout.range(series.start).start;
                tasks.push(Task { model, series, output: rest.split_off(rows) });
            }
        }
        let yields = self.engine.control.run(self.panel, tasks, |task| self.work(task))?;
        self.assemble(layout, columns, yields)
    }

    fn work(&self, Task { model, series: block, mut output }: Task<Output>) -> Result<Yield> {
        let (mut extra, mut origins, mut spreads) = (Yield::default(), Vec::new(), Vec::new());
        for series in block {
            self.engine.control.check()?;
            origins.clear();
            origins.extend(self.origins(series));
            let mut series_output = output.split_off(origins.len() * self.steps);
            if let (Plan::Rolling(windows), []) = (self.plan, &origins[..]) {
                let message = Error::too_short(
                    self.panel.values(series).len(),
                    windows.min_length(),
                    "cross-validation with these windows",
                )
                .to_string();
                extra.records.push(Record {
                    model,
                    series,
                    window: 0,
                    outcome: Outcome::Failed,
                    fitted: String::new(),
                    message,
                });
            } else if !self.took_shortcut(model, series, &origins, &mut series_output, &mut spreads)
            {
                self.forecast(model, series, &origins, &mut series_output, &mut extra)?;
            }
        }
        Ok(extra)
    }

    fn forecast(
        &self,
        model: usize,
        series: usize,
        origins: &[usize],
        output: &mut Output,
        extra: &mut Yield,
    ) -> Result<()> {
        let whole = Series::of(self.panel, series).with_seasons(&self.seasons);
        let seed = series_seed(self.extras.seed, &self.panel.ids().label(series));
        // The estimates of the latest fit, and the position at which its series began.
        let mut latest: Option<(Kept, usize)> = None;
        for (window, &origin) in origins.iter().enumerate() {
            self.engine.control.check()?;
            latest.take_if(|_| self.extras.refit.is_due(window));
            let training = self.training(origin);
            let (kept, start) = match (self.plan, &latest) {
                (Plan::Kept(kept), _) => (Some(&kept[model][series]), 0),
                (_, Some((kept, start))) => (Some(kept), *start),
                (_, None) => (None, training.start),
            };
            let regressors = self.future.as_ref().map_or_else(
                || whole.regressors().slice(origin..origin + self.steps),
                |future| future.regressors(series),
            );
            let horizon = Horizon::new(self.steps)
                .with_regressors(regressors)
                .with_distributions(!self.levels.is_empty())
                .with_seed(seed);
            let fallback = self.engine.fallback.as_ref();
            let attempt = Attempt::new(
                &self.engine.models[model],
                fallback,
                kept,
                whole.slice(start..origin),
                |fit| self.make(fit, &horizon),
            );
            // After a failure, the next window tries the model afresh.
            if attempt.failure.is_some() {
                latest = None;
            } else if latest.is_none() && !self.extras.refit.is_due(window + 1) {
                latest = Some((attempt.kept(), start));
            }
            let note = attempt.result.as_ref().and_then(|(_, made)| self.interval_note(made));
            extra.records.extend(attempt.record(model, series, window, note));
            self.store(
                attempt.result.map(|(_, made)| made),
                training.len(),
                output.split_off(self.steps),
                extra,
            );
        }
        Ok(())
    }

    fn make(&self, fit: &Fit, horizon: &Horizon) -> Result<Made> {
        let (points, distributions) = fit.predict(horizon)?.into_parts();
        let thin = |all: Vec<Distribution>| {
            all.into_iter().map(|distribution| distribution.thinned(&self.probabilities)).collect()
        };
        let paths = self
            .extras
            .paths
            .map(|(paths, innovations)| fit.simulate_flat(horizon, paths, innovations));
        Ok(Made {
            points,
            distributions: distributions.map(thin),
            fitted: self.extras.fitted.then(|| fit.fitted_values()),
            paths: paths.transpose()?,
        })
    }

    /// Says why bounds that were asked for are absent, or not to be trusted.
    fn interval_note(&self, made: &Made) -> Option<String> {
        let tail = self
            .probabilities
            .iter()
            .map(|probability| probability.min(1.0 - probability))
            .reduce(f64::min)?;
        let Some(distributions) = &made.distributions else {
            return Some("the bounds are empty, as the fit has too few residuals or no measure of uncertainty".into());
        };
        let wanted = self.levels.widest();
        let supported =
            distributions.iter().map(Distribution::supported_level).fold(100.0, f64::min);
        if wanted > supported + 1e-9 {
            let needed = self.levels.errors_needed();
            return Some(format!(
                "its past errors support a level of at most {supported:.1}%, not {wanted:.1}%, which takes {needed} of them; add windows or lower the level"
            ));
        }
        let is_bounded = |distribution: &Distribution| match distribution.as_normal() {
            Some((mean, sd)) => (mean + sd).is_finite(),
            None => (distribution.quantile(tail) + distribution.quantile(1.0 - tail)).is_finite(),
        };
        let step = distributions.iter().position(|distribution| !is_bounded(distribution))?;
        Some(format!(
            "a bound at step {} is not finite; lower the level or shorten the horizon",
            step + 1
        ))
    }

    fn store(&self, made: Option<Made>, training: usize, output: Output, extra: &mut Yield) {
        let made = made.unwrap_or_else(|| Made {
            points: vec![f64::NAN; self.steps],
            distributions: None,
            fitted: None,
            paths: None,
        });
        output.points.copy_from_slice(&made.points);
        output
            .distributions
            .iter_mut()
            .zip(made.distributions.into_iter().flatten())
            .for_each(|(slot, distribution)| *slot = distribution);
        if self.extras.fitted {
            let fitted = made.fitted.unwrap_or_else(|| vec![f64::NAN; training]);
            extra.fitted.extend(&fitted[fitted.len() - training..]);
        }
        if let Some((paths, _)) = self.extras.paths {
            extra.paths.extend(made.paths.unwrap_or_else(|| vec![f64::NAN; paths * self.steps]));
        }
    }

    fn assemble(
        &self,
        layout: Forecasts,
        columns: Vec<(Vec<f64>, Vec<Distribution>)>,
        yields: Vec<Yield>,
    ) -> Result<Run> {
        let names = self.engine.names()?;
        let mut fitted = match self.plan {
            _ if !self.extras.fitted => None,
            Plan::Rolling(_) => Some(Forecasts::windowed(self.panel, |series| {
                self.origins(series).map(|origin| (origin, self.training(origin)))
            })?),
            _ => Some(Forecasts::within(self.panel)?),
        };
        let (mut forecasts, mut records, mut simulated) =
            (layout.with_levels(self.levels.clone()), Vec::new(), Vec::new());
        let tasks_per_model = yields.len() / names.len();
        let mut yields = yields.into_iter();
        for (name, (points, distributions)) in names.iter().zip(columns) {
            let mut all = Yield::default();
            for task_yield in yields.by_ref().take(tasks_per_model) {
                records.extend(task_yield.records);
                all.fitted.extend(task_yield.fitted);
                all.paths.extend(task_yield.paths);
            }
            let model = ModelForecasts::new(name, points);
            forecasts = forecasts.with_model(if self.levels.is_empty() {
                model
            } else {
                model.with_distributions(distributions)
            })?;
            fitted = fitted
                .map(|table| table.with_model(ModelForecasts::new(name, all.fitted)))
                .transpose()?;
            simulated.push((name.clone(), all.paths));
        }
        let warnings = self.future.iter().flat_map(Panel::warnings).cloned();
        let tests = matches!(self.plan, Plan::Rolling(_));
        let warnings = warnings.chain(cautions(self.panel, tests)).collect();
        Ok(Run {
            status: self
                .engine
                .status(self.panel, records, warnings)?
                .by_window(&forecasts, self.steps),
            paths: self
                .extras
                .paths
                .map(|(count, _)| paths::table(&forecasts, count, simulated))
                .transpose()?,
            forecasts,
            fitted,
        })
    }
}

impl<'a> Output<'a> {
    fn split_off(&mut self, rows: usize) -> Self {
        Self {
            points: self.points.split_off_mut(..rows).unwrap_or_default(),
            distributions: self.distributions.split_off_mut(..rows).unwrap_or_default(),
        }
    }
}

/// Mixes the seed with the id (by FNV-1a), so that a series' draws do not depend on its neighbours.
fn series_seed(seed: u64, id: &str) -> u64 {
    let bytes = seed.to_le_bytes().into_iter().chain(id.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
