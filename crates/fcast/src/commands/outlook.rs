//! What `forecast` and `predict` have in common: the future that is asked for, and its output.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use statsforecast_rs::{Innovations, Request, Run, StatsForecast};
use tsframe::{FutureRegressors, Panel};

use crate::Completion;
use crate::engine::Uncertainty;
use crate::exog::Exog;
use crate::figures::{self, PlotOutput};
use crate::limits::Limits;
use crate::messages::Usage;
use crate::output::{Files, Output, StatusOutput, write_table};

#[derive(Args)]
#[command(next_help_heading = None)]
pub(super) struct Outlook {
    /// Steps to forecast [default: the rows of --exog, or a season, or two short ones, or 10]
    #[arg(short = 'H', long, value_name = "N", allow_negative_numbers = true)]
    horizon: Option<usize>,

    #[command(flatten)]
    pub(super) future: Exog,

    /// Write the fitted values to this file
    #[arg(long, value_name = "FILE")]
    fitted: Option<PathBuf>,

    /// Write this many sample paths in place of the forecasts
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) paths: Option<usize>,

    #[command(flatten)]
    pub(super) uncertainty: Uncertainty,

    #[command(flatten)]
    pub(super) limits: Limits,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    plot: PlotOutput,

    #[command(flatten)]
    status: StatusOutput,
}

impl Outlook {
    pub(super) fn files<'a>(&'a self, input: &'a Path) -> Files<'a> {
        Files::reading(input)
            .also_reading(&self.future.exog)
            .table(&self.output.output)
            .table(&self.fitted)
            .figure(&self.plot.plot)
            .table(&self.status.status)
    }

    pub(super) fn horizon(
        &self,
        engine: &StatsForecast,
        panel: &Panel,
        future: Option<&FutureRegressors>,
    ) -> usize {
        let supplied = || future.map(|future| future.steps(panel)).filter(|&steps| steps > 0);
        self.horizon.or_else(supplied).unwrap_or_else(|| engine.default_horizon(panel))
    }

    /// The number of sample paths that make up the output, if they do.
    pub(super) fn output_paths(&self, innovations: Innovations) -> Result<Option<usize>> {
        match (self.paths, self.uncertainty.levels()?.is_empty()) {
            (paths, true) => Ok(paths),
            (Some(_), false) if innovations != Innovations::Bootstrap => {
                Err(Usage("--paths writes sample paths in place of forecasts, so it does not go with --level or --quantiles; leave one out".into()).into())
            }
            _ => Ok(None),
        }
    }

    pub(super) fn request(
        &self,
        horizon: usize,
        future: Option<FutureRegressors>,
        innovations: Innovations,
    ) -> Result<Request> {
        let mut request = self
            .uncertainty
            .add_to(Request::new(horizon))
            .fitted(self.fitted.is_some())
            .marks(self.plot.plot.is_some());
        if let Some(future) = future {
            request = request.regressors(future);
        }
        if let Some(paths) = self.output_paths(innovations)? {
            request = request.paths(paths, innovations);
        }
        Ok(request)
    }

    pub(super) fn write(&self, panel: &Panel, run: Run) -> Result<Completion> {
        let completion = self.status.finish(&run.status)?;
        let drawn = self.plot.draw(|| figures::run(panel, &run));
        if let (Some(path), Some(fitted)) = (&self.fitted, run.fitted) {
            write_table(&fitted.into_table()?, path)?;
        }
        self.output.write(&run.paths.map_or_else(|| run.forecasts.into_table(), Ok)?)?;
        drawn.map(|()| completion)
    }
}
