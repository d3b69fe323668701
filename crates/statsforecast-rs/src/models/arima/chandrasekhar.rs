//! The innovations of a complete stationary series, by the fast recursions of Morf, Sidhu and
//! Kailath (1974; see also Mélard, 1984).
//!
//! The state's covariance changes by a matrix of rank one at each step, so two vectors stand in for
//! it. The AR terms are applied to the data, which leaves vectors as long as the MA degree once
//! the AR terms have a full past to work on.

use super::number::{Number, Sums};
use super::polynomial::Arma;

/// The gains count as settled when no element of their change exceeds this. What that leaves out
/// is of the order of its square.
const SETTLED: f64 = 1e-7;

/// Room for the recursions, kept between evaluations.
pub(super) struct Recursions<N> {
    /// The covariance of the current innovation with each later AR-filtered value.
    covariances: Vec<N>,
    /// The direction in which the state's covariance changes next.
    change: Vec<N>,
    /// For each column, the predictions of its next AR-filtered values.
    states: Vec<N>,
    innovations: Vec<N>,
}

impl<N: Number> Recursions<N> {
    #[inline(always)]
    pub(super) fn new(zero: N, arma: &Arma<N>, columns: usize) -> Self {
        let size = arma.reach() + 1;
        Self {
            covariances: vec![zero; size],
            change: vec![zero; size],
            states: vec![zero; size * columns],
            innovations: vec![zero; columns],
        }
    }

    /// Adds the innovations of each column to `sums`. If `conditional`, the first values are taken
    /// as given and the shocks before them as zero; otherwise `arma` must have been solved.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        arma: &Arma<N>,
        columns: &[Vec<f64>],
        conditional: bool,
        sums: &mut Sums<N>,
    ) {
        let (p, q, length) = (arma.ar.degree(), arma.ma.degree(), columns[0].len());
        let (covariances, change) = (&mut self.covariances[..], &mut self.change[..]);
        let one = arma.ar.dense[0];
        let zero = one.like(0.0);
        self.states.fill(zero);
        let mut variance = one;
        if conditional {
            covariances[..q].copy_from_slice(&arma.ma.dense[1..]);
        } else {
            arma.first_covariances(covariances, change);
            variance = arma.variance();
        }
        let mut precision = one / variance;
        let mut settled = conditional;
        for t in if conditional { p } else { 0 }..length {
            let width = q.max(p.saturating_sub(t)).min(length - 1 - t);
            for (index, column) in columns.iter().enumerate() {
                let state = &mut self.states[index * change.len()..][..=width];
                let mut filtered = one.like(column[t]);
                for &lag in &arma.ar.lags {
                    let Some(earlier) = t.checked_sub(lag) else { break };
                    filtered += arma.ar.dense[lag] * column[earlier];
                }
                let innovation = filtered - state[0];
                self.innovations[index] = innovation;
                let weight = innovation * precision;
                for (j, &covariance) in covariances[..width].iter().enumerate() {
                    state[j] = state[j + 1] + covariance * weight;
                }
            }
            sums.add(&self.innovations, variance, precision);
            if settled {
                continue;
            }
            let change = &mut change[..=width];
            change[width] = zero;
            let share = change[0] * precision;
            variance -= share * change[0];
            precision = one / variance;
            for (j, covariance) in covariances[..width].iter_mut().enumerate() {
                let next = change[j + 1];
                change[j] = next - share * *covariance;
                *covariance -= share * next;
            }
            settled = t >= p
                && t % 8 == 0
                && change.iter().all(|element| element.first().abs() < SETTLED);
        }
    }
}
