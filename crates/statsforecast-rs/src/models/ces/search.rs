//! Maximum likelihood. Eight sets of parameters run side by side, which gives a whole gradient, or
//! a grid of starting points, for the price of one pass.

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::CesForm;
use super::recursion::{Equations, Pair, States, instability};
use crate::numeric::bfgs::{Bfgs, diagonal};
use crate::numeric::missing::Completed;
use crate::numeric::{seasonal, stats};
use crate::{Error, Likelihood, Result};

const LANES: usize = 8;
/// A normal prior on `α₁ - 1` with a standard deviation near 0.06. Long series overrule it, while
/// a few steep points no longer set off explosive growth.
const GROWTH_PENALTY: f64 = 300.0;
pub(super) const BOUNDS: [(f64, f64); 4] = [(0.01, 1.8), (0.01, 1.9), (0.01, 1.5), (0.01, 1.5)];
/// The bounds within which neither the level nor the season grows.
const WITHOUT_GROWTH: [(f64, f64); 4] = [(1.0, 1.8), (0.01, 1.0), BOUNDS[2], (0.01, 1.0)];
/// A fit whose forecasts run away must be better by this much in AICc, which true growth is.
const RUNAWAY_PENALTY: f64 = 10.0;

/// A form with all that it needs to run.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) form: CesForm,
    /// As many as the form has names for; the rest are unused.
    pub(super) parameters: [f64; 4],
    pub(super) start: States,
}

/// A rough level and seasonal pattern at the start of the series, from which backcasting sets out.
struct Guess {
    level: f64,
    pattern: Vec<f64>,
}

impl Guess {
    fn new(values: &[f64], period: usize) -> Self {
        let complete = Completed::new(values).values;
        if period == 1 {
            let level = stats::mean(&complete[..complete.len().min(10)]);
            return Self { level, pattern: vec![0.0] };
        }
        let head = &complete[..complete.len().min(3 * period)];
        let trend = seasonal::centred_average(head, period);
        let pattern = seasonal::indices(head, &trend, period, false);
        Self { level: stats::mean(&complete[..period]), pattern }
    }
}

/// One form of the model on values of about unit size.
struct Problem<'a> {
    form: CesForm,
    values: &'a [f64],
    observed: f64,
    guess: &'a Guess,
}

struct Run<S: Simd> {
    equations: Equations<f64x8<S>>,
    plain: Pair<f64x8<S>>,
    squares: f64x8<S>,
}

impl<S: Simd> Run<S> {
    #[inline(always)]
    fn observe(&mut self, simd: S, value: f64, season: &mut Pair<f64x8<S>>) {
        let error = if value.is_nan() {
            f64x8::splat(simd, 0.0)
        } else {
            f64x8::splat(simd, value) - season[0] - self.plain[0]
        };
        self.squares += error * error;
        self.equations.step(&mut self.plain, season, error);
    }

    #[inline(always)]
    fn forwards(&mut self, simd: S, values: &[f64], seasons: &mut [Pair<f64x8<S>>]) {
        let mut season = 0;
        for &value in values {
            self.observe(simd, value, &mut seasons[season]);
            season = if season + 1 == seasons.len() { 0 } else { season + 1 };
        }
    }

    #[inline(always)]
    fn backwards(&mut self, simd: S, values: &[f64], seasons: &mut [Pair<f64x8<S>>]) {
        let mut season = values.len() % seasons.len();
        for &value in values.iter().rev() {
            season = if season == 0 { seasons.len() } else { season } - 1;
            self.observe(simd, value, &mut seasons[season]);
        }
    }
}

