//! Distributions made of observed numbers rather than a formula.

use super::normal_quantile;

pub(super) fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    // One undefined value leaves every order statistic undefined.
    if values.iter().any(|value| value.is_nan()) {
        return Vec::new();
    }
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// Hyndman and Fan's seventh definition.
pub(super) fn sample_quantile(sorted: &[f64], probability: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let position = probability * last as f64;
    let below = (position as usize).min(last);
    between(sorted[below], sorted[(below + 1).min(last)], position - below as f64)
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    if share == 0.0 || low == high {
        low
    } else if share == 1.0 {
        high
    } else {
        low + share * (high - low)
    }
}

/// `(normal score, value)` pairs in increasing order.
#[derive(Debug, PartialEq)]
pub(super) struct Knots(Box<[(f64, f64)]>);

impl Knots {
    pub(super) fn new(quantiles: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let inside = quantiles.into_iter().filter(|&(p, _)| p > 0.0 && p < 1.0);
        let mut knots: Vec<_> = inside.map(|(p, value)| (normal_quantile(p), value)).collect();
        knots.sort_by(|a, b| a.0.total_cmp(&b.0));
        knots.dedup_by_key(|knot| knot.0);
        Self(knots.into())
    }

    pub(super) fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        Self(self.0.iter().map(|&(score, value)| (score, f(value))).collect())
    }

    pub(super) fn at(&self, score: f64) -> f64 {
        match *self.0 {
            [] => f64::NAN,
            [(only, value)] if only == score => value,
            [_] => f64::NAN,
            _ => {
                let above = self.0.partition_point(|knot| knot.0 <= score);
                let above = above.clamp(1, self.0.len() - 1);
                let (low, high) = (self.0[above - 1], self.0[above]);
                between(low.1, high.1, (score - low.0) / (high.0 - low.0))
            }
        }
    }
}

/// How [`Distribution::from_errors`](super::Distribution::from_errors) turns errors into quantiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorRule {
    /// Quantiles of the centre plus and minus each error.
    Mirrored,
    /// The centre plus or minus the interpolated quantile of the errors' sizes.
    Interpolated,
    /// The centre plus or minus the size of rank `ceil((n + 1) level)` among `n`, which covers at
    /// least the level for exchangeable errors. It is infinite when there is no such rank.
    Ranked,
}

#[derive(Debug, PartialEq)]
pub(super) struct Errors {
    pub(super) centre: f64,
    count: usize,
    /// Sorted sizes; for the mirrored rule, each with both signs.
    offsets: Vec<f64>,
    rule: ErrorRule,
}

impl Errors {
    pub(super) fn new(centre: f64, errors: &[f64], rule: ErrorRule) -> Self {
        let mut offsets: Vec<_> = errors.iter().filter(|e| !e.is_nan()).map(|e| e.abs()).collect();
        let count = offsets.len();
        if rule == ErrorRule::Mirrored {
            offsets = offsets.iter().flat_map(|&size| [-size, size]).collect();
        }
        Self { centre, count, offsets: sorted(offsets), rule }
    }

    pub(super) fn quantile(&self, probability: f64) -> f64 {
        let signed_level = 2.0 * probability - 1.0;
        let size = match self.rule {
            ErrorRule::Mirrored => {
                return self.centre + sample_quantile(&self.offsets, probability);
            }
            _ if signed_level == 0.0 => 0.0,
            ErrorRule::Interpolated => sample_quantile(&self.offsets, signed_level.abs()),
            ErrorRule::Ranked => {
                // The allowance keeps a product such as 20 x 0.95 from rounding up a whole rank.
                let rank = ((self.count + 1) as f64 * signed_level.abs() - 1e-9).ceil().max(1.0);
                self.offsets.get(rank as usize - 1).copied().unwrap_or(f64::INFINITY)
            }
        };
        self.centre + size.copysign(signed_level)
    }

    pub(super) fn supported_level(&self) -> f64 {
        100.0 * self.count as f64 / (self.count + 1) as f64
    }
}
