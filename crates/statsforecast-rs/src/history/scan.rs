//! The search for spikes, passing shocks and lasting shifts in a seasonally adjusted series.
//!
//! The noise is taken to be that of exponential smoothing with a drift. At each large error three
//! accounts of the next values are compared by their squared errors, in the manner of Chen and Liu
//! (1993): nothing happened, some values are to be left out, or the level moved.

use std::ops::Range;

use super::season::{drift, levelled};
use crate::numeric::robust;

/// An event must save as much as one error of this many standard deviations would.
const EVIDENCE: f64 = 4.5;
/// A shift changes every forecast, so it needs this many times the evidence.
const PRICE_OF_A_SHIFT: f64 = 2.0;
/// An error of this many standard deviations is looked into.
const SUSPICIOUS: f64 = 2.5;
/// What each further value of a shock adds to its price, in squared standard deviations.
const PRICE_OF_A_VALUE: f64 = 4.0;
/// A shift is at least this many standard deviations.
const LEAST_SHIFT: f64 = 4.0;
/// The number of values after an event that help to judge it.
const AFTERMATH: usize = 4;
/// A smoothing filter follows no error further than this many standard deviations.
const CLIP: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    /// One or more values that leave the level and return to it.
    Passing,
    Shift,
    /// A departure at the end of the series, too recent to tell which of the two it is.
    Open,
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) event: Event,
    pub(crate) positions: Range<usize>,
    /// The departure from the level: the largest of a passing event, or else the typical one.
    pub(crate) size: f64,
    /// The standard deviation of ordinary errors there.
    pub(crate) noise: f64,
}

/// An adjusted series without its drift, and what is ordinary for it.
pub(super) struct Noise {
    values: Vec<f64>,
    slope: f64,
    alpha: f64,
    /// The standard deviation of one-step errors over the whole series.
    pub(super) spread: f64,
    /// The same at each position, where it is larger in a rough stretch.
    spreads: Vec<f64>,
}

impl Noise {
    pub(super) fn estimate(adjusted: &[f64], least: f64) -> Self {
        let slope = drift(adjusted, (adjusted.len() / 12).clamp(1, 12));
        let values = levelled(adjusted, slope);
        let changes = smoothing_errors(&values, 1.0, f64::INFINITY);
        let limit = CLIP * spread_of(&changes).max(least);
        let cost = |errors: &[f64]| -> f64 {
            errors.iter().filter(|error| !error.is_nan()).map(|error| error.abs().min(limit)).sum()
        };
        let mut best = (1.0, cost(&changes), changes);
        for alpha in [0.6, 0.3, 0.1] {
            let errors = smoothing_errors(&values, alpha, limit);
            if cost(&errors) < best.1 {
                best = (alpha, cost(&errors), errors);
            }
        }
        let (alpha, _, errors) = best;
        let spread = spread_of(&errors).max(least);
        Self { spreads: local_spreads(&errors, spread), values, slope, alpha, spread }
    }

    /// The same noise, for other values of the series.
    pub(super) fn over(self, adjusted: &[f64]) -> Self {
        Self { values: levelled(adjusted, self.slope), ..self }
    }

    /// Multiplies all spreads by `factor`, and more at places in the cycle that are noisier or
    /// where the `season` is strong.
    pub(super) fn widen(&mut self, factor: f64, season: &[f64], period: usize) {
        /// A season's peaks differ from one cycle to the next by about this share.
        const SEASONAL_NOISE: f64 = 0.08;
        const FEWEST_CYCLES: usize = 8;
        let mut by_place = vec![1.0; period.max(1)];
        if period > 1 && self.values.len() >= FEWEST_CYCLES * period {
            let errors = smoothing_errors(&self.values, self.alpha, CLIP * self.spread);
            for (place, ratio) in by_place.iter_mut().enumerate() {
                let spread = robust::spread(errors[place..].iter().step_by(period).copied());
                *ratio = (spread / self.spread).max(1.0);
            }
        }
        self.spread *= factor;
        for ((spread, ratio), part) in
            self.spreads.iter_mut().zip(by_place.iter().cycle()).zip(season)
        {
            *spread = (*spread * factor * ratio).max(SEASONAL_NOISE * part.abs());
        }
    }

    fn observed(&self, positions: Range<usize>) -> impl Iterator<Item = usize> {
        let end = positions.end.min(self.values.len());
        (positions.start..end).filter(|&time| !self.values[time].is_nan())
    }

    fn median(&self, positions: impl Iterator<Item = usize>) -> f64 {
        robust::median(positions.map(|time| self.values[time]))
    }

