//! A season estimated by medians, which the anomalies that it helps to find do not disturb.

use super::calendar::Calendar;
use crate::numeric::robust;

/// The season at a time is taken from this many cycles on either side, so that it may change.
const REACH: usize = 4;

/// The seasonal part of each value, or zeros if there is no `period`.
pub(super) fn robust_season(values: &[f64], period: usize, calendar: &Calendar) -> Vec<f64> {
    let mut season = vec![0.0; values.len()];
    if period < 2 {
        return season;
    }
    // A running median is biased at the ends of a sloping series, so the slope goes first.
    let levelled = levelled(values, drift(values, period));
    for _ in 0..2 {
        let adjusted: Vec<_> =
            levelled.iter().zip(&season).map(|(value, part)| value - part).collect();
        let trend = trend(&adjusted, (period / 2).max(2));
        let detrended: Vec<_> =
            levelled.iter().zip(trend).map(|(value, level)| value - level).collect();
        // Among many cycles, neighbouring ones have nearly the same median and can share it.
        let shared = if values.len() > 3 * REACH * period { REACH - 1 } else { 1 };
        for time in (0..values.len()).rev() {
            let cycles_to_go = (values.len() - 1 - time) / period % shared;
            let later = calendar.away(time, (cycles_to_go * period) as isize);
            season[time] = match later.filter(|&later| later > time && later < values.len()) {
                Some(later) => season[later],
                None => typical_near(&detrended, time, period, calendar),
            };
        }
    }
    season
}

/// The running median. That of a wide window moves slowly, so it is taken only now and then.
fn trend(values: &[f64], reach: usize) -> Vec<f64> {
    if reach < 12 {
        return robust::running_median(values, reach);
    }
    let (stride, mut trend) = (reach / 2, Vec::with_capacity(values.len()));
    let median = |time: usize| {
        let time = time.min(values.len() - 1);
        robust::median(
            values[time.saturating_sub(reach)..values.len().min(time + reach + 1)].iter().copied(),
        )
    };
    let mut from = median(0);
    for start in (0..values.len()).step_by(stride) {
        let to = median(start + stride);
        trend.extend((0..stride).map(|step| from + (to - from) * step as f64 / stride as f64));
        from = to;
    }
    trend
}

/// The values less a line with this `slope`.
pub(crate) fn levelled(values: &[f64], slope: f64) -> Vec<f64> {
    values.iter().enumerate().map(|(time, value)| value - slope * time as f64).collect()
}

/// The median change per step, measured over `lag` steps; zero if there is none.
pub(super) fn drift(values: &[f64], lag: usize) -> f64 {
    let changes = values.iter().zip(values.iter().skip(lag)).map(|(before, after)| after - before);
    let change = robust::median(changes);
    if change.is_nan() { 0.0 } else { change / lag as f64 }
}

/// The median of the nearest cycles at the same place. Of two middle values it is the one nearer
/// zero, so that a peak counts as a season only if most cycles have it.
fn typical_near(values: &[f64], time: usize, period: usize, calendar: &Calendar) -> f64 {
    let cycles_after = (values.len() - 1 - time) / period;
    let cycles_before = (time / period).min(2 * REACH - cycles_after.min(REACH)) as isize;
    let (mut alike, mut count) = ([0.0; 2 * REACH + 2], 0);
    for cycle in (-cycles_before..).take(2 * REACH + 1) {
        let other =
            calendar.away(time, cycle * period as isize).and_then(|other| values.get(other));
        if let Some(&value) = other.filter(|value| !value.is_nan()) {
            alike[count] = value;
            count += 1;
        }
    }
    if count < 2 {
        return 0.0;
    }
    let alike = &mut alike[..count | 1];
    alike.sort_unstable_by(f64::total_cmp);
    alike[count / 2]
}

/// By how much errors exceed those seen in the `cycles` from which their season was estimated.
pub(super) fn optimism(cycles: f64) -> f64 {
    let cycles = cycles.clamp(2.0, (2 * REACH + 1) as f64);
    ((cycles + 1.0) / (cycles - 1.0)).sqrt()
}

/// Fills each gap with the season plus a line between the levels on either side.
pub(super) fn fill(values: &mut [f64], period: usize, calendar: &Calendar) {
    /// A longer gap takes its ends from up to this many values, so that it carries less noise.
    const MOST_NEIGHBOURS: usize = 3;
    if !values.iter().any(|value| value.is_nan()) {
        return;
    }
    let season = robust_season(values, period, calendar);
    let observed: Vec<_> = (0..values.len()).filter(|&time| !values[time].is_nan()).collect();
    let centre = |values: &[f64], times: &[usize]| {
        let levels = times.iter().map(|&time| values[time] - season[time]);
        let count = times.len() as f64;
        (times.iter().sum::<usize>() as f64 / count, levels.sum::<f64>() / count)
    };
    for next in 0..=observed.len() {
        let start = next.checked_sub(1).map_or(0, |previous| observed[previous] + 1);
        let gap = start..observed.get(next).copied().unwrap_or(values.len());
        if gap.is_empty() {
            continue;
        }
        let neighbours = gap.len().min(MOST_NEIGHBOURS);
        let before = centre(values, &observed[next.saturating_sub(neighbours)..next]);
        let after = centre(values, &observed[next..(next + neighbours).min(observed.len())]);
        for time in gap {
            let share = (time as f64 - before.0) / (after.0 - before.0);
            let line = before.1 + share * (after.1 - before.1);
            // At an end of the series one side is missing, and the other serves alone.
            let level = if line.is_nan() { before.1.max(after.1) } else { line };
            values[time] = level + season[time];
        }
    }
}
