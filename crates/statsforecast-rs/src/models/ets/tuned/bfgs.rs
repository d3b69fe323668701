//! A quasi-Newton minimiser (BFGS) that is driven from outside, so that several can share a pass
//! over the data. The first [`BOUNDED`] variables lie in a box.
#![allow(clippy::needless_range_loop, reason = "indices follow the matrix formulas, and unroll")]

pub(super) const BOUNDED: usize = 4;

/// Nearly every search has this many variables, so it gets a copy with its loops unrolled.
const USUAL_SIZE: usize = 6;
const MOST_EVALUATIONS: usize = 1000;
/// The share of the promised decrease that a step must deliver (Armijo's rule).
const SUFFICIENT: f64 = 1e-4;

pub(super) struct Bfgs {
    size: usize,
    bounds: [(f64, f64); BOUNDED],
    /// 1 for a variable held on its lower bound, -1 on its upper bound, and 0 if it is free.
    held: [f64; BOUNDED],
    tolerance: f64,
    /// Holds the [`Parts`].
    storage: Vec<f64>,
    value: f64,
    /// The derivative along the direction, and the share of the direction that is on trial.
    slope: f64,
    length: f64,
    evaluations: usize,
}

struct Parts<'a> {
    /// The best point so far, and the gradient there.
    point: &'a mut [f64],
    gradient: &'a mut [f64],
    /// The point on trial, and the gradient there.
    trial: &'a mut [f64],
    incoming: &'a mut [f64],
    direction: &'a mut [f64],
    scratch: &'a mut [f64],
    /// The inverse Hessian.
    inverse: &'a mut [f64],
}

impl<'a> Parts<'a> {
    #[inline(always)]
    fn of(storage: &'a mut [f64], size: usize) -> Self {
        let (point, rest) = storage[..size * (6 + size)].split_at_mut(size);
        let (gradient, rest) = rest.split_at_mut(size);
        let (trial, rest) = rest.split_at_mut(size);
        let (incoming, rest) = rest.split_at_mut(size);
        let (direction, rest) = rest.split_at_mut(size);
        let (scratch, inverse) = rest.split_at_mut(size);
        Self { point, gradient, trial, incoming, direction, scratch, inverse }
    }
}

/// What the minimiser made of an evaluation.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) accepted: bool,
    pub(super) finished: bool,
}

impl Bfgs {
    /// A search that ends when it neither gains nor expects to gain `tolerance`.
    pub(super) fn new(size: usize, bounds: [(f64, f64); BOUNDED], tolerance: f64) -> Self {
        Self {
            size,
            bounds,
            held: [0.0; BOUNDED],
            tolerance,
            storage: vec![0.0; size * (6 + size)],
            value: f64::INFINITY,
            slope: 0.0,
            length: 0.0,
            evaluations: 0,
        }
    }

    /// The least value so far; infinite until the first is reported.
    pub(super) fn value(&self) -> f64 {
        self.value
    }

    /// Where that value was found.
    pub(super) fn point(&self) -> &[f64] {
        &self.storage[..self.size]
    }

    /// The point to evaluate next, and the place for the gradient there.
    #[inline(always)]
    pub(super) fn trial(&mut self) -> (&mut [f64], &mut [f64]) {
        self.storage[2 * self.size..4 * self.size].split_at_mut(self.size)
    }

    /// Sets the diagonal of the first inverse Hessian. A variable with zero there never moves.
    pub(super) fn set_scales(&mut self, scale: impl Fn(usize) -> f64) {
        let inverse = Parts::of(&mut self.storage, self.size).inverse;
        for index in 0..self.size {
            inverse[index * (self.size + 1)] = scale(index);
        }
    }

    /// Takes the value at the trial point, whose gradient is in place, and picks the next point.
    pub(super) fn report(&mut self, value: f64) -> Verdict {
        match self.size {
            USUAL_SIZE => self.step(value, USUAL_SIZE),
            size => self.step(value, size),
        }
    }

    #[inline(always)]
    fn step(&mut self, value: f64, size: usize) -> Verdict {
        let mut parts = Parts::of(&mut self.storage, size);
        let (gain, promised) = (self.value - value, -self.length * self.slope);
        let accepted = gain >= SUFFICIENT * promised;
        let goes_on = if accepted {
            if self.value.is_finite() {
                parts.learn(promised);
            }
            for index in 0..size {
                (parts.point[index], parts.gradient[index]) =
                    (parts.trial[index], parts.incoming[index]);
            }
            (self.value, self.length) = (value, 1.0);
            self.slope = parts.aim(&self.bounds, &mut self.held);
            self.slope < 0.0 && (-self.slope > self.tolerance || gain > self.tolerance)
        } else {
            // The least point of the parabola through what is known, within safe limits.
            self.length *= (0.5 * promised / (promised - gain)).clamp(0.1, 0.5);
            promised > 0.01 * self.tolerance
        };
        for index in 0..size {
            parts.trial[index] = parts.point[index] + self.length * parts.direction[index];
        }
        for index in 0..BOUNDED {
            parts.trial[index] = clamp(parts.trial[index], self.bounds[index]);
        }
        self.evaluations += 1;
        Verdict { accepted, finished: !goes_on || self.evaluations >= MOST_EVALUATIONS }
    }
}

