//! What a history holds besides its usual behaviour: closed times, special dates and anomalies.

mod anomalies;
mod calendar;
pub(crate) mod closed;
mod cycles;
mod dates;
mod frame;
mod listing;
mod notes;
mod ramp;
mod scale;
mod scan;
mod season;

pub(crate) use calendar::{Calendar, Match};
pub(crate) use closed::Closed;
pub(crate) use cycles::Cycles;
use dates::DateEffects;
pub(crate) use frame::Frame;
pub(crate) use scale::{Power, Scale};
pub(crate) use scan::{Event, Finding};
pub(crate) use season::levelled;

use crate::numeric::{robust, stats};
use crate::{Error, Estimates, Result};

/// Effects usually multiply, so the plain scale must gain this much log-likelihood.
const PREFERENCE_FOR_LOGARITHMS: f64 = 4.0;
/// A last value is followed fully up to this many standard deviations.
const PLAUSIBLE: f64 = 4.0;

/// A series with what is known of its time.
#[derive(Clone, Copy)]
pub(crate) struct Dated<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) cycles: &'a Cycles,
    pub(crate) calendar: &'a Calendar,
}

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
    /// The sum of the shifts up to the level at which the cleaned series is stated.
    anchor: f64,
    /// Stands for the values that were surveyed.
    checksum: f64,
}

/// Whether all values are whole numbers that are not negative.
pub(crate) fn are_counts(values: &[f64]) -> bool {
    values.iter().all(|&value| value.is_nan() || (value >= 0.0 && value.fract() == 0.0))
}

/// Zero for a series that has never been negative, and otherwise no limit.
pub(crate) fn floor(values: &[f64]) -> f64 {
    if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 }
}

fn checksum(values: &[f64]) -> f64 {
    let mut hasher = crc32fast::Hasher::new();
    for value in values {
        hasher.update(&if value.is_nan() { f64::MAX } else { value + 0.0 }.to_le_bytes());
    }
    f64::from(hasher.finalize())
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
            anchor: 0.0,
            checksum: checksum(values),
        };
        let end = open.len() - closed::closure(&open);
        let scaled = survey.scale.apply_to(&open[..end]);
        let season = season::robust_season(&scaled, cycles.period(), calendar);
        let adjusted: Vec<_> =
            scaled.iter().zip(&season).map(|(value, part)| value - part).collect();
        survey.is_intermittent = closed::is_intermittent(&open[..end])
            && !explains_zeros(&open[..end], cycles, calendar);
        if survey.is_intermittent {
            survey.scale = survey.scale.with_power(Power::Log);
        } else if !calendar.dates().is_empty() && !cycles.possible.is_empty() {
            survey.dates = DateEffects::find(&open[..end], &adjusted, calendar);
        }
        if cleaned {
            survey.findings = survey.search(Dated { values: &open[..end], ..series }, Some(season));
            survey.anchor = survey.shifts().map(|finding| finding.size).sum();
        }
        survey
    }

    /// The anomalies of a series whose closed times are missing.
    fn search(&self, series: Dated, season: Option<Vec<f64>>) -> Vec<Finding> {
        let Dated { values, cycles, calendar } = series;
        if self.is_intermittent {
            return anomalies::bulk_orders(values, self.scale);
        }
        let mut scaled = self.scale.apply_to(values);
        for (time, value) in scaled.iter_mut().enumerate() {
            *value -= self.dates.at(time, calendar);
        }
        let season =
            season.unwrap_or_else(|| season::robust_season(&scaled, cycles.period(), calendar));
        // Rounding, of counts to whole numbers or of anything to its digits, is no anomaly.
        let typical = robust::median(values.iter().copied()).abs();
        let rounding = if are_counts(values) { 0.5 } else { 1e-6 * typical };
        let least = (self.scale.apply(typical + rounding) - self.scale.apply(typical)).max(1e-9);
        let mut findings = anomalies::find(Dated { values: &scaled, ..series }, &season, least);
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

    /// How far the level at each of the first `count` positions lies above the cleaned series.
    pub(crate) fn offsets(&self, count: usize) -> Vec<f64> {
        let totals = anomalies::offsets(&self.findings, count);
        totals.into_iter().map(|total| total - self.anchor).collect()
    }

    /// The same for the present level, which differs once an update has brought a shift.
    pub(crate) fn last_offset(&self) -> f64 {
        self.shifts().map(|finding| finding.size).sum::<f64>() - self.anchor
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
        let row = |finding: &Finding| {
            let event = Event::ALL.iter().position(|&event| event == finding.event).unwrap_or(0);
            let Finding { ref positions, size, noise, .. } = *finding;
            [event as f64, positions.start as f64, positions.end as f64, size, noise]
        };
        Estimates::new()
            .with_nested("scale", self.scale.store())
            .with_nested("dates", self.dates.store())
            .with_numbers("findings", self.findings.iter().flat_map(row).collect::<Vec<_>>())
            .with_count("intermittent", usize::from(self.is_intermittent))
            .with_number("anchor", self.anchor)
            .with_number("checksum", self.checksum)
    }

    /// The saved survey. If the values have changed since, their anomalies are looked for again,
    /// since a newer value may be one, or may show what an earlier one was.
    pub(crate) fn restore(estimates: &Estimates, series: Dated, cleaned: bool) -> Result<Self> {
        let Dated { values, cycles, calendar } = series;
        let mut survey = Self {
            scale: Scale::restore(estimates.nested("scale")?)?,
            closed: Closed::find(values, &cycles.quick, calendar),
            dates: DateEffects::restore(estimates.nested("dates")?)?,
            findings: Vec::new(),
            is_intermittent: estimates.count("intermittent", 0..=1)? == 1,
            anchor: estimates.finite("anchor")?,
            checksum: checksum(values),
        };
        let saved = restore_findings(estimates.numbers("findings")?)?;
        let fits = saved.last().is_none_or(|last| last.positions.end <= values.len());
        if fits && survey.checksum == estimates.number("checksum")? {
            survey.findings = saved;
        } else if cleaned {
            let open = survey.closed.masked(values, calendar);
            let end = open.len() - closed::closure(&open);
            survey.findings = survey.search(Dated { values: &open[..end], ..series }, None);
        }
        Ok(survey)
    }
}

