//! Least squares by a rank-revealing QR factorisation.
//!
//! Columns are orthogonalised in the order given, each twice, which is as accurate as Householder's
//! method (Giraud, Langou and Rozložník, 2005). One that the earlier ones explain is dropped.
//! Pivoting by size would reveal the same rank, but could drop the intercept instead of its copy.

use nalgebra::{DMatrix, DVector};

/// A column is dropped when less than this share of its length lies outside the earlier ones.
const COLLINEAR: f64 = 1e-10;

/// The regression of a target on some columns.
pub(crate) struct LeastSquares {
    /// One for each column; zero for a dropped one.
    pub(crate) coefficients: Vec<f64>,
    /// The positions of the columns that are zero or combinations of earlier ones.
    pub(crate) dropped: Vec<usize>,
    /// One for each row; NaN for a skipped one.
    pub(crate) residuals: Vec<f64>,
    /// The number of rows that were used.
    pub(crate) observations: usize,
    /// The upper triangle `R` over the kept columns, for which `R'R = X'X`.
    pub(crate) triangle: DMatrix<f64>,
}

impl LeastSquares {
    /// Regresses `target` on columns of its length, skipping rows with a value that is not finite.
    pub(crate) fn fit(columns: &[impl AsRef<[f64]>], target: &[f64]) -> Self {
        let complete = |&row: &usize| {
            target[row].is_finite() && columns.iter().all(|column| column.as_ref()[row].is_finite())
        };
        let rows: Vec<_> = (0..target.len()).filter(complete).collect();
        let gather = |all: &[f64]| DVector::from_iterator(rows.len(), rows.iter().map(|&r| all[r]));

        let most = columns.len().min(rows.len());
        let mut triangle = DMatrix::zeros(most, most);
        let (mut basis, mut kept, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
        for (position, column) in columns.iter().enumerate() {
            let mut column = gather(column.as_ref());
            let whole = length(&column);
            let along = project_out(&basis, &mut column);
            let (rank, rest) = (basis.len(), length(&column));
            if rank < most && rest > COLLINEAR * whole {
                triangle.view_mut((0, rank), (rank, 1)).copy_from(&along);
                triangle[(rank, rank)] = rest;
                basis.push(column / rest);
                kept.push(position);
            } else {
                dropped.push(position);
            }
        }
        let triangle = triangle.resize(kept.len(), kept.len(), 0.0);

        let mut unexplained = gather(target);
        let mut solution = project_out(&basis, &mut unexplained);
        triangle.solve_upper_triangular_unchecked_mut(&mut solution);
        let mut coefficients = vec![0.0; columns.len()];
        kept.iter().zip(&solution).for_each(|(&position, &value)| coefficients[position] = value);
        let mut residuals = vec![f64::NAN; target.len()];
        rows.iter().zip(&unexplained).for_each(|(&row, &value)| residuals[row] = value);
        Self { coefficients, dropped, residuals, observations: rows.len(), triangle }
    }
}

/// `x' (X'X)⁻¹ x` for a `row` of the kept columns: the variance of its prediction over `σ²`.
pub(crate) fn leverage(triangle: &DMatrix<f64>, row: Vec<f64>) -> f64 {
    let mut row = DVector::from_vec(row);
    triangle.tr_solve_upper_triangular_unchecked_mut(&mut row);
    row.norm_squared()
}

/// The Euclidean length, without overflow in the squares.
fn length(column: &DVector<f64>) -> f64 {
    let largest = column.iter().fold(0.0, |largest, value| value.abs().max(largest));
    if largest == 0.0 { 0.0 } else { largest * (column / largest).norm() }
}

/// Removes from `column` its parts along an orthonormal `basis`, and returns their sizes.
fn project_out(basis: &[DVector<f64>], column: &mut DVector<f64>) -> DVector<f64> {
    let mut along = DVector::zeros(basis.len());
    for (position, direction) in basis.iter().enumerate().cycle().take(2 * basis.len()) {
        let size = direction.dot(column);
        column.axpy(-size, direction, 1.0);
        along[position] += size;
    }
    along
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drops_the_later_of_collinear_columns_and_skips_missing_rows() {
        let time = [1.0, 2.0, 3.0, 4.0, 5.0];
        let columns = [[1.0; 5], [0.0; 5], time.map(|t| 1e9 * t), time.map(|t| 3.0 - t)];
        let fit = LeastSquares::fit(&columns, &[1.0, 3.0, 2.0, 6.0, f64::NAN]);
        assert_eq!((&fit.dropped[..], fit.observations), (&[1, 3][..], 4));
        // By hand: the slope is 7/5, and the leverage at time 5 is 1/4 + 2.5²/5.
        assert!((fit.coefficients[0] + 0.5).abs() < 1e-12);
        assert!((fit.coefficients[2] * 1e9 - 1.4).abs() < 1e-12);
        assert!((fit.residuals[2] + 1.7).abs() < 1e-12 && fit.residuals[4].is_nan());
        assert!((leverage(&fit.triangle, vec![1.0, 5e9]) - 1.5).abs() < 1e-12);
    }

    #[test]
    fn keeps_no_more_columns_than_rows() {
        let fit = LeastSquares::fit(&[[1.0, 1.0], [1.0, 2.0], [5.0, 3.0]], &[1.0, 2.0]);
        assert_eq!(fit.dropped, [2]);
        assert_eq!(LeastSquares::fit(&[[1.0]], &[f64::NAN]).dropped, [0]);
    }
}
