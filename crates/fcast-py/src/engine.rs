//! The engine, its fits and its runs.

use std::sync::Mutex;

use arrow_array::RecordBatch;
use arrow_pyarrow::PyArrowType;
use fcplot::ReportPage;
use pyo3::prelude::*;
use statsforecast_rs::{self as library, AnyModel, Control, Refit, StatsForecast, Status, Windows};
use tsframe::{Forecasts, FutureRegressors, Gaps, Levels, ModelForecasts};
use utilsforecast_rs::Adjustment;
use utilsforecast_rs::diagnostics::fitted_distributions;

use crate::fit::Fit;
use crate::settings::Settings;
use crate::tables::{Input, Layout, Output, Panel, export, export_with_warnings, import};
use crate::work::{self, Machine, Result};

/// The number of windows or the test size, the step, the input size, and when to refit.
type Rolling = (Option<usize>, Option<usize>, usize, Option<usize>, String);

#[pyclass(frozen, module = "fcast._native")]
pub(crate) struct Request {
    windows: Windows,
    /// `None` outside cross-validation.
    refit: Option<Refit>,
    levels: Levels,
    fitted: bool,
    seed: u64,
    paths: Option<(usize, library::Innovations)>,
    adjustment: Option<Adjustment<'static>>,
}

#[pymethods]
impl Request {
    #[new]
    #[pyo3(signature = (h, level, fitted, seed, paths, rolling, per=None))]
    fn new(
        h: usize,
        level: Vec<f64>,
        fitted: bool,
        seed: u64,
        paths: Option<(usize, String)>,
        rolling: Option<Rolling>,
        per: Option<&str>,
    ) -> Result<Self> {
        let (mut windows, mut refit) = (Windows::new(h), None);
        if let Some((count, test_size, step, input_size, when)) = rolling {
            windows = windows.step(step);
            if let Some(count) = count {
                windows = windows.count(count);
            }
            if let Some(test_size) = test_size {
                windows = windows.test_size(test_size);
            }
            if let Some(input_size) = input_size {
                windows = windows.input_size(input_size);
            }
            refit = Some(when.parse()?);
        }
        windows.validate()?;
        let paths =
            paths.map(|(count, kind)| kind.parse().map(|kind| (count, kind))).transpose()?;
        let adjustment =
            per.map(|per| if per == "day" { Adjustment::per_day() } else { Adjustment::per(per) });
        Ok(Self {
            windows,
            refit,
            levels: Levels::new(&level, &[])?,
            fitted,
            seed,
            paths,
            adjustment,
        })
    }
}

impl Request {
    fn completed<Span>(&self, request: library::Request<Span>) -> library::Request<Span> {
        request.level(self.levels.levels()).fitted(self.fitted).seed(self.seed)
    }

    fn ahead(&self, future: Option<(Input, Layout)>) -> Result<library::Request> {
        let mut request = self.completed(library::Request::new(self.windows.horizon()));
        if let Some((table, layout)) = future {
            let future = FutureRegressors::from_table(import(table)?, &layout.options()?)?;
            request = request.regressors(future.part(layout.is_part));
        }
        if let Some((count, kind)) = self.paths {
            request = request.paths(count, kind);
        }
        Ok(request)
    }
}

#[pyclass(frozen, module = "fcast._native")]
pub(crate) struct Engine(StatsForecast);

#[pymethods]
impl Engine {
    #[new]
    fn new(
        models: Vec<String>,
        fallback: Option<String>,
        seasons: Option<Vec<usize>>,
        settings: Settings,
    ) -> Result<Self> {
        let models =
            models.iter().map(|text| text.parse()).collect::<library::Result<Vec<AnyModel>>>()?;
        let mut engine = settings.add_to(StatsForecast::new(models))?;
        if let Some(seasons) = seasons {
            engine = engine.season_length(seasons);
        }
        if let Some(text) = fallback {
            engine = engine.fallback(text.parse::<AnyModel>()?);
        }
        engine.validate()?;
        Ok(Self(engine))
    }

