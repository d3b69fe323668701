//! The options that give the future values of regressors.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use statsforecast_rs::{AnyModel, StatsForecast};
use tsframe::{FutureRegressors, Panel};

use crate::input::{Input, within};
use crate::messages;

#[derive(Args)]
pub(crate) struct Exog {
    /// The future values of regressors; its columns name the columns of the data to use
    #[arg(long, value_name = "FILE")]
    pub(crate) exog: Option<PathBuf>,

    /// The sheet of --exog [default: that of --sheet]
    #[arg(long, value_name = "NAME", requires = "exog")]
    exog_sheet: Option<String>,
}

impl Exog {
    pub(crate) fn read(&self, input: &Input) -> Result<Option<FutureRegressors>> {
        let Some(path) = &self.exog else { return Ok(None) };
        let table = input.on_sheet(self.exog_sheet.as_ref()).table(path)?;
        let future = FutureRegressors::from_table(table, &input.panel_options());
        let future = future.with_context(|| within(path))?;
        messages::warn(future.warnings());
        Ok(Some(future))
    }
}

/// The history and its future: the one `given`, or else the last rows of the data, if they have
/// regressors that a model uses and no values.
pub(crate) fn split(
    panel: Panel,
    given: Option<FutureRegressors>,
    engine: &StatsForecast,
) -> (Panel, Option<FutureRegressors>) {
    if given.is_none()
        && engine.models().iter().any(AnyModel::uses_regressors)
        && let Some((history, future)) = panel.split_future()
    {
        let rows = panel.rows() - history.rows();
        messages::inform(&format!("rows with regressors and no value are the future: {rows}"));
        return (history, Some(future));
    }
    (panel, given)
}
