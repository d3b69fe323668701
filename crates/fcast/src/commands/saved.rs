//! `fcast fit`, `predict` and `update`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use statsforecast_rs::{FittedPanel, Innovations};
use tsframe::Overlap;

use super::outlook::Outlook;
use crate::engine::{Models, progress, season_setting};
use crate::input::{Input, announce, piped};
use crate::limits::{Exclusions, Limits};
use crate::messages::Usage;
use crate::output::{Files, StatusOutput};
use crate::{Completion, messages};

#[derive(Args)]
#[command(after_help = "Example:\n  fcast fit sales.csv --models AutoETS,AutoARIMA -o sales.fit")]
pub(crate) struct Fit {
    /// The data, or - for standard input
    file: PathBuf,

    /// Where to save the fits
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    models: Models,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    status: StatusOutput,
}

impl Fit {
    pub(crate) fn run(self) -> Result<Completion> {
        Files::reading(&self.file)
            .writing(Some(&self.output))
            .table(&self.status.status)
            .check()?;
        let engine = self.limits.add_to(self.models.engine()?)?;
        let panel = self
            .input
            .for_seasons(self.models.lengths())
            .panel(&self.file, &self.models.regressors)?;
        announce(&panel, &[season_setting(&engine, &panel)]);
        let fits = engine.fit(&panel)?;
        fits.save(&self.output)?;
        self.status.finish(&fits.status()?)
    }
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  fcast predict sales.fit --horizon 6 --level 95 --ids north,south"
)]
pub(crate) struct Predict {
    /// Fits saved by `fcast fit`, or - for standard input
    fits: PathBuf,

    /// Forecast only these series
    #[arg(long, value_name = "LIST")]
    ids: Vec<String>,

    #[command(flatten)]
    outlook: Outlook,

    #[command(flatten)]
    input: Input,
}

impl Predict {
    pub(crate) fn run(self) -> Result<Completion> {
        self.outlook.files(&self.fits).check()?;
        if self.outlook.future.exog.is_none() && self.input != Input::default() {
            let problem = "the options for reading data apply to --exog here, which is not given";
            return Err(Usage(problem.into()).into());
        }
        let fits = match piped(&self.fits)? {
            Some(bytes) => FittedPanel::from_bytes(&bytes),
            None => FittedPanel::load(&self.fits),
        };
        let mut fits = self.outlook.limits.replace_in(fits?)?.control(progress());
        if !self.ids.is_empty() {
            fits = fits.select(&crate::input::chosen_ids(&self.ids, fits.panel().ids()))?;
        }
        let future = self.outlook.future.read(&self.input)?;
        let horizon = self.outlook.horizon(fits.engine(), fits.panel(), future.as_ref());
        announce(
            fits.panel(),
            &[season_setting(fits.engine(), fits.panel()), format!("horizon {horizon}")],
        );
        self.outlook.write(
            fits.panel(),
            fits.predict(self.outlook.request(horizon, future, Innovations::Normal)?)?,
        )
    }
}

#[derive(Args)]
#[command(after_help = "\
A new series is fitted. --gaps, --aggregate, --floor and --cap are as they were when fitting, unless
they are given. --exclude adds to the excluded periods, and fits again a series that loses a value.

Example:
  fcast update sales.fit yesterday.csv")]
pub(crate) struct Update {
    /// Fits saved by `fcast fit`
    fits: PathBuf,

    /// The newer rows, or - for standard input
    file: PathBuf,

    /// Where to save the result [default: in place of FITS]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// If a row changes a known value: error, replace or keep
    #[arg(long, value_name = "HOW", default_value = "error")]
    overlap: Overlap,

    #[command(flatten)]
    exclusions: Exclusions,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    status: StatusOutput,
}

impl Update {
    pub(crate) fn run(self) -> Result<Completion> {
        let output = self.output.as_ref().unwrap_or(&self.fits);
        Files::reading(&self.file).writing(Some(output)).table(&self.status.status).check()?;
        Files::reading(&self.fits).table(&self.status.status).check()?;
        let mut fits = self.limits.replace_in(FittedPanel::load(&self.fits)?)?.control(progress());
        if !self.exclusions.exclude.is_empty() {
            fits = fits.exclude(self.exclusions.exclude)?;
        }
        let updated = fits.update(
            self.input.table(&self.file)?,
            &self.input.panel_options().overlap(self.overlap),
        )?;
        messages::warn(updated.panel().warnings());
        announce(
            updated.panel(),
            &[format!("{} rows added", updated.panel().rows().saturating_sub(fits.panel().rows()))],
        );
        updated.save(output)?;
        self.status.finish(&updated.status()?)
    }
}
