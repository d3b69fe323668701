//! How far a series has moved, as a check on what a model makes of it.

use super::stats;

/// Errors below this share of the changes in a series are those of an exact fit.
const EXACT: f64 = 1e-5;

/// The standard deviation to assume for a model's errors: `sigma`, unless the model fits exactly.
/// A series that has moved can surprise, so it is then as if one error had been a typical change.
pub(crate) fn credible_sigma(sigma: f64, values: &[f64]) -> f64 {
    let observed = || values.iter().filter(|value| !value.is_nan());
    let changes = observed().zip(observed().skip(1)).map(|(earlier, later)| later - earlier);
    let (squares, count) = stats::sum_of_squares(changes);
    let change = (squares / count as f64).sqrt();
    if sigma < EXACT * change && change.is_finite() {
        change / (count as f64).sqrt()
    } else {
        sigma
    }
}

/// Where a forecast may go: one range of the history beyond its extremes, and further with each
/// step at twice the pace that would cross that range in the length of the history.
#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    lowest: f64,
    highest: f64,
    length: usize,
}

impl Envelope {
    /// That of a series with at least one observed value.
    pub(crate) fn of(values: &[f64]) -> Self {
        Self {
            lowest: values.iter().copied().fold(f64::INFINITY, f64::min),
            highest: values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            length: values.iter().rposition(|value| !value.is_nan()).map_or(1, |last| last + 1),
        }
    }

    /// The nearest allowed forecast to `point`, this many steps after the last observation.
    pub(crate) fn hold(&self, steps: usize, point: f64) -> f64 {
        let ranges = 1.0 + 2.0 * steps as f64 / self.length as f64;
        let room = ranges * (self.highest - self.lowest);
        point.max(self.lowest - room).min(self.highest + room)
    }
}
