//! Figures, which Python shows in a notebook or saves.

use std::path::PathBuf;

use fcplot::{ResidualPlot, SeriesPlot};
use pyo3::prelude::*;

use crate::tables::{Forecasts, Panel};
use crate::work::{self, Result};

/// Which parts of the data to draw.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Selection {
    ids: Option<Vec<String>>,
    models: Option<Vec<String>>,
    levels: Vec<f64>,
    max_series: usize,
    seed: Option<u64>,
    max_history: Option<usize>,
    anomalies: bool,
}

#[pyclass(frozen, module = "fcast._native")]
pub(crate) struct Figure(pub(crate) fcplot::Figure);

#[pymethods]
impl Figure {
    #[staticmethod]
    fn of_series(
        py: Python<'_>,
        history: Option<&Panel>,
        forecasts: Option<&Forecasts>,
        selection: Selection,
    ) -> Result<Self> {
        work::run(py, || {
            let mut plot = SeriesPlot::new()
                .level(selection.levels)
                .max_series(selection.max_series)
                .anomalies(selection.anomalies);
            if let Some(history) = history {
                plot = plot.history(&history.0);
            }
            if let Some(forecasts) = forecasts {
                plot = plot.forecasts(&forecasts.0);
            }
            if let Some(ids) = selection.ids {
                plot = plot.ids(ids);
            }
            if let Some(models) = selection.models {
                plot = plot.models(models);
            }
            if let Some(seed) = selection.seed {
                plot = plot.random(seed);
            }
            if let Some(count) = selection.max_history {
                plot = plot.max_history(count);
            }
            Ok(Self(plot.figure()?))
        })
    }

    #[staticmethod]
    fn of_residuals(residuals: Vec<f64>) -> Result<Self> {
        Ok(Self(ResidualPlot::new(&residuals).figure()?))
    }

    fn styled(
        &self,
        title: Option<String>,
        x_label: Option<String>,
        y_label: Option<String>,
        palette: Option<Vec<String>>,
    ) -> Self {
        let mut figure = self.0.clone();
        if let Some(title) = title {
            figure = figure.title(title);
        }
        if let Some(label) = x_label {
            figure = figure.x_label(label);
        }
        if let Some(label) = y_label {
            figure = figure.y_label(label);
        }
        if let Some(palette) = palette {
            figure = figure.palette(palette);
        }
        Self(figure)
    }

    fn svg(&self, py: Python<'_>) -> Result<String> {
        work::run(py, || Ok(self.0.to_svg()?))
    }

    fn png(&self, py: Python<'_>) -> Result<Vec<u8>> {
        work::run(py, || Ok(self.0.to_png()?))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        work::run(py, || Ok(self.0.save(path)?))
    }
}
