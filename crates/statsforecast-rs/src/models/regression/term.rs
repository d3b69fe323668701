//! The columns of a regression, past and future, and their saved form.

use std::ops::Range;

use tsframe::Timeline;
use utilsforecast_rs::features::{Term, TimeFeature};

use crate::limits::MAX_SEASON_LENGTH;
use crate::{Error, Estimates, Result};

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
        let mut latest: Option<(TimeFeature, Vec<f64>)> = None;
        let column = |term: &Term| {
            Ok(match *term {
                Term::Calendar(feature) => self.calendar(feature)?,
                Term::Class(feature, class) => {
                    if latest.as_ref().is_none_or(|cached| cached.0 != feature) {
                        latest = Some((feature, self.calendar(feature)?));
                    }
                    let values = latest.iter().flat_map(|cached| &cached.1);
                    values.map(|&value| f64::from(value == class)).collect()
                }
                Term::Regressor(ref name) => (self.regressor)(name)?,
                _ => term.over_time(self.positions.clone()),
            })
        };
        terms.iter().map(column).collect()
    }
}

pub(super) fn save(term: &Term) -> Estimates {
    let kind = |word| Estimates::new().with_word("kind", word);
    let wave = |word, period, harmonic| {
        kind(word).with_number("period", period).with_count("harmonic", harmonic)
    };
    match *term {
        Term::Intercept => kind("intercept"),
        Term::Trend => kind("trend"),
        Term::Season { length, season } => {
            kind("season").with_count("season_length", length).with_count("season", season)
        }
        Term::Sine { period, harmonic } => wave("sine", period, harmonic),
        Term::Cosine { period, harmonic } => wave("cosine", period, harmonic),
        Term::Calendar(feature) => kind("calendar").with_word("name", feature.name()),
        Term::Class(feature, class) => {
            kind("class").with_word("name", feature.name()).with_number("class", class)
        }
        Term::Regressor(ref name) => kind("regressor").with_word("name", name),
    }
}

pub(super) fn load(saved: &Estimates) -> Result<Term> {
    let count = |name| saved.count(name, 1..=MAX_SEASON_LENGTH);
    let period = || match saved.number("period")? {
        period @ 2.0.. => Ok(period),
        period => Err(Error::SavedFit(format!("it has a wave of period {period}"))),
    };
    Ok(match saved.word("kind")? {
        "intercept" => Term::Intercept,
        "trend" => Term::Trend,
        "season" => Term::Season { length: count("season_length")?, season: count("season")? },
        "sine" => Term::Sine { period: period()?, harmonic: count("harmonic")? },
        "cosine" => Term::Cosine { period: period()?, harmonic: count("harmonic")? },
        "calendar" => Term::Calendar(saved.word("name")?.parse()?),
        "class" => Term::Class(saved.word("name")?.parse()?, saved.number("class")?),
        "regressor" => Term::Regressor(saved.word("name")?.into()),
        other => return Err(Error::SavedFit(format!("it has a term of kind `{other}`"))),
    })
}