impl Problem<'_> {
    /// The sum of squared errors at each point. `start` receives the first point's starting states.
    fn squares(&self, points: &[[f64; 4]; LANES], start: Option<&mut States>) -> [f64; LANES] {
        dispatch!(Level::new(), simd => self.squares_in_lanes(simd, points, start))
    }

    #[inline(always)]
    fn squares_in_lanes<S: Simd>(
        &self,
        simd: S,
        points: &[[f64; 4]; LANES],
        start: Option<&mut States>,
    ) -> [f64; LANES] {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let mut parameters = [zero; 4];
        for (index, lanes) in parameters.iter_mut().enumerate() {
            *lanes = f64x8::from_slice(simd, &points.map(|point| point[index]));
        }
        // Without growth or errors, a pair is at rest when `c = l / α₀`.
        let (plain, shift, divisor) = match self.form {
            CesForm::Simple => (zero, self.guess.level, parameters[0]),
            CesForm::Full => (one * self.guess.level, 0.0, parameters[2]),
            _ => (one * self.guess.level, 0.0, one),
        };
        let mut seasons = Vec::with_capacity(self.guess.pattern.len());
        let ratio = one / divisor;
        for index in &self.guess.pattern {
            seasons.push([one * (shift + index), ratio * (shift + index)]);
        }
        let equations = Equations::new(self.form, parameters, zero, one);
        let mut run = Run { equations, plain: [plain, plain / parameters[0]], squares: zero };
        run.forwards(simd, self.values, &mut seasons);
        run.backwards(simd, self.values, &mut seasons);
        if let Some(start) = start {
            start.plain = [run.plain[0][0], run.plain[1][0]];
            start.seasons = seasons.iter().map(|pair| [pair[0][0], pair[1][0]]).collect();
        }
        run.squares = zero;
        run.forwards(simd, self.values, &mut seasons);
        run.squares.into()
    }

    /// Minus twice the log-likelihood, less a constant, with prices on growth and instability.
    fn deviances(&self, points: &[[f64; 4]; LANES]) -> [f64; LANES] {
        // Keeps an exact fit finite.
        const LEAST_VARIANCE: f64 = 1e-20;
        let squares = self.squares(points, None);
        std::array::from_fn(|lane| {
            let [alpha_0, alpha_1, beta_0, beta_1] = points[lane];
            let mut excess = instability(alpha_0, alpha_1).powi(2);
            if self.form == CesForm::Full {
                excess += instability(beta_0, beta_1).powi(2);
            }
            let variance = squares[lane] / self.observed + LEAST_VARIANCE;
            self.observed * (variance.ln() + 1e3 * excess)
                + GROWTH_PENALTY * (alpha_1 - 1.0).powi(2)
        })
    }

    /// Points a small step to either side of `centre` in each parameter.
    fn around(centre: &[f64], step: f64) -> [[f64; 4]; LANES] {
        let mut points = [[1.0; 4]; LANES];
        for (lane, point) in points.iter_mut().enumerate() {
            point[..centre.len()].copy_from_slice(centre);
            point[lane / 2] += if lane % 2 == 0 { step } else { -step };
        }
        points
    }

    fn solve(&self, bounds: &[(f64, f64); 4]) -> (Candidate, f64) {
        const STEP: f64 = 1e-6;
        const WIDE_STEP: f64 = 1e-3;
        let size = self.form.names().len();
        let beta = if self.form == CesForm::Partial { 0.1 } else { 1.1 };
        let grid = [1.03, 1.1, 1.2, 1.3, 1.4, 1.5, 1.65, 1.8].map(|real| [real, 1.0, beta, 1.0]);
        let starts = grid.into_iter().zip(self.deviances(&grid));
        let (mut parameters, centre) = starts
            .reduce(|best, start| if start.1 < best.1 { start } else { best })
            .expect("the grid is not empty");
        let nearby = self.deviances(&Self::around(&parameters, WIDE_STEP));
        let curvatures: Vec<_> = (nearby.chunks(2).take(size))
            .map(|sides| (sides[0] + sides[1] - 2.0 * centre) / WIDE_STEP.powi(2))
            .map(|curvature| curvature.abs().max(self.observed))
            .collect();
        let objective = |at: &[f64], gradient: &mut [f64]| {
            let nearby = self.deviances(&Self::around(at, STEP));
            for (slope, sides) in gradient.iter_mut().zip(nearby.chunks(2)) {
                *slope = (sides[0] - sides[1]) / (2.0 * STEP);
            }
            0.5 * (nearby[0] + nearby[1])
        };
        let search = Bfgs { tolerance: 1e-3, evaluations: 100, longest_step: 0.2 };
        search.minimize(
            objective,
            &mut parameters[..size],
            &bounds[..size],
            &mut diagonal(&curvatures),
        );
        let mut start = States::at_rest(0);
        let squares = self.squares(&[parameters; LANES], Some(&mut start))[0];
        (Candidate { form: self.form, parameters, start }, squares)
    }
}

/// Fits each of `forms`, and returns the first with the least AICc.
pub(super) fn best(values: &[f64], period: usize, forms: &[CesForm]) -> Result<Candidate> {
    let largest = values.iter().fold(0.0_f64, |most, value| most.max(value.abs()));
    let scale = if largest > 0.0 { largest } else { 1.0 };
    let end = values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1);
    let values: Vec<_> = values[..end].iter().map(|value| value / scale).collect();
    let observed = values.iter().filter(|value| !value.is_nan()).count();
    let plain = Guess::new(&values, 1);
    let seasonal = (forms != [CesForm::None]).then(|| Guess::new(&values, period));
    let fit = |form: CesForm, bounds| {
        let guess = seasonal.as_ref().filter(|_| form != CesForm::None).unwrap_or(&plain);
        let problem = Problem { form, values: &values, observed: observed as f64, guess };
        let (candidate, squares) = problem.solve(bounds);
        let fit = Likelihood::gaussian(squares + 1e-20, form.parameters(period), observed);
        squares.is_finite().then_some((candidate, fit.aicc()))
    };
    let least = |fits: &[(Candidate, f64)]| {
        let best = fits.iter().reduce(|best, fit| if fit.1 < best.1 { fit } else { best });
        best.map(|(candidate, _)| candidate.clone()).ok_or_else(|| {
            Error::Numerical("complex exponential smoothing diverged; try AutoETS".into())
        })
    };
    let mut fits: Vec<_> = forms.iter().filter_map(|&form| fit(form, &BOUNDS)).collect();
    let mut best = least(&fits)?;
    if best.strays(&values, period) {
        // These come first, to win where the series is too short for a finite AICc.
        fits.splice(..0, forms.iter().filter_map(|&form| fit(form, &WITHOUT_GROWTH)));
        for (candidate, aicc) in &mut fits {
            if candidate.strays(&values, period) {
                *aicc += RUNAWAY_PENALTY;
            }
        }
        best = least(&fits)?;
    }
    let pairs = std::iter::once(&mut best.start.plain).chain(&mut best.start.seasons);
    pairs.flatten().for_each(|state| *state *= scale);
    Ok(best)
}
