//! One look through a history, and how to take out what it found.

use super::dates::DateEffects;
use super::{Calendar, Closed, Cycles, Dated, Event, Finding, Power, Scale};
use super::{anomalies, are_counts, closed, moves_in_steps, season};
use crate::numeric::robust;
use crate::{Error, Estimates, Result};

/// Effects usually multiply, so the plain scale must gain this much log-likelihood.
const PREFERENCE_FOR_LOGARITHMS: f64 = 4.0;
/// A last value is followed fully up to this many standard deviations.
const PLAUSIBLE: f64 = 4.0;

/// What was found in a history, and how to take it out and put it back.
#[derive(Clone)]
pub(crate) struct Survey {
    /// The scale on which effects and shifts add up.
    pub(crate) scale: Scale,
    pub(crate) closed: Closed,
    pub(crate) dates: DateEffects,
    /// In order of time.
    pub(crate) findings: Vec<Finding>,
    /// Whether demand is absent at random, so that only bulk orders are looked for.
    pub(crate) is_intermittent: bool,
    /// The shifts that were known when the estimates were made. The cleaned series is stated at
    /// the level after them.
    first_shifts: Vec<Finding>,
}

impl Survey {
    /// Looks through a history, for anomalies too if it is to be `cleaned`.
    pub(crate) fn new(series: Dated, cleaned: bool) -> Self {
        let Dated { values, cycles, calendar } = series;
        let closed = Closed::find(values, &cycles.quick, calendar);
        let open = closed.masked(values, calendar);
        let powers = [Power::Log, Power::Plain];
        // Changes over a longer lag show whether growth is by a share or by an amount.
        let far = (values.len() / 10).next_multiple_of(cycles.period()).max(1);
        let mut survey = Self {
            scale: Scale::likeliest(&open, &[1, far], &powers, PREFERENCE_FOR_LOGARITHMS),
            closed,
            dates: DateEffects::default(),
            findings: Vec::new(),
            is_intermittent: false,
            first_shifts: Vec::new(),
        };
        let end = open.len() - closed::closure(&open);
        let scaled = survey.scale.apply_to(&open[..end]);
        let season = season::robust_season(&scaled, cycles.period(), calendar);
        let adjusted: Vec<_> =
            scaled.iter().zip(&season).map(|(value, part)| value - part).collect();
        survey.is_intermittent = closed::is_intermittent(&open[..end])
            && !closed::follows_season(&open[..end], cycles.shortest(), calendar);
        if survey.is_intermittent {
            survey.scale = survey.scale.with_power(Power::Log);
        } else if !calendar.dates().is_empty() && !cycles.possible.is_empty() {
            survey.dates = DateEffects::find(&open[..end], &adjusted, calendar);
        }
        if cleaned {
            survey.findings = survey.search(Dated { values: &open[..end], ..series }, &season);
            survey.first_shifts = survey.shifts().cloned().collect();
        }
        survey
    }

    /// The anomalies of a series whose closed times are missing, and whose `season` is known roughly.
    fn search(&self, series: Dated, season: &[f64]) -> Vec<Finding> {
        let Dated { values, cycles, calendar } = series;
        if self.is_intermittent {
            return anomalies::bulk_orders(values, self.scale);
        }
        let mut scaled = self.scale.apply_to(values);
        for (time, value) in scaled.iter_mut().enumerate() {
            *value -= self.dates.at(time, calendar);
        }
        // Rounding, of counts to whole numbers or of anything to its digits, is no anomaly.
        let typical = robust::median(values.iter().copied()).abs();
        let rounding = if are_counts(values) { 0.5 } else { 1e-6 * typical };
        let least = (self.scale.apply(typical + rounding) - self.scale.apply(typical)).max(1e-9);
        let mut findings = anomalies::find(Dated { values: &scaled, ..series }, season, least);
        if moves_in_steps(values, cycles.period()) {
            // Steps are what such a series does, and only a last one that doubles it is in doubt.
            let doubling = self.scale.apply(2.0 * typical) - self.scale.apply(typical);
            findings.retain(|finding| match finding.event {
                Event::Passing => finding.positions.len() < anomalies::lasting(cycles),
                Event::Shift => false,
                Event::Open => finding.size.abs() > doubling,
            });
        }
        findings
    }

