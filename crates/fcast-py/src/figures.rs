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
pub(crate) struct Figure(fcplot::Figure);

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
            plot = history.into_iter().fold(plot, |plot, own| plot.history(&own.0));
            plot = forecasts.into_iter().fold(plot, |plot, own| plot.forecasts(&own.0));
            plot = selection.ids.into_iter().fold(plot, SeriesPlot::ids);
            plot = selection.models.into_iter().fold(plot, SeriesPlot::models);
            plot = selection.seed.into_iter().fold(plot, SeriesPlot::random);
            plot = selection.max_history.into_iter().fold(plot, SeriesPlot::max_history);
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
        let mut figure = title.into_iter().fold(self.0.clone(), fcplot::Figure::title);
        figure = x_label.into_iter().fold(figure, fcplot::Figure::x_label);
        figure = y_label.into_iter().fold(figure, fcplot::Figure::y_label);
        Self(palette.into_iter().fold(figure, fcplot::Figure::palette))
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
