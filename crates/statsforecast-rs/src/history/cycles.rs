//! The seasons of a series, sorted by how often it has seen them.

use super::calendar::Calendar;
use crate::numeric::missing::Completed;
use crate::numeric::{robust, seasonal, stats};

/// A season that is at least this long is slow until it has been seen three times.
const SHORTEST_SLOW: usize = 24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Cycles {
    /// Every possible length above 1, in increasing order.
    pub(crate) possible: Vec<usize>,
    /// Up to two that repeat often enough to have a profile, the second a multiple of the first.
    pub(crate) quick: Vec<usize>,
    /// The number of steps in a year, or in another season that is seen only a few times.
    pub(crate) slow: Option<f64>,
    /// Whether the slow season is the calendar's year.
    is_dated: bool,
    /// The number of values by which they were sorted.
    pub(crate) count: usize,
}

impl Cycles {
    /// Sorts the season `lengths` of a series with `count` values.
    pub(crate) fn new(lengths: &[usize], count: usize, calendar: &Calendar) -> Self {
        let mut possible: Vec<_> = lengths.iter().copied().filter(|&length| length > 1).collect();
        possible.sort_unstable();
        possible.dedup();
        let year = calendar.year().filter(|&year| !possible.is_empty() && count as f64 > year);
        let (mut quick, mut slow) = (Vec::new(), year);
        for &length in &possible {
            let is_the_year = match calendar.year() {
                Some(year) => (length as f64 / year - 1.0).abs() < 0.03,
                None => matches!(length, 52 | 53 | 364..=366),
            };
            // A week of hours can lean on the day within it.
            let cycles_needed = if quick.is_empty() { 3 } else { 2 };
            let is_slow =
                is_the_year || (length >= SHORTEST_SLOW && count < cycles_needed * length);
            if is_slow && year.is_none() && count > length {
                slow = Some(length as f64);
            }
            let nests = quick.last().is_none_or(|&shorter| length.is_multiple_of(shorter));
            if !is_slow && nests && quick.len() < 2 && count >= 2 * length {
                quick.push(length);
            }
        }
        Self { possible, quick, slow, is_dated: year.is_some(), count }
    }

    /// The longest quick season, or 1.
    pub(crate) fn period(&self) -> usize {
        self.quick.last().copied().unwrap_or(1)
    }

    /// The shortest quick season, or 1.
    pub(crate) fn shortest(&self) -> usize {
        self.quick.first().copied().unwrap_or(1)
    }

    /// How many values at a new level show that it has lasted: three months, five weeks, over a week
    /// of days, or two days of hours.
    pub(crate) fn lasting(&self) -> usize {
        match self.shortest() {
            week @ 5..=7 => week + 1,
            day @ 13.. => 2 * day,
            _ if self.possible.first().is_some_and(|year| (52..=53).contains(year)) => 5,
            _ => 3,
        }
    }

    /// How many improbable zeros show that demand has ended, and not only paused.
    pub(crate) fn ending(&self) -> usize {
        2 * self.lasting()
    }

    /// The position that matches this one so many slow seasons earlier.
    pub(crate) fn before(
        &self,
        position: usize,
        seasons: i16,
        by: super::Match,
        calendar: &Calendar,
    ) -> Option<usize> {
        let length = self.slow?;
        if self.is_dated && !calendar.dates().is_empty() {
            return calendar.years_before(position, seasons, by);
        }
        position.checked_add_signed(-(f64::from(seasons) * length).round() as isize)
    }
}

/// Up to two seasons that show in a series whose times suggest none.
pub(crate) fn found_in(values: &[f64]) -> Vec<usize> {
    const MOST_VALUES: usize = 2500;
    let complete = Completed::new(values).values;
    let mut recent = complete[complete.len().saturating_sub(MOST_VALUES)..].to_vec();
    // Wild values would hide a season, or pose as one.
    let wild = (1.0 / (recent.len() - 1) as f64).clamp(0.02, 0.25);
    let low = robust::quantile(recent.iter().copied(), wild);
    let high = robust::quantile(recent.iter().copied(), 1.0 - wild);
    if high <= low {
        return Vec::new();
    }
    recent.iter_mut().for_each(|value| *value = (value.max(low).min(high) - low) / (high - low));
    let mut lengths: Vec<usize> = Vec::new();
    while lengths.len() < 2 {
        let Some((length, adjusted)) = best_season(&recent) else { break };
        lengths.push(length);
        recent = adjusted;
    }
    // A week of hours may be found whole, and the day within it is then the shorter season.
    if let [length] = lengths[..] {
        lengths.extend([length / 7].into_iter().filter(|&day| day >= 4 && day * 7 == length));
    }
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// The season whose removal most improves one-step forecasts, by a corrected Akaike criterion.
fn best_season(values: &[f64]) -> Option<(usize, Vec<f64>)> {
    /// Several lengths are tried, so the best must gain this much.
    const LEAST_GAIN: f64 = 14.0;
    let changes: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let level = super::levelled(values, stats::mean(&changes));
    let mut lengths = [echoes(&level), echoes(&changes)].concat();
    lengths.sort_unstable();
    lengths.dedup();
    let (count, plain) = (values.len() as f64, smoothing_loss(&level));
    let mut best = (LEAST_GAIN, None);
    for length in lengths {
        let trend = seasonal::centred_average(&level, length);
        let indices = seasonal::indices(&level, &trend, length, false);
        let adjusted: Vec<_> =
            level.iter().zip(indices.iter().cycle()).map(|(y, s)| y - s).collect();
        let estimated = length as f64;
        let penalty = (count + estimated) / (count - estimated - 2.0);
        let gain = count * (plain / (smoothing_loss(&adjusted) * penalty)).ln();
        if gain > best.0 {
            best = (gain, Some((length, adjusted)));
        }
    }
    best.1
}

/// The first and the highest few peaks of the autocorrelations, and the lags beside them.
fn echoes(values: &[f64]) -> Vec<usize> {
    const LONGEST: usize = 400;
    const KEPT: usize = 3;
    let longest = (2 * values.len() / 5).min(LONGEST);
    let mean = stats::mean(values);
    let centred: Vec<_> = values.iter().map(|value| value - mean).collect();
    let product =
        |lag: usize| crate::numeric::ridge::dot(&centred, &centred[lag.min(centred.len())..]);
    let products: Vec<_> = (0..=longest + 1).map(product).collect();
    let is_peak = |&lag: &usize| products[lag] > products[lag - 1].max(products[lag + 1]).max(0.0);
    let mut peaks: Vec<_> = (2..=longest).filter(is_peak).collect();
    let first = peaks.first().copied();
    peaks.sort_by(|&one, &other| products[other].total_cmp(&products[one]));
    let kept = peaks.into_iter().take(KEPT).chain(first);
    kept.flat_map(|lag| [lag - 1, lag, lag + 1]).filter(|lag| (2..=longest).contains(lag)).collect()
}

/// The least sum of squared one-step errors of a few exponential smoothers.
fn smoothing_loss(values: &[f64]) -> f64 {
    let loss = |alpha: f64| {
        let (mut level, mut squares) = (stats::mean(values.iter().take(3)), 1e-12);
        for value in values {
            squares += (value - level).powi(2);
            level += alpha * (value - level);
        }
        squares
    };
    [0.05, 0.3, 0.6, 1.0].map(loss).into_iter().fold(f64::INFINITY, f64::min)
}
