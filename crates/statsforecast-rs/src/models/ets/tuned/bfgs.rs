//! A quasi-Newton minimiser (BFGS) that is driven from outside, so that several can share a pass
//! over the data. The first [`BOUNDED`] variables lie in a box.

pub(super) const BOUNDED: usize = 4;

/// The variables are stored in whole blocks of this size, which compile to vector instructions.
const BLOCK: usize = 8;
type Block = [f64; BLOCK];

const MOST_EVALUATIONS: usize = 600;
/// The share of the promised decrease that a step must deliver (Armijo's rule).
const SUFFICIENT: f64 = 1e-4;

pub(super) struct Bfgs {
    size: usize,
    bounds: [(f64, f64); BOUNDED],
    tolerance: f64,
    /// The best point so far, with its gradient, and then the direction, the point on trial, two
    /// scratch vectors and the rows of the inverse Hessian.
    storage: Vec<Block>,
    value: f64,
    /// The derivative along the direction, and the share of it that is on trial.
    slope: f64,
    length: f64,
    evaluations: usize,
}

struct Parts<'a> {
    point: &'a mut [Block],
    gradient: &'a mut [Block],
    direction: &'a mut [Block],
    trial: &'a mut [Block],
    incoming: &'a mut [Block],
    scratch: &'a mut [Block],
    inverse: &'a mut [Block],
}

/// What the minimiser made of an evaluation.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) accepted: bool,
    pub(super) finished: bool,
}

impl Bfgs {
    pub(super) fn new(size: usize, bounds: [(f64, f64); BOUNDED], tolerance: f64) -> Self {
        let storage = vec![[0.0; BLOCK]; size.div_ceil(BLOCK) * (6 + size)];
        Self {
            size,
            bounds,
            tolerance,
            storage,
            value: f64::INFINITY,
            slope: 0.0,
            length: 0.0,
            evaluations: 0,
        }
    }

