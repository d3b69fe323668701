//! Intervals for MSTL that allow for hindsight.
//!
//! A smoothed season has seen the values that it is taken from, so the adjusted series is calmer
//! than the future will be. Here the seasons are wound back to what earlier origins could have
//! known, and the errors of forecasts from those origins correct the spread at each step.

use std::sync::OnceLock;

use super::seasons::Seasons;
use crate::numeric::stats;
use crate::{Error, Estimates, Fit, Horizon, Result};

const MOST_ORIGINS: usize = 16;
/// The fewest and the most steps that are tried. Later ones take the factor of the last.
const STEPS: (usize, usize) = (24, 64);
/// The entry in the estimates. A fit that was saved without it keeps the plain formula.
const ENTRY: &str = "step_factors";

/// Factors on the standard deviation that the formula gives.
pub(super) struct Calibration {
    /// The seasonal smoother's window for each season, in cycles.
    windows: Vec<usize>,
    /// The relative variance of the one-step errors, and that of the remainder, at each position
    /// in the shortest season from that of the first value on. Worked out on first use.
    positions: OnceLock<[Vec<f64>; 2]>,
    /// One for each step, worked out on first use: point forecasts need none.
    steps: OnceLock<Vec<f64>>,
}

impl Calibration {
    /// `None` if there is no season, or if the `saved` fit was not calibrated.
    pub(super) fn new(
        seasons: &Seasons,
        windows: Vec<usize>,
        saved: Option<&Estimates>,
    ) -> Result<Option<Self>> {
        if seasons.each.is_empty() {
            return Ok(None);
        }
        let steps = match saved {
            None => OnceLock::new(),
            Some(saved) if !saved.contains(ENTRY) => return Ok(None),
            Some(saved) => {
                let factors = saved.numbers(ENTRY)?;
                if !factors.iter().all(|factor| (0.0..=f64::MAX).contains(factor)) {
                    return Err(Error::SavedFit(format!("its `{ENTRY}` are out of range")));
                }
                OnceLock::from(factors.to_vec())
            }
        };
        Ok(Some(Self { windows, positions: OnceLock::new(), steps }))
    }

    pub(super) fn store(&self, estimates: Estimates, seasons: &Seasons, inner: &Fit) -> Estimates {
        estimates.with_numbers(ENTRY, self.steps(seasons, inner))
    }

    /// The factor at a step counted from 0.
    pub(super) fn factor(&self, step: usize, seasons: &Seasons, inner: &Fit) -> f64 {
        let steps = self.steps(seasons, inner);
        steps.get(step).or(steps.last()).unwrap_or(&1.0)
            * self.by_position(seasons.remainder.len(), step, seasons, inner)
    }

    /// The factor for the place in the season that lies `step` after `origin`. The first step is
    /// like the one-step errors there, and later ones more and more like the remainder.
    fn by_position(&self, origin: usize, step: usize, seasons: &Seasons, inner: &Fit) -> f64 {
        let period = seasons.each[0].period;
        let [near, far] = self.positions.get_or_init(|| {
            [&inner.residuals(), &seasons.remainder]
                .map(|errors| relative_variances(errors, period))
        });
        let (place, nearness) = ((origin + step) % period, 1.0 / (step + 1) as f64);
        (nearness * near[place] + (1.0 - nearness) * far[place]).sqrt()
    }

    fn steps(&self, seasons: &Seasons, inner: &Fit) -> &[f64] {
        self.steps.get_or_init(|| {
            let length = seasons.remainder.len();
            let longest = seasons.each[seasons.each.len() - 1].period;
            let steps = (2 * seasons.each[0].period).clamp(STEPS.0, STEPS.1);
            let span = (length - longest).min(length / 2).min(MOST_ORIGINS * steps);
            let estimates = inner.estimates();
            let trials: Vec<_> = origins(length, span)
                .filter_map(|origin| self.scores(seasons, inner, &estimates, origin, steps))
                .collect();
            (1..=steps.min(span.div_ceil(2))).map(|step| step_factor(&trials, step, span)).collect()
        })
    }

    /// The errors of a forecast from `origin`, in the standard deviations that it claimed.
    fn scores(
        &self,
        seasons: &Seasons,
        inner: &Fit,
        estimates: &Estimates,
        origin: usize,
        steps: usize,
    ) -> Option<Vec<f64>> {
        let series = inner.series();
        let (patterns, adjusted) = self.wound_back(seasons, &series.values()[..origin]);
        let past = series.slice(0..origin).with_values(&adjusted);
        let later = series.slice(origin..series.values().len().min(origin + steps));
        let horizon = Horizon::new(later.values().len()).with_regressors(later.regressors());
        let forecast = inner.model().restore(estimates, past).ok()?.predict(horizon).ok()?;
        let mut scores = Vec::with_capacity(steps);
        for (step, distribution) in forecast.distributions()?.iter().enumerate() {
            let position = origin + step;
            let mut error = later.values()[step] - forecast.points()[step];
            for (season, pattern) in seasons.each.iter().zip(&patterns) {
                error += season.values[position] - pattern[position % season.period];
            }
            let claimed = distribution.std_dev().hypot(seasons.doubt(step))
                * self.by_position(origin, step, seasons, inner);
            scores.push(error / claimed);
        }
        Some(scores)
    }

