//! Weighted least squares with the coefficients drawn towards a prior guess.

use nalgebra::{DMatrix, DVector};

use super::robust;

/// An error beyond this many standard deviations counts by its size, not its square (Huber, 1964).
const HUBER: f64 = 1.345;

/// Rows of features, each with a target and a weight.
pub(crate) struct Rows {
    width: usize,
    features: Vec<f64>,
    targets: Vec<f64>,
    weights: Vec<f64>,
}

pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(left, right)| left * right).sum()
}

impl Rows {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, features: Vec::new(), targets: Vec::new(), weights: Vec::new() }
    }

    pub(crate) fn push(&mut self, features: &[f64], target: f64, weight: f64) {
        self.features.extend(&features[..self.width]);
        self.targets.push(target);
        self.weights.push(weight);
    }

    fn features(&self) -> impl Iterator<Item = &[f64]> {
        self.features.chunks_exact(self.width)
    }

    pub(crate) fn errors(&self, coefficients: &[f64]) -> Vec<f64> {
        let pairs = self.features().zip(&self.targets);
        pairs.map(|(features, target)| target - dot(features, coefficients)).collect()
    }

    /// The robust posterior mean, if each coefficient is `prior` give or take `doubt`, and
    /// `overlap` rows tell as much as one independent row would.
    pub(crate) fn solve(&self, prior: &[f64], doubt: &[f64], overlap: f64) -> Vec<f64> {
        let mut coefficients = prior.to_vec();
        for _ in 0..2 {
            let errors = self.errors(&coefficients);
            let noise = robust::spread(errors.iter().copied());
            if noise.is_nan() || noise == 0.0 {
                break;
            }
            let mut gram = DMatrix::<f64>::zeros(self.width, self.width);
            let mut moment = DVector::<f64>::zeros(self.width);
            for ((features, error), weight) in self.features().zip(errors).zip(&self.weights) {
                let weight = weight * (HUBER * noise / error.abs()).min(1.0);
                let columns = gram.as_mut_slice().chunks_exact_mut(self.width);
                for (index, column) in columns.enumerate() {
                    let weighted: f64 = weight * features[index];
                    moment[index] += weighted * error;
                    for (cell, feature) in column[index..].iter_mut().zip(&features[index..]) {
                        *cell += weighted * feature;
                    }
                }
            }
            for index in 0..self.width {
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_outweigh_the_prior_where_there_are_some_and_a_wild_row_does_not() {
        let mut rows = Rows::new(2);
        for row in 0..200 {
            let feature = f64::from(row % 7) - 3.0;
            let noise = if row == 6 { 500.0 } else { 0.1 * f64::from(row % 3 - 1) };
            rows.push(&[feature, 0.0], 2.0 * feature + noise, 1.0);
        }
        let solved = rows.solve(&[0.0, 0.7], &[1.0, 1.0], 1.0);
        assert!((solved[0] - 2.0).abs() < 0.01 && solved[1] == 0.7, "{solved:?}");
    }
}
