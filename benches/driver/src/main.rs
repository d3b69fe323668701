//! Does one job with the libraries, and prints its time as JSON. `RAYON_NUM_THREADS` sets the threads.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, Parser};
use fcplot::SeriesPlot;
use serde_json::{Value, json};
use statsforecast_rs::{AnyModel, Run, StatsForecast, Windows};
use tsframe::files::{self, ReadOptions};
use tsframe::{Column, Forecasts, Panel, PanelOptions, Table};
use utilsforecast_rs::{Evaluation, Metric, evaluate, train_test_split};

/// Times one job of `cargo xtask bench`.
#[derive(Parser)]
enum Job {
    /// Forecast a panel that is in memory
    Forecast {
        #[command(flatten)]
        work: Work,
        /// Keep only the series that this file has
        #[arg(long)]
        like: Option<PathBuf>,
        #[arg(long)]
        output: Option<PathBuf>,
    },
    /// Cross-validate a table that is in memory, with windows one step apart
    CrossValidate {
        #[command(flatten)]
        work: Work,
        #[arg(long)]
        windows: usize,
    },
    /// Hold back the end of each series, and write the rest and the forecasts with their actuals
    HoldOut {
        #[command(flatten)]
        work: Work,
        #[arg(long)]
        train: PathBuf,
        #[arg(long)]
        forecasts: PathBuf,
    },
    /// Score tables that are in memory by five losses
    Evaluate {
        file: PathBuf,
        #[arg(long)]
        forecasts: PathBuf,
    },
    /// Read a file into a table
    Read {
        file: PathBuf,
        /// Go on to build the panel
        #[arg(long)]
        panel: bool,
    },
    /// Read one file, and write the table of another
    Copy {
        file: PathBuf,
        #[arg(long)]
        forecasts: PathBuf,
        #[arg(long)]
        output: PathBuf,
    },
    /// Draw tables that are in memory, and save the figure
    Plot {
        file: PathBuf,
        #[arg(long)]
        forecasts: Option<PathBuf>,
        #[arg(long)]
        output: PathBuf,
    },
}

#[derive(Args)]
struct Work {
    file: PathBuf,
    #[arg(long)]
    models: String,
    #[arg(long)]
    horizon: usize,
    #[arg(long, default_value_t = 7)]
    season_length: usize,
}

impl Work {
    fn engine(&self) -> Result<StatsForecast> {
        let models = AnyModel::parse_list(&self.models)?;
        Ok(StatsForecast::new(models).season_length([self.season_length]))
    }
}

fn read(path: &Path) -> Result<Table> {
    Ok(files::read(path, &ReadOptions::new())?)
}

fn panel_of(table: Table) -> Result<Panel> {
    Ok(Panel::from_table(table, &PanelOptions::new())?)
}

fn forecasts_of(table: Table) -> Result<Forecasts> {
    Ok(Forecasts::from_table(table, &PanelOptions::new())?)
}

/// The forecasts of a run in which nothing failed: failing is often quicker than fitting.
fn complete(run: Run) -> Result<Forecasts> {
    ensure!(run.status.failures() == 0, "{}", run.status.warnings().join("\n"));
    Ok(run.forecasts)
}

fn bytes(table: &Table) -> usize {
    let size = |column: &Column| match column {
        Column::Text(text) => {
            size_of_val(text.codes()) + text.labels().iter().map(String::len).sum::<usize>()
        }
        numbers => numbers.len() * size_of::<f64>(),
    };
    table.columns().iter().map(|(_, column)| size(column)).sum()
}

/// The least time of up to five runs, fewer if they are slow, and the last result. `input` is not timed.
fn best_of<I, T>(
    mut input: impl FnMut() -> Result<I>,
    mut work: impl FnMut(I) -> Result<T>,
) -> Result<(f64, T)> {
    let (began, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let input = input()?;
        let start = Instant::now();
        let result = black_box(work(input)?);
        (best, runs) = (best.min(start.elapsed().as_secs_f64()), runs + 1);
        if runs == 5 || began.elapsed().as_secs_f64() > 2.0 {
            return Ok((best, result));
        }
    }
}

