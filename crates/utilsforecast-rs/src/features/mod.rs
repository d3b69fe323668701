//! Regressors that are known for the future as well as the past.
//!
//! Each function returns the panel with columns added, and a panel of the next `horizon` steps
//! with the same columns. In the second, the values and any earlier regressors are missing.

mod calendar;
mod term;

use std::ops::Range;

use rayon::prelude::*;
use tsframe::limits::MAX_GAP_ROWS;
use tsframe::{Column, Panel, Timeline};

use crate::{Error, Result};
pub use calendar::TimeFeature;
// Shared with statsforecast-rs, and no part of the public API.
#[doc(hidden)]
pub use term::Term;

/// The most values that the features of one call may hold.
const MAX_VALUES: usize = 4 * MAX_GAP_ROWS;

/// One step of a [`pipeline`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Feature {
    /// See [`trend`].
    Trend,
    /// See [`fourier`].
    Fourier {
        /// The number of steps in a cycle, which need not be whole.
        season_length: f64,
        /// The number of harmonics.
        k: usize,
    },
    /// See [`time_features`].
    Time(TimeFeature),
}

/// Adds `trend`, a count of steps. As in utilsforecast, it starts at 1 in the longest series and
/// every series ends on the same count.
pub fn trend(panel: &Panel, horizon: usize) -> Result<(Panel, Panel)> {
    pipeline(panel, &[Feature::Trend], horizon)
}

/// Adds the sines and then the cosines of the first `k` harmonics of a season, at the counts of
/// [`trend`]. They are named as in `sin1_12`.
pub fn fourier(
    panel: &Panel,
    season_length: f64,
    k: usize,
    horizon: usize,
) -> Result<(Panel, Panel)> {
    pipeline(panel, &[Feature::Fourier { season_length, k }], horizon)
}

/// Adds a column for each feature of the calendar. Fails if the times are plain numbers.
pub fn time_features(
    panel: &Panel,
    features: &[TimeFeature],
    horizon: usize,
) -> Result<(Panel, Panel)> {
    let features: Vec<_> = features.iter().copied().map(Feature::Time).collect();
    pipeline(panel, &features, horizon)
}

/// Adds several features. Fails if one would take the name of another column.
///
/// ```
/// use utilsforecast_rs::features::{Feature, pipeline};
///
/// let panel = tsframe::Panel::from_values([("a", [5.0, 7.0, 6.0])])?;
/// let features = [Feature::Trend, Feature::Fourier { season_length: 4.0, k: 1 }];
/// let (past, future) = pipeline(&panel, &features, 2)?;
/// assert_eq!(past.regressor_names(), ["trend", "sin1_4", "cos1_4"]);
/// assert_eq!(future.regressors(0).get("trend"), Some(&[4.0, 5.0][..]));
/// # Ok::<(), utilsforecast_rs::Error>(())
/// ```
pub fn pipeline(panel: &Panel, features: &[Feature], horizon: usize) -> Result<(Panel, Panel)> {
    validate(panel, features, horizon)?;
    let length = |series: usize| panel.values(series).len();
    let longest = (0..panel.len()).map(length).max().unwrap_or(0);
    let ahead = |series: usize| length(series)..length(series) + horizon;
    let mut past = panel.clone();
    let mut future = panel.select((0..panel.len()).map(|series| (series, ahead(series))));
    if future.times().contains(&Column::MISSING) {
        return Err(Error::Unsuitable(
            "the times run past the end of the calendar; shorten the horizon".into(),
        ));
    }
    for term in features.iter().flat_map(|feature| feature.terms()) {
        let name = term.to_string();
        let mut fixed = panel.ids().table().names().chain([panel.time_name(), panel.target_name()]);
        if past.regressor_names().contains(&name) || fixed.any(|taken| taken == name) {
            return Err(Error::InvalidOption(format!(
                "there is a column `{name}` already; rename it, or leave the feature out"
            )));
        }
        let column = |positions: &(dyn Fn(usize) -> Range<usize> + Sync)| -> Result<Vec<f64>> {
            let part = |series| {
                values(&term, panel.timeline(series), positions(series), longest - length(series))
            };
            Ok((0..panel.len()).into_par_iter().map(part).collect::<Result<Vec<_>>>()?.concat())
        };
        past = past.with_regressor(&name, column(&|series| 0..length(series))?)?;
        future = future.with_regressor(&name, column(&ahead)?)?;
    }
    Ok((past, future))
}

fn validate(panel: &Panel, features: &[Feature], horizon: usize) -> Result<()> {
    let mut columns = 1_usize;
    for feature in features {
        columns = columns.saturating_add(match *feature {
            Feature::Fourier { season_length, .. }
                if !(season_length > 1.0 && season_length.is_finite()) =>
            {
                return Err(Error::InvalidOption(format!(
                    "`season_length` must be above 1, but is {season_length}"
                )));
            }
            Feature::Fourier { season_length, k } if k == 0 || k as f64 > season_length => {
                return Err(Error::InvalidOption(format!(
                    "`k` must lie between 1 and the season length of {season_length}, but is {k}"
                )));
            }
            Feature::Fourier { k, .. } => k.saturating_mul(2),
            _ => 1,
        });
    }
    let rows = panel.len().saturating_mul(horizon).saturating_add(panel.rows());
    if rows > MAX_GAP_ROWS || rows.saturating_mul(columns) > MAX_VALUES {
        return Err(Error::InvalidOption(format!(
            "{columns} columns of {rows} rows are above the limit of {MAX_GAP_ROWS} rows or {MAX_VALUES} values; shorten the horizon or ask for fewer features"
        )));
    }
    Ok(())
}

impl Feature {
    fn terms(self) -> Vec<Term> {
        match self {
            Self::Trend => vec![Term::Trend],
            Self::Time(feature) => vec![Term::Calendar(feature)],
            Self::Fourier { season_length: period, k } => {
                let sines = (1..=k).map(|harmonic| Term::Sine { period, harmonic });
                sines.chain((1..=k).map(|harmonic| Term::Cosine { period, harmonic })).collect()
            }
        }
    }
}

/// A term's values at some positions of a series that starts `delay` steps after the longest.
fn values(
    term: &Term,
    timeline: &Timeline,
    positions: Range<usize>,
    delay: usize,
) -> Result<Vec<f64>> {
    if let Term::Calendar(feature) = term {
        return feature.along(timeline, positions);
    }
    let values = term.over_time(positions.start + delay..positions.end + delay);
    if *term == Term::Trend {
        return Ok(values);
    }
    // A sine at half the season is zero throughout, and must not look like a signal.
    Ok(values.into_iter().map(|value| if value.abs() < 1e-15 { 0.0 } else { value }).collect())
}