    /// The squared standardised errors over `positions`, from a `level` whose variance is `doubt`
    /// more than usual, in units of the errors' variance.
    fn cost(&self, positions: Range<usize>, mut level: f64, mut doubt: f64) -> f64 {
        let mut cost = 0.0;
        for time in positions.start..positions.end.min(self.values.len()) {
            let error = self.values[time] - level;
            if error.is_nan() {
                doubt += self.alpha.powi(2);
                continue;
            }
            cost += (error / self.spreads[time]).powi(2) / (1.0 + doubt);
            level += error * (self.alpha + doubt) / (1.0 + doubt);
            doubt *= (1.0 - self.alpha).powi(2) / (1.0 + doubt);
        }
        cost
    }
}

/// Like [`robust::spread`], but a series that rarely moves is judged by its smaller moves.
fn spread_of(errors: &[f64]) -> f64 {
    let usual = robust::spread(errors.iter().copied());
    let mut squares: Vec<_> = errors.iter().map(|error| error * error).collect();
    squares.retain(|square| !square.is_nan());
    let largest = squares.iter().copied().fold(0.0, f64::max);
    if usual * usual > 1e-18 * largest {
        return usual;
    }
    squares.sort_by(f64::total_cmp);
    let kept = &squares[..squares.len().saturating_sub(2)];
    (kept.iter().sum::<f64>() / kept.len().max(1) as f64).sqrt()
}

fn first_level(values: &[f64], alpha: f64) -> f64 {
    let count = if alpha < 0.5 { 5 } else { 3 };
    robust::median(values.iter().copied().filter(|value| !value.is_nan()).take(count))
}

fn smoothing_errors(values: &[f64], alpha: f64, limit: f64) -> Vec<f64> {
    let mut level = first_level(values, alpha);
    let mut errors = Vec::with_capacity(values.len());
    let mut misses = 0;
    for &value in values {
        let error = value - level;
        errors.push(error);
        if error.is_nan() {
            continue;
        }
        misses = if error.abs() > limit { misses + 1 } else { 0 };
        // A level that keeps missing has moved, and must not count as noise for long.
        level += if misses > 2 { error } else { alpha * error.max(-limit).min(limit) };
    }
    errors
}

/// The spread in each block of errors and its neighbours, if that is above the `overall` one.
fn local_spreads(errors: &[f64], overall: f64) -> Vec<f64> {
    const NORMAL_MEDIAN: f64 = 0.674_489_750_196_08;
    let block = (errors.len() / 24).clamp(8, 56);
    let mut spreads = Vec::with_capacity(errors.len());
    for start in (0..errors.len()).step_by(block) {
        let near = &errors[start.saturating_sub(block)..(start + 2 * block).min(errors.len())];
        let local = robust::median(near.iter().map(|error| error.abs())) / NORMAL_MEDIAN;
        spreads.resize((start + block).min(errors.len()), local.max(overall));
    }
    spreads
}

pub(super) struct Scan<'a> {
    pub(super) noise: &'a Noise,
    /// The number of values at a new level that show it to have lasted.
    pub(super) lasting: usize,
    /// The most values in a passing shock.
    pub(super) longest: usize,
    /// The share of the usual evidence that is asked for.
    pub(super) strictness: f64,
}

