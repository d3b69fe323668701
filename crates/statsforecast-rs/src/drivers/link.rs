//! How the sum of the drivers' effects acts on a value.

use super::filter::Filter;
use super::shrink::Problem;
use crate::history::{Cycles, Power, Scale, closed};
use crate::numeric::stats;
use crate::{Error, Estimates, Result};

/// No sum of effects multiplies or divides a value by more than `e` to this power.
const STRONGEST: f64 = 5.0;
/// Effects usually multiply, so amounts must gain this much log-likelihood for each value.
const PREFERENCE_FOR_FACTORS: f64 = 0.2;

#[derive(Clone, Copy)]
pub(super) enum Link {
    /// Effects are logarithms of factors.
    Multiply,
    /// Effects are shares of the level, since intermittent demand has no logarithm.
    Share,
    /// Effects are amounts, in this unit.
    Add(f64),
}

impl Link {
    /// The link that suits `values`, and the regression's target at each of their positions.
    pub(super) fn choose(values: &[f64], cycles: &Cycles, filter: &mut Filter) -> (Self, Vec<f64>) {
        if closed::is_intermittent(values) {
            let (departures, overall) = (filter.without_level(values), stats::mean(values));
            let share = |(value, departure): (&f64, f64)| {
                departure / (0.8 * (value - departure) + 0.2 * overall)
            };
            return (Self::Share, values.iter().zip(departures).map(share).collect());
        }
        let lags = [1, cycles.period()];
        let scale = Scale::likeliest(
            values,
            &lags,
            &[Power::Log, Power::Plain],
            PREFERENCE_FOR_FACTORS * values.len() as f64,
        );
        if scale.power == Power::Plain {
            return (Self::Add(scale.invert(1.0)), scale.apply_to(values));
        }
        // True logarithms, but for values so near zero that they would be wild.
        let least = 0.03 * scale.with_power(Power::Plain).invert(1.0);
        (Self::Multiply, values.iter().map(|value| value.hypot(least).ln()).collect())
    }

    pub(super) fn problem(self, target: Vec<f64>, freedom: f64) -> Problem {
        // Large demands are what an intermittent series consists of.
        let clip = if matches!(self, Self::Share) { 20.0 } else { 3.0 };
        Problem { target, freedom, clip }
    }

    /// The factor and the shift that a sum of effects stands for.
    pub(super) fn affine(self, effect: f64) -> (f64, f64) {
        match self {
            Self::Multiply => (effect.clamp(-STRONGEST, STRONGEST).exp(), 0.0),
            Self::Share => ((1.0 + effect).max(0.2), 0.0),
            Self::Add(unit) => (1.0, unit * effect),
        }
    }

    pub(super) fn is_relative(self) -> bool {
        !matches!(self, Self::Add(_))
    }

    pub(super) fn store(self, estimates: Estimates) -> Estimates {
        match self {
            Self::Multiply => estimates.with_word("link", "multiply"),
            Self::Share => estimates.with_word("link", "share"),
            Self::Add(unit) => estimates.with_word("link", "add").with_number("unit", unit),
        }
    }

    pub(super) fn restore(estimates: &Estimates) -> Result<Self> {
        match estimates.word("link")? {
            "multiply" => Ok(Self::Multiply),
            "share" => Ok(Self::Share),
            "add" => Ok(Self::Add(estimates.finite("unit")?)),
            _ => Err(Error::SavedFit("the `link` of its drivers is unknown".into())),
        }
    }
}
