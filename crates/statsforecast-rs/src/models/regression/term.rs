//! The columns of a regression, past and future.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

use tsframe::Timeline;
use utilsforecast_rs::features::TimeFeature;

use crate::limits::MAX_SEASON_LENGTH;
use crate::{Error, Estimates, Result};

/// One explanatory column. Time counts from 1 at the first observation.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Intercept,
    Trend,
    /// 1 in one season, counted from 1 at the first observation.
    Season {
        length: usize,
        season: usize,
    },
    Sine {
        period: f64,
        harmonic: usize,
    },
    Cosine {
        period: f64,
        harmonic: usize,
    },
    /// A calendar feature as a number.
    Calendar(TimeFeature),
    /// 1 where a calendar feature has one value.
    Class(TimeFeature, f64),
    Regressor(String),
}

/// The rows for which columns are wanted.
pub(super) struct Rows<'a> {
    pub(super) positions: Range<usize>,
    pub(super) timeline: Option<&'a Timeline>,
    pub(super) regressor: &'a dyn Fn(&str) -> Result<Vec<f64>>,
}

impl Rows<'_> {
    pub(super) fn calendar(&self, feature: TimeFeature) -> Result<Vec<f64>> {
        let timeline = self.timeline.ok_or_else(|| {
            Error::Unsuitable(format!(
                "the calendar feature `{feature}` needs dates; fit to a panel, or give the series a timeline"
            ))
        })?;
        Ok(feature.along(timeline, self.positions.clone())?)
    }

    pub(super) fn columns(&self, terms: &[Term]) -> Result<Vec<Vec<f64>>> {
        let each = |value: &dyn Fn(usize) -> f64| self.positions.clone().map(value).collect();
        // Whole turns are taken out first, so that the angle stays exact however late the time.
        let angle = |position: usize, period: f64, harmonic: usize| {
            TAU * ((position + 1) as f64 * harmonic as f64 % period) / period
        };
        let mut latest: Option<(TimeFeature, Vec<f64>)> = None;
        let column = |term: &Term| {
            Ok(match *term {
                Term::Intercept => each(&|_| 1.0),
                Term::Trend => each(&|at| (at + 1) as f64),
                Term::Season { length, season } => each(&|at| f64::from(at % length + 1 == season)),
                Term::Sine { period, harmonic } => each(&|at| angle(at, period, harmonic).sin()),
                Term::Cosine { period, harmonic } => each(&|at| angle(at, period, harmonic).cos()),
                Term::Calendar(feature) => self.calendar(feature)?,
                Term::Class(feature, class) => {
                    if latest.as_ref().is_none_or(|cached| cached.0 != feature) {
                        latest = Some((feature, self.calendar(feature)?));
                    }
                    let values = latest.iter().flat_map(|cached| &cached.1);
                    values.map(|&value| f64::from(value == class)).collect()
                }
                Term::Regressor(ref name) => (self.regressor)(name)?,
            })
        };
        terms.iter().map(column).collect()
    }
}

impl Term {
    pub(super) fn save(&self) -> Estimates {
        let kind = |word| Estimates::new().with_word("kind", word);
        let wave = |word, period, harmonic| {
            kind(word).with_number("period", period).with_count("harmonic", harmonic)
        };
        match *self {
            Self::Intercept => kind("intercept"),
            Self::Trend => kind("trend"),
            Self::Season { length, season } => {
                kind("season").with_count("season_length", length).with_count("season", season)
            }
            Self::Sine { period, harmonic } => wave("sine", period, harmonic),
            Self::Cosine { period, harmonic } => wave("cosine", period, harmonic),
            Self::Calendar(feature) => kind("calendar").with_word("name", feature.name()),
            Self::Class(feature, class) => {
                kind("class").with_word("name", feature.name()).with_number("class", class)
            }
            Self::Regressor(ref name) => kind("regressor").with_word("name", name),
        }
    }

    pub(super) fn load(saved: &Estimates) -> Result<Self> {
        let count = |name| saved.count(name, 1..=MAX_SEASON_LENGTH);
        let period = || match saved.number("period")? {
            period @ 2.0.. => Ok(period),
            period => Err(Error::SavedFit(format!("it has a wave of period {period}"))),
        };
        Ok(match saved.word("kind")? {
            "intercept" => Self::Intercept,
            "trend" => Self::Trend,
            "season" => Self::Season { length: count("season_length")?, season: count("season")? },
            "sine" => Self::Sine { period: period()?, harmonic: count("harmonic")? },
            "cosine" => Self::Cosine { period: period()?, harmonic: count("harmonic")? },
            "calendar" => Self::Calendar(saved.word("name")?.parse()?),
            "class" => Self::Class(saved.word("name")?.parse()?, saved.number("class")?),
            "regressor" => Self::Regressor(saved.word("name")?.into()),
            other => return Err(Error::SavedFit(format!("it has a term of kind `{other}`"))),
        })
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
