//! The robust pass: which values of a series are not its usual behaviour.

use super::calendar::{Calendar, Match};
use super::cycles::Cycles;
use super::scale::Scale;
use super::scan::{Event, Finding, Noise, Scan};
use super::{Dated, season};
use crate::numeric::robust;

/// With fewer values, nothing can be called unusual.
const FEWEST_VALUES: usize = 6;

/// The events in `scaled` values, whose `season` is known roughly. No noise is taken to be below
/// `least`.
pub(super) fn find(series: Dated, season: &[f64], least: f64) -> Vec<Finding> {
    /// The first search only clears the way for the second, so it asks this share of the evidence.
    const LENIENCY: f64 = 0.6;
    let scaled = series.values;
    if scaled.iter().filter(|value| !value.is_nan()).count() < FEWEST_VALUES {
        return Vec::new();
    }
    let suspects = search(series, scaled, season, least, LENIENCY);
    if suspects.is_empty() {
        return suspects;
    }
    // Events distort the season and the noise by which they are judged.
    let mut calm = scaled.to_vec();
    for (value, offset) in calm.iter_mut().zip(offsets(&suspects, scaled.len())) {
        *value -= offset;
    }
    for suspect in suspects.iter().filter(|suspect| suspect.event != Event::Shift) {
        calm[suspect.positions.clone()].fill(f64::NAN);
    }
    search(series, &calm, &season_between(&suspects, Dated { values: &calm, ..series }), least, 1.0)
}

/// The season of calm values. A shift may change it, so each long stretch between a few has its own.
fn season_between(suspects: &[Finding], calm: Dated) -> Vec<f64> {
    const MOST_SHIFTS: usize = 3;
    const FEWEST_CYCLES: usize = 4;
    let (period, count) = (calm.cycles.period(), calm.values.len());
    let mut season = season::robust_season(calm.values, period, calm.calendar);
    let shifts = suspects.iter().filter(|suspect| suspect.event == Event::Shift);
    let bounds: Vec<_> =
        [0].into_iter().chain(shifts.map(|shift| shift.positions.start)).chain([count]).collect();
    if !(3..=MOST_SHIFTS + 2).contains(&bounds.len()) {
        return season;
    }
    for stretch in bounds
        .windows(2)
        .map(|pair| pair[0]..pair[1])
        .filter(|stretch| stretch.len() >= FEWEST_CYCLES * period)
    {
        let mut alone = vec![f64::NAN; stretch.end];
        alone[stretch.clone()].copy_from_slice(&calm.values[stretch.clone()]);
        season[stretch.clone()]
            .copy_from_slice(&season::robust_season(&alone, period, calm.calendar)[stretch]);
    }
    season
}

/// The events that stand out from the noise of `calm` values. The `season` is removed first if that
/// leaves less noise.
fn search(
    series: Dated,
    calm: &[f64],
    season: &[f64],
    least: f64,
    strictness: f64,
) -> Vec<Finding> {
    let Dated { values, cycles, calendar, .. } = series;
    let without_season = |values: &[f64]| -> Vec<f64> {
        values.iter().zip(season).map(|(value, part)| value - part).collect()
    };
    let (mut adjusted, mut noise) = (values.to_vec(), Noise::estimate(calm, least));
    let period = cycles.period();
    if period > 1 {
        let mut seasonal = Noise::estimate(&without_season(calm), least);
        let observed = calm.iter().filter(|value| !value.is_nan()).count();
        seasonal.widen(season::optimism(observed as f64 / period as f64), season, period);
        if seasonal.spread < noise.spread {
            (adjusted, noise) = (without_season(values), seasonal);
        }
    }
    let longest = (values.len() / 3).clamp(2, (2 * period).max(120));
    let scan =
        Scan { noise: &noise.over(&adjusted), lasting: cycles.lasting(), longest, strictness };
    let (mut findings, others) = (scan.run(), Others { adjusted: &adjusted, cycles, calendar });
    findings.retain(|finding| !others.repeat(finding) && !others.may_be_christmas(finding));
    findings
}

/// The sum of the shifts up to each of the first `count` positions.
pub(super) fn offsets(findings: &[Finding], count: usize) -> Vec<f64> {
    let (mut offsets, mut total) = (Vec::with_capacity(count), 0.0);
    for shift in findings.iter().filter(|finding| finding.event == Event::Shift) {
        offsets.resize(shift.positions.start.min(count), total);
        total += shift.size;
    }
    offsets.resize(count, total);
    offsets
}

/// The same times in other cycles.
struct Others<'a> {
    adjusted: &'a [f64],
    cycles: &'a Cycles,
    calendar: &'a Calendar,
}