impl Scan<'_> {
    /// What an event must save in squared errors. The spread of a short series is itself in doubt.
    fn price(&self) -> f64 {
        let count = self.noise.observed(0..usize::MAX).count() as f64;
        self.strictness * (EVIDENCE * (1.0 + 6.0 / count)).powi(2)
    }

    pub(super) fn run(&self) -> Vec<Finding> {
        let Noise { values, alpha, spreads, .. } = self.noise;
        let price = self.price();
        let (mut findings, mut level) = (Vec::new(), first_level(values, *alpha));
        // The first position since the last shift, and the variance that gaps have added.
        let (mut settled, mut doubt, mut time) = (0, 0.0_f64, 0);
        while time < values.len() {
            let error = values[time] - level;
            let is_suspicious = error.abs() > SUSPICIOUS * spreads[time] * (1.0 + doubt).sqrt();
            let finding =
                if is_suspicious { self.explain(time, level, doubt, price) } else { None };
            // A value that is only a little off is not the start of the event that follows it.
            let is_start = |finding: &Finding| {
                let share = error / finding.size;
                share > 0.3 || (share > 0.0 && error.abs() > 2.0 * SUSPICIOUS * spreads[time])
            };
            match finding.filter(is_start) {
                Some(finding) if finding.event == Event::Shift => {
                    let new_level = level + finding.size;
                    if self.leaves_the_past(settled..time, new_level, finding.size) {
                        findings.push(finding);
                        settled = time;
                    }
                    (level, doubt, time) = (new_level, 0.0, time + 1);
                }
                Some(finding) => {
                    doubt += alpha * alpha * finding.positions.len() as f64;
                    time = finding.positions.end;
                    findings.push(finding);
                }
                None if error.is_nan() => (doubt, time) = (doubt + alpha * alpha, time + 1),
                None => {
                    level += error * (alpha + doubt) / (1.0 + doubt);
                    doubt *= (1.0 - alpha).powi(2) / (1.0 + doubt);
                    time += 1;
                }
            }
        }
        findings
    }

    /// Whether a new level differs from the longer past too, unlike the drop that ends a slow rise.
    fn leaves_the_past(&self, past: Range<usize>, new_level: f64, size: f64) -> bool {
        let recent = past.start.max(past.end.saturating_sub(4 * self.lasting))..past.end;
        (new_level - self.noise.median(self.noise.observed(recent))) / size > 0.5
    }

    /// Whether a long departure from `level` differs from the longer past and future too, unlike
    /// the ordinary time between two holidays.
    fn stands_apart(&self, positions: Range<usize>, level: f64) -> bool {
        if positions.len() < self.lasting {
            return true;
        }
        let median = |positions| self.noise.median(self.noise.observed(positions));
        let (during, reach) = (median(positions.clone()), positions.len().min(4 * self.lasting));
        let before = median(positions.start.saturating_sub(reach)..positions.start);
        let after = median(positions.end..positions.end + reach);
        [before, after]
            .iter()
            .all(|usual| usual.is_nan() || (during - usual) / (during - level) > 0.5)
    }

    /// The account of the values from `start` that saves the most beyond its price, if one does.
    fn explain(&self, start: usize, level: f64, doubt: f64, price: f64) -> Option<Finding> {
        let noise = self.noise;
        let found = |event, positions, size| Finding {
            event,
            positions,
            size,
            noise: noise.spreads[start],
        };
        let mut ends = self.returns(start, level);
        ends.retain(|&end| self.stands_apart(start..end, level));
        let horizon = ends.iter().copied().max().unwrap_or(start) + AFTERMATH;
        let mut best = (noise.cost(start..horizon, level, doubt), None);
        for &end in &ends {
            let left_out = noise.observed(start..end).count() as f64;
            let doubt = doubt + noise.alpha.powi(2) * (end - start) as f64;
            let cost = price
                + PRICE_OF_A_VALUE * (left_out - 1.0)
                + noise.cost(end..horizon, level, doubt);
            if cost < best.0 {
                let departures = noise.observed(start..end).map(|time| noise.values[time] - level);
                let size = departures.max_by(|one, other| one.abs().total_cmp(&other.abs()))?;
                best = (cost, Some(found(Event::Passing, start..end, size)));
            }
        }
        let since: Vec<_> = noise.observed(start..usize::MAX).take(self.lasting).collect();
        let new_level =
            noise.median(since.iter().copied().take(if noise.alpha > 0.5 { 1 } else { 3 }));
        let is_open = since.len() < self.lasting;
        let price = if is_open { price } else { PRICE_OF_A_SHIFT * price };
        // A small move can look good merely by being towards a large one that follows.
        let is_large = is_open || (new_level - level).abs() > LEAST_SHIFT * noise.spreads[start];
        if is_large && price + noise.cost(start..horizon, new_level, 1.0) < best.0 {
            return Some(if is_open {
                let size = noise.median(since.into_iter()) - level;
                // The level may have wandered in the meantime.
                let positions = start..noise.values.len();
                let wander = (1.0 + noise.alpha.powi(2) * (positions.len() - 1) as f64).sqrt();
                Finding {
                    noise: wander * noise.spreads[start],
                    ..found(Event::Open, positions, size)
                }
            } else {
                found(Event::Shift, start..start + 1, new_level - level)
            });
        }
        best.1
    }

    /// Where a departure from `level` may have ended: the first values to come near it again.
    fn returns(&self, start: usize, level: f64) -> Vec<usize> {
        let Noise { values, spreads, .. } = self.noise;
        let side = (values[start] - level).signum();
        let mut ends = Vec::new();
        let mut thresholds = [6.0, 3.0, 1.5].into_iter().peekable();
        let mut peak = (values[start] - level).abs();
        let mut has_halved = false;
        for time in self.noise.observed(start + 1..start + self.longest + 1) {
            let departure = side * (values[time] - level);
            // A level that wandered meanwhile is still a return if most of the departure is gone.
            let mut is_end = !has_halved && departure < 0.3 * peak;
            has_halved |= is_end;
            peak = peak.max(departure);
            while thresholds.next_if(|threshold| departure < threshold * spreads[time]).is_some() {
                is_end = true;
            }
            if is_end {
                ends.push(time);
            }
            if has_halved && thresholds.peek().is_none() {
                break;
            }
        }
        ends
    }
}
