//! Weighted least squares with the coefficients drawn towards a prior guess.

use nalgebra::{DMatrix, DVector};

use super::robust;

/// An error beyond this many standard deviations counts by its size, not its square (Huber, 1964).
const HUBER: f64 = 1.345;

/// Rows of features, each with a target and a weight.
pub(crate) struct Rows {
    columns: Vec<Vec<f64>>,
    targets: Vec<f64>,
    weights: Vec<f64>,
}

/// The sum of products, as far as the shorter list goes. Four sums run side by side, for speed.
pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    let count = one.len().min(other.len());
    let ((lefts, left_rest), (rights, right_rest)) =
        (one[..count].as_chunks::<4>(), other[..count].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (left, right) in lefts.iter().zip(rights) {
        for lane in 0..4 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest
}

impl Rows {
    pub(crate) fn new(width: usize, capacity: usize) -> Self {
        let list = || Vec::with_capacity(capacity);
        Self { columns: (0..width).map(|_| list()).collect(), targets: list(), weights: list() }
    }

    pub(crate) fn push(&mut self, features: &[f64], target: f64, weight: f64) {
        self.columns.iter_mut().zip(features).for_each(|(column, &feature)| column.push(feature));
        self.targets.push(target);
        self.weights.push(weight);
    }

    pub(crate) fn errors(&self, coefficients: &[f64]) -> Vec<f64> {
        less_columns(&self.targets, self.columns.iter().map(Vec::as_slice).zip(coefficients))
    }

    /// The robust posterior mean, if each coefficient is `prior` give or take `doubt`, and
    /// `overlap` rows tell as much as one independent row would.
    pub(crate) fn solve(&self, prior: &[f64], doubt: &[f64], overlap: f64) -> Vec<f64> {
        let (width, mut coefficients) = (self.columns.len(), prior.to_vec());
        // The weights change little in the second round, so its step can use the first's products.
        let mut products = None;
        for _ in 0..2 {
            let mut errors = self.errors(&coefficients);
            let noise = robust::spread(errors.iter().step_by(1 + errors.len() / 200).copied());
            if noise.is_nan() || noise == 0.0 {
                break;
            }
            let tamed =
                |(weight, error): (&f64, &f64)| weight * (HUBER * noise / error.abs()).min(1.0);
            let weights: Vec<_> = self.weights.iter().zip(&errors).map(tamed).collect();
            errors.iter_mut().zip(&weights).for_each(|(error, weight)| *error *= weight);
            let mut gram = products.get_or_insert_with(|| self.products(&weights)).clone();
            let mut moment = DVector::from_fn(width, |index, _| dot(&self.columns[index], &errors));
            for index in 0..width {
                let penalty = overlap * (noise / doubt[index]).powi(2);
                gram[(index, index)] += penalty + 1e-12 * gram[(index, index)];
                moment[index] += penalty * (prior[index] - coefficients[index]);
            }
            let Some(factor) = gram.cholesky() else { break };
            let change = factor.solve(&moment);
            if !change.iter().all(|step| step.is_finite()) {
                break;
            }
            coefficients.iter_mut().zip(&change).for_each(|(value, step)| *value += step);
        }
        coefficients
    }

    /// The lower half of the weighted products of the columns.
    fn products(&self, weights: &[f64]) -> DMatrix<f64> {
        let mut gram = DMatrix::zeros(self.columns.len(), self.columns.len());
        for (index, column) in self.columns.iter().enumerate() {
            let weighted: Vec<_> =
                column.iter().zip(weights).map(|(value, weight)| value * weight).collect();
            for (other, values) in self.columns.iter().enumerate().skip(index) {
                gram[(other, index)] = dot(&weighted, values);
            }
        }
        gram
    }
}

/// What is left of `targets` once each column has been taken away, times its coefficient.
pub(crate) fn less_columns<'a>(
    targets: &[f64],
    columns: impl Iterator<Item = (&'a [f64], &'a f64)>,
) -> Vec<f64> {
    let mut errors = targets.to_vec();
    for (column, coefficient) in columns {
        errors.iter_mut().zip(column).for_each(|(error, value)| *error -= coefficient * value);
    }
    errors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_outweigh_the_prior_where_there_are_some_and_a_wild_row_does_not() {
        let mut rows = Rows::new(2, 200);
        for row in 0..200 {
            let feature = f64::from(row % 7) - 3.0;
            let noise = if row == 6 { 500.0 } else { 0.1 * f64::from(row % 3 - 1) };
            rows.push(&[feature, 0.0], 2.0 * feature + noise, 1.0);
        }
        let solved = rows.solve(&[0.0, 0.7], &[1.0, 1.0], 1.0);
        assert!((solved[0] - 2.0).abs() < 0.01 && solved[1] == 0.7, "{solved:?}");
    }
}
