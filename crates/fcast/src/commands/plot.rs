//! `fcast plot`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use fcplot::{Figure, SeriesPlot, Theme};
use tsframe::Panel;

use crate::input::{Input, announce, chosen_ids};
use crate::messages::Usage;
use crate::output::{self, Files};
use crate::{Completion, figures};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// Values over time, with any forecasts
    Series,
    /// A line for each year, week or day of one series
    Seasonal,
    /// Each month, weekday or hour of one series over time
    Subseries,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fcast plot sales.csv --ids north,south -o sales.png
  fcast plot sales.csv --forecasts forecasts.csv --level 95 --title 'Sales' -o sales.svg
  fcast plot sales.csv --kind seasonal --ids north -o seasons.png")]
pub(crate) struct Plot {
    /// The data, or - for standard input
    #[arg(required_unless_present = "forecasts")]
    file: Option<PathBuf>,

    /// Write to this .svg or .png file [default: plot.svg from a terminal, SVG in a pipe]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// What to draw
    #[arg(long, default_value = "series")]
    kind: Kind,

    /// A table written by `fcast forecast` or `fcast cv`
    #[arg(long, value_name = "FILE")]
    forecasts: Option<PathBuf>,

    /// Draw these series [default: the first 8]
    #[arg(long, value_name = "LIST")]
    ids: Vec<String>,

    /// Draw at most this many series
    #[arg(long, value_name = "N")]
    max_series: Option<usize>,

    /// Draw only the last N observations [default: all, or with forecasts enough to set them in context]
    #[arg(long, value_name = "N")]
    max_history: Option<usize>,

    /// Draw only these columns of the forecasts
    #[arg(short, long, value_name = "LIST", requires = "forecasts")]
    models: Vec<String>,

    /// Draw these intervals [default: all, or the narrowest with several models]
    #[arg(short, long, value_name = "LIST", value_delimiter = ',', requires = "forecasts")]
    level: Vec<f64>,

    /// Mark the actual values that fall outside an interval
    #[arg(long, requires = "forecasts")]
    anomalies: bool,

    /// Steps in a season, for seasonal and subseries plots [default: from the frequency]
    #[arg(long, value_name = "N")]
    season_length: Option<usize>,

    #[command(flatten)]
    look: Look,

    #[command(flatten)]
    input: Input,
}

#[derive(Args)]
#[command(next_help_heading = "Appearance")]
struct Look {
    /// The title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The label of the horizontal axis
    #[arg(long, value_name = "TEXT")]
    x_label: Option<String>,

    /// The label of the vertical axis
    #[arg(long, value_name = "TEXT")]
    y_label: Option<String>,

    /// The size, such as 1280x720; a PNG has twice as many pixels each way
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    size: Option<(u32, u32)>,

    /// light or dark
    #[arg(long, default_value = "light")]
    theme: Theme,
}

fn parse_size(text: &str) -> Result<(u32, u32), &'static str> {
    let sides = text.split_once(['x', 'X']);
    sides
        .and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()))
        .ok_or("write the width and height in pixels, as in 1280x720")
}

impl Look {
    fn apply(&self, mut figure: Figure) -> Figure {
        if let Some(title) = &self.title {
            figure = figure.title(title);
        }
        if let Some(label) = &self.x_label {
            figure = figure.x_label(label);
        }
        if let Some(label) = &self.y_label {
            figure = figure.y_label(label);
        }
        if let Some((width, height)) = self.size {
            figure = figure.size(width, height);
        }
        figure.theme(self.theme)
    }
}

impl Plot {
    pub(crate) fn run(self) -> Result<Completion> {
        let output = output::document_path(self.output.clone(), "plot.svg")?;
        Files::default()
            .also_reading(&self.file)
            .also_reading(&self.forecasts)
            .figure(&output)
            .check()?;
        let panel = self.file.as_ref().map(|file| self.input.panel(file, &[])).transpose()?;
        if let Some(panel) = &panel {
            announce(panel, &[]);
        }
        let figure = self.look.apply(match (&panel, self.kind) {
            (Some(panel), Kind::Seasonal) => {
                Figure::seasonal(panel, self.only_id(panel)?, self.season_length)?
            }
            (Some(panel), Kind::Subseries) => {
                Figure::subseries(panel, self.only_id(panel)?, self.season_length)?
            }
            (None, Kind::Seasonal | Kind::Subseries) => return Err(one_series_only()),
            (_, Kind::Series) => self.series(panel.as_ref())?,
        });
        match output {
            Some(path) => figure.save(path)?,
            None => output::print(&figure.to_svg()?)?,
        }
        Ok(Completion::Whole)
    }

    fn only_id(&self, panel: &Panel) -> Result<Option<&str>> {
        let ids = chosen_ids(&self.ids, panel.ids());
        if ids.len() > 1
            || self.forecasts.is_some()
            || self.max_history.or(self.max_series).is_some()
        {
            return Err(one_series_only());
        }
        Ok(ids.first().copied())
    }

    fn series(&self, panel: Option<&Panel>) -> Result<Figure> {
        let read = |path: &PathBuf| match panel {
            Some(_) => self.input.for_own_output().forecasts(path, panel),
            None => self.input.forecasts(path, None),
        };
        let forecasts = self.forecasts.as_ref().map(read).transpose()?;
        let (mut plot, ids) = match (panel, &forecasts) {
            (Some(panel), Some(forecasts)) => {
                (figures::after_history(panel, forecasts), panel.ids())
            }
            (Some(panel), None) => (SeriesPlot::new().history(panel), panel.ids()),
            (None, Some(forecasts)) => (SeriesPlot::new().forecasts(forecasts), forecasts.ids()),
            (None, None) => return Err(Usage("give a file of data, or --forecasts".into()).into()),
        };
        if !self.ids.is_empty() {
            plot = plot.ids(chosen_ids(&self.ids, ids));
        }
        if let Some(forecasts) = forecasts.as_ref().filter(|_| !self.models.is_empty()) {
            // Commas separate names, unless the whole value is one.
            plot = plot.models(self.models.iter().flat_map(|value| match forecasts.model(value) {
                Ok(_) => vec![value.as_str()],
                Err(_) => value.split(',').collect(),
            }));
        }
        if !self.level.is_empty() {
            plot = plot.level(self.level.iter().copied());
        }
        if let Some(count) = self.max_series {
            plot = plot.max_series(count);
        }
        if let Some(count) = self.max_history {
            plot = plot.max_history(count);
        }
        Ok(plot.anomalies(self.anomalies).figure()?)
    }
}

fn one_series_only() -> anyhow::Error {
    let problem = "seasonal and subseries plots draw all of one series; name one in --ids, and leave out --forecasts, --max-series and --max-history";
    Usage(problem.into()).into()
}
