//! The level of a series at every time, smoothed over 1, 3, 9 and more values.

use crate::numeric::ridge::dot;

pub(super) const MOST_LEVELS: usize = 7;

pub(super) fn span(level: usize) -> f64 {
    3_f64.powi(level as i32)
}

pub(super) struct Levels {
    /// The number of levels in use.
    pub(super) depth: usize,
    at: Vec<[f64; MOST_LEVELS]>,
}

impl Levels {
    pub(super) fn new(values: &[f64], depth: usize) -> Self {
        let spans: [f64; MOST_LEVELS] = std::array::from_fn(span);
        let (mut current, mut at) = ([0.0; MOST_LEVELS], Vec::with_capacity(values.len()));
        for (time, value) in values.iter().enumerate() {
            for (level, span) in current.iter_mut().zip(spans) {
                *level += (value - *level) / span.min((time + 1) as f64);
            }
            at.push(current);
        }
        Self { depth, at }
    }

    /// The slowest level at an origin, and the `steps` from it to each quicker one.
    pub(super) fn at(&self, origin: usize, steps: &mut [f64]) -> f64 {
        let levels = &self.at[origin][..self.depth];
        for (step, pair) in steps.iter_mut().zip(levels.windows(2)) {
            *step = pair[0] - pair[1];
        }
        levels[self.depth - 1]
    }

    /// The level that is foreseen from an origin, if each of those steps has this `persistence`.
    pub(super) fn ahead(&self, origin: usize, persistence: &[f64]) -> f64 {
        let mut steps = [0.0; MOST_LEVELS];
        self.at(origin, &mut steps) + dot(&steps, persistence)
    }
}
