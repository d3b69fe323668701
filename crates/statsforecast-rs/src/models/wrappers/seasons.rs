//! The seasons that a decomposition finds, and their forecast.

use tsframe::Hint;

use crate::decompose::{Decomposition, DecompositionType};
use crate::numeric::stats;
use crate::{Error, Estimates, Result};

/// One seasonal component, as long as the series.
pub(crate) struct Season {
    pub(crate) period: usize,
    pub(crate) values: Vec<f64>,
    /// The root mean square of its change from one cycle to the next.
    pub(crate) sigma: f64,
}

/// All that a forecaster needs from a decomposition.
pub(crate) struct Seasons {
    pub(crate) kind: DecompositionType,
    pub(crate) each: Vec<Season>,
    /// What trend and seasons leave; empty if the series was not decomposed.
    pub(crate) remainder: Vec<f64>,
    pub(crate) notes: Vec<String>,
}

impl Seasons {
    /// The seasons that `decompose` finds, or none, with a note, if no length is above 1.
    pub(crate) fn find(
        lengths: &[usize],
        kind: DecompositionType,
        decompose: impl FnOnce() -> Result<Decomposition>,
    ) -> Result<Self> {
        if lengths.iter().all(|&length| length < 2) {
            let note = format!(
                "there is no season, so the series was not adjusted; set {}",
                Hint::SeasonLength
            );
            return Ok(Self { kind, each: Vec::new(), remainder: Vec::new(), notes: vec![note] });
        }
        let parts = decompose()?;
        let season = |(period, values): (usize, &[f64])| {
            let changes = values[period..].iter().zip(values).map(|(late, early)| late - early);
            Season { period, values: values.to_vec(), sigma: stats::residual_sd(changes, 0) }
        };
        let each = parts.seasonals().map(season).collect();
        Ok(Self {
            kind,
            each,
            remainder: parts.remainder().to_vec(),
            notes: parts.notes().to_vec(),
        })
    }

    /// The season lengths of a saved fit.
    pub(crate) fn saved_lengths(estimates: &Estimates) -> Result<Vec<usize>> {
        let length = |&saved: &f64| match saved as usize {
            length @ 2.. if length as f64 == saved => Ok(length),
            _ => Err(Error::SavedFit(format!("it has a season of length {saved}"))),
        };
        estimates.numbers("season_lengths")?.iter().map(length).collect()
    }

    pub(super) fn together(&self, value: impl Fn(&Season) -> f64) -> f64 {
        let kind = self.kind;
        self.each.iter().fold(kind.neutral(), |all, season| kind.combine(all, value(season)))
    }

    pub(crate) fn adjust(&self, values: &[f64]) -> Vec<f64> {
        let adjusted =
            |t: usize| self.kind.remove(values[t], self.together(|season| season.values[t]));
        (0..values.len()).map(adjusted).collect()
    }

    /// The seasonal naive forecast of all seasons together, for a step counted from 0.
    pub(super) fn ahead(&self, step: usize) -> f64 {
        self.together(|season| {
            season.values[season.values.len() - season.period + step % season.period]
        })
    }

    /// The standard deviation of that forecast.
    pub(super) fn doubt(&self, step: usize) -> f64 {
        let variance = |season: &Season| season.sigma.powi(2) * (step / season.period + 1) as f64;
        self.each.iter().map(variance).sum::<f64>().sqrt()
    }
}
