//! Finds the frequency that times keep apart from closed days, closed hours and a few stray rows.
//!
//! The usual step suggests candidates. One is accepted if nearly every row lies on it, and the
//! rows fill most of its steps.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::calendar::{Calendar, Place};
use super::freq::{Freq, MonthDay, Unit};
use super::hours::{Hours, MINUTES_PER_DAY, NANOS_PER_MINUTE};
use super::infer::{Grid, Stamps};
use super::time_type::NANOS_PER_DAY;
use super::weekdays::{Weekdays, weekday};

/// The days from the first row of four working weeks to the last.
const LEAST_DAYS: i64 = 25;
/// The greatest share of a candidate's steps that may have no row.
const MOST_ABSENT: f64 = 1.0 / 3.0;
/// A weekday is closed only if its rows would be absent by accident less often than this.
const ACCIDENT: f64 = 1e-4;

/// A frequency, and the rows that do not lie on it.
pub(crate) struct Pattern {
    pub(crate) freq: Freq,
    pub(crate) strays: Vec<usize>,
}

/// How one series lies on a calendar.
struct Agreement {
    strays: Vec<usize>,
    /// The steps from its first row on the calendar to its last.
    steps: f64,
}

fn tally(values: impl Iterator<Item = i64>) -> BTreeMap<i64, usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// The least of the most frequent values.
fn commonest(values: impl Iterator<Item = i64>) -> Option<i64> {
    tally(values).into_iter().rev().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

impl Stamps<'_, '_> {
    /// The frequency that the times plainly keep, if it is not that of `plain`: the grid of evenly
    /// spaced steps that holds them all.
    pub(crate) fn pattern(&self, plain: Option<&Grid>) -> Option<Pattern> {
        if plain.is_some_and(|grid| self.is_even(&grid.indices, grid.calendar.stride))
            || !self.ticks.iter().all(|&tick| self.time_type.holds(tick))
        {
            return None;
        }
        let plain = plain.map(|grid| grid.calendar.freq);
        let candidates = self.candidates()?.into_iter();
        // A weekly candidate names no weekday, since each series may have its own.
        let is_plain = |freq: &Freq| plain.is_some_and(|plain| plain.describe() == freq.describe());
        candidates.take_while(|freq| !is_plain(freq)).find_map(|freq| self.test(freq))
    }

    /// The frequencies worth testing, with the one that has fewest steps first.
    fn candidates(&self) -> Option<Vec<Freq>> {
        let step = commonest(self.steps(self.ticks).map(|(_, step)| step))?;
        let Some(tick_nanos) = self.time_type.tick_nanos() else {
            return Some(vec![Freq { unit: Unit::Integer, count: step }]);
        };
        // Rounded, since a day with a clock change is an hour short or long.
        let days = (step as f64 * tick_nanos as f64 / NANOS_PER_DAY as f64).round() as i64;
        let mut candidates = Vec::new();
        if step.saturating_mul(tick_nanos) < NANOS_PER_DAY / 24 * 22 {
            candidates.extend(self.opening_hours(step * tick_nanos, tick_nanos));
            candidates.push(Freq { unit: Unit::Nanosecond, count: step * tick_nanos });
            return Some(candidates);
        }
        if days >= 28 {
            let months = (days as f64 / 30.44).round() as i64;
            let span = [12, 3].into_iter().find(|span| months % span == 0).unwrap_or(1);
            let dates = self.ticks.iter().filter_map(|&tick| self.time_type.civil(tick));
            let usual = MonthDay::Day(commonest(dates.map(|date| date.day().into()))? as i8);
            let anchors = [MonthDay::Last, usual, MonthDay::LastWeekday, MonthDay::FirstWeekday];
            let mut monthly = anchors.map(|day| Freq {
                unit: Unit::Months { span, month: None, day: Some(day) },
                count: months / span,
            });
            monthly.sort_by_cached_key(|&freq| self.test(freq).map(|found| found.strays.len()));
            candidates.extend(monthly);
        }
        if days % 7 == 0 {
            candidates.push(Freq { unit: Unit::Week { weekday: None }, count: days / 7 });
            return Some(candidates);
        }
        if days < 7 {
            candidates.extend(self.open_days(0).map(Freq::on_days));
        }
        candidates.push(Freq { unit: Unit::Day, count: days });
        Some(candidates)
    }

    /// The rows on each weekday, for days that start at `opens` ticks after midnight.
    fn rows_by_weekday(&self, opens: i64) -> [usize; 7] {
        let mut counts = [0; 7];
        for (day, clock) in self.ticks.iter().filter_map(|&tick| self.time_type.split_day(tick)) {
            counts[weekday(day - i64::from(clock < opens)) as usize] += 1;
        }
        counts
    }

    fn open_days(&self, opens: i64) -> Option<Weekdays> {
        let counts = self.rows_by_weekday(opens);
        let most = *counts.iter().max()?;
        Weekdays::new((0..7).filter(|&weekday| 4 * counts[weekday as usize] > most))
    }

    /// The shortest hours that hold all but the rare times of day: first by a wide idea of what is
    /// rare, and then by a narrow one, which keeps an evening that is open once a month.
    fn opening_hours(&self, step: i64, tick_nanos: i64) -> Vec<Freq> {
        let clocks = self.ticks.iter().filter_map(|&tick| self.time_type.split_day(tick));
        let counts = tally(clocks.map(|(_, clock)| clock * tick_nanos));
        let most = counts.values().copied().max().unwrap_or(0);
        let hours = |rarity: usize| {
            let usual = counts.iter().filter(|(_, count)| rarity * **count > most);
            let usual: Vec<_> = usual.map(|(clock, _)| *clock).collect();
            let before = std::iter::once(usual.last()? - NANOS_PER_DAY).chain(usual.clone());
            let pauses = usual.iter().zip(before).map(|(&clock, before)| (clock, clock - before));
            let (opens, pause) = pauses.min_by_key(|&(_, pause)| -pause)?;
            let length = NANOS_PER_DAY - pause + step;
            let minutes = ((length - 1) / NANOS_PER_MINUTE + 1).min(MINUTES_PER_DAY);
            let days = self.open_days(opens / tick_nanos)?;
            let closes = days != Weekdays::ALL || minutes < MINUTES_PER_DAY;
            let hours = Hours { days, opens: opens / NANOS_PER_MINUTE, minutes };
            closes.then(|| Freq::in_hours(hours, step))?
        };
        let mut candidates: Vec<_> = [8, 50].into_iter().filter_map(hours).collect();
        candidates.dedup();
        candidates
    }

    fn test(&self, freq: Freq) -> Option<Pattern> {
        let calendar = Calendar::new(freq, self.time_type).ok()?;
        let each = self.offsets.par_windows(2).map(|ends| self.agreement(&calendar, ends));
        let each: Vec<_> = each.collect::<Option<_>>()?;
        let steps: f64 = each.iter().map(|series| series.steps).sum();
        let strays: Vec<_> = each.into_iter().flat_map(|series| series.strays).collect();
        let kept = (self.ticks.len() - strays.len()) as f64;
        // Never quite 0, so that a short history with no gap is no proof.
        let absent = (steps - kept + 1.0) / (steps + 2.0);
        let is_shown = match freq.unit {
            Unit::Weekdays(days) => self.shows_closed(days, 0, absent),
            Unit::Hours(hours) => {
                let opens = hours.opens * NANOS_PER_MINUTE / self.time_type.tick_nanos()?;
                self.shows_closed(hours.days, opens, absent)
            }
            _ => !strays.is_empty(),
        };
        (is_shown && absent <= MOST_ABSENT && 12 * strays.len() <= self.ticks.len())
            .then_some(Pattern { freq, strays })
    }

    /// `None` if the series has more than a few strays.
    fn agreement(&self, calendar: &Calendar, ends: &[usize]) -> Option<Agreement> {
        let ticks = &self.ticks[ends[0]..ends[1]];
        let places: Vec<_> =
            ticks.iter().map(|&tick| calendar.place(tick)).collect::<Option<_>>()?;
        let phase = |place: &Place| place.index.rem_euclid(calendar.stride);
        let usual_phase = commonest(places.iter().map(phase))?;
        let clock = commonest(places.iter().map(|place| place.clock))?;
        let fits = |row: &usize| {
            phase(&places[*row]) == usual_phase
                && calendar.tick(Place { clock, ..places[*row] }) == Some(ticks[*row])
        };
        let (kept, strays): (Vec<_>, Vec<_>) = (0..ticks.len()).partition(fits);
        let reach = places[*kept.last()?].index.abs_diff(places[kept[0]].index);
        (strays.len() <= 3 + ticks.len() / 100 && strays.len() < kept.len()).then(|| Agreement {
            strays: strays.into_iter().map(|row| ends[0] + row).collect(),
            steps: reach as f64 / calendar.stride as f64 + 1.0,
        })
    }

    /// Whether the history is long enough to tell closed times from gaps, given the share of open
    /// steps that are `absent`.
    fn shows_closed(&self, open: Weekdays, opens: i64, absent: f64) -> bool {
        let day = |row: usize| self.time_type.split_day(self.ticks[row]).map(|(day, _)| day);
        let lengths = self.offsets.windows(2).map(|ends| Some(day(ends[1] - 1)? - day(ends[0])?));
        let days = lengths.flatten().max().unwrap_or(0);
        let counts = self.rows_by_weekday(opens);
        let most = counts.into_iter().max().unwrap_or(0) as f64;
        let is_no_accident = |weekday: i64| {
            let weeks = (days as f64 / 7.0).round();
            absent.powf(weeks * (1.0 - counts[weekday as usize] as f64 / most)) < ACCIDENT
        };
        days >= LEAST_DAYS && (0..7).filter(|&weekday| !open.has(weekday)).all(is_no_accident)
    }
}