fn best_time<T>(mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    best_of(|| Ok(()), |()| work())
}

fn forecast(work: &Work, like: Option<&Path>, output: Option<&Path>) -> Result<f64> {
    let (engine, mut panel) = (work.engine()?, panel_of(read(&work.file)?)?);
    if let Some(like) = like {
        let places = panel.ids().positions_in(forecasts_of(read(like)?)?.ids());
        let kept = (0..panel.len()).filter(|&series| places[series].is_some());
        panel = panel.select(kept.map(|series| (series, 0..panel.values(series).len())));
    }
    let (seconds, forecasts) = best_time(|| complete(engine.forecast(&panel, work.horizon)?))?;
    if let Some(output) = output {
        files::write(&forecasts.into_table()?, output)?;
    }
    Ok(seconds)
}

/// It runs once, since a repeat would find its large output's memory ready for use.
fn cross_validate(work: &Work, windows: usize) -> Result<Value> {
    let (engine, windows) = (work.engine()?, Windows::new(work.horizon).count(windows).step(1));
    let table = read(&work.file)?;
    let (input, start) = (bytes(&table), Instant::now());
    let output = complete(engine.cross_validation(&panel_of(table)?, windows)?)?.into_table()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(json!({ "seconds": seconds, "table_bytes": input + bytes(&output) }))
}

fn hold_out(work: &Work, train_file: &Path, forecasts_file: &Path) -> Result<()> {
    let (train, test) = train_test_split(&panel_of(read(&work.file)?)?, work.horizon)?;
    let actuals = (0..test.len()).flat_map(|series| test.values(series)).copied().collect();
    let forecasts = complete(work.engine()?.forecast(&train, work.horizon)?)?;
    files::write(&train.to_table()?, train_file)?;
    Ok(files::write(&forecasts.with_actuals(actuals)?.into_table()?, forecasts_file)?)
}

fn score(train: &Table, forecasts: &Table) -> Result<f64> {
    let metrics = Metric::parse_list("mae,rmse,mape,smape,mase")?;
    let (seconds, _) = best_of(
        || Ok((train.clone(), forecasts.clone())),
        |(train, forecasts)| {
            let train = panel_of(train)?;
            let options = Evaluation::new(metrics.clone()).train(&train).season_length(7);
            Ok(evaluate(&forecasts_of(forecasts)?, &options)?)
        },
    )?;
    Ok(seconds)
}

fn plot(history: &Table, forecasts: Option<&Table>, output: &Path) -> Result<f64> {
    let draw = || {
        let history = panel_of(history.clone())?;
        let forecasts = forecasts.cloned().map(forecasts_of).transpose()?;
        let mut plot = SeriesPlot::new().history(&history);
        if let Some(forecasts) = &forecasts {
            plot = plot.forecasts(forecasts);
        }
        Ok(plot.figure()?.save(output)?)
    };
    Ok(best_time(draw)?.0)
}

fn run(job: Job) -> Result<Value> {
    let seconds = match job {
        Job::CrossValidate { work, windows } => return cross_validate(&work, windows),
        Job::Forecast { work, like, output } => {
            forecast(&work, like.as_deref(), output.as_deref())?
        }
        Job::HoldOut { work, train, forecasts } => {
            let start = Instant::now();
            hold_out(&work, &train, &forecasts)?;
            start.elapsed().as_secs_f64()
        }
        Job::Evaluate { file, forecasts } => score(&read(&file)?, &read(&forecasts)?)?,
        Job::Read { file, panel: false } => best_time(|| read(&file))?.0,
        Job::Read { file, panel: true } => best_time(|| panel_of(read(&file)?))?.0,
        Job::Copy { file, forecasts, output } => {
            let forecasts = read(&forecasts)?;
            best_time(|| read(&file))?.0 + best_time(|| Ok(files::write(&forecasts, &output)?))?.0
        }
        Job::Plot { file, forecasts, output } => {
            plot(&read(&file)?, forecasts.as_deref().map(read).transpose()?.as_ref(), &output)?
        }
    };
    Ok(json!({ "seconds": seconds }))
}

fn main() -> Result<()> {
    println!("{}", run(Job::parse())?);
    Ok(())
}
