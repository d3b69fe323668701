//! The Theta equations, one step at a time.
//!
//! Values are measured from the first of the series, and the level takes in the constant part of
//! the trend term. That leaves the paper's predictions unchanged and spares them any cancellation.

/// The smoothed level, and the mean and least-squares slope of the values so far.
pub(super) type State = [f64; 3];

/// The part of the equations that depends on time but not on the values.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    alpha: f64,
    /// The share of the trend that is kept, `1 - 1/θ`.
    share: f64,
    dynamic: bool,
    /// The number of values seen.
    seen: f64,
    /// `(1 - α)^seen`, the weight left on the starting level.
    pub(super) decay: f64,
    /// `(1 - (1 - α)^(seen + 1)) / α`, the steps by which the level lags behind a trend.
    pub(super) lag: f64,
}

impl Clock {
    pub(super) fn new(alpha: f64, share: f64, dynamic: bool) -> Self {
        Self { alpha, share, dynamic, seen: 0.0, decay: 1.0, lag: 1.0 }
    }

    #[inline]
    pub(super) fn predict(&self, state: State) -> f64 {
        let intercept = if self.dynamic { intercept(state, self.seen) } else { 0.0 };
        state[0] + self.share * (self.decay * intercept + self.lag * state[2])
    }

    /// The state once `value` has been seen. Call [`tick`](Self::tick) next.
    #[inline]
    pub(super) fn absorb(&self, state: State, value: f64) -> State {
        let [level, mean, slope] = state;
        let level = level + self.alpha * (value - level);
        if !self.dynamic {
            return [level, mean, slope];
        }
        let (count, surprise) = (self.seen + 1.0, (value - mean) / (self.seen + 1.0));
        [level, mean + surprise, ((count - 2.0) * slope + 6.0 * surprise) / (count + 1.0)]
    }

    #[inline]
    pub(super) fn tick(&mut self) {
        self.seen += 1.0;
        // Subnormal numbers are slow, and by now the start is long forgotten.
        self.decay = if self.decay < 1e-100 { 0.0 } else { self.decay * (1.0 - self.alpha) };
        self.lag += self.decay;
    }

    /// Takes one step with the given error, and returns the value that results.
    #[inline]
    pub(super) fn advance(&mut self, state: &mut State, error: f64) -> f64 {
        let value = self.predict(*state) + error;
        *state = self.absorb(*state, value);
        self.tick();
        value
    }

    /// The variances of the coming values, in units of that of one error.
    pub(super) fn variances(mut self) -> impl Iterator<Item = f64> {
        let transposed = |rows: [State; 3]| [0, 1, 2].map(|column| rows.map(|row| row[column]));
        let mut covariance = [[0.0; 3]; 3];
        std::iter::repeat_with(move || {
            let variance = 1.0 + self.predict(covariance.map(|row| self.predict(row)));
            let carried = |state: State| self.absorb(state, self.predict(state));
            covariance = transposed(covariance.map(carried)).map(carried);
            let gain = self.absorb([0.0; 3], 1.0);
            for (row, weight) in covariance.iter_mut().zip(gain) {
                row.iter_mut().zip(gain).for_each(|(cell, other)| *cell += weight * other);
            }
            self.tick();
            variance
        })
    }
}

#[inline]
fn intercept([_, mean, slope]: State, seen: f64) -> f64 {
    mean - 0.5 * (seen + 1.0) * slope
}

/// The intercept and slope of the line through none of the values, the first, the first two, and
/// so on up to all of them.
pub(super) fn lines(values: &[f64]) -> Vec<(f64, f64)> {
    let (mut clock, mut state) = (Clock::new(1.0, 0.0, true), [0.0; 3]);
    let later = values.iter().map(|&value| {
        state = clock.absorb(state, value);
        clock.tick();
        (intercept(state, clock.seen), state[2])
    });
    std::iter::once((0.0, 0.0)).chain(later).collect()
}