impl Parts<'_> {
    /// Updates the inverse Hessian with the step from the best point to the trial point.
    #[inline(always)]
    fn learn(&mut self, promised: f64) {
        let Parts {
            point,
            gradient: change,
            trial,
            incoming,
            direction: step,
            scratch: image,
            inverse,
        } = self;
        let size = point.len();
        for index in 0..size {
            step[index] = trial[index] - point[index];
            change[index] = incoming[index] - change[index];
        }
        let curvature = dot(step, change);
        multiply(inverse, change, image);
        let (along, across) = if curvature > 0.05 * promised {
            let reciprocal = 1.0 / curvature;
            ((1.0 + dot(change, image) * reciprocal) * reciprocal, -reciprocal)
        } else {
            // The function is flat or concave this way, so the next step may be much longer.
            (3.0 / promised, 0.0)
        };
        for row in 0..size {
            let (of_step, of_image) = (along * step[row] + across * image[row], across * step[row]);
            let entries = &mut inverse[row * size..][..size];
            for column in 0..size {
                entries[column] += of_step * step[column] + of_image * image[column];
            }
        }
    }

    /// Sets the direction to the least point of the quadratic model within the box, and returns the
    /// slope along it. The set of held variables changes by one at a time, the first that is wrong
    /// (Murty, 1974); it is usually right from the last step.
    #[inline(always)]
    fn aim(&mut self, bounds: &[(f64, f64); BOUNDED], held: &mut [f64; BOUNDED]) -> f64 {
        let Parts { point, gradient, direction, scratch: uphill, inverse, .. } = self;
        let size = point.len();
        multiply(inverse, gradient, uphill);
        let mut room = *bounds;
        for index in 0..BOUNDED {
            room[index] = (bounds[index].0 - point[index], bounds[index].1 - point[index]);
        }
        for _ in 0..4 * BOUNDED {
            let multipliers = multipliers(inverse, uphill, &room, held);
            for index in 0..size {
                direction[index] = -uphill[index];
                for row in 0..BOUNDED {
                    direction[index] += multipliers[row] * inverse[row * size + index];
                }
            }
            let mut settled = true;
            for index in 0..BOUNDED {
                let right = match held[index] {
                    0.0 => {
                        f64::from(direction[index] < room[index].0)
                            - f64::from(direction[index] > room[index].1)
                    }
                    side if side * multipliers[index] < 0.0 => 0.0,
                    side => side,
                };
                if right != held[index] {
                    (held[index], settled) = (right, false);
                    break;
                }
            }
            if settled {
                break;
            }
        }
        for index in 0..BOUNDED {
            direction[index] = clamp(direction[index], room[index]);
        }
        dot(gradient, direction)
    }
}

/// The Lagrange multipliers that put each held variable on its bound, by Gauss-Jordan elimination.
#[inline(always)]
fn multipliers(
    inverse: &[f64],
    uphill: &[f64],
    room: &[(f64, f64); BOUNDED],
    held: &[f64; BOUNDED],
) -> [f64; BOUNDED] {
    let (mut matrix, mut wanted, mut reciprocals) =
        ([[0.0; BOUNDED]; BOUNDED], [0.0; BOUNDED], [0.0; BOUNDED]);
    for row in 0..BOUNDED {
        wanted[row] = uphill[row] + if held[row] > 0.0 { room[row].0 } else { room[row].1 };
        for column in 0..BOUNDED {
            matrix[row][column] = inverse[row * uphill.len() + column];
        }
    }
    for pivot in 0..BOUNDED {
        if held[pivot] == 0.0 || matrix[pivot][pivot] <= 0.0 {
            continue;
        }
        reciprocals[pivot] = 1.0 / matrix[pivot][pivot];
        for row in 0..BOUNDED {
            if row != pivot {
                let factor = matrix[row][pivot] * reciprocals[pivot];
                wanted[row] -= factor * wanted[pivot];
                for column in 0..BOUNDED {
                    matrix[row][column] -= factor * matrix[pivot][column];
                }
            }
        }
    }
    for row in 0..BOUNDED {
        wanted[row] *= reciprocals[row];
    }
    wanted
}

#[inline(always)]
fn clamp(value: f64, (low, high): (f64, f64)) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}

#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut sum = 0.0;
    for index in 0..left.len() {
        sum += left[index] * right[index];
    }
    sum
}

/// Writes a symmetric matrix times a vector to `product`.
#[inline(always)]
fn multiply(matrix: &[f64], vector: &[f64], product: &mut [f64]) {
    let size = vector.len();
    for column in 0..size {
        product[column] = vector[0] * matrix[column];
    }
    for row in 1..size {
        let entries = &matrix[row * size..][..size];
        for column in 0..size {
            product[column] += vector[row] * entries[column];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_least_point_of_a_curved_valley_on_a_bound() {
        // Rosenbrock's function of variables 0 and 4, cut off at 0.5, where y = x² is best.
        let mut search = Bfgs::new(5, [(-2.0, 0.5), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0)], 1e-14);
        search.trial().0.copy_from_slice(&[-1.2, 0.0, 0.0, 0.0, 1.0]);
        search.set_scales(|index| if index % 4 == 0 { 1e-3 } else { 0.0 });
        loop {
            let (point, gradient) = search.trial();
            let (x, rise) = (point[0], point[4] - point[0] * point[0]);
            (gradient[0], gradient[4]) = (2.0 * (x - 1.0) - 400.0 * x * rise, 200.0 * rise);
            if search.report((1.0 - x).powi(2) + 100.0 * rise * rise).finished {
                break;
            }
        }
        assert!((search.point()[0] - 0.5).abs() < 1e-12 && (search.point()[4] - 0.25).abs() < 1e-8);
        assert!(search.evaluations < 80, "{} evaluations", search.evaluations);
    }
}