fn restore_findings(numbers: &[f64]) -> Result<Vec<Finding>> {
    let mut findings: Vec<Finding> = Vec::new();
    for &[event, start, end, size, noise] in numbers.as_chunks().0 {
        let positions = start as usize..end as usize;
        let follows = findings.last().is_none_or(|last| last.positions.end <= positions.start);
        match Event::ALL.get(event as usize) {
            Some(&event) if follows && !positions.is_empty() && size.is_finite() && noise > 0.0 => {
                findings.push(Finding { event, positions, size, noise });
            }
            _ => return Err(Error::SavedFit("its anomalies are damaged".into())),
        }
    }
    Ok(findings)
}

/// The share of an open departure that the forecast follows. It grows with each value that stays
/// there, and is smaller for a wilder one, which is likelier to be an error.
pub(crate) fn followed(open: &Finding, cycles: &Cycles) -> f64 {
    let lasted = (open.positions.len() - 1) as f64 / (anomalies::lasting(cycles) - 1) as f64;
    let plausible = (PLAUSIBLE * open.noise / open.size).powi(2).min(1.0);
    (lasted + (1.0 - lasted) * plausible).min(1.0)
}

/// Whether a series stays put most of the time, as a salary or a tariff does, and its moves are
/// not those of a season of this `period`.
pub(crate) fn moves_in_steps(values: &[f64], period: usize) -> bool {
    let share_still = |lag: usize| {
        let changes =
            values.iter().zip(values.iter().skip(lag)).map(|(before, after)| after - before);
        let still =
            changes.filter(|change| !change.is_nan()).map(|change| f64::from(change == 0.0));
        stats::mean(&still.collect::<Vec<_>>())
    };
    // Small counts repeat by chance, and unlike steps do so just as often further apart.
    let next = share_still(1);
    next >= 0.6 && (2..=3).chain([period]).all(|lag| lag == 1 || share_still(lag).max(0.0) < next)
}

/// Whether zeros mostly fall at places in the cycle that mostly have them, as at dusk and dawn.
fn explains_zeros(values: &[f64], cycles: &Cycles, calendar: &Calendar) -> bool {
    let period = cycles.shortest();
    let mut places = vec![Vec::new(); period];
    for (time, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        places[calendar.phase(time, period)].push(f64::from(value == 0.0));
    }
    let squares = |flags: &[f64]| {
        let share = stats::mean(flags);
        if flags.is_empty() { 0.0 } else { flags.len() as f64 * share * (1.0 - share) }
    };
    let (within, all) = (places.iter().map(|flags| squares(flags)).sum::<f64>(), places.concat());
    let used = places.iter().filter(|flags| !flags.is_empty()).count();
    within * (all.len() as f64) < 0.6 * squares(&all) * (all.len() - used) as f64
}
