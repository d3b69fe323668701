//! What to score, against what, and in which rows.

use std::fmt;
use std::str::FromStr;

use tsframe::{Hint, Levels, Panel, Table};

use super::Metric;
use crate::{Error, Result};

/// Which forecasts are pooled into one score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum By {
    /// A score for each series, over all its cutoffs.
    #[default]
    Series,
    /// A score for each series and cutoff, as utilsforecast gives.
    Cutoff,
    /// A score for each series and step ahead. The rows after each cutoff are steps 1, 2, 3...
    Horizon,
    /// One score: the mean of the series' scores.
    None,
}

const WORDS: [(By, &str); 4] =
    [(By::Series, "series"), (By::Cutoff, "cutoff"), (By::Horizon, "horizon"), (By::None, "none")];

impl FromStr for By {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        let found = WORDS.iter().find(|(_, name)| name.eq_ignore_ascii_case(word));
        found.map(|&(by, _)| by).ok_or_else(|| {
            Error::InvalidOption(format!(
                "{} must be series, cutoff, horizon or none, but is `{word}`",
                Hint::By
            ))
        })
    }
}

impl fmt::Display for By {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(WORDS.iter().find(|(by, _)| by == self).map_or("", |(_, word)| word))
    }
}

/// How much each series counts in a mean.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Weights<'a> {
    /// All count the same.
    Equal,
    /// By the sum of the sizes of the actual values scored.
    Actuals,
    /// By the `weight` column of a table with the id columns, and perhaps `cutoff`.
    Table(&'a Table),
}

/// The settings of [`evaluate`](super::evaluate).
#[derive(Clone, Debug)]
pub struct Evaluation<'a> {
    pub(super) metrics: Vec<Metric>,
    pub(super) actuals: Option<&'a Panel>,
    pub(super) train: Option<&'a Panel>,
    pub(super) whole_training: bool,
    pub(super) season_length: Option<usize>,
    pub(super) baseline: Option<String>,
    pub(super) levels: Option<Levels>,
    pub(super) by: By,
    pub(super) weights: Option<Weights<'a>>,
}

impl<'a> Evaluation<'a> {
    /// Scores each series by these metrics, in this order.
    pub fn new(metrics: impl IntoIterator<Item = Metric>) -> Self {
        Self {
            metrics: metrics.into_iter().collect(),
            actuals: None,
            train: None,
            whole_training: false,
            season_length: None,
            baseline: None,
            levels: None,
            by: By::Series,
            weights: None,
        }
    }

    /// Takes the actual values from a panel, by id and time, rather than from the forecasts.
    #[must_use]
    pub fn actuals(self, panel: &'a Panel) -> Self {
        Self { actuals: Some(panel), ..self }
    }

    /// Gives the training data, for scaled metrics and the baseline. Only values up to each
    /// cutoff are used, or without cutoffs those before the first forecast. Fitted values, which
    /// start within a season of the data, are scaled by all of it.
    #[must_use]
    pub fn train(self, panel: &'a Panel) -> Self {
        Self { train: Some(panel), ..self }
    }

    /// Takes scales from all the training data, even what lies after a cutoff.
    #[must_use]
    pub fn scale_by_all_training(self, all: bool) -> Self {
        Self { whole_training: all, ..self }
    }

    /// Sets the season of scales and of the baseline, which is otherwise the training data's.
    #[must_use]
    pub fn season_length(self, season_length: usize) -> Self {
        Self { season_length: Some(season_length), ..self }
    }

    /// Names the model that `rmae` and skill scores compare with. It is one of the forecasts'
    /// models, or else `Naive` or `SeasonalNaive` (the default) computed from the training data.
    #[must_use]
    pub fn baseline(self, model: impl Into<String>) -> Self {
        Self { baseline: Some(model.into()), ..self }
    }

    /// Sets the intervals and quantiles to score, which are otherwise those of the forecasts.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels: Some(levels), ..self }
    }

    /// Chooses which forecasts are pooled into one score.
    #[must_use]
    pub fn by(self, by: By) -> Self {
        Self { by, ..self }
    }

    /// Averages the scores over the series, leaving a row for each metric and any cutoff or step.
    /// Undefined scores are left out, with a warning.
    #[must_use]
    pub fn mean(self, weights: Weights<'a>) -> Self {
        Self { weights: Some(weights), ..self }
    }
}
