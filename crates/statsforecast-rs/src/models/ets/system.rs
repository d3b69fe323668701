//! The plain recursion: one form with all its numbers known. Every reported value comes from here,
//! and the tuned kernel is tested against it.

use super::form::Component::{Absent, Additive, Multiplicative};
use super::form::Form;
use crate::Likelihood;

// Where each number stands in a list of a system's numbers. The seasonal states come last, from
// that of the first observation on.
pub(super) const ALPHA: usize = 0;
pub(super) const BETA: usize = 1;
pub(super) const GAMMA: usize = 2;
pub(super) const PHI: usize = 3;
pub(super) const LEVEL: usize = 4;
pub(super) const TREND: usize = 5;
pub(super) const SEASONS: usize = 6;

/// The name of each number before the seasonal states, in settings, summaries and saved fits.
pub(super) const NAMES: [&str; SEASONS] =
    ["alpha", "beta", "gamma", "phi", "initial_level", "initial_trend"];

/// The value of each number in a form that lacks it.
pub(super) const NEUTRAL: [f64; SEASONS] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0];

/// Which of the numbers before the seasonal states `form` has.
pub(super) fn present(form: Form) -> [bool; SEASONS] {
    [true, form.has_trend(), form.has_season(), form.damped, true, form.has_trend()]
}

/// A form with its parameters and its states at one time.
#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) form: Form,
    pub(super) numbers: Vec<f64>,
    /// The number of sine waves that the seasonal starting states were made of, if they were.
    pub(super) harmonics: Option<usize>,
    /// The season of the next value.
    position: usize,
}

impl System {
    pub(super) fn new(form: Form, numbers: Vec<f64>) -> Self {
        Self { form, numbers, harmonics: None, position: 0 }
    }

    pub(super) fn seasons(&self) -> &[f64] {
        &self.numbers[SEASONS..]
    }

    /// The length of a season with as many free starting states as this one.
    pub(super) fn counted_period(&self) -> usize {
        self.harmonics.map_or(self.seasons().len(), |count| 2 * count + 1)
    }

    /// The seasonal state of the value `ahead` steps after the next.
    pub(super) fn season(&self, ahead: usize) -> f64 {
        match self.seasons() {
            [] => 0.0,
            seasons => seasons[(self.position + ahead) % seasons.len()],
        }
    }

    /// The same system for data multiplied by `unit`.
    pub(super) fn scaled(mut self, unit: f64) -> Self {
        self.numbers[LEVEL] *= unit;
        if self.form.trend == Additive {
            self.numbers[TREND] *= unit;
        }
        if self.form.season == Additive {
            self.numbers[SEASONS..].iter_mut().for_each(|state| *state *= unit);
        }
        self
    }

    /// Moves on one step and returns its prediction, which `residual` maps to the value less it.
    fn advance(&mut self, residual: impl FnOnce(f64) -> f64) -> f64 {
        let (numbers, seasons) = self.numbers.split_at_mut(SEASONS);
        let (level, trend) = (numbers[LEVEL], numbers[TREND]);
        let (base, carried) = match self.form.trend {
            Absent => (level, 0.0),
            Additive => (level + numbers[PHI] * trend, numbers[PHI] * trend),
            Multiplicative => {
                let growth = trend.powf(numbers[PHI]);
                (level * growth, growth)
            }
        };
        let season = seasons.get(self.position).copied().unwrap_or(0.0);
        let multiplies = self.form.season == Multiplicative;
        let prediction = if multiplies { base * season } else { base + season };
        let residual = residual(prediction);
        let (adjusted, detrended) = if multiplies && residual != 0.0 {
            (residual / season, residual / base)
        } else {
            (residual, residual)
        };
        numbers[LEVEL] = base + numbers[ALPHA] * adjusted;
        numbers[TREND] = match self.form.trend {
            Absent => 0.0,
            Additive => carried + numbers[BETA] * adjusted,
            Multiplicative if residual == 0.0 => carried,
            Multiplicative => carried + numbers[BETA] * adjusted / level,
        };
        if let Some(state) = seasons.get_mut(self.position) {
            *state += numbers[GAMMA] * detrended;
            self.position = if self.position + 1 == seasons.len() { 0 } else { self.position + 1 };
        }
        prediction
    }

    /// Takes in one value and returns its prediction. A missing one corrects nothing.
    pub(super) fn observe(&mut self, value: f64) -> f64 {
        self.advance(|prediction| if value.is_nan() { 0.0 } else { value - prediction })
    }

    /// Takes in one innovation and returns the value that it makes.
    pub(super) fn shock(&mut self, innovation: f64) -> f64 {
        let relative = self.form.relative;
        let residual =
            |prediction: f64| if relative { prediction * innovation } else { innovation };
        let prediction = self.advance(residual);
        prediction + residual(prediction)
    }

    /// The error of a prediction, on the model's own scale.
    pub(super) fn innovation(&self, value: f64, prediction: f64) -> f64 {
        (value - prediction) / if self.form.relative { prediction } else { 1.0 }
    }

    /// Whether every state is finite, and positive where it multiplies.
    pub(super) fn is_sound(&self) -> bool {
        let positive = |states: &[f64]| states.iter().all(|&state| state > 0.0);
        self.numbers.iter().all(|number| number.is_finite())
            && (self.form.trend != Multiplicative || positive(&self.numbers[LEVEL..=TREND]))
            && (self.form.season != Multiplicative || positive(self.seasons()))
    }

    /// Takes in `values`, and returns the root mean square of the innovations and their likelihood.
    pub(super) fn run(&mut self, values: &[f64], parameters: usize) -> (f64, Likelihood) {
        // Squares are summed in units of the data, so that they neither overflow nor vanish.
        let unit = if self.form.relative { 1.0 } else { magnitude(values) };
        let (mut squares, mut logs, mut count) = (0.0, 0.0, 0);
        for &value in values {
            let prediction = self.observe(value);
            if !value.is_nan() {
                squares += (self.innovation(value, prediction) / unit).powi(2);
                logs += if self.form.relative { prediction.abs().ln() } else { 0.0 };
                count += 1;
            }
        }
        let mut likelihood = Likelihood::gaussian(squares, parameters, count);
        likelihood.log_likelihood -= logs + count as f64 * unit.ln();
        (unit * (squares / count as f64).sqrt(), likelihood)
    }
}

/// The size of the largest value, or 1 if all are zero.
pub(super) fn magnitude(values: &[f64]) -> f64 {
    let largest =
        values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most });
    if largest > 0.0 { largest } else { 1.0 }
}
