//! Intermittent demand: a rate, a season, and how demand scatters around them.

use crate::history::{Calendar, Dated};
use crate::models::intermittent::scatter::Scatter;
use crate::numeric::ridge::dot;
use crate::numeric::stats;
use crate::{Error, Estimates, Result};

/// A season must vary by this many times what noise would, before it counts.
const CAUTION: f64 = 1.3;
/// The furthest step for which weights are learnt.
const FURTHEST_STEP: usize = 14;
/// What the normal likelihood would have as one half.
const TEMPER: f64 = 0.3;
/// The rate is a blend of means over about so many recent values.
const SPANS: [f64; 5] = [4.0, 10.0, 30.0, 90.0, 1000.0];
type PerSpan = [f64; SPANS.len()];

pub(super) struct Rate {
    /// A factor for each place in the cycle.
    season: Vec<f64>,
    /// The weights of the means for the next step, and for steps from `far` on.
    weights: [PerSpan; 2],
    far: usize,
    pub(super) scatter: Scatter,
    /// The means after each value.
    means: Vec<PerSpan>,
}

/// Each place's mean over the overall one, shrunk by how much of their variance is noise.
fn seasonal_factors(values: &[f64], period: usize, calendar: &Calendar) -> Vec<f64> {
    let overall = stats::mean(values);
    let mut places = vec![Vec::new(); period];
    for (time, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        places[calendar.phase(time, period)].push(value / overall);
    }
    let means: Vec<_> = places.iter().map(stats::mean).collect();
    let within = places
        .iter()
        .zip(&means)
        .flat_map(|(place, mean)| place.iter().map(move |value| value - mean));
    let cycles = places.iter().map(Vec::len).sum::<usize>() as f64 / period as f64;
    let noise = stats::residual_sd(within, period).powi(2) / cycles;
    let between = stats::residual_sd(means.iter().map(|mean| mean - 1.0), 1).powi(2);
    let trust = (1.0 - CAUTION * noise / between).clamp(0.0, 0.99);
    let factor = |mean: &f64| 1.0 + trust * (mean - 1.0);
    means.iter().map(factor).map(|factor| if factor.is_nan() { 1.0 } else { factor }).collect()
}

/// The factors of the longest of `periods`, each of which corrects those of the one before.
fn nested_factors(values: &[f64], periods: &[usize], calendar: &Calendar) -> Vec<f64> {
    let mut factors = vec![1.0];
    for &period in periods {
        let adjusted = |time: usize| values[time] / factors[calendar.phase(time, factors.len())];
        let adjusted: Vec<_> = (0..values.len()).map(adjusted).collect();
        let corrections = seasonal_factors(&adjusted, period, calendar).into_iter();
        factors = corrections
            .zip(factors.iter().cycle())
            .map(|(correction, factor)| correction * factor)
            .collect();
    }
    factors
}

fn running_means(values: &[f64], season: &[f64], calendar: &Calendar) -> Vec<PerSpan> {
    let (mut demands, mut exposures) = ([0.0; SPANS.len()], [0.0; SPANS.len()]);
    let mut means = Vec::with_capacity(values.len());
    for (time, value) in values.iter().enumerate() {
        if !value.is_nan() {
            for (index, span) in SPANS.iter().enumerate() {
                demands[index] += value.max(0.0) - demands[index] / span;
                exposures[index] +=
                    season[calendar.phase(time, season.len())] - exposures[index] / span;
            }
        }
        means.push(std::array::from_fn(|index| demands[index] / exposures[index]));
    }
    means
}

impl Rate {
    pub(super) fn estimate(clean: &[f64], series: Dated, is_whole: bool) -> Self {
        let calendar = series.calendar;
        let season = nested_factors(clean, &series.cycles.quick, calendar);
        let mut rate = Self {
            means: running_means(clean, &season, calendar),
            season,
            weights: [[0.0; SPANS.len()]; 2],
            far: (clean.len() / 4).clamp(2, FURTHEST_STEP),
            scatter: Scatter::default(),
        };
        rate.weights = [1, rate.far].map(|step| rate.weigh(clean, step, calendar));
        let pairs = rate.fitted_values(calendar).into_iter().zip(clean.iter().copied());
        rate.scatter = Scatter::learn(&pairs.collect::<Vec<_>>(), clean, is_whole);
        rate
    }

    /// Weights by the likelihood of each mean's forecasts, tempered since none is the true model.
    fn weigh(&self, values: &[f64], step: usize, calendar: &Calendar) -> PerSpan {
        let mut losses = [0.0; SPANS.len()];
        let (overall, mut count) = (stats::mean(values), 0.0_f64);
        for (time, value) in
            values.iter().enumerate().skip(step).filter(|(_, value)| !value.is_nan())
        {
            let factor = self.season[calendar.phase(time, self.season.len())];
            let means = self.means[time - step];
            if !means[0].is_nan() {
                losses
                    .iter_mut()
                    .zip(means)
                    .for_each(|(loss, mean)| *loss += ((value - factor * mean) / overall).powi(2));
                count += 1.0;
            }
        }
        let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
        let likelihood =
            |loss: f64| if loss > least { (least / loss).powf(TEMPER * count) } else { 1.0 };
        let weights = losses.map(likelihood);
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    }

    pub(super) fn restore(estimates: &Estimates, clean: &[f64], series: Dated) -> Result<Self> {
        let (season, weights) = (estimates.numbers("season")?, estimates.numbers("weights")?);
        let is_sound = !season.is_empty()
            && season.iter().all(|&factor| factor > 0.0)
            && weights.iter().all(|&weight| weight >= 0.0);
        let (&[near, far], true) = (weights.as_chunks().0, is_sound) else {
            return Err(Error::SavedFit("its rate of demand is damaged".into()));
        };
        Ok(Self {
            means: running_means(clean, season, series.calendar),
            season: season.to_vec(),
            weights: [near, far],
            far: estimates.count("far", 2..=usize::MAX)?,
            scatter: Scatter::restore(estimates.nested("scatter")?)?,
        })
    }

    pub(super) fn store(&self) -> Estimates {
        Estimates::new()
            .with_numbers("season", &self.season[..])
            .with_numbers("weights", self.weights.concat())
            .with_count("far", self.far)
            .with_nested("scatter", self.scatter.store())
    }

    fn weights_at(&self, step: usize) -> PerSpan {
        let share = ((step - 1) as f64 / (self.far - 1) as f64).min(1.0);
        let [near, far] = self.weights;
        std::array::from_fn(|index| near[index] + share * (far[index] - near[index]))
    }

    fn ahead(&self, origin: usize, step: usize, calendar: &Calendar) -> f64 {
        let factor = self.season[calendar.phase(origin + step, self.season.len())];
        factor * dot(&self.means[origin], &self.weights_at(step))
    }

    pub(super) fn points(&self, steps: usize, calendar: &Calendar) -> Vec<f64> {
        let ahead = |step| self.ahead(self.means.len() - 1, step, calendar);
        (1..=steps).map(ahead).collect()
    }

    pub(super) fn fitted_values(&self, calendar: &Calendar) -> Vec<f64> {
        let later = (0..self.means.len() - 1).map(|origin| self.ahead(origin, 1, calendar));
        std::iter::once(f64::NAN).chain(later).collect()
    }

    /// How much of a shock remains in the rate after each step.
    pub(super) fn response(&self, steps: usize) -> Vec<f64> {
        let remains = |step| dot(&self.weights_at(step), &SPANS.map(f64::recip));
        std::iter::once(1.0).chain((1..steps).map(remains)).collect()
    }
}
