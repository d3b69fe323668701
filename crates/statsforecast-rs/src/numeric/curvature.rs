//! Standard errors from the curvature of a likelihood.

use nalgebra::DMatrix;

/// The standard error of each element of `point`, at which `deviance` (minus twice the
/// log-likelihood) is least. The Hessian comes from central differences of the sizes in `steps`.
/// A parameter whose step is zero is held fixed and has none; if the rest are not identified, none has.
pub(crate) fn standard_errors(
    deviance: impl FnMut(&[f64]) -> f64,
    point: &[f64],
    steps: &[f64],
) -> Vec<Option<f64>> {
    let mut errors = vec![None; point.len()];
    if let Some(covariance) = covariance(deviance, point, steps) {
        for (row, index) in (0..point.len()).filter(|&index| steps[index] != 0.0).enumerate() {
            errors[index] = Some(covariance[(row, row)].sqrt() * steps[index].abs());
        }
    }
    errors
}

/// The covariance behind [`standard_errors`]: of the parameters that have a step, in units of it.
pub(crate) fn covariance(
    mut deviance: impl FnMut(&[f64]) -> f64,
    point: &[f64],
    steps: &[f64],
) -> Option<DMatrix<f64>> {
    let free: Vec<_> = (0..point.len()).filter(|&index| steps[index] != 0.0).collect();
    let mut moved = |first: usize, along: f64, second: usize, across: f64| {
        let mut point = point.to_vec();
        point[first] += along * steps[first];
        point[second] += across * steps[second];
        deviance(&point)
    };
    // In units of the steps, which keeps the matrix well scaled.
    let mut information = DMatrix::zeros(free.len(), free.len());
    for (row, &i) in free.iter().enumerate() {
        for (column, &j) in free[..=row].iter().enumerate() {
            let twist = moved(i, 1.0, j, 1.0) - moved(i, 1.0, j, -1.0) - moved(i, -1.0, j, 1.0)
                + moved(i, -1.0, j, -1.0);
            information[(row, column)] = twist / 8.0;
            information[(column, row)] = twist / 8.0;
        }
    }
    information.cholesky().map(|factor| factor.inverse())
}
