//! Heuristic starting states (Hyndman et al. 2008, section 2.6.1).

use super::form::Component::{self, Absent, Additive, Multiplicative};
use crate::numeric::missing::Completed;
use crate::numeric::{seasonal, stats};

/// The number of values from which the level and trend are taken.
const FIRST_VALUES: usize = 10;

/// Starting states for one kind of season, and any kind of trend.
pub(super) struct Start {
    pub(super) seasons: Vec<f64>,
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
        Self { seasons, first: adjusted[0], mean, intercept: mean - slope * middle, slope }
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
