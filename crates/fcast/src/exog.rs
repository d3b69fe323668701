//! The options that give the future values of regressors.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use tsframe::FutureRegressors;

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
