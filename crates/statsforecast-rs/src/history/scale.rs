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

impl Scale {
    /// A scale in units of the typical size of `values`, so that their own units do not matter.
    pub(crate) fn new(power: Power, values: &[f64]) -> Self {
        let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        let unit = robust::median(sizes);
        Self { power, unit: if unit.is_normal() { unit } else { 1.0 } }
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
        let mut best = (plain.with_power(powers[0]), f64::NAN);
        for &power in powers {
            let scale = plain.with_power(power);
            let score = stats::mean(
                &lags.iter().map(|&lag| scale.log_likelihood(values, lag)).collect::<Vec<_>>(),
            );
            if power == powers[0] || score > best.1 + margin {
                best = (scale, score);
            }
        }
        best.0
    }

    fn log_likelihood(self, values: &[f64], lag: usize) -> f64 {
        // A change to or from zero is a closure, which no scale makes ordinary.
        let pairs = values.iter().zip(values.iter().skip(lag));
        let pairs = pairs.filter(|&(&before, &after)| before > 0.0 && after > 0.0);
        let (changes, log_slopes): (Vec<_>, Vec<_>) = pairs
            .map(|(&before, &after)| {
                let change = self.apply(after) - self.apply(before);
                (change, self.slope(before.midpoint(after)).ln())
            })
            .unzip();
        let drift = robust::median(changes.iter().copied());
        let limit = 4.0 * robust::spread(changes.iter().map(|change| change - drift));
        let sizes: Vec<_> =
            changes.iter().map(|change| (change - drift).abs().min(limit)).collect();
        sizes.len() as f64 * (stats::mean(&log_slopes) - stats::mean(&sizes).ln())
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
