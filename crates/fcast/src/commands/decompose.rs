//! `fcast decompose`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use statsforecast_rs::decompose::{self, DecompositionType, Method, StlOptions};

use crate::figures::{self, PlotOutput};
use crate::input::{Input, announce, only};
use crate::messages::Usage;
use crate::output::{Files, Output};
use crate::{Completion, messages};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// STL for each season in turn
    Mstl,
    /// Loess, with a season that may change slowly
    Stl,
    /// Moving averages, with a fixed season that is added
    #[value(alias = "classical")]
    Additive,
    /// Moving averages, with a fixed season that multiplies
    Multiplicative,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fcast decompose sales.csv --method stl --robust
  fcast decompose demand.csv --season-length 24,168 -o parts.parquet")]
pub(crate) struct Decompose {
    /// The data, or - for standard input
    file: PathBuf,

    /// How to decompose
    #[arg(long, default_value = "mstl")]
    method: Kind,

    /// Steps in a season, or several such as 24,168 [default: from the frequency]
    #[arg(long, value_name = "N", value_delimiter = ',', allow_negative_numbers = true)]
    season_length: Vec<usize>,

    /// Give outliers less weight (STL and MSTL)
    #[arg(long)]
    robust: bool,

    /// Write each series' seasonal strength, from 0 to 1, in place of the components
    #[arg(long)]
    summary: bool,

    /// Decompose only these series; --plot draws the first
    #[arg(long, value_name = "LIST")]
    ids: Vec<String>,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    plot: PlotOutput,
}

impl Decompose {
    pub(crate) fn run(self) -> Result<Completion> {
        Files::reading(&self.file).table(&self.output.output).figure(&self.plot.plot).check()?;
        let options = StlOptions::new().robust(self.robust);
        let method = match self.method {
            Kind::Mstl => Method::Mstl(options),
            Kind::Stl => Method::Stl(options),
            _ if self.robust => {
                return Err(Usage("--robust goes with --method stl or mstl".into()).into());
            }
            Kind::Additive => Method::Classical(DecompositionType::Additive),
            Kind::Multiplicative => Method::Classical(DecompositionType::Multiplicative),
        };
        let panel = only(
            self.input.for_seasons(self.season_length.clone()).panel(&self.file, &[])?,
            &self.ids,
        )?;
        let seasons =
            if self.season_length.is_empty() { panel.freq().seasons() } else { self.season_length };
        let parts = decompose::panel(&panel, &method, &seasons)?;
        announce(&panel, &[crate::engine::seasons_in_words(&seasons)]);
        messages::warn(parts.table.warnings());
        let drawn = self.plot.draw(|| figures::components(&parts.table, &panel));
        self.output.write(if self.summary { &parts.strengths } else { &parts.table })?;
        drawn?;
        Ok(if parts.failures.is_empty() { Completion::Whole } else { Completion::Partial })
    }
}
