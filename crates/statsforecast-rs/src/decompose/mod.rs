//! Splits a series into trend, seasons and remainder.
//!
//! ```
//! use statsforecast_rs::decompose::{self, StlOptions};
//!
//! let sales: Vec<f64> = (0..24).map(|t| f64::from(t) + [3.0, -1.0, -4.0, 2.0][t as usize % 4]).collect();
//! let parts = decompose::stl(&sales, 4, &StlOptions::new())?;
//! assert!((parts.seasonal()[0] - 3.0).abs() < 1e-9);
//! assert!((parts.adjusted()[10] - 10.0).abs() < 1e-9);
//! # Ok::<(), statsforecast_rs::Error>(())
//! ```
//!
//! NaN marks a missing value. Gaps are bridged by straight lines through the seasonally adjusted
//! values, which [`Decomposition::notes`] reports. A missing value has no remainder and no adjusted
//! value, and before the first observation and after the last there is no trend either.

mod gaps;
mod loess;
mod options;
mod stl;

use std::borrow::Cow;

pub use options::StlOptions;
// Whole panels are the engine's work. Users find it here, but nothing in this module calls it.
pub use crate::engine::components::{Components, Method, panel};

use crate::limits::check_season;
use crate::numeric::missing::Completed;
use crate::numeric::{seasonal, stats};
use crate::text::choices;
use crate::{Error, Result};

choices! {
    /// How a season combines with the rest of a series.
    pub enum DecompositionType {
        /// Trend plus season plus remainder.
        Additive = "additive",
        /// Trend times season times remainder, for positive values.
        Multiplicative = "multiplicative",
    }
}

impl DecompositionType {
    pub(crate) fn remove(self, value: f64, part: f64) -> f64 {
        if self == Self::Multiplicative { value / part } else { value - part }
    }

    pub(crate) fn combine(self, value: f64, part: f64) -> f64 {
        if self == Self::Multiplicative { value * part } else { value + part }
    }

    /// The part that changes nothing.
    pub(crate) fn neutral(self) -> f64 {
        if self == Self::Multiplicative { 1.0 } else { 0.0 }
    }
}

/// The components of one series, each as long as the series.
#[derive(Clone, Debug, PartialEq)]
pub struct Decomposition {
    kind: DecompositionType,
    trend: Vec<f64>,
    seasonals: Vec<(usize, Vec<f64>)>,
    seasonal: Vec<f64>,
    remainder: Vec<f64>,
    adjusted: Vec<f64>,
    notes: Vec<String>,
}

impl Decomposition {
    /// The trend.
    pub fn trend(&self) -> &[f64] {
        &self.trend
    }

    /// All seasonal components together.
    pub fn seasonal(&self) -> &[f64] {
        &self.seasonal
    }

    /// Each season length with its component, shortest first.
    pub fn seasonals(&self) -> impl ExactSizeIterator<Item = (usize, &[f64])> {
        self.seasonals.iter().map(|(period, values)| (*period, &values[..]))
    }

    /// What trend and seasons leave unexplained.
    pub fn remainder(&self) -> &[f64] {
        &self.remainder
    }

    /// The series without its seasons.
    pub fn adjusted(&self) -> &[f64] {
        &self.adjusted
    }

    /// What the user should know, such as that missing values were interpolated.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The share of the detrended series' variance that the seasons explain, from 0 to 1 (Wang,
    /// Smith and Hyndman, 2006). It is 0 if the trend leaves nothing to explain.
    pub fn seasonal_strength(&self) -> f64 {
        let variance = |values: &[f64]| {
            let mean = stats::mean(values);
            stats::sum_of_squares(values.iter().map(|value| value - mean))
        };
        let pairs = self.remainder.iter().zip(&self.seasonal);
        let detrended: Vec<_> = pairs.map(|(&a, &b)| self.kind.combine(a, b)).collect();
        let (total, count) = variance(&detrended);
        let size = match self.kind {
            DecompositionType::Additive => {
                self.trend.iter().fold(0.0, |size, level| level.abs().max(size))
            }
            DecompositionType::Multiplicative => 1.0,
        };
        let only_rounding = (total / count as f64).sqrt() <= 1e-13 * size;
        if only_rounding { 0.0 } else { (1.0 - variance(&self.remainder).0 / total).max(0.0) }
    }
}

/// Classical decomposition: a centred moving average, and one index for each season. The first and
/// last half season have no trend and no remainder.
///
/// Fails with fewer than two seasons of data, or if a multiplicative series is not positive.
pub fn classical(
    values: &[f64],
    season_length: usize,
    kind: DecompositionType,
) -> Result<Decomposition> {
    let multiplicative = kind == DecompositionType::Multiplicative;
    if let Some(position) = values.iter().position(|&value| multiplicative && value <= 0.0) {
        return Err(Error::Unsuitable(format!(
            "value {} is {}, but a multiplicative decomposition needs positive values; use an additive one",
            position + 1,
            values[position]
        )));
    }
    split(values, &[season_length], kind, |values, _| {
        let trend = seasonal::centred_average(values, season_length);
        let indices = seasonal::indices(values, &trend, season_length, multiplicative);
        (trend, vec![indices.into_iter().cycle().take(values.len()).collect()])
    })
}

