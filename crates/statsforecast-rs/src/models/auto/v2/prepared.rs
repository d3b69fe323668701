//! A history as the methods see it: complete, and without what the survey found.

use crate::history::{Calendar, Cycles, Dated, Event, Match, Survey};

pub(super) struct Prepared {
    /// The values up to the last usual one, without effects of dates, shifts or anomalies.
    pub(super) clean: Vec<f64>,
    /// Whether each was observed and kept, rather than filled in.
    pub(super) is_usual: Vec<bool>,
    /// The same with the anomalies left in, and NaN where nothing was observed or it was closed.
    pub(super) observed: Vec<f64>,
    /// What the shifts add at each position, on the survey's scale.
    pub(super) offsets: Vec<f64>,
}

impl Prepared {
    pub(super) fn new(series: Dated, survey: &Survey) -> Self {
        let Dated { values, cycles, calendar } = series;
        let offsets = survey.offsets(values.len());
        let without_effects = |time: usize| {
            survey
                .scale
                .moved(values[time], -survey.calendar_effect(time, calendar) - offsets[time])
        };
        let observed: Vec<_> = (0..values.len()).map(without_effects).collect();
        let mut clean = observed.clone();
        survey.remove_anomalies(&mut clean, cycles);
        if clean.iter().all(|value| value.is_nan()) {
            clean = values.to_vec();
        }
        clean.truncate(clean.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1));
        let is_usual = clean.iter().map(|value| !value.is_nan()).collect();
        if !survey.is_intermittent {
            survey.fill(&mut clean, cycles, calendar);
        }
        Self { clean, is_usual, observed, offsets }
    }

    pub(super) fn usual_count(&self) -> usize {
        self.is_usual.iter().filter(|&&is_usual| is_usual).count()
    }

    /// The clean values, with those anomalies put back that no other year has shown to be one-offs.
    pub(super) fn with_possible_seasons(
        &self,
        survey: &Survey,
        cycles: &Cycles,
        calendar: &Calendar,
    ) -> Vec<f64> {
        let mut values = self.clean.clone();
        let count = values.len();
        let is_seen = |time, years| {
            cycles.before(time, years, Match::Weekday, calendar).is_some_and(|other| other < count)
        };
        for finding in survey.findings.iter().filter(|finding| finding.event == Event::Passing) {
            let affected =
                finding.positions.clone().zip(values.iter_mut().skip(finding.positions.start));
            for (time, value) in affected {
                if !is_seen(time, 1) && !is_seen(time, -1) && !self.observed[time].is_nan() {
                    *value = self.observed[time];
                }
            }
        }
        values
    }
}
