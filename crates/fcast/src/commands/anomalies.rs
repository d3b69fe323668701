//! `fcast anomalies`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use statsforecast_rs::StatsForecast;
use statsforecast_rs::models::Auto;

use crate::engine::season_setting;
use crate::figures::{self, PlotOutput};
use crate::input::{Input, announce, only};
use crate::limits::Exclusions;
use crate::output::{Files, Output};
use crate::{Completion, messages};

#[derive(Args)]
#[command(after_help = "\
A spike is a value far from what was expected, either way, after which the series came back. A shift
is the first value at a new level. The score says how far out it lies, in units of the usual noise.

Examples:
  fcast anomalies sales.csv
  fcast anomalies sales.csv --ids north --plot north.svg -o anomalies.csv")]
pub(crate) struct Anomalies {
    /// The data, or - for standard input
    file: PathBuf,

    /// Steps in a season, or several such as 24,168 [default: from the frequency]
    #[arg(long, value_name = "N", value_delimiter = ',', allow_negative_numbers = true)]
    season_length: Vec<usize>,

    /// Search only these series
    #[arg(long, value_name = "LIST")]
    ids: Vec<String>,

    #[command(flatten)]
    exclusions: Exclusions,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    plot: PlotOutput,
}

impl Anomalies {
    pub(crate) fn run(self) -> Result<Completion> {
        Files::reading(&self.file).table(&self.output.output).figure(&self.plot.plot).check()?;
        let mut engine = self.exclusions.add_to(StatsForecast::new([Auto::new()]));
        if !self.season_length.is_empty() {
            engine = engine.season_length(self.season_length);
        }
        engine.validate()?;
        let panel = only(
            self.input.for_seasons(engine.stated_lengths()).panel(&self.file, &[])?,
            &self.ids,
        )?;
        let found = engine.anomalies(&panel)?;
        announce(
            &panel,
            &[season_setting(&engine, &panel), format!("{} found", found.table.rows())],
        );
        messages::warn(found.table.warnings());
        let drawn = self.plot.draw(|| figures::anomalies(&panel, &found.marks));
        self.output.write(&found.table)?;
        drawn?;
        Ok(if found.failures.is_empty() { Completion::Whole } else { Completion::Partial })
    }
}
