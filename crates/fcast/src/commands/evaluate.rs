//! `fcast evaluate`, and the scoring options that `cv` shares.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use tsframe::{Forecasts, Table};
use utilsforecast_rs::{By, Evaluation, Metric, Weights, evaluate};

use crate::input::{Input, within};
use crate::output::{Files, Output};
use crate::{Completion, messages};

#[derive(Args)]
#[command(next_help_heading = "Scores")]
pub(super) struct Scoring {
    /// Scores, such as mae,rmse,mase,coverage,crps, or skill(crps) for skill against the baseline
    #[arg(long, value_name = "LIST")]
    pub(super) metrics: Option<String>,

    /// A row for each series, cutoff or horizon, or none to score all rows together [default: series]
    #[arg(long, value_name = "GROUP")]
    by: Option<By>,

    /// Average the scores over the series
    #[arg(long)]
    mean: bool,

    /// What skill and relative scores compare with: one of the models, or Naive [default: the
    /// seasonal naive]
    #[arg(long, value_name = "MODEL")]
    baseline: Option<String>,
}

impl Scoring {
    /// Whether any option that shapes scores was given.
    pub(super) fn is_shaped(&self) -> bool {
        self.by.is_some() || self.mean || self.baseline.is_some()
    }

    pub(super) fn evaluation<'a>(
        &self,
        default_metrics: &str,
        season_length: Option<usize>,
    ) -> Result<Evaluation<'a>> {
        let mut evaluation = Evaluation::new(Metric::parse_list(
            self.metrics.as_deref().unwrap_or(default_metrics),
        )?);
        if let Some(by) = self.by {
            evaluation = evaluation.by(by);
        }
        if let Some(baseline) = &self.baseline {
            evaluation = evaluation.baseline(baseline);
        }
        if let Some(length) = season_length {
            evaluation = evaluation.season_length(length);
        }
        Ok(if self.mean { evaluation.mean(Weights::Equal) } else { evaluation })
    }
}

/// The table of scores. Its warnings are printed.
pub(super) fn score(forecasts: &Forecasts, evaluation: &Evaluation) -> Result<Table> {
    let scores = evaluate(forecasts, evaluation)?;
    messages::warn(scores.warnings());
    Ok(scores)
}

#[derive(Args)]
#[command(after_help = "\
Without --metrics the scores are mae, rmse and smape, with mase if --train is given.

Examples:
  fcast evaluate forecasts.csv --actuals test.csv --train train.csv --metrics rmse,mase
  fcast evaluate cv.csv --metrics rmse --by horizon")]
pub(crate) struct Evaluate {
    /// A table written by `fcast forecast` or `fcast cv`, or - for standard input
    file: PathBuf,

    /// The actual values, if the table lacks them
    #[arg(long, value_name = "FILE")]
    actuals: Option<PathBuf>,

    /// The training data, for scaled scores and skill
    #[arg(long, value_name = "FILE")]
    train: Option<PathBuf>,

    /// The season of scaled scores and the baseline [default: from the frequency]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    season_length: Option<usize>,

    #[command(flatten)]
    scoring: Scoring,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    output: Output,
}

impl Evaluate {
    pub(crate) fn run(self) -> Result<Completion> {
        Files::reading(&self.file)
            .also_reading(&self.actuals)
            .also_reading(&self.train)
            .table(&self.output.output)
            .check()?;
        let default_metrics =
            if self.train.is_some() { "mae,rmse,smape,mase" } else { "mae,rmse,smape" };
        let mut evaluation = self.scoring.evaluation(default_metrics, self.season_length)?;
        let train = self.train.as_ref().map(|path| {
            self.input
                .for_seasons(self.season_length)
                .panel(path, &[])
                .with_context(|| within(path))
        });
        let train = train.transpose()?;
        let read =
            |path: &PathBuf| self.input.actuals(path, train.as_ref()).with_context(|| within(path));
        let actuals = self.actuals.as_ref().map(read).transpose()?;
        let forecasts = match train.as_ref().or(actuals.as_ref()) {
            None => self.input.forecasts(&self.file, None)?,
            data => self.input.for_own_output().forecasts(&self.file, data)?,
        };
        let season =
            self.season_length.or(train.as_ref().map(|train| train.freq().season_length()));
        let season = season.map_or(String::new(), |length| format!(", season {length}"));
        messages::inform(&format!(
            "{} series, {} rows, {} models{season}",
            forecasts.ids().len(),
            forecasts.rows(),
            forecasts.models().len()
        ));

        if let Some(train) = &train {
            evaluation = evaluation.train(train);
        }
        if let Some(actuals) = &actuals {
            evaluation = evaluation.actuals(actuals);
        }
        self.output.write(&score(&forecasts, &evaluation)?)?;
        Ok(Completion::Whole)
    }
}
