//! Exact forecast variances for classes 1 to 3 of Hyndman et al. (2008, chapter 6), arranged as
//! recursions on the level and trend alone so that long seasons and horizons stay cheap.

use nalgebra::{Matrix2, Vector2};

use super::form::Component::Multiplicative;
use super::system::{ALPHA, BETA, GAMMA, LEVEL, PHI, System, TREND, magnitude};

/// The level and trend `x` predict `reading · x`, and move to `transition x + gain × residual`.
struct Dynamics {
    reading: Vector2<f64>,
    transition: Matrix2<f64>,
    gain: Vector2<f64>,
    gamma: f64,
    period: usize,
}

/// The standard deviation of each of the next values, whose point forecasts are `points`;
/// `None` if the form has no formula.
pub(super) fn standard_deviations(system: &System, sigma: f64, points: &[f64]) -> Option<Vec<f64>> {
    let (form, numbers) = (system.form, &system.numbers);
    let dynamics = Dynamics {
        reading: Vector2::new(1.0, numbers[PHI]),
        transition: Matrix2::new(1.0, numbers[PHI], 0.0, numbers[PHI]),
        gain: Vector2::new(numbers[ALPHA], numbers[BETA]),
        gamma: numbers[GAMMA],
        period: system.seasons().len().max(1),
    };
    let (noise, unit) = (sigma * sigma, magnitude(points));
    let (variances, unit) = match (form.relative, form.trend, form.season) {
        (_, Multiplicative, _) | (false, _, Multiplicative) => return None,
        (false, ..) => {
            (dynamics.linear(points.len(), |_, inherited| (1.0, 1.0 + inherited)), sigma)
        }
        (true, _, Multiplicative) => {
            let state = Vector2::new(numbers[LEVEL], numbers[TREND]) / unit;
            (dynamics.seasonal_product(system, state, noise, points.len()), unit)
        }
        (true, ..) => {
            let variances = dynamics.linear(points.len(), |step, inherited| {
                let fresh = noise * ((points[step] / unit).powi(2) + inherited);
                (fresh, fresh + inherited)
            });
            (variances, unit)
        }
    };
    Some(variances.into_iter().map(|variance| unit * variance.sqrt()).collect())
}

impl Dynamics {
    /// Classes 1 and 2. From the variance that a step inherits from earlier residuals, `at` gives
    /// the variance of its own residual and of its value.
    fn linear(&self, steps: usize, at: impl Fn(usize, f64) -> (f64, f64)) -> Vec<f64> {
        let all_but_one =
            (1..self.period).fold(Matrix2::identity(), |power, _| self.transition * power);
        let mut covariance = Matrix2::zeros();
        // Each seasonal state's variance, and its covariance with the level and trend when next read.
        let mut seasons = vec![(0.0, Vector2::zeros()); self.period];
        let variances = (0..steps).map(|step| {
            let (seasonal, shared) = &mut seasons[step % self.period];
            let inherited =
                self.reading.dot(&(covariance * self.reading + 2.0 * *shared)) + *seasonal;
            let (fresh, total) = at(step, inherited);
            covariance =
                carried(self.transition, covariance) + fresh * self.gain * self.gain.transpose();
            *seasonal += self.gamma * self.gamma * fresh;
            *shared = all_but_one * (self.transition * *shared + self.gamma * fresh * self.gain);
            total
        });
        variances.collect()
    }

    /// Class 3. For each season in turn, follows the mean and covariance of the level and trend
    /// times that season's state. An error `ε` multiplies them by `(F + Gε)(1 + γε)`, with `γ` zero
    /// in other seasons; its parts in 1, `ε` and `ε² - σ²` are uncorrelated.
    fn seasonal_product(
        &self,
        system: &System,
        state: Vector2<f64>,
        noise: f64,
        steps: usize,
    ) -> Vec<f64> {
        let feedback = self.gain * self.reading.transpose();
        let mut variances = vec![0.0; steps];
        for season in 0..self.period.min(steps) {
            let (mut mean, mut covariance) = (state * system.season(season), Matrix2::zeros());
            let mut due = season;
            for (step, variance) in variances.iter_mut().enumerate() {
                let moment = covariance + mean * mean.transpose();
                if step < due {
                    covariance =
                        carried(self.transition, covariance) + noise * carried(feedback, moment);
                    mean = self.transition * mean;
                    continue;
                }
                let read = |matrix: Matrix2<f64>| self.reading.dot(&(matrix * self.reading));
                *variance = read(covariance) + noise * read(moment);
                due += self.period;
                if due >= steps {
                    break;
                }
                let expected = self.transition + self.gamma * noise * feedback;
                covariance = carried(expected, covariance)
                    + noise * carried(feedback + self.gamma * self.transition, moment)
                    + 2.0 * (self.gamma * noise).powi(2) * carried(feedback, moment);
                mean = expected * mean;
            }
        }
        variances
    }
}

/// A second moment after the linear map `by`.
fn carried(by: Matrix2<f64>, moment: Matrix2<f64>) -> Matrix2<f64> {
    by * moment * by.transpose()
}
