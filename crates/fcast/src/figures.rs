//! The `--plot` option, and the figure that each command draws for it.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use fcplot::{Figure, ResidualPlot, SeriesPlot};
use statsforecast_rs::{FittedPanel, Run};
use tsframe::{Forecasts, ModelForecasts, Panel, Table};
use utilsforecast_rs::report::{DriverEffect, Mark, MarkKind};

/// The history drawn is this many times the stretch that is forecast, so that neither is lost.
const HISTORY_PER_STEP: usize = 20;
const LEAST_HISTORY: usize = 300;
/// A figure draws this many series.
const SERIES_DRAWN: usize = 8;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct PlotOutput {
    /// Draw a figure too, in this .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
}

impl PlotOutput {
    /// Saves the figure if one was asked for. Callers write their table before they report a
    /// failure here, so that no finished work is lost.
    pub(crate) fn draw(&self, figure: impl FnOnce() -> Result<Figure>) -> Result<()> {
        self.plot.as_ref().map_or(Ok(()), |path| Ok(figure()?.save(path)?))
    }
}

/// A plot of forecasts after as much of their history as leaves them easy to see.
pub(crate) fn after_history<'a>(panel: &'a Panel, forecasts: &'a Forecasts) -> SeriesPlot<'a> {
    let series = 0..forecasts.ids().len();
    let steps = series.map(|series| forecasts.range(series).len()).max().unwrap_or(0);
    let shown = (HISTORY_PER_STEP * steps).max(LEAST_HISTORY);
    SeriesPlot::new().history(panel).forecasts(forecasts).max_history(shown)
}

/// The forecasts under two plans, without their differences, which are on another scale.
pub(crate) fn plans(panel: &Panel, run: &Run) -> Result<Figure> {
    let models = run.forecasts.models();
    let planned = models[..models.len() / 3 * 2].iter().map(ModelForecasts::name);
    Ok(after_history(panel, &run.forecasts).models(planned).marks(&run.marks).figure()?)
}

/// The effects in the first fit that has any.
pub(crate) fn effects(panel: &Panel, effects: &[DriverEffect]) -> Result<Figure> {
    let figure = Figure::effects(effects)?;
    let (id, model) = (panel.ids().label(effects[0].series), &effects[0].model);
    let figure = figure.title(format!("{id}: effects by {model}"));
    Ok(match effects.chunk_by(|a, b| (a.series, &a.model) == (b.series, &b.model)).count() {
        1 => figure,
        count => figure.note(format!("Showing 1 of {count} fits; choose another with --ids.")),
    })
}

/// A run's forecasts, with any fitted values and the sample paths of its first model.
pub(crate) fn run(panel: &Panel, run: &Run) -> Result<Figure> {
    let forecasts = &run.forecasts;
    let mut plot = after_history(panel, forecasts).marks(&run.marks);
    if let Some(fitted) = &run.fitted {
        plot = plot.fitted(fitted);
    }
    let (Some(paths), [first, others @ ..]) = (&run.paths, forecasts.models()) else {
        return Ok(plot.figure()?);
    };
    let (values, each) = (paths.floats(first.name())?, paths.rows() / forecasts.rows().max(1));
    for series in 0..forecasts.ids().len().min(SERIES_DRAWN) {
        let rows = forecasts.range(series);
        let drawn = values[each * rows.start..each * rows.end].chunks(rows.len());
        plot = plot.paths(forecasts.ids().label(series), drawn);
    }
    let mut figure = plot.max_series(SERIES_DRAWN).figure()?;
    if !others.is_empty() {
        figure = figure.note(format!("The paths are those of {}.", first.name()));
    }
    Ok(figure)
}

/// The first series that have anomalies, or else the first series, with their marks.
pub(crate) fn anomalies(panel: &Panel, marks: &[Mark]) -> Result<Figure> {
    let found = marks.iter().filter(|mark| mark.kind != MarkKind::Excluded);
    let mut marked: Vec<_> = found.map(|mark| mark.series).collect();
    marked.dedup();
    let plot = SeriesPlot::new().history(panel).marks(marks).max_series(SERIES_DRAWN);
    if marked.is_empty() {
        return Ok(plot.figure()?.note("No anomaly was found."));
    }
    let figure = plot.ids(marked.iter().map(|&series| panel.ids().label(series))).figure()?;
    Ok(match panel.len() {
        1 => figure,
        _ => figure.note(format!("Anomalies were found in {} series.", marked.len())),
    })
}

/// The residuals of the first fit that has any.
pub(crate) fn residuals(fits: &FittedPanel) -> Result<Figure> {
    let (panel, names) = (fits.panel(), fits.engine().names()?);
    let pairs =
        (0..panel.len()).flat_map(|series| (0..names.len()).map(move |model| (series, model)));
    let (series, fit) = pairs
        .filter_map(|(series, model)| Some((series, fits.get(series, model).ok()?)))
        .find(|(_, fit)| fit.innovations().iter().any(|innovation| innovation.is_finite()))
        .context("there is no figure to draw, since no fit has residuals")?;
    let figure = ResidualPlot::new(&fit.innovations()).timeline(panel.timeline(series)).figure()?;
    // The members of a combination would crowd the title.
    let fitted = Some(fit.description()).filter(|description| description.len() <= 50);
    let fitted = fitted.unwrap_or_else(|| fit.model().name());
    let figure = figure
        .title(format!("{}: residuals of {fitted}", panel.ids().label(series)))
        .note(fit.check_residuals().to_string());
    Ok(match panel.len() * names.len() {
        1 => figure,
        count => figure
            .note(format!("Showing 1 of {count} fits; choose another with --ids and --models.")),
    })
}

/// The components of the first series that has a trend, which one that failed does not.
pub(crate) fn components(parts: &Table, panel: &Panel) -> Result<Figure> {
    let row = parts.floats("trend")?.iter().position(|trend| trend.is_finite());
    let row = row.context("there is no figure to draw, since no series could be decomposed")?;
    let ids = panel.ids().table().names().map(|name| Ok((name, parts.column(name)?.take(&[row]))));
    let id = tsframe::Ids::new(Table::new(ids.collect::<Result<Vec<_>>>()?)?);
    Ok(Figure::decomposition(parts, Some(&id.label(0)))?)
}
