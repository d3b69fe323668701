//! The evidence that a season repeats.

use crate::numeric::{seasonal, stats};
use crate::{Fit, Horizon};

/// A season that is worth estimating.
pub(super) struct Pattern {
    /// Its mean departures from the trend, from the step after the series on.
    ahead: Vec<f64>,
    /// The share of their variance that is not noise.
    pub(super) reliability: f64,
}

impl Pattern {
    /// The season of this `length` in complete `values`, beyond a `shorter` one, if it repeats.
    ///
    /// The correlation of the detrended series with itself one cycle later is the share of its
    /// variance that repeats. A pattern averaged over `k` cycles still holds `1/k` of the noise, so
    /// that share must be above `1/k`, and more than two standard errors above zero.
    pub(super) fn find(values: &[f64], length: usize, shorter: Option<usize>) -> Option<Self> {
        let trend = trend(values, length)?;
        let known = seasonal::indices(values, &trend, shorter.unwrap_or(1), false);
        let expected: Vec<_> =
            trend.iter().zip(known.iter().cycle()).map(|(level, index)| level + index).collect();
        let rest: Vec<_> =
            values.iter().zip(&expected).map(|(value, level)| value - level).collect();
        let mean = stats::mean(&rest);
        let product = |a: &[f64], b: &[f64]| -> f64 {
            a.iter().zip(b).map(|(a, b)| (a - mean) * (b - mean)).sum()
        };
        let (before, after) = (&rest[..rest.len() - length], &rest[length..]);
        let spread = product(before, before).sqrt() * product(after, after).sqrt();
        let share = product(before, after) / spread;
        let cycles = values.len() as f64 / length as f64;
        (share > cycles.recip().max(2.0 / (after.len() as f64).sqrt())).then(|| {
            let mut ahead = seasonal::indices(values, &expected, length, false);
            ahead.rotate_left(values.len() % length);
            Self { ahead, reliability: (share / (share + (1.0 - share) / cycles)).min(1.0) }
        })
    }

    pub(super) fn length(&self) -> usize {
        self.ahead.len()
    }

    /// How strongly the next cycle of a fit's forecasts shows the pattern, in arbitrary units.
    pub(super) fn shown_by(&self, fit: &Fit) -> f64 {
        let length = self.ahead.len();
        let Ok(forecast) = fit.predict(Horizon::new(length + 1).with_distributions(false)) else {
            return 0.0;
        };
        let points = forecast.points();
        let slope = (points[length] - points[0]) / length as f64;
        let detrended = (0..length).map(|step| points[step] - points[0] - slope * step as f64);
        detrended.zip(&self.ahead).map(|(point, index)| point * index).sum()
    }
}

/// The centred moving average. Each end continues the slope of the nearest cycle, or of as much as
/// there is.
fn trend(values: &[f64], length: usize) -> Option<Vec<f64>> {
    let mut trend = seasonal::centred_average(values, length);
    let (first, last) = (length / 2, trend.iter().rposition(|level| !level.is_nan())?);
    let reach = length.min(last - first);
    let slope = |from: usize| (trend[from + reach] - trend[from]) / reach.max(1) as f64;
    let (early, late) = (slope(first), slope(last - reach));
    for time in (0..first).chain(last + 1..values.len()) {
        let (end, slope) = if time < first { (first, early) } else { (last, late) };
        trend[time] = trend[end] + slope * (time as f64 - end as f64);
    }
    Some(trend)
}
