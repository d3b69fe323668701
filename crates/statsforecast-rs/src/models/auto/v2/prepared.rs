//! A history as the methods see it: complete, and without what the survey found.

use crate::history::{Dated, Survey};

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
        let Dated { values, cycles, calendar, .. } = series;
        let offsets = survey.offsets(values.len());
        let without_effects = |time: usize| {
            survey
                .scale
                .moved(values[time], -survey.calendar_effect(time, calendar) - offsets[time])
        };
        let observed: Vec<_> = (0..values.len()).map(without_effects).collect();
        let mut clean = observed.clone();
        survey.remove_anomalies(&mut clean);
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
}
