//! One look through a history, and how to take out what it found.

use super::dates::DateEffects;
use super::{Calendar, Closed, Cycles, Dated, Event, Finding, Power, Scale};
use super::{anomalies, are_small_counts, closed, moves_in_steps, season};
use crate::numeric::{robust, stats};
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
    /// Whether demand is small or absent at random, so that only bulk orders are looked for.
    pub(crate) is_intermittent: bool,
    /// The shifts that were known when the estimates were made. The cleaned series is stated at
    /// the level after them.
    first_shifts: Vec<Finding>,
    /// The share of an open departure that the forecast follows. It grows with each value that stays
    /// there, and is smaller for a wilder one, which is likelier to be an error.
    pub(crate) followed: f64,
}

impl Survey {
    /// Looks through a history, for anomalies too if it is to be `cleaned`.
    pub(crate) fn new(series: Dated, cleaned: bool) -> Self {
        let Dated { values, cycles, calendar, are_counts } = series;
        let has_dates = !calendar.dates().is_empty() && !cycles.possible.is_empty();
        let mut survey = Self {
            scale: Scale::new(Power::Log, values),
            closed: Closed::find(values, &cycles.quick, calendar),
            dates: DateEffects::default(),
            findings: Vec::new(),
            is_intermittent: false,
            first_shifts: Vec::new(),
            followed: 0.0,
        };
        if has_dates {
            survey.dates = DateEffects::closed(&survey.open_values(series), calendar);
        }
        let open = survey.open_values(series);
        let is_seasonal =
            || cycles.quick.iter().any(|&period| closed::follows_season(&open, period, calendar));
        survey.is_intermittent = (closed::is_intermittent(&open) && !is_seasonal())
            || (are_counts && are_small_counts(&open));
        if !survey.is_intermittent {
            // Changes over a longer lag show whether growth is by a share or by an amount.
            let lags =
                [cycles.period(), (values.len() / 10).max(1).next_multiple_of(cycles.period())];
            let margin = PREFERENCE_FOR_LOGARITHMS.max(0.03 * open.len() as f64);
            let scale = Scale::likeliest(&open, &lags, &[Power::Log, Power::Plain], margin);
            survey.scale = if are_counts { scale.for_counts() } else { scale };
        }
        let season = survey.rough_season(Dated { values: &open, ..series });
        if has_dates && !survey.is_intermittent {
            let adjusted: Vec<_> = open
                .iter()
                .zip(&season)
                .map(|(&value, part)| survey.scale.apply(value) - part)
                .collect();
            survey.dates.add_special(&open, &adjusted, calendar);
        }
        if cleaned {
            survey.find_anomalies(series, &season);
            survey.first_shifts = survey.shifts().cloned().collect();
        }
        survey
    }

    /// The values with closed times missing, and without an improbable run of zeros at the end.
    fn open_values(&self, series: Dated) -> Vec<f64> {
        let mut open = self.closed.masked(series.values, series.calendar);
        for (time, value) in open.iter_mut().enumerate() {
            if self.dates.is_closed(time, series.calendar) {
                *value = f64::NAN;
            }
        }
        open.truncate(open.len() - closed::closure(&open));
        open
    }

    fn rough_season(&self, open: Dated) -> Vec<f64> {
        let period = if self.is_intermittent { 1 } else { open.cycles.period() };
        season::robust_season(&self.scale.apply_to(open.values), period, open.calendar)
    }

    fn find_anomalies(&mut self, series: Dated, season: &[f64]) {
        let (open, cycles) = (self.open_values(series), series.cycles);
        self.findings = self.search(Dated { values: &open, ..series }, season);
        // A last departure that the forecast would mostly follow is best left to the model.
        self.findings.retain(|finding| finding.event != Event::Open || plausibility(finding) < 0.6);
        self.keep_first_shifts(open.len());
        let (mut needed, zeros) = (cycles.lasting(), open.len()..series.values.len());
        // Until demand is known to have ended, it may only have paused.
        if !self.is_intermittent && (1..cycles.ending()).contains(&zeros.len()) {
            let lately = stats::mean(
                open.iter().rev().filter(|value| !value.is_nan()).take(cycles.lasting()),
            );
            let size = -self.scale.apply(lately);
            if let Some(last) = self.findings.last_mut().filter(|last| last.event == Event::Open) {
                last.event = Event::Passing;
            }
            if size.is_normal() {
                self.findings.push(Finding {
                    event: Event::Open,
                    positions: zeros,
                    size,
                    noise: 0.02 * size.abs(),
                });
                needed = cycles.ending();
            }
        }
        if let Some(open) = self.open() {
            let lasted = ((open.positions.len() - 1) as f64 / (needed - 1) as f64).powi(2).min(1.0);
            self.followed = lasted + (1.0 - lasted) * plausibility(open);
        }
    }

