//! The forecast of one series by one model.

use tsframe::Distribution;

/// A point and, where the model has one, a distribution for each step ahead.
#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    points: Vec<f64>,
    distributions: Option<Vec<Distribution>>,
}

impl Forecast {
    /// Points that come with no measure of uncertainty.
    pub fn from_points(points: Vec<f64>) -> Self {
        Self { points, distributions: None }
    }

    /// Adds a distribution for each step.
    #[must_use]
    pub fn with_distributions(self, distributions: Vec<Distribution>) -> Self {
        Self { distributions: Some(distributions), ..self }
    }

    /// Points with normal errors, where `sd` maps a step, counted from 0, to its standard
    /// deviation. If that is unknown (NaN) at any step, the forecast has no distributions.
    pub fn normal(points: Vec<f64>, mut sd: impl FnMut(usize) -> f64) -> Self {
        let distributions = (points.iter().enumerate())
            .map(|(step, &point)| {
                Some(sd(step)).filter(|sd| !sd.is_nan()).map(|sd| Distribution::normal(point, sd))
            })
            .collect();
        Self { points, distributions }
    }

    /// The point forecasts.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The distribution at each step; `None` if none was asked for or the model has none.
    pub fn distributions(&self) -> Option<&[Distribution]> {
        self.distributions.as_deref()
    }

    /// The lower and upper bound at each step, for a `level` in percent.
    pub fn interval(&self, level: f64) -> crate::Result<Vec<(f64, f64)>> {
        tsframe::Levels::new(&[level], &[])?;
        let distributions = self.distributions().ok_or_else(|| {
            crate::Error::Unsuitable("this forecast has points only, and so no intervals".into())
        })?;
        Ok(distributions.iter().map(|distribution| distribution.interval(level)).collect())
    }

    /// The points and the distributions.
    pub fn into_parts(self) -> (Vec<f64>, Option<Vec<Distribution>>) {
        (self.points, self.distributions)
    }

    /// The forecast of `scale * y + shift`, where `by` gives that pair for a step counted from 0.
    pub(crate) fn affine(self, by: impl Fn(usize) -> (f64, f64)) -> Self {
        let points = self.points.iter().enumerate().map(|(step, y)| by(step).0 * y + by(step).1);
        let distributions = self.distributions.map(|all| {
            let each = all.into_iter().enumerate();
            each.map(|(step, distribution)| distribution.affine(by(step).0, by(step).1)).collect()
        });
        Self { points: points.collect(), distributions }
    }
}
