//! What happened at the same time in earlier years.

use super::levels::Levels;
use super::signals::Signals;
use crate::history::{Calendar, Cycles, Match};
use crate::numeric::robust;

/// A departure is striking beyond this many standard deviations.
const STRIKING: f64 = 1.5;
/// How much a year counts beside the one after it.
const DECAY: f64 = 0.8;
pub(super) const FEATURES: usize = 4;
const MOST_YEARS: i16 = 4;

pub(super) struct Year {
    /// The adjusted series, averaged over about a fortnight.
    smooth: Vec<f64>,
    /// What that leaves, and the part of it that is too large to be noise.
    sharp: Vec<f64>,
    striking: Vec<f64>,
    /// For one, two and more years back: the first time that has such a year, and from there on the
    /// levels of the change since then.
    changes: Vec<(usize, Levels)>,
}

impl Year {
    /// For a slow season of this `length`.
    pub(super) fn new(
        signals: &Signals,
        length: f64,
        cycles: &Cycles,
        calendar: &Calendar,
    ) -> Self {
        let adjusted = &signals.adjusted;
        let reach = ((length / 52.0).round() as usize).max(1);
        let mut sums = vec![0.0];
        for value in adjusted {
            sums.push(sums[sums.len() - 1] + value);
        }
        let around = |time: usize| {
            let (from, to) = (time.saturating_sub(reach), (time + reach + 1).min(adjusted.len()));
            (sums[to] - sums[from]) / (to - from) as f64
        };
        let smooth: Vec<_> = (0..adjusted.len()).map(around).collect();
        let sharp: Vec<_> =
            adjusted.iter().zip(&smooth).map(|(value, mean)| value - mean).collect();
        let noise = STRIKING * robust::spread(sharp.iter().copied());
        let striking = sharp.iter().map(|value| value - value.max(-noise).min(noise)).collect();
        let mut changes = Vec::new();
        for years in 1..=MOST_YEARS {
            let then = |time: usize| cycles.before(time, years, Match::Weekday, calendar);
            let Some(first) = (0..adjusted.len()).find(|&time| then(time).is_some()) else { break };
            let change = |time: usize| adjusted[time] - smooth[then(time).unwrap_or(0).min(time)];
            let since: Vec<_> = (first..adjusted.len()).map(change).collect();
            changes.push((first, Levels::new(&since, signals.levels.depth)));
        }
        Self { smooth, sharp, striking, changes }
    }

    /// The features for `target` from `origin`, if an earlier year has them. The first is what it
    /// would add to take that year plus the change since, instead of the level alone.
    pub(super) fn at(
        &self,
        (origin, target): (usize, usize),
        signals: &Signals,
        persistence: &[f64],
        cycles: &Cycles,
        calendar: &Calendar,
    ) -> Option<[f64; FEATURES]> {
        // A target over a year ahead repeats the last year that is known.
        let skipped = i16::try_from(((target - origin) as f64 / cycles.slow?) as usize).ok()?;
        let level = signals.levels.ahead(origin, persistence);
        let (mut sums, mut total, mut weight) = ([0.0; FEATURES], 0.0, 1.0);
        for ((first, changes), years) in self.changes.iter().zip(1_i16..) {
            let like = |by| {
                Some(cycles.before(target, years.checked_add(skipped)?, by, calendar)?.min(origin))
            };
            let (Some(same_weekday), Some(since)) =
                (like(Match::Weekday), origin.checked_sub(*first))
            else {
                break;
            };
            let features = [
                self.smooth[same_weekday] + changes.ahead(since, persistence) - level,
                self.sharp[same_weekday],
                self.striking[same_weekday],
                like(Match::Date).map_or(0.0, |same_date| self.striking[same_date]),
            ];
            sums.iter_mut().zip(features).for_each(|(sum, feature)| *sum += weight * feature);
            total += weight;
            weight *= DECAY;
        }
        (total > 0.0).then(|| sums.map(|sum| sum / total))
    }
}