    #[getter]
    fn uses_regressors(&self) -> bool {
        self.0.models().iter().any(AnyModel::uses_regressors)
    }

    #[getter]
    fn stated_lengths(&self) -> Vec<usize> {
        self.0.stated_lengths()
    }

    /// For each model, the furthest step of its conformal intervals, if it has those.
    #[getter]
    fn conformal_steps(&self) -> Vec<Option<usize>> {
        self.0.models().iter().map(AnyModel::conformal_steps).collect()
    }

    /// Forecasts or cross-validates, as the request says.
    fn run(
        &self,
        py: Python<'_>,
        panel: &Panel,
        request: &Request,
        future: Option<(Input, Layout)>,
        machine: Machine,
    ) -> Result<Run> {
        machine.run(py, |control| {
            let engine = self.0.clone().control(control);
            let Some(refit) = request.refit else {
                let ahead = request.ahead(future)?;
                let run = match &request.adjustment {
                    Some(adjustment) => engine.forecast_adjusted(&panel.0, ahead, adjustment),
                    None => engine.forecast(&panel.0, ahead),
                };
                return Run::new(run?, &request.levels);
            };
            let rolling =
                request.completed(library::Request::rolling(request.windows)).refit(refit);
            // As in statsforecast, the fitted values of windows have no intervals.
            Run::new(engine.cross_validation(&panel.0, rolling)?, &Levels::default())
        })
    }

    /// The page of a report, and its warnings.
    fn report(
        &self,
        py: Python<'_>,
        panel: &Panel,
        request: &Request,
        future: Option<(Input, Layout)>,
        options: (Option<usize>, Option<String>),
        machine: Machine,
    ) -> Result<(String, Vec<String>)> {
        let (windows, title) = options;
        machine.run(py, |control| {
            let report = self.0.clone().control(control).report(
                &panel.0,
                request.ahead(future)?,
                windows,
            )?;
            let mut page = ReportPage::new(&report);
            if let Some(title) = title {
                page = page.title(title);
            }
            Ok((page.to_html()?, report.warnings.clone()))
        })
    }

    /// The table of anomalies, and its warnings.
    fn anomalies(
        &self,
        py: Python<'_>,
        panel: &Panel,
        machine: Machine,
    ) -> Result<(Output, Vec<String>)> {
        machine.run(py, |control| {
            export_with_warnings(self.0.clone().control(control).anomalies(&panel.0)?.table)
        })
    }

    fn fit(&self, py: Python<'_>, panel: &Panel, machine: Machine) -> Result<FittedPanel> {
        machine.run(py, |control| {
            Ok(FittedPanel::from(self.0.clone().control(control).fit(&panel.0)?))
        })
    }
}

/// Fits, in a cell from which each call takes them to attach its own [`Control`] without a copy.
#[pyclass(frozen, module = "fcast._native")]
pub(crate) struct FittedPanel(Mutex<Option<library::FittedPanel>>);

impl From<library::FittedPanel> for FittedPanel {
    fn from(fits: library::FittedPanel) -> Self {
        Self(Mutex::new(Some(fits)))
    }
}

impl FittedPanel {
    /// The lock is only ever taken without the GIL, so the two cannot deadlock.
    fn with<T>(
        &self,
        control: Control,
        job: impl FnOnce(&library::FittedPanel) -> Result<T>,
    ) -> Result<T> {
        let mut cell = self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let fits =
            cell.take().ok_or_else(|| work::Failure::value("the fits were lost; fit again"))?;
        job(cell.insert(fits.control(control)))
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        machine: &Machine,
        job: impl FnOnce(&library::FittedPanel) -> Result<T> + Send,
    ) -> Result<T> {
        machine.run(py, |control| self.with(control, job))
    }
}

#[pymethods]
impl FittedPanel {
    #[new]
    fn new(py: Python<'_>, saved: &[u8]) -> Result<Self> {
        work::run(py, || Ok(library::FittedPanel::from_bytes(saved)?.into()))
    }