impl Others<'_> {
    /// Whether at least half of the nearest other cycles did much the same, which makes it a season.
    fn repeat(&self, finding: &Finding) -> bool {
        let (start, cycles) = (finding.positions.start, self.cycles);
        let offsets = [-2, -1, 1, 2];
        let repeats_at = |starts: [Option<usize>; 4], slack: usize| {
            let shares =
                starts.into_iter().flatten().map(|other| self.share(finding, other, slack));
            let shares: Vec<_> = shares.filter(|share| !share.is_nan()).collect();
            let alike = shares.iter().filter(|&&share| share > 0.4).count();
            alike > 0 && 2 * alike >= shares.len()
        };
        // An event that fills a cycle would find itself again in the next.
        let mut periods =
            cycles.possible.iter().filter(|&&period| period > finding.positions.len());
        let in_cycles = periods.any(|&period| {
            repeats_at(
                offsets.map(|by| self.calendar.away(start, by as isize * period as isize)),
                0,
            )
        });
        let slack = usize::from(cycles.quick.is_empty());
        in_cycles
            || [Match::Weekday, Match::Date].into_iter().any(|by| {
                repeats_at(
                    offsets.map(|years| cycles.before(start, years, by, self.calendar)),
                    slack,
                )
            })
    }

    /// Whether an event came at the end of the only year that shows that time. One sighting proves
    /// nothing, but no time of year is likelier to have a season.
    fn may_be_christmas(&self, finding: &Finding) -> bool {
        let (start, count) = (finding.positions.start, self.adjusted.len());
        let Some(year) = self.calendar.steps_in_a_year().map(|year| year.round() as usize) else {
            return false;
        };
        let is_only_sighting = count > year && start < year && start + year >= count;
        finding.event == Event::Passing
            && is_only_sighting
            && finding.positions.len() <= year.div_ceil(6)
            && self.calendar.is_year_end(start)
    }

    /// How much of an event shows within `slack` steps of another `start`; NaN if that is unseen.
    fn share(&self, finding: &Finding, start: usize, slack: usize) -> f64 {
        let length = if finding.event == Event::Shift { 3 } else { finding.positions.len() };
        let within = |from: usize, to: usize| {
            let count = self.adjusted.len();
            self.adjusted[from.min(count)..to.min(count)].iter().copied()
        };
        let (from, to) = (start.saturating_sub(slack), start + length + slack);
        let before = robust::median(within(from.saturating_sub(3), from));
        let after = robust::median(within(to, to + 3));
        let usual = match finding.event {
            Event::Shift => before,
            _ => robust::median([before, after]),
        };
        let shares = within(from, to).map(|value| (value - usual) / finding.size);
        shares.fold(f64::NAN, f64::max)
    }
}

/// The last of some `scaled` values, if it is over twice the highest before it, by a jump far beyond
/// any other. In a short or rough series the scan may take that for noise.
pub(super) fn last_leap(scaled: &[f64], scale: Scale) -> Option<Finding> {
    let observed: Vec<_> = (0..scaled.len()).filter(|&time| !scaled[time].is_nan()).collect();
    let (&last, earlier) = observed.split_last().filter(|_| observed.len() >= FEWEST_VALUES)?;
    let highest = earlier.iter().map(|&time| scaled[time]).fold(0.0, f64::max);
    let jumps = earlier.windows(2).map(|pair| (scaled[pair[1]] - scaled[pair[0]]).abs());
    let size = scaled[last] - scaled[*earlier.last()?];
    let is_leap = highest > 0.0
        && scale.invert(scaled[last]) > 2.0 * scale.invert(highest)
        && size > 1.5 * jumps.fold(0.0, f64::max);
    let changes = earlier.windows(2).map(|pair| scaled[pair[1]] - scaled[pair[0]]);
    // It counts as wild, so that little of it is followed.
    let noise = robust::spread(changes).min(size / 20.0).max(1e-6 * size);
    is_leap.then_some(Finding { event: Event::Open, positions: last..scaled.len(), size, noise })
}

/// Orders that dwarf all the other demands of an intermittent series.
pub(super) fn bulk_orders(values: &[f64], scale: Scale) -> Vec<Finding> {
    const FEWEST_DEMANDS: usize = 5;
    /// A bulk order is this many times the size that four in five demands stay below.
    const TIMES_LARGER: f64 = 10.0;
    let demands = || values.iter().copied().filter(|&value| value > 0.0);
    if demands().count() < FEWEST_DEMANDS {
        return Vec::new();
    }
    let typical = scale.apply(robust::median(demands()));
    let noise = robust::spread(demands().map(|demand| scale.apply(demand) - typical)).max(0.25);
    let large = robust::quantile(demands(), 0.75);
    let mut findings = Vec::new();
    for (time, &value) in values.iter().enumerate() {
        let size = scale.apply(value) - typical;
        if value > TIMES_LARGER * large && size > 3.5 * noise {
            findings.push(Finding {
                event: Event::Passing,
                positions: time..time + 1,
                size,
                noise,
            });
        }
    }
    findings
}