    /// Each season's last cycle as the smoother would have found it at the end of `adjusted`, and
    /// those values with the seasons revised to match.
    fn wound_back(&self, seasons: &Seasons, adjusted: &[f64]) -> (Vec<Vec<f64>>, Vec<f64>) {
        let origin = adjusted.len();
        let mut revisions = vec![0.0; origin];
        let mut patterns = Vec::with_capacity(seasons.each.len());
        for (season, &window) in seasons.each.iter().zip(&self.windows) {
            let mut pattern = vec![0.0; season.period];
            let weights = end_weights(window, origin.div_ceil(season.period));
            for last in origin - season.period..origin {
                let earlier = (0..=last).rev().step_by(season.period);
                let (mut sum, mut total) = (0.0, 0.0);
                for (t, weight) in earlier.zip(&weights) {
                    let rest = seasons.remainder[t] - revisions[t];
                    sum += weight * (season.values[t] + if rest.is_nan() { 0.0 } else { rest });
                    total += weight;
                }
                let place = last % season.period;
                pattern[place] = sum / total;
                for revision in revisions[place..].iter_mut().step_by(season.period) {
                    *revision += pattern[place] - season.values[last];
                }
            }
            patterns.push(pattern);
        }
        let revised = adjusted.iter().zip(revisions).map(|(value, revision)| value - revision);
        (patterns, revised.collect())
    }
}

/// Origins among the last `span` of `length` positions. Steps of the golden ratio spread them
/// evenly without keeping time with any season.
fn origins(length: usize, span: usize) -> impl Iterator<Item = usize> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let most = (length / 16).clamp(MOST_ORIGINS / 2, MOST_ORIGINS);
    (0..span.min(most)).map(move |index| {
        let spread = ((index as f64 * GOLDEN).fract() * span as f64) as usize;
        length - span + if span <= most { index } else { spread }
    })
}

/// The tricube weights of a smoother at the last of so many cycles, from that one backwards.
fn end_weights(window: usize, cycles: usize) -> Vec<f64> {
    let width = window.min(cycles);
    let reach = (width - 1 + window.saturating_sub(cycles) / 2).max(1) as f64;
    (0..width).map(|back| (1.0 - (back as f64 / reach).powi(3)).powi(3)).collect()
}

/// The root mean square of the scores near a step counted from 1, drawn towards 1 if they are few.
fn step_factor(trials: &[Vec<f64>], step: usize, span: usize) -> f64 {
    let nearby =
        trials.iter().flat_map(|scores| scores.iter().take(step + step / 2).skip(step / 2));
    let (squares, count) = stats::sum_of_squares(nearby.copied().filter(|score| score.is_finite()));
    // Forecasts that overlap share their errors.
    let independent = (trials.len().min(count) as f64).min(span as f64 / step as f64);
    let trust = independent / (independent + 2.0);
    let variance = trust * squares / count as f64 + (1.0 - trust);
    // The model was estimated on these very values, so small errors are no reason to narrow. And a
    // spread that is itself estimated needs more room, as in Student's t.
    let factor = (variance.max(1.0) * (1.0 + 3.0 / (independent + 2.0))).sqrt();
    if count > 0 && factor.is_finite() { factor } else { 1.0 }
}

/// The relative variance of `errors` at each position in a season. Differences between positions
/// count only so far as they exceed what chance would give.
fn relative_variances(errors: &[f64], period: usize) -> Vec<f64> {
    let size =
        |place: usize| stats::residual_sd(errors[place..].iter().step_by(period).copied(), 0);
    let variances: Vec<_> = (0..period).map(|place| size(place).powi(2)).collect();
    let overall = stats::mean(&variances);
    let departures = || variances.iter().map(|variance| variance / overall - 1.0);
    // The variance of a mean of squares, with tails as heavy as those of real errors.
    let by_chance = 6.0 * period as f64 / errors.len() as f64;
    let trust = (1.0 - by_chance / stats::residual_sd(departures(), 1).powi(2)).clamp(0.0, 0.7);
    let variances = departures().map(|departure| 1.0 + trust * departure);
    variances.map(|variance| if variance.is_finite() { variance } else { 1.0 }).collect()
}
