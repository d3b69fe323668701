//! What a survey found, in words.

use super::{Event, Finding, Survey};
use crate::Series;

impl Survey {
    /// What the calendar does to the series, if anything.
    pub(crate) fn description(&self) -> Vec<String> {
        const MOST_NAMED: usize = 3;
        let mut parts = Vec::new();
        if let Some((closed, period)) = self.closed.count() {
            parts.push(format!("closed for {closed} in every {period} steps"));
        }
        let (closed, mut rules): (Vec<_>, Vec<_>) =
            self.dates.rules().partition(|(_, effect)| effect.is_nan());
        match &closed[..] {
            [] => {}
            [(rule, _)] => parts.push(format!("closed on {rule}")),
            _ => parts.push(format!("closed on {} dates a year", closed.len())),
        }
        rules.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
        if !rules.is_empty() {
            let named: Vec<_> =
                rules.iter().take(MOST_NAMED).map(|(rule, _)| rule.to_string()).collect();
            let more = match rules.len() - named.len() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            parts.push(format!("special days: {}{more}", named.join(", ")));
        }
        parts
    }

    /// A note for each kind of anomaly that the surveyed `series` has.
    pub(crate) fn notes(&self, series: &Series) -> Vec<String> {
        let values = series.values();
        let of_kind = |is_kind: fn(&Finding) -> bool| {
            let all = || self.findings.iter().filter(move |finding| is_kind(finding));
            let largest = all().max_by(|one, other| one.size.abs().total_cmp(&other.size.abs()))?;
            Some((all().count(), largest.positions.clone()))
        };
        let mut notes = Vec::new();
        let is_spike =
            |finding: &Finding| finding.event == Event::Passing && finding.positions.len() == 1;
        if let Some((count, largest)) = of_kind(is_spike) {
            let spike = format!("{} at {}", values[largest.start], series.place(largest.start));
            notes.push(match count {
                1 => format!("the spike of {spike} was left out"),
                _ => format!("{count} spikes were left out, the largest being {spike}"),
            });
        }
        let is_shock =
            |finding: &Finding| finding.event == Event::Passing && finding.positions.len() > 1;
        if let Some((count, largest)) = of_kind(is_shock) {
            let shock = format!(
                "from {} to {}",
                series.place(largest.start),
                series.place(largest.end - 1)
            );
            notes.push(match count {
                1 => format!("the passing shock {shock} was left out"),
                _ => format!("{count} passing shocks were left out, the largest {shock}"),
            });
        }
        if let Some(code) = self.repeated_anomaly(values) {
            notes.push(format!(
                "{code} recurs among the anomalies, and may be a code for a missing value"
            ));
        }
        let shifts: Vec<_> = self.shifts().collect();
        if let Some(last) = shifts.last() {
            let place = series.place(last.positions.start);
            notes.push(match shifts.len() {
                1 => format!("the level shifted at {place}, and the forecast follows the new one"),
                count => format!("the level shifted {count} times, last at {place}, and the forecast follows the new one"),
            });
        }
        if let Some(open) = self.open() {
            let (place, share) = (series.place(open.positions.start), 100.0 * self.followed);
            let (subject, check) = match open.positions.len() {
                1 => (
                    format!("the last value, {} at {place}, is", values[open.positions.start]),
                    "it is right, and its period complete",
                ),
                _ => (format!("the values since {place} are"), "they are right"),
            };
            notes.push(format!(
                "{subject} far from what the others predict, and the forecast follows only {share:.0}% of that; check that {check}"
            ));
        }
        notes
    }

    /// A value other than zero that three or more anomalies share, and no usual value has.
    fn repeated_anomaly(&self, values: &[f64]) -> Option<f64> {
        let passing = self.findings.iter().filter(|finding| finding.event != Event::Shift);
        let mut odd: Vec<_> =
            passing.flat_map(|finding| &values[finding.positions.clone()]).copied().collect();
        odd.sort_by(f64::total_cmp);
        let commonest = odd
            .chunk_by(|one, other| one == other)
            .filter(|same| same[0] != 0.0)
            .max_by_key(|same| same.len())?;
        let everywhere = values.iter().filter(|&&value| value == commonest[0]).count();
        (commonest.len() >= 3 && commonest.len() == everywhere).then_some(commonest[0])
    }
}
