//! The equations of complex exponential smoothing, for one set of parameters or several in lanes.

use std::ops::{Add, Mul, Sub};

use super::CesForm;

/// A number, or several side by side.
pub(super) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Lanes for T {}

/// A level and its hidden companion.
pub(super) type Pair<T> = [T; 2];

/// How one pair moves on.
#[derive(Clone, Copy)]
struct Transition<T> {
    growth: T,
    memory: T,
    gains: Pair<T>,
}

impl<T: Lanes> Transition<T> {
    #[inline(always)]
    fn complex(real: T, imaginary: T, one: T) -> Self {
        let gains = [real - imaginary, real + imaginary];
        Self { growth: imaginary - one, memory: one - real, gains }
    }

    #[inline(always)]
    fn apply(&self, [level, hidden]: Pair<T>, error: T) -> Pair<T> {
        [
            level + self.growth * hidden + self.gains[0] * error,
            level + self.memory * hidden + self.gains[1] * error,
        ]
    }
}

/// Every form as a pair at lag one plus a pair for each season. The part that a form lacks starts
/// at zero and has no gains, so it stays there.
#[derive(Clone, Copy)]
pub(super) struct Equations<T> {
    plain: Transition<T>,
    seasonal: Transition<T>,
}

impl<T: Lanes> Equations<T> {
    #[inline(always)]
    pub(super) fn new(form: CesForm, parameters: [T; 4], zero: T, one: T) -> Self {
        let [alpha_0, alpha_1, beta_0, beta_1] = parameters;
        let first = Transition::complex(alpha_0, alpha_1, one);
        let still = Transition { growth: zero, memory: zero, gains: [zero; 2] };
        let (plain, seasonal) = match form {
            CesForm::Simple => (still, first),
            CesForm::Partial => (first, Transition { gains: [beta_0, zero], ..still }),
            CesForm::Full => (first, Transition::complex(beta_0, beta_1, one)),
            CesForm::None | CesForm::Automatic => (first, still),
        };
        Self { plain, seasonal }
    }

    /// Moves the plain pair and that of the current season on by one step.
    #[inline(always)]
    pub(super) fn step(&self, plain: &mut Pair<T>, season: &mut Pair<T>, error: T) {
        *plain = self.plain.apply(*plain, error);
        *season = self.seasonal.apply(*season, error);
    }
}

/// The states before some step. A form without a season has one seasonal pair, of zeros.
#[derive(Clone)]
pub(super) struct States {
    pub(super) plain: Pair<f64>,
    pub(super) seasons: Vec<Pair<f64>>,
    /// The season of the next step.
    pub(super) next: usize,
}

impl States {
    pub(super) fn at_rest(period: usize) -> Self {
        Self { plain: [0.0; 2], seasons: vec![[0.0; 2]; period], next: 0 }
    }

    #[inline]
    pub(super) fn prediction(&self) -> f64 {
        self.plain[0] + self.seasons[self.next][0]
    }

    /// Takes one step with the given error, and returns the value that results.
    #[inline]
    pub(super) fn advance(&mut self, equations: &Equations<f64>, error: f64) -> f64 {
        let value = self.prediction() + error;
        equations.step(&mut self.plain, &mut self.seasons[self.next], error);
        self.next = if self.next + 1 == self.seasons.len() { 0 } else { self.next + 1 };
        value
    }
}

/// How far a complex parameter lies outside the region in which old errors fade; zero within it.
/// These are Jury's conditions on the trace and determinant of the pair's discount matrix.
#[inline]
pub(super) fn instability(real: f64, imaginary: f64) -> f64 {
    let trace = 2.0 - 2.0 * real + imaginary;
    let determinant =
        (1.0 - real + imaginary) * (1.0 - real) - (imaginary - 1.0) * (1.0 - real - imaginary);
    (determinant - 1.0).max(trace.abs() - 1.0 - determinant).max(0.0)
}
