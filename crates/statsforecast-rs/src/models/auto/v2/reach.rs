//! How far beyond its history a forecast may go.

/// The range of a history, and its length.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    low: f64,
    high: f64,
    count: f64,
}

impl Reach {
    pub(super) fn of(values: &[f64]) -> Self {
        Self {
            low: values.iter().copied().fold(f64::NAN, f64::min),
            high: values.iter().copied().fold(f64::NAN, f64::max),
            count: values.len() as f64,
        }
    }

    /// A straight line adds one range in as many steps as the history has. This allows four.
    fn margin(&self, step: usize) -> f64 {
        (self.high - self.low) * (1.0 + 4.0 * (step + 1) as f64 / self.count)
    }

    /// The nearest value within reach, at a step counted from 0.
    pub(super) fn hold(&self, value: f64, step: usize) -> f64 {
        value.max(self.low - self.margin(step)).min(self.high + self.margin(step))
    }

    /// The same for a bound, which may go five times as far, or any way if the series never moved.
    pub(super) fn hold_bound(&self, value: f64, step: usize) -> f64 {
        let margin = if self.high > self.low { 5.0 * self.margin(step) } else { f64::INFINITY };
        value.max(self.low - margin).min(self.high + margin)
    }

    /// Whether a value is well within reach.
    pub(super) fn is_near(&self, value: f64, step: usize) -> bool {
        let margin = 0.5 * self.margin(step);
        (self.low - margin..=self.high + margin).contains(&value)
    }
}