    pub(crate) fn shifts(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.event == Event::Shift)
    }

    /// The departure at the end of the series that may or may not last.
    pub(crate) fn open(&self) -> Option<&Finding> {
        self.findings.last().filter(|finding| finding.event == Event::Open)
    }

    fn anchor(&self) -> f64 {
        self.first_shifts.iter().map(|shift| shift.size).sum()
    }

    /// How far the level at each of the first `count` positions lies above the cleaned series.
    pub(crate) fn offsets(&self, count: usize) -> Vec<f64> {
        let totals = anomalies::offsets(&self.findings, count);
        let anchor = self.anchor();
        totals.into_iter().map(|total| total - anchor).collect()
    }

    /// The same for the present level, which differs once an update has brought a shift.
    pub(crate) fn last_offset(&self) -> f64 {
        self.shifts().map(|finding| finding.size).sum::<f64>() - self.anchor()
    }

    /// What the calendar adds at a position, on the survey's scale; NaN at a closed time.
    pub(crate) fn calendar_effect(&self, position: usize, calendar: &Calendar) -> f64 {
        if self.closed.at(position, calendar) {
            f64::NAN
        } else {
            self.dates.at(position, calendar)
        }
    }

    /// Marks passing anomalies as missing, and takes most of an open departure away.
    pub(crate) fn remove_anomalies(&self, values: &mut [f64], cycles: &Cycles) {
        for finding in &self.findings {
            let affected = &mut values[finding.positions.clone()];
            match finding.event {
                Event::Passing => affected.fill(f64::NAN),
                Event::Open => {
                    let change = (followed(finding, cycles) - 1.0) * finding.size;
                    affected.iter_mut().for_each(|value| *value = self.scale.moved(*value, change));
                }
                Event::Shift => {}
            }
        }
    }

    /// Fills the gaps of `values` with what their neighbours and the season suggest.
    pub(crate) fn fill(&self, values: &mut [f64], cycles: &Cycles, calendar: &Calendar) {
        if !values.iter().any(|value| value.is_nan()) {
            return;
        }
        let mut scaled = self.scale.apply_to(values);
        season::fill(&mut scaled, cycles.period(), calendar);
        // A stand-in stays within what was seen, so it brings no zero or negative of its own.
        let low = values.iter().copied().fold(f64::NAN, f64::min);
        let high = values.iter().copied().fold(f64::NAN, f64::max);
        for (value, filled) in values.iter_mut().zip(scaled).filter(|(value, _)| value.is_nan()) {
            *value = self.scale.invert(filled).max(low).min(high);
        }
    }

    pub(crate) fn store(&self) -> Estimates {
        let row = |shift: &Finding| [shift.positions.start as f64, shift.size, shift.noise];
        Estimates::new()
            .with_nested("scale", self.scale.store())
            .with_nested("dates", self.dates.store())
            .with_numbers("shifts", self.first_shifts.iter().flat_map(row).collect::<Vec<_>>())
            .with_count("intermittent", usize::from(self.is_intermittent))
    }

    /// The saved survey. Anomalies are looked for again, since a newer value may be one, or may show
    /// what an earlier one was.
    pub(crate) fn restore(estimates: &Estimates, series: Dated, cleaned: bool) -> Result<Self> {
        let Dated { values, cycles, calendar } = series;
        let mut survey = Self {
            scale: Scale::restore(estimates.nested("scale")?)?,
            closed: Closed::find(values, &cycles.quick, calendar),
            dates: DateEffects::restore(estimates.nested("dates")?)?,
            findings: Vec::new(),
            is_intermittent: estimates.count("intermittent", 0..=1)? == 1,
            first_shifts: Vec::new(),
        };
        for &[start, size, noise] in estimates.numbers("shifts")?.as_chunks().0 {
            if !(size.is_finite() && noise > 0.0) {
                return Err(Error::SavedFit("its `shifts` are damaged".into()));
            }
            let positions = start as usize..(start as usize).saturating_add(1);
            survey.first_shifts.push(Finding { event: Event::Shift, positions, size, noise });
        }
        if cleaned {
            let mut open = survey.closed.masked(values, calendar);
            open.truncate(open.len() - closed::closure(&open));
            let season =
                season::robust_season(&survey.scale.apply_to(&open), cycles.period(), calendar);
            survey.findings = survey.search(Dated { values: &open, ..series }, &season);
            survey.keep_first_shifts(open.len());
        }
        Ok(survey)
    }

    /// A model that was spared a shift could not follow it, so one that a later search only just
    /// misses must stay. It goes if that search has another account of its time.
    fn keep_first_shifts(&mut self, length: usize) {
        const NEAR: usize = 3;
        for shift in self.first_shifts.iter().filter(|shift| shift.positions.end <= length) {
            let start = shift.positions.start;
            let replaces = |finding: &Finding| {
                finding.positions.contains(&start)
                    || (finding.event == Event::Shift
                        && finding.positions.start.abs_diff(start) <= NEAR)
            };
            if !self.findings.iter().any(replaces) {
                let place =
                    self.findings.partition_point(|finding| finding.positions.start < start);
                self.findings.insert(place, shift.clone());
            }
        }
    }
}

/// The share of an open departure that the forecast follows. It grows with each value that stays
/// there, and is smaller for a wilder one, which is likelier to be an error.
pub(crate) fn followed(open: &Finding, cycles: &Cycles) -> f64 {
    let lasted = (open.positions.len() - 1) as f64 / (anomalies::lasting(cycles) - 1) as f64;
    let plausible = (PLAUSIBLE * open.noise / open.size).powi(2).min(1.0);
    (lasted + (1.0 - lasted) * plausible).min(1.0)
}