/// Seasonal and trend decomposition by loess (Cleveland, Cleveland, McRae and Terpenning, 1990),
/// in which the seasonal pattern may change over time.
///
/// Fails with fewer than two seasons of data.
pub fn stl(values: &[f64], season_length: usize, options: &StlOptions) -> Result<Decomposition> {
    options.validate()?;
    split(values, &[season_length], DecompositionType::Additive, |values, periods| {
        stl::components(values, periods, options, |_| 7)
    })
}

/// STL for each of several seasons in turn (Bandara, Hyndman and Bergmeir, 2021).
///
/// A season that the data do not hold twice is left out, with a note. Fails if that leaves none.
pub fn mstl(
    values: &[f64],
    season_lengths: &[usize],
    options: &StlOptions,
) -> Result<Decomposition> {
    options.validate()?;
    split(values, season_lengths, DecompositionType::Additive, |values, periods| {
        stl::components(values, periods, options, mstl_window)
    })
}

/// The default seasonal window of [`mstl`] for each season, counted from 0 for the shortest.
pub(crate) fn mstl_window(rank: usize) -> usize {
    11 + 4 * rank
}

/// The distinct season lengths above 1 that fit twice into `observed` values, shortest first, and
/// a note on each of the longer ones.
pub(crate) fn usable_periods(
    lengths: &[usize],
    observed: usize,
) -> Result<(Vec<usize>, Vec<String>)> {
    lengths.iter().try_for_each(|&length| check_season(Some(length)))?;
    let mut periods: Vec<_> = lengths.iter().copied().filter(|&length| length > 1).collect();
    periods.sort_unstable();
    periods.dedup();
    let Some(&shortest) = periods.first() else {
        return Err(Error::Unsuitable(
            "a decomposition needs a season; give a season length of at least 2".into(),
        ));
    };
    if observed < 2 * shortest {
        return Err(Error::too_short(observed, 2 * shortest, format!("a season of {shortest}")));
    }
    let too_long = periods.split_off(periods.partition_point(|&period| 2 * period <= observed));
    Ok((periods, too_long.into_iter().map(left_out).collect()))
}

pub(crate) fn left_out(period: usize) -> String {
    format!("the season of {period} was left out, as it needs {} observations", 2 * period)
}

/// Hands `method` a complete series and its usable seasons, and builds on its trend and seasonals.
fn split(
    values: &[f64],
    season_lengths: &[usize],
    kind: DecompositionType,
    method: impl FnOnce(&[f64], &[usize]) -> (Vec<f64>, Vec<Vec<f64>>),
) -> Result<Decomposition> {
    if let Some(position) = values.iter().position(|value| value.is_infinite()) {
        return Err(Error::Unsuitable(format!(
            "value {} of the series is infinite; correct it, or mark it as missing with NaN",
            position + 1
        )));
    }
    let observed = values.iter().filter(|value| !value.is_nan()).count();
    let (periods, mut notes) = usable_periods(season_lengths, observed)?;
    let start = values.iter().position(|value| !value.is_nan()).unwrap_or(0);
    let end = values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);
    let mut complete = Cow::Borrowed(&values[start..end]);
    if observed < complete.len() {
        notes.extend(Completed::new(&complete).note());
        complete =
            gaps::fill(&complete, &periods, kind == DecompositionType::Multiplicative).into();
    }

    let (mut trend, mut seasonals) = method(&complete, &periods);
    trend.splice(..0, std::iter::repeat_n(f64::NAN, start));
    trend.resize(values.len(), f64::NAN);
    let mut seasonal = vec![kind.neutral(); values.len()];
    for (component, &period) in seasonals.iter_mut().zip(&periods) {
        // Beyond the observations, the nearest cycle repeats.
        component.splice(..0, std::iter::repeat_n(0.0, start));
        (0..start).rev().for_each(|t| component[t] = component[t + period]);
        (end..values.len()).for_each(|t| component.push(component[t - period]));
        seasonal.iter_mut().zip(component).for_each(|(all, part)| *all = kind.combine(*all, *part));
    }
    if seasonal.iter().any(|value| !value.is_finite()) {
        return Err(Error::Numerical("the values are too large to decompose; rescale them".into()));
    }
    let without = |values: &[f64], part: &[f64]| -> Vec<f64> {
        values.iter().zip(part).map(|(&value, &part)| kind.remove(value, part)).collect()
    };
    let adjusted = without(values, &seasonal);
    let remainder = without(&adjusted, &trend);
    let seasonals = periods.into_iter().zip(seasonals).collect();
    Ok(Decomposition { kind, trend, seasonals, seasonal, remainder, adjusted, notes })
}