    fn __getnewargs__(&self, py: Python<'_>) -> Result<(Vec<u8>,)> {
        self.run(py, &Machine::default(), |fits| Ok((fits.to_bytes()?,)))
    }

    fn predict(
        &self,
        py: Python<'_>,
        request: &Request,
        future: Option<(Input, Layout)>,
        settings: Settings,
        machine: Machine,
    ) -> Result<Run> {
        self.run(py, &machine, |fits| {
            Run::new(settings.amend(fits)?.predict(request.ahead(future)?)?, &request.levels)
        })
    }

    fn update(
        &self,
        py: Python<'_>,
        table: Input,
        layout: Layout,
        settings: Settings,
        machine: Machine,
    ) -> Result<(Self, Vec<String>)> {
        self.run(py, &machine, |fits| {
            let updated = settings
                .amend(fits)?
                .update(import(table)?, &layout.options()?.assume_gaps(Gaps::Consecutive))?;
            let warnings = updated.panel().warnings().to_vec();
            Ok((updated.into(), warnings))
        })
    }

    fn get(&self, py: Python<'_>, series: usize, model: usize) -> Result<Fit> {
        py.detach(|| self.with(Control::new(), |fits| Ok(Fit(fits.get(series, model)?))))
    }

    /// A run with a status and nothing else.
    fn outcome(&self, py: Python<'_>) -> Result<Run> {
        let status = py.detach(|| self.with(Control::new(), |fits| Ok(fits.status()?)))?;
        Ok(Run { forecasts: None, fitted: None, status })
    }

    fn table(&self, py: Python<'_>, name: &str, machine: Machine) -> Result<(Output, Vec<String>)> {
        self.run(py, &machine, |fits| {
            export_with_warnings(match name {
                "ids" => fits.panel().ids().table().clone(),
                "parameters" => fits.parameters()?,
                "diagnose" => fits.diagnose()?,
                "residuals" => fits.residuals()?,
                _ => return Err(work::Failure::value(format!("there is no table `{name}`"))),
            })
        })
    }
}

#[pyclass(frozen, module = "fcast._native")]
pub(crate) struct Run {
    /// The sample paths instead, if they were asked for.
    forecasts: Option<RecordBatch>,
    fitted: Option<RecordBatch>,
    status: Status,
}

impl Run {
    fn new(run: library::Run, fitted_levels: &Levels) -> Result<Self> {
        let forecasts = run.paths.map_or_else(|| run.forecasts.into_table(), Ok)?.into_arrow()?;
        let fitted = run
            .fitted
            .map(|fitted| with_intervals(fitted, fitted_levels)?.into_table()?.into_arrow());
        Ok(Self { forecasts: Some(forecasts), fitted: fitted.transpose()?, status: run.status })
    }
}

fn with_intervals(fitted: Forecasts, levels: &Levels) -> tsframe::Result<Forecasts> {
    let Some(actuals) = fitted.actuals().filter(|_| !levels.is_empty()) else { return Ok(fitted) };
    let widen = |model: &ModelForecasts| {
        let series = (0..fitted.ids().len()).map(|series| fitted.range(series));
        let all = series
            .flat_map(|rows| fitted_distributions(&actuals[rows.clone()], &model.points()[rows]));
        model.clone().with_distributions(all.collect())
    };
    let models: Vec<_> = fitted.models().iter().map(widen).collect();
    models.into_iter().try_fold(fitted.with_levels(levels.clone()), Forecasts::with_model)
}

#[pymethods]
impl Run {
    #[getter]
    fn forecasts(&self) -> Option<Output> {
        self.forecasts.clone().map(PyArrowType)
    }

    #[getter]
    fn fitted(&self) -> Option<Output> {
        self.fitted.clone().map(PyArrowType)
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.status.warnings()
    }

    /// The status alone, which is all that is worth keeping once the tables are handed over.
    fn outcome(&self) -> Self {
        Self { forecasts: None, fitted: None, status: self.status.clone() }
    }

    fn status(&self, py: Python<'_>) -> Result<Output> {
        work::run(py, || export(self.status.to_table()?))
    }
}