    /// The anomalies of a series whose closed times are missing, and whose `season` is known roughly.
    fn search(&self, series: Dated, season: &[f64]) -> Vec<Finding> {
        let Dated { values, cycles, calendar, are_counts } = series;
        if self.is_intermittent {
            return anomalies::bulk_orders(values, self.scale);
        }
        let mut scaled = self.scale.apply_to(values);
        for (time, value) in scaled.iter_mut().enumerate() {
            *value -= self.dates.at(time, calendar);
        }
        // Rounding, of counts to whole numbers or of anything to its digits, is no anomaly.
        let typical = robust::median(values.iter().copied()).abs();
        let rounding = if are_counts { 0.5 } else { 1e-6 * typical };
        let least = (self.scale.apply(typical + rounding) - self.scale.apply(typical)).max(1e-9);
        let mut findings = anomalies::find(Dated { values: &scaled, ..series }, season, least);
        if let Some(leap) = anomalies::last_leap(&scaled, self.scale) {
            findings.retain(|finding| finding.positions.end <= leap.positions.start);
            findings.push(leap);
        }
        if moves_in_steps(values, cycles.period()) {
            // Steps are what such a series does, and only a last one that doubles it is in doubt.
            let doubling = self.scale.apply(2.0 * typical) - self.scale.apply(typical);
            findings.retain(|finding| match finding.event {
                Event::Passing => finding.positions.len() < cycles.lasting(),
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

    /// The same for the present level, which takes in later shifts and part of an open departure.
    pub(crate) fn last_offset(&self) -> f64 {
        self.shifts().map(|finding| finding.size).sum::<f64>() - self.anchor()
            + self.followed_change()
    }

    /// What the calendar adds at a position, on the survey's scale; NaN at a closed time.
    pub(crate) fn calendar_effect(&self, position: usize, calendar: &Calendar) -> f64 {
        if self.closed.at(position, calendar) {
            f64::NAN
        } else {
            self.dates.at(position, calendar)
        }
    }

    /// Marks all anomalies but shifts as missing.
    pub(crate) fn remove_anomalies(&self, values: &mut [f64]) {
        for finding in self.findings.iter().filter(|finding| finding.event != Event::Shift) {
            values[finding.positions.clone()].fill(f64::NAN);
        }
    }

    /// The part of an open departure that the forecast follows, on the survey's scale.
    pub(crate) fn followed_change(&self) -> f64 {
        match self.open() {
            // A share of a fall in logarithms would be most of the fall.
            Some(open) if open.size < 0.0 && self.scale.power == Power::Log => {
                (self.followed * open.size.exp_m1()).ln_1p()
            }
            Some(open) => self.followed * open.size,
            None => 0.0,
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
        let Dated { values, cycles, calendar, .. } = series;
        let mut survey = Self {
            scale: Scale::restore(estimates.nested("scale")?)?,
            closed: Closed::find(values, &cycles.quick, calendar),
            dates: DateEffects::restore(estimates.nested("dates")?)?,
            findings: Vec::new(),
            is_intermittent: estimates.count("intermittent", 0..=1)? == 1,
            first_shifts: Vec::new(),
            followed: 0.0,
        };
        for &[start, size, noise] in estimates.numbers("shifts")?.as_chunks().0 {
            if !(size.is_finite() && noise > 0.0) {
                return Err(Error::SavedFit("its `shifts` are damaged".into()));
            }
            let positions = start as usize..(start as usize).saturating_add(1);
            survey.first_shifts.push(Finding { event: Event::Shift, positions, size, noise });
        }
        if cleaned {
            let season =
                survey.rough_season(Dated { values: &survey.open_values(series), ..series });
            survey.find_anomalies(series, &season);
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

/// How far a departure can be believed for its size alone.
fn plausibility(open: &Finding) -> f64 {
    (PLAUSIBLE * open.noise / open.size).powi(2).min(1.0)
}