    #[inline(always)]
    fn parts(&mut self) -> Parts<'_> {
        let blocks = self.size.div_ceil(BLOCK);
        let (point, rest) = self.storage.split_at_mut(blocks);
        let (gradient, rest) = rest.split_at_mut(blocks);
        let (direction, rest) = rest.split_at_mut(blocks);
        let (trial, rest) = rest.split_at_mut(blocks);
        let (incoming, rest) = rest.split_at_mut(blocks);
        let (scratch, inverse) = rest.split_at_mut(blocks);
        Parts { point, gradient, direction, trial, incoming, scratch, inverse }
    }

    /// The least value so far; infinite until the first is reported.
    pub(super) fn value(&self) -> f64 {
        self.value
    }

    /// Where that value was found.
    pub(super) fn point(&self) -> &[f64] {
        &self.storage.as_flattened()[..self.size]
    }

    /// The point to evaluate next, and the place for the gradient there.
    #[inline(always)]
    pub(super) fn trial(&mut self) -> (&mut [f64], &mut [f64]) {
        let size = self.size;
        let Parts { trial, incoming, .. } = self.parts();
        (&mut trial.as_flattened_mut()[..size], &mut incoming.as_flattened_mut()[..size])
    }

    /// Sets the diagonal of the first inverse Hessian. A variable with zero there never moves.
    pub(super) fn set_scales(&mut self, scale: impl Fn(usize) -> f64) {
        let blocks = self.size.div_ceil(BLOCK);
        for (index, row) in self.parts().inverse.chunks_mut(blocks).enumerate() {
            row.as_flattened_mut()[index] = scale(index);
        }
    }

    /// Takes the value at the trial point, whose gradient is in place, and picks the next one.
    #[inline(always)]
    pub(super) fn report(&mut self, value: f64) -> Verdict {
        self.evaluations += 1;
        let gain = self.value - value;
        let accepted = gain >= -SUFFICIENT * self.length * self.slope;
        let finished = if accepted {
            if self.value.is_finite() {
                self.learn();
            }
            let Parts { point, gradient, trial, incoming, .. } = self.parts();
            for block in 0..point.len() {
                (point[block], gradient[block]) = (trial[block], incoming[block]);
            }
            (self.value, self.length) = (value, 1.0);
            self.slope = self.aim();
            let descends = self.slope < 0.0;
            !descends || (-self.slope < self.tolerance && gain < self.tolerance)
        } else {
            // The least point of the parabola through what is known, within safe limits.
            let promised = -self.length * self.slope;
            self.length *= (0.5 * promised / (promised - gain)).clamp(0.1, 0.5);
            let worthwhile = promised > 0.01 * self.tolerance;
            !worthwhile
        };
        let (length, bounds) = (self.length, self.bounds);
        let Parts { point, direction, trial, .. } = self.parts();
        for block in 0..point.len() {
            trial[block] = add_scaled(point[block], length, direction[block]);
        }
        for (variable, (low, high)) in trial[0].iter_mut().zip(bounds) {
            *variable = clamp(*variable, low, high);
        }
        Verdict { accepted, finished: finished || self.evaluations >= MOST_EVALUATIONS }
    }

    /// Updates the inverse Hessian with the step from the best point to the trial point.
    #[inline(always)]
    fn learn(&mut self) {
        let promised = -self.length * self.slope;
        let Parts {
            point,
            gradient: change,
            direction: step,
            trial,
            incoming,
            scratch: image,
            inverse,
        } = self.parts();
        let blocks = point.len();
        for block in 0..blocks {
            step[block] = add_scaled(trial[block], -1.0, point[block]);
            change[block] = add_scaled(incoming[block], -1.0, change[block]);
        }
        let curvature = dot(step, change);
        multiply(inverse, change, 1.0, image);
        let (along, across) = if curvature > 0.05 * promised {
            ((1.0 + dot(change, image) / curvature) / curvature, -1.0 / curvature)
        } else {
            // The function is flat or concave this way, so the next step may be much longer.
            (3.0 / promised, 0.0)
        };
        let factors = step.as_flattened().iter().zip(image.as_flattened());
        for (row, (&own_step, &own_image)) in inverse.chunks_exact_mut(blocks).zip(factors) {
            let (of_step, of_image) = (along * own_step + across * own_image, across * own_step);
            for ((entry, &step), &image) in row.iter_mut().zip(&*step).zip(&*image) {
                *entry = add_scaled(add_scaled(*entry, of_step, step), of_image, image);
            }
        }
    }

    /// Sets the direction to the least point of the quadratic model within the box, and returns the
    /// slope along it. The bounds' multipliers are found one at a time (Hildreth, 1957).
    #[inline(always)]
    fn aim(&mut self) -> f64 {
        let bounds = self.bounds;
        let Parts { point, gradient, direction, inverse, .. } = self.parts();
        let blocks = point.len();
        multiply(inverse, gradient, -1.0, direction);
        let mut target: [f64; BOUNDED] =
            std::array::from_fn(|index| point[0][index] + direction[0][index]);
        let mut multipliers = [0.0; BOUNDED];
        for _ in 0..50 {
            let mut settled = true;
            for (index, (low, high)) in bounds.into_iter().enumerate() {
                let row = &inverse[index * blocks];
                if row[index] <= 0.0 {
                    continue;
                }
                let released = target[index] - row[index] * multipliers[index];
                let shift = clamp(released, low, high) - target[index];
                if shift.abs() > 1e-10 {
                    let change = shift / row[index];
                    multipliers[index] += change;
                    target = std::array::from_fn(|other| target[other] + change * row[other]);
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
        for (row, multiplier) in inverse.chunks_exact(blocks).zip(multipliers) {
            for (direction, &entry) in direction.iter_mut().zip(row) {
                *direction = add_scaled(*direction, multiplier, entry);
            }
        }
        for (index, (low, high)) in bounds.into_iter().enumerate() {
            direction[0][index] =
                clamp(direction[0][index], low - point[0][index], high - point[0][index]);
        }
        dot(gradient, direction)
    }
}

#[inline(always)]
fn clamp(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}

#[inline(always)]
fn add_scaled(mut sum: Block, scale: f64, term: Block) -> Block {
    for index in 0..BLOCK {
        sum[index] += scale * term[index];
    }
    sum
}

#[inline(always)]
fn dot(left: &[Block], right: &[Block]) -> f64 {
    let mut sums = [0.0; BLOCK];
    for (left, right) in left.iter().zip(right) {
        for index in 0..BLOCK {
            sums[index] += left[index] * right[index];
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// Writes `scale` times a symmetric matrix times a vector to `product`.
#[inline(always)]
fn multiply(matrix: &[Block], vector: &[Block], scale: f64, product: &mut [Block]) {
    for (block, product) in product.iter_mut().enumerate() {
        let mut sum = [0.0; BLOCK];
        for (row, &element) in matrix.chunks_exact(vector.len()).zip(vector.as_flattened()) {
            sum = add_scaled(sum, element, row[block]);
        }
        *product = add_scaled([0.0; BLOCK], scale, sum);
    }
}
