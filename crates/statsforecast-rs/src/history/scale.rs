//! The scale on which a series' noise is even and its effects add up.

use crate::numeric::{robust, stats};
use crate::{Error, Estimates, Result};

/// Logarithms turn into a straight line below this share of the typical value, so zero has one.
const KNEE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Power {
    Plain,
    Root,
    Log,
}

/// As it follows the name of a method.
impl std::fmt::Display for Power {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Plain => "",
            Self::Root => " on square roots",
            Self::Log => " on logarithms",
        })
    }
}

/// A map that is odd and increasing, so it suits any value that an update may bring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(crate) power: Power,
    unit: f64,
}

/// A change between two values, on one scale.
struct Change {
    size: f64,
    /// By how much the scale stretches values there.
    log_slope: f64,
    is_wild: bool,
}

impl Scale {
    /// A scale in units of the typical size of `values`, so that their own units do not matter.
    pub(crate) fn new(power: Power, values: &[f64]) -> Self {
        let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let unit = robust::median(sizes);
        Self { power, unit: if unit.is_normal() { unit } else { 1.0 } }
    }

    /// The same scale for counts, whose logarithms turn straight below 8, where chance would make
    /// an ordinary low count look wild.
    pub(crate) fn for_counts(self) -> Self {
        Self { unit: self.unit.max(8.0 / KNEE), ..self }
    }

    pub(crate) fn with_power(self, power: Power) -> Self {
        Self { power, ..self }
    }

    /// Of `powers`, the scale on which changes over each of `lags` are likeliest to share one Laplace
    /// distribution, as in Box and Cox (1964). A later one must beat an earlier by `margin` in the
    /// log-likelihood. A series with negative values keeps its plain scale.
    pub(crate) fn likeliest(values: &[f64], lags: &[usize], powers: &[Power], margin: f64) -> Self {
        let plain = Self::new(Power::Plain, values);
        if values.iter().any(|&value| value < 0.0) {
            return plain;
        }
        let scales: Vec<_> = powers.iter().map(|&power| plain.with_power(power)).collect();
        let mut scores = vec![0.0; scales.len()];
        for &lag in lags {
            let changes: Vec<_> = scales.iter().map(|scale| scale.changes(values, lag)).collect();
            // A change that is wild on every scale is an event, and says nothing of the noise.
            let usual: Vec<_> = (0..changes[0].len())
                .filter(|&pair| changes.iter().any(|changes| !changes[pair].is_wild))
                .collect();
            for (score, changes) in scores.iter_mut().zip(&changes) {
                let size = stats::mean(usual.iter().map(|&pair| &changes[pair].size));
                let slope = stats::mean(usual.iter().map(|&pair| &changes[pair].log_slope));
                *score += usual.len() as f64 * (slope - size.ln()) / lags.len() as f64;
            }
        }
        let mut best = 0;
        for other in 1..scales.len() {
            if scores[other] > scores[best] + margin {
                best = other;
            }
        }
        scales[best]
    }

    fn changes(self, values: &[f64], lag: usize) -> Vec<Change> {
        let scaled = self.apply_to(values);
        // A change to or from zero is a closure, which no scale makes ordinary.
        let times =
            || (lag..values.len()).filter(|&time| values[time - lag] > 0.0 && values[time] > 0.0);
        let change = |time: usize| scaled[time] - scaled[time - lag];
        let drift = robust::median(times().map(change));
        let limit = 4.0 * robust::spread(times().map(|time| change(time) - drift));
        let at = |time: usize| {
            let size = (change(time) - drift).abs();
            let log_slope = self.slope(values[time - lag].midpoint(values[time])).ln();
            Change { size: size.min(limit), log_slope, is_wild: size > limit }
        };
        times().map(at).collect()
    }

    pub(crate) fn apply(self, value: f64) -> f64 {
        let size = value.abs() / self.unit;
        let scaled = match self.power {
            Power::Plain => size,
            Power::Root => size.sqrt(),
            Power::Log => (size / KNEE).ln_1p(),
        };
        scaled.copysign(value)
    }

    pub(crate) fn apply_to(self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|&value| self.apply(value)).collect()
    }

    pub(crate) fn invert(self, scaled: f64) -> f64 {
        let size = match self.power {
            Power::Plain => scaled.abs(),
            Power::Root => scaled * scaled,
            Power::Log => KNEE * scaled.abs().exp_m1(),
        };
        (self.unit * size).clamp(0.0, f64::MAX).copysign(scaled)
    }

    /// `value` moved by `change` on this scale. No change leaves every digit as it was.
    pub(crate) fn moved(self, value: f64, change: f64) -> f64 {
        if change == 0.0 { value } else { self.invert(self.apply(value) + change) }
    }

    /// The same move as a factor and a shift, for a value that is not negative. A root has none.
    pub(crate) fn affine(self, change: f64) -> (f64, f64) {
        match self.power {
            Power::Log => (change.exp(), self.unit * KNEE * change.exp_m1()),
            Power::Plain | Power::Root => (1.0, self.unit * change),
        }
    }

    /// The change on this scale for a change of one typical size at `value`.
    fn slope(self, value: f64) -> f64 {
        let size = value.abs() / self.unit;
        match self.power {
            Power::Plain => 1.0,
            Power::Root => 0.5 / size.sqrt(),
            Power::Log => (size + KNEE).recip(),
        }
    }

    pub(crate) fn store(self) -> Estimates {
        let power = match self.power {
            Power::Plain => "plain",
            Power::Root => "root",
            Power::Log => "log",
        };
        Estimates::new().with_word("power", power).with_number("unit", self.unit)
    }

    pub(crate) fn restore(estimates: &Estimates) -> Result<Self> {
        let power = match estimates.word("power")? {
            "plain" => Power::Plain,
            "root" => Power::Root,
            "log" => Power::Log,
            _ => return Err(Error::SavedFit("its scale is unknown".into())),
        };
        Ok(Self { power, unit: estimates.number_in("unit", f64::MIN_POSITIVE..=f64::MAX)? })
    }
}
