//! Loess over equally spaced values.
//!
//! Without robustness weights the smoother is linear. All interior points then share one set of
//! weights and the two ends mirror each other, so the weights are worked out once and reused.

/// The most weights kept for the ends. Those of a wider window are worked out at each use.
const MOST_KEPT_WEIGHTS: usize = 1 << 21;

/// The settings of one smoother.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loess {
    /// The odd number of neighbours behind each estimate.
    pub(super) window: usize,
    /// Whether a line is fitted to them, rather than a constant.
    pub(super) linear: bool,
    /// The distance between estimates; points in between are interpolated.
    pub(super) jump: usize,
}

/// A [`Loess`] prepared for series of one length.
pub(super) struct Smoother {
    loess: Loess,
    length: usize,
    /// The number of values in a window, and the position of the middle one.
    width: usize,
    middle: usize,
    /// The weights at `middle`.
    interior: Vec<f64>,
    /// Rows of weights for the positions from -1 to `middle`; empty if they are too many.
    ends: Vec<f64>,
    scratch: Vec<f64>,
    /// The last window, backwards.
    mirrored: Vec<f64>,
}

impl Smoother {
    /// Prepares for `length` values, at least two.
    pub(super) fn new(loess: Loess, length: usize) -> Self {
        let width = loess.window.min(length);
        let middle = (width - 1) / 2;
        let (interior, ends, mirrored) = (Vec::new(), Vec::new(), Vec::new());
        let scratch = vec![0.0; width];
        let mut smoother = Self { loess, length, width, middle, interior, ends, scratch, mirrored };
        if (middle + 2).saturating_mul(width) <= MOST_KEPT_WEIGHTS {
            for position in -1..=middle as isize {
                smoother.weigh(position as f64, None);
                smoother.ends.extend(&smoother.scratch);
            }
        }
        smoother.weigh(middle as f64, None);
        smoother.interior = smoother.scratch.clone();
        smoother
    }

    /// Fills `scratch` with the weights of the estimate at `offset` from the start of its window.
    /// Returns false if no value in the window has any weight.
    fn weigh(&mut self, offset: f64, robustness: Option<&[f64]>) -> bool {
        let beyond = self.loess.window.saturating_sub(self.length) / 2;
        let reach = offset.max((self.width - 1) as f64 - offset) + beyond as f64;
        let weights = &mut self.scratch[..];
        for (weight, place) in weights.iter_mut().zip(0_i32..) {
            *weight = taper((f64::from(place) - offset).abs(), reach, |u| cube(1.0 - cube(u)));
        }
        for (weight, trust) in weights.iter_mut().zip(robustness.unwrap_or_default()) {
            *weight *= trust;
        }
        let placed = || weights.iter().zip((0_i32..).map(f64::from));
        let (total, moment) =
            placed().fold((0.0, 0.0), |sums, (w, x)| (sums.0 + w, sums.1 + w * x));
        if total <= 0.0 {
            return false;
        }
        let centre = moment / total;
        let spread = placed().map(|(w, x)| w * (x - centre) * (x - centre)).sum::<f64>() / total;
        // As in R and statsmodels, points that bunch together are not trusted with a slope.
        let sloped = self.loess.linear && spread.sqrt() > 0.001 * (self.length - 1) as f64;
        let (slope, share) = (if sloped { (offset - centre) / spread } else { 0.0 }, total.recip());
        for (weight, place) in weights.iter_mut().zip(0_i32..) {
            *weight *= share * (1.0 + slope * (f64::from(place) - centre));
        }
        true
    }

    /// The estimate at `position`, from -1 to the length; `None` if nothing near it has weight.
    fn at(&mut self, position: isize, values: &[f64], robustness: Option<&[f64]>) -> Option<f64> {
        let last_start = self.length - self.width;
        let start = (position - self.middle as isize).clamp(0, last_start as isize) as usize;
        let (window, offset) = (start..start + self.width, position - start as isize);
        if robustness.is_none() && offset == self.middle as isize {
            return Some(dot(&self.interior, &values[window]));
        }
        if robustness.is_none() && !self.ends.is_empty() {
            let (row, values) = if offset < self.middle as isize {
                (offset + 1, &values[window])
            } else {
                (self.width as isize - offset, &self.mirrored[..])
            };
            return Some(dot(&self.ends[row as usize * self.width..][..self.width], values));
        }
        let robustness = robustness.map(|all| &all[window.clone()]);
        self.weigh(offset as f64, robustness).then(|| dot(&self.scratch, &values[window]))
    }

