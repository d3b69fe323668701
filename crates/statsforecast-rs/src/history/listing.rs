//! A survey's findings, value by value.

use super::{Dated, Event, Survey, season};
use crate::model::{Anomaly, Kind};

impl Survey {
    /// Each anomalous value of the surveyed `series`, with positions counted from `start`.
    pub(crate) fn anomalies(&self, series: Dated, start: usize) -> Vec<Anomaly> {
        let Dated { values, cycles, calendar, .. } = series;
        if self.findings.is_empty() {
            return Vec::new();
        }
        let offsets = self.offsets(values.len());
        let effect = |time: usize| self.calendar_effect(time, calendar) + offsets[time];
        let scaled: Vec<_> =
            (0..values.len()).map(|time| self.scale.apply(values[time]) - effect(time)).collect();
        let mut usual = scaled.clone();
        for finding in self.findings.iter().filter(|finding| finding.event != Event::Shift) {
            usual[finding.positions.clone()].fill(f64::NAN);
        }
        season::fill(&mut usual, cycles.period(), calendar);
        let floor = super::floor(values);
        let mut anomalies = Vec::new();
        for finding in &self.findings {
            for time in finding.positions.clone().filter(|&time| !scaled[time].is_nan()) {
                let (kind, departure) = match finding.event {
                    Event::Shift => (Kind::Shift, finding.size),
                    _ if self.is_intermittent => (Kind::Spike, finding.size),
                    _ => (Kind::Spike, scaled[time] - usual[time]),
                };
                // A shock may take in an ordinary value, which is not worth a row.
                let is_in_a_run = finding.event == Event::Passing && finding.positions.len() > 1;
                if is_in_a_run && departure.abs() < 1.5 * finding.noise {
                    continue;
                }
                anomalies.push(Anomaly {
                    position: start + time,
                    value: values[time],
                    expected: self.scale.moved(values[time], -departure).max(floor),
                    kind,
                    score: departure / finding.noise,
                });
            }
        }
        anomalies
    }
}
