//! One explanatory column, for features, regressions and ARIMA models alike.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

use super::TimeFeature;

/// One explanatory column. Time counts from 1. `Display` gives the column's name.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// 1 throughout.
    Intercept,
    /// The time itself.
    Trend,
    /// 1 in one step of a season, where time 1 lies in step 1.
    Season {
        /// The number of steps in a season.
        length: usize,
        /// The step, counted from 1.
        season: usize,
    },
    /// A sine wave.
    Sine {
        /// The number of steps in a cycle, which need not be whole.
        period: f64,
        /// The number of turns in a cycle.
        harmonic: usize,
    },
    /// A cosine wave.
    Cosine {
        /// The number of steps in a cycle, which need not be whole.
        period: f64,
        /// The number of turns in a cycle.
        harmonic: usize,
    },
    /// A calendar feature as a number.
    Calendar(TimeFeature),
    /// 1 where a calendar feature has one value.
    Class(TimeFeature, f64),
    /// The column of this name in the data.
    Regressor(String),
}

impl Term {
    /// The values at `positions`, where position 0 is time 1. They are missing (NaN) for the
    /// calendar and for regressors, which the caller must read from its data.
    pub fn over_time(&self, positions: Range<usize>) -> Vec<f64> {
        // Whole turns are taken out first, so that the angle stays exact however late the time.
        let angle = |position: usize, period: f64, harmonic: usize| {
            TAU * ((position + 1) as f64 * harmonic as f64 % period) / period
        };
        match *self {
            Self::Intercept => vec![1.0; positions.len()],
            Self::Trend => positions.map(|at| (at + 1) as f64).collect(),
            Self::Season { length, season } => {
                positions.map(|at| f64::from(at % length + 1 == season)).collect()
            }
            Self::Sine { period, harmonic } => {
                positions.map(|at| angle(at, period, harmonic).sin()).collect()
            }
            Self::Cosine { period, harmonic } => {
                positions.map(|at| angle(at, period, harmonic).cos()).collect()
            }
            Self::Calendar(_) | Self::Class(..) | Self::Regressor(_) => {
                vec![f64::NAN; positions.len()]
            }
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Intercept => f.write_str("intercept"),
            Self::Trend => f.write_str("trend"),
            Self::Season { season, .. } => write!(f, "season_{season}"),
            Self::Sine { period, harmonic } => write!(f, "sin{harmonic}_{period}"),
            Self::Cosine { period, harmonic } => write!(f, "cos{harmonic}_{period}"),
            Self::Calendar(feature) => write!(f, "{feature}"),
            Self::Class(feature, class) => write!(f, "{feature}_{class}"),
            Self::Regressor(name) => f.write_str(name),
        }
    }
}
