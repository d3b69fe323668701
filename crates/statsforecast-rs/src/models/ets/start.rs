//! Heuristic starting states (Hyndman et al. 2008, section 2.6.1).

use std::f64::consts::{LN_2, TAU};

use super::form::Component::{self, Absent, Additive, Multiplicative};
use crate::numeric::missing::Completed;
use crate::numeric::{seasonal, stats};

/// The number of values from which the level and trend are taken.
const FIRST_VALUES: usize = 10;

/// The most sine waves that a smooth season is chosen from.
const MOST_HARMONICS: usize = 200;

/// Starting states for one kind of season, and any kind of trend.
pub(super) struct Start {
    pub(super) seasons: Vec<f64>,
    /// The number of sine waves that `seasons` were made of, if they were.
    pub(super) harmonics: Option<usize>,
    /// The first seasonally adjusted value.
    pub(super) first: f64,
    /// The mean of the first seasonally adjusted values, and the line through them.
    mean: f64,
    intercept: f64,
    slope: f64,
}

/// The seasonal indices of a classical decomposition. The values span at least two seasons.
pub(super) fn seasonal_indices(values: &[f64], period: usize, kind: Component) -> Vec<f64> {
    let complete = Completed::new(values).values;
    let trend = seasonal::centred_average(&complete, period);
    let indices = |values| seasonal::indices(values, &trend, period, kind == Multiplicative);
    let observed = indices(values);
    if observed.iter().any(|index| index.is_nan()) { indices(&complete) } else { observed }
}

/// Seasonal indices rebuilt from those of their harmonics that stand out from the rest, and the
/// number of those; `None` if none does.
fn smoothed(indices: &[f64], kind: Component) -> Option<(Vec<f64>, usize)> {
    let (period, multiplies) = (indices.len(), kind == Multiplicative);
    let effects: Vec<_> =
        indices.iter().map(|&index| if multiplies { index.ln() } else { index }).collect();
    let circle: Vec<_> =
        (0..period).map(|step| (TAU * step as f64 / period as f64).sin_cos()).collect();
    let wave = |harmonic: usize, step: usize| circle[harmonic * step % period];
    let analyse = |harmonic: usize| {
        let (sine, cosine) = effects.iter().enumerate().fold((0.0, 0.0), |sums, (step, effect)| {
            (sums.0 + effect * wave(harmonic, step).0, sums.1 + effect * wave(harmonic, step).1)
        });
        (sine * sine + cosine * cosine, harmonic, sine, cosine)
    };
    let mut harmonics: Vec<_> = (1..=MOST_HARMONICS.min((period - 1) / 2)).map(analyse).collect();
    harmonics.sort_by(|one, other| one.0.total_cmp(&other.0));
    // The powers of noise are exponential, so each passes this with a chance of 1 in `period²`.
    let threshold = harmonics[harmonics.len() / 2].0 / LN_2 * 2.0 * (period as f64).ln();
    harmonics.retain(|&(power, ..)| power > threshold);
    let rebuild = |step: usize| {
        let terms = harmonics.iter().map(|&(_, harmonic, sine, cosine)| {
            sine * wave(harmonic, step).0 + cosine * wave(harmonic, step).1
        });
        2.0 * terms.sum::<f64>() / period as f64
    };
    let mut smooth: Vec<_> = (0..period).map(rebuild).collect();
    if multiplies {
        smooth.iter_mut().for_each(|effect| *effect = effect.exp());
        let mean = stats::mean(&smooth);
        smooth.iter_mut().for_each(|index| *index /= mean);
    }
    (!harmonics.is_empty()).then_some((smooth, harmonics.len()))
}

impl Start {
    pub(super) fn new(values: &[f64], kind: Component, seasons: Vec<f64>) -> Self {
        let observed = values.iter().enumerate().filter(|(_, value)| !value.is_nan());
        let (times, adjusted): (Vec<f64>, Vec<f64>) = observed
            .take(FIRST_VALUES)
            .map(|(position, &value)| {
                let adjusted = match kind {
                    Absent => value,
                    Additive => value - seasons[position % seasons.len()],
                    Multiplicative => value / seasons[position % seasons.len()],
                };
                ((position + 1) as f64, adjusted)
            })
            .unzip();
        let (middle, mean) = (stats::mean(&times), stats::mean(&adjusted));
        let pairs = times.iter().zip(&adjusted);
        let covariation: f64 = pairs.map(|(time, value)| (time - middle) * (value - mean)).sum();
        let variation: f64 = times.iter().map(|time| (time - middle).powi(2)).sum();
        let slope = if variation > 0.0 { covariation / variation } else { 0.0 };
        Self {
            seasons,
            harmonics: None,
            first: adjusted[0],
            mean,
            intercept: mean - slope * middle,
            slope,
        }
    }

    /// The same for a smoothed season, if it has any clear harmonic.
    pub(super) fn smoothed(&self, values: &[f64], kind: Component) -> Option<Self> {
        let (seasons, count) = smoothed(&self.seasons, kind)?;
        Some(Self { harmonics: Some(count), ..Self::new(values, kind, seasons) })
    }

    /// The level and trend one step before the first value.
    pub(super) fn level_and_trend(&self, trend: Component) -> (f64, f64) {
        match trend {
            Absent => (self.mean, 0.0),
            Additive => (self.intercept, self.slope),
            Multiplicative
                if self.intercept > 0.5 * self.first.abs() && self.slope > -self.intercept =>
            {
                (self.intercept, 1.0 + self.slope / self.intercept)
            }
            Multiplicative => (self.first, 1.0),
        }
    }
}
