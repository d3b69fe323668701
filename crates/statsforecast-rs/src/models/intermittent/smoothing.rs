//! Simple exponential smoothing from the first value, and a cheap search for its weight.
//!
//! Values are measured from the first, so that a constant sequence stays exactly constant.

/// A smoothed level.
#[derive(Clone, Copy)]
pub(super) struct Smoother {
    alpha: f64,
    first: f64,
    offset: f64,
}

impl Smoother {
    #[inline]
    pub(super) fn new(alpha: f64, first: f64) -> Self {
        Self { alpha, first, offset: 0.0 }
    }

    #[inline]
    pub(super) fn push(&mut self, value: f64) {
        self.offset = (1.0 - self.alpha) * self.offset + self.alpha * (value - self.first);
    }

    #[inline]
    pub(super) fn level(&self) -> f64 {
        (self.first + self.offset).max(0.0)
    }
}

/// The weights tried at once. The best is most often a bound, which its close neighbour reveals
/// without any further search; the inner ones are the first points of a golden-section search.
const GRID: [f64; 8] = [0.1, 0.100_001, 0.1472, 0.1764, 0.2236, 0.2528, 0.299_999, 0.3];

/// Smoothing with each weight of the grid, which more values can extend.
pub(super) struct Search {
    first: f64,
    offsets: [f64; GRID.len()],
    squares: [f64; GRID.len()],
}

impl Search {
    #[inline]
    pub(super) fn new(first: f64) -> Self {
        Self { first, offsets: [0.0; GRID.len()], squares: [0.0; GRID.len()] }
    }

    #[inline]
    pub(super) fn extend(&mut self, values: impl Iterator<Item = f64>) {
        let (mut offsets, mut squares) = (self.offsets, self.squares);
        for value in values {
            let value = value - self.first;
            for lane in 0..GRID.len() {
                let error = value - offsets[lane];
                squares[lane] += error * error;
                offsets[lane] = (1.0 - GRID[lane]) * offsets[lane] + GRID[lane] * value;
            }
        }
        (self.offsets, self.squares) = (offsets, squares);
    }

    /// The weight at the minimum of the squared errors that lies downhill from the middle of the
    /// range, and the level that it gives. `values` are all that the search has been given.
    #[inline]
    pub(super) fn best(&self, values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
        let squares = &self.squares;
        let alpha = if squares[3] == squares[4] {
            0.2
        } else {
            let lane = if squares[3] < squares[4] {
                (1..4).rev().find(|&at| squares[at - 1] > squares[at]).unwrap_or(0)
            } else {
                (4..7).find(|&at| squares[at + 1] > squares[at]).unwrap_or(7)
            };
            if lane == 0 || lane == 7 {
                return (GRID[lane], (self.first + self.offsets[lane]).max(0.0));
            }
            self.refine(values.clone(), lane)
        };
        let mut smoother = Smoother::new(alpha, self.first);
        values.for_each(|value| smoother.push(value));
        (alpha, smoother.level())
    }

    /// Newton's method between the neighbours of a point of the grid, from their parabola's vertex.
    #[inline]
    fn refine(&self, values: impl Iterator<Item = f64> + Clone, lane: usize) -> f64 {
        let (mut low, middle, mut high) = (GRID[lane - 1], GRID[lane], GRID[lane + 1]);
        let fall = (self.squares[lane - 1] - self.squares[lane]) / (middle - low);
        let rise = (self.squares[lane + 1] - self.squares[lane]) / (high - middle);
        let mut alpha = 0.5 * (low + middle + (high - low) * fall / (fall + rise));
        for _ in 0..20 {
            if !(low..=high).contains(&alpha) {
                alpha = 0.5 * (low + high);
            }
            // The level with its first two derivatives, and half of those of the sum of squares.
            let [mut level, mut first, mut second, mut slope, mut curvature] = [0.0_f64; 5];
            for value in values.clone() {
                let value = value - self.first;
                let error = value - level;
                slope -= error * first;
                curvature += first * first - error * second;
                second = (1.0 - alpha) * second - 2.0 * first;
                first = (1.0 - alpha) * first + error;
                level = (1.0 - alpha) * level + alpha * value;
            }
            *(if slope > 0.0 { &mut high } else { &mut low }) = alpha;
            let step = slope / curvature.abs();
            alpha -= step;
            // Convergence is quadratic, so what is left is far smaller than this step.
            if step.abs() < 1e-4 {
                break;
            }
        }
        alpha.max(low).min(high)
    }
}

/// Runs `work` with `length` zeros, which are on the stack unless they are many.
pub(super) fn with_scratch<T>(length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    match [0.0; 256].get_mut(..length) {
        Some(scratch) => work(scratch),
        None => work(&mut vec![0.0; length]),
    }
}