    /// Smooths `values` into `smooth`, which has their length.
    pub(super) fn smooth(
        &mut self,
        values: &[f64],
        robustness: Option<&[f64]>,
        smooth: &mut [f64],
    ) {
        self.mirrored.clear();
        self.mirrored.extend(values.iter().rev().take(self.width));
        let (last, jump) = (self.length - 1, self.loess.jump);
        let mut done = 0..0;
        if robustness.is_none() && jump == 1 && self.width < self.length {
            let count = convolve(&self.interior, values, &mut smooth[self.middle..]);
            done = self.middle..self.middle + count;
        }
        let mut previous = 0;
        for position in (0..last).step_by(jump).chain([last]) {
            if !done.contains(&position) {
                let estimate = self.at(position as isize, values, robustness);
                smooth[position] = estimate.unwrap_or(values[position]);
            }
            for between in previous + 1..position {
                let share = (between - previous) as f64 / (position - previous) as f64;
                smooth[between] = smooth[previous] + share * (smooth[position] - smooth[previous]);
            }
            previous = position;
        }
    }

    /// Like [`smooth`](Self::smooth), with one more estimate before the values and one after.
    pub(super) fn extend(
        &mut self,
        values: &[f64],
        robustness: Option<&[f64]>,
        smooth: &mut [f64],
    ) {
        let length = self.length;
        self.smooth(values, robustness, &mut smooth[1..=length]);
        smooth[0] = self.at(-1, values, robustness).unwrap_or(smooth[1]);
        smooth[length + 1] = self.at(length as isize, values, robustness).unwrap_or(smooth[length]);
    }
}

fn cube(x: f64) -> f64 {
    x * x * x
}

/// A weight that falls from 1 to 0 as `distance` nears `reach`. The first and last thousandth are
/// flat, as in R and statsmodels.
pub(super) fn taper(distance: f64, reach: f64, shape: impl Fn(f64) -> f64) -> f64 {
    let weight = if distance <= 0.001 * reach { 1.0 } else { shape(distance / reach) };
    if distance <= 0.999 * reach { weight } else { 0.0 }
}

/// Eight running sums let the compiler use vector lanes without reordering anything.
fn dot(weights: &[f64], values: &[f64]) -> f64 {
    let ((weights, last_weights), (values, last_values)) =
        (weights.as_chunks::<8>(), values.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (weights, values) in weights.iter().zip(values) {
        (0..8).for_each(|lane| sums[lane] += weights[lane] * values[lane]);
    }
    let rest: f64 = last_weights.iter().zip(last_values).map(|(w, value)| w * value).sum();
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])) + rest
}

/// Applies symmetric `weights` to successive windows, a block at a time. Returns how many it did.
fn convolve(weights: &[f64], values: &[f64], smooth: &mut [f64]) -> usize {
    const BLOCK: usize = 16;
    let middle = weights.len() / 2;
    let spans = values.windows(weights.len() + BLOCK - 1).step_by(BLOCK);
    let count = spans.len() * BLOCK;
    for (span, smooth) in spans.zip(smooth.as_chunks_mut::<BLOCK>().0) {
        let mut sums: [f64; BLOCK] = std::array::from_fn(|i| weights[middle] * span[middle + i]);
        let pairs = span.windows(BLOCK).zip(span.windows(BLOCK).rev());
        for (weight, (early, late)) in weights[..middle].iter().zip(pairs) {
            (0..BLOCK).for_each(|lane| sums[lane] += weight * (early[lane] + late[lane]));
        }
        *smooth = sums;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_weights_equal_weights_worked_out_at_each_point() {
        for (length, window) in [(2, 3), (5, 7), (6, 7), (7, 7), (8, 7), (90, 13), (2300, 2101)] {
            let values = crate::numeric::random::normals(1, length, 1.0);
            let mut smoother = Smoother::new(Loess { window, linear: true, jump: 1 }, length);
            let (mut shared, mut apart) = (vec![0.0; length + 2], vec![0.0; length + 2]);
            smoother.extend(&values, None, &mut shared);
            smoother.extend(&values, Some(&vec![1.0; length]), &mut apart);
            assert!(shared.iter().zip(apart).all(|(a, b)| (a - b).abs() < 1e-12), "{length}");
        }
    }
}
