//! Least-squares estimation. Given alpha, the errors are linear in the starting level and in the
//! share of the trend, so only alpha needs a search.

use super::ThetaForm;
use super::recursion::{Clock, lines};
use crate::Likelihood;
use crate::numeric::brent;

pub(super) const ALPHA_RANGE: (f64, f64) = (0.1, 0.99);
/// Stands in for an infinite theta, which keeps the whole trend.
pub(super) const LARGEST_THETA: f64 = 1e10;

/// The parameters of one form, for values measured from the first.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) form: ThetaForm,
    pub(super) alpha: f64,
    pub(super) theta: f64,
    pub(super) level: f64,
    /// The slope of the line through the whole series; zero for a dynamic form.
    pub(super) slope: f64,
    squares: f64,
}

struct Problem<'a> {
    values: &'a [f64],
    lines: Vec<(f64, f64)>,
}

impl Problem<'_> {
    /// The best parameters for one alpha.
    fn profile(&self, form: ThetaForm, alpha: f64) -> Candidate {
        let slope = if form.is_dynamic() { 0.0 } else { self.lines[self.values.len()].1 };
        let (mut clock, mut level) = (Clock::new(alpha, 0.0, false), 0.0);
        // Products of the plain smoothing error (e), the start's weight (s) and the trend term (t).
        let [mut ee, mut es, mut et, mut ss, mut st, mut tt] = [0.0; 6];
        for (position, (value, &line)) in self.values.iter().zip(&self.lines).enumerate() {
            let line = if form.is_dynamic() { line } else { (0.0, slope) };
            let (error, start) = (value - level, clock.decay);
            let trend = start * line.0 + clock.lag * line.1;
            if position >= form.warm_up() {
                ee += error * error;
                es += error * start;
                et += error * trend;
                ss += start * start;
                st += start * trend;
                tt += trend * trend;
            }
            level += alpha * error;
            clock.tick();
        }
        let (along, spread) = (et - es * st / ss, tt - st * st / ss);
        let share = if form.is_optimized() && spread > 0.0 {
            (along / spread).clamp(0.0, 1.0)
        } else {
            0.5
        };
        let squares = ee - es * es / ss - share * (2.0 * along - share * spread);
        Candidate {
            form,
            alpha,
            theta: (1.0 - share).recip().min(LARGEST_THETA),
            level: (es - share * st) / ss,
            slope,
            // Below this the sum is rounding error, and exact fits should tie.
            squares: squares.max(1e-13 * ee),
        }
    }

    fn solve(&self, form: ThetaForm) -> Candidate {
        const GRID: [f64; 6] = [ALPHA_RANGE.0, 0.25, 0.4, 0.6, 0.8, ALPHA_RANGE.1];
        const TOLERANCE: f64 = 1e-5;
        let at = |alpha: f64| self.profile(form, alpha);
        let coarse = GRID.map(at).into_iter().enumerate();
        let (index, best) = coarse
            .min_by(|a, b| a.1.squares.total_cmp(&b.1.squares))
            .expect("the grid is not empty");
        let (low, high) = (GRID[index.saturating_sub(1)], GRID[(index + 1).min(GRID.len() - 1)]);
        let inside = best.alpha.clamp(low + TOLERANCE, high - TOLERANCE);
        if inside != best.alpha && at(inside).squares >= best.squares {
            return best;
        }
        let refined = at(brent::minimize(|alpha| at(alpha).squares, low, high, TOLERANCE));
        if refined.squares < best.squares { refined } else { best }
    }
}

/// Fits `only` that form, or else all four, and returns the one with the least AICc.
pub(super) fn best(values: &[f64], only: Option<ThetaForm>) -> Candidate {
    let problem = Problem { values, lines: lines(values) };
    if let Some(form) = only {
        return problem.solve(form);
    }
    let aicc = |candidate: &Candidate| {
        // Forms that skip the first errors are compared by their mean squared error.
        let (count, form) = (values.len(), candidate.form);
        let squares = candidate.squares * count as f64 / (count - form.warm_up()) as f64;
        Likelihood::gaussian(squares, form.parameters(), count).aicc()
    };
    let all = ThetaForm::ALL.map(|form| problem.solve(form)).into_iter();
    all.reduce(|best, next| if aicc(&next) < aicc(&best) { next } else { best })
        .expect("there are four forms")
}
