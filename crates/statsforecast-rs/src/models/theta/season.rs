//! The seasonal adjustment that precedes a Theta model.

use super::DecompositionType;
use crate::numeric::missing::Completed;
use crate::numeric::seasonal;
use crate::{Error, Estimates, Result};

/// Dividing by a smaller index would turn noise into the largest values of the series.
const SMALLEST_RATIO: f64 = 0.01;
/// No value, moved to the peak of the season, may exceed the largest value by more than this factor.
const LARGEST_OVERSHOOT: f64 = 2.5;

/// Whether positive `values` can be divided by these ratios. One stray value in a short series can
/// make a ratio so small that the other values of that season become a level never seen.
fn suit(ratios: &[f64], values: &[f64]) -> bool {
    let adjusted = values.iter().zip(ratios.iter().cycle()).map(|(value, ratio)| value / ratio);
    let peak = adjusted.fold(0.0, f64::max) * ratios.iter().copied().fold(0.0, f64::max);
    ratios.iter().all(|&ratio| ratio >= SMALLEST_RATIO)
        && peak <= LARGEST_OVERSHOOT * values.iter().copied().fold(0.0, f64::max)
}

/// Seasonal indices, from that of the first value on; none if the series has no season.
#[derive(Default)]
pub(super) struct Season {
    pub(super) indices: Vec<f64>,
    multiplicative: bool,
}

impl Season {
    /// The season of `values`, and what to tell the user if it is not of the kind asked for.
    pub(super) fn estimate(
        values: &[f64],
        period: usize,
        kind: DecompositionType,
    ) -> (Self, Option<String>) {
        let complete = Completed::new(values).values;
        if period > 1 && complete.len() < 2 * period {
            let note = format!("the season of {period} was left out: it needs two full cycles");
            return (Self::default(), Some(note));
        }
        if !seasonal::is_significant(&complete, period) {
            return (Self::default(), None);
        }
        let trend = seasonal::centred_average(&complete, period);
        let indices = |multiplicative| {
            let observed = seasonal::indices(values, &trend, period, multiplicative);
            if observed.iter().any(|index| index.is_nan()) {
                seasonal::indices(&complete, &trend, period, multiplicative)
            } else {
                observed
            }
        };
        let wanted = kind == DecompositionType::Multiplicative;
        let mut note = "the season is additive, since some values are near or below zero";
        if wanted && complete.iter().all(|&value| value > 0.0) {
            let indices = indices(true);
            if suit(&indices, values) {
                return (Self { indices, multiplicative: true }, None);
            }
            note = "the season is additive, since some values are near zero or far out of season";
        }
        (Self { indices: indices(false), multiplicative: false }, wanted.then(|| note.into()))
    }

    pub(super) fn restore(estimates: &Estimates) -> Result<Self> {
        if !estimates.contains("season") {
            return Ok(Self::default());
        }
        let multiplicative = match estimates.word("decomposition")?.parse() {
            Ok(kind) => DecompositionType::Multiplicative == kind,
            Err(_) => return Err(Error::SavedFit("its kind of season is unknown".into())),
        };
        let indices = estimates.numbers("season")?.to_vec();
        if indices.iter().any(|&index| !index.is_finite() || (multiplicative && index <= 0.0)) {
            return Err(Error::SavedFit("its seasonal indices are out of range".into()));
        }
        Ok(Self { indices, multiplicative })
    }

    pub(super) fn store(&self, estimates: Estimates) -> Estimates {
        match self.kind() {
            Some(kind) => estimates
                .with_word("decomposition", kind.to_string())
                .with_numbers("season", self.indices.as_slice()),
            None => estimates,
        }
    }

    pub(super) fn kind(&self) -> Option<DecompositionType> {
        (!self.indices.is_empty()).then_some(if self.multiplicative {
            DecompositionType::Multiplicative
        } else {
            DecompositionType::Additive
        })
    }

    /// The scale and shift that put the season back at a position of the series.
    #[inline]
    pub(super) fn at(&self, position: usize) -> (f64, f64) {
        match position.checked_rem(self.indices.len()) {
            None => (1.0, 0.0),
            Some(season) if self.multiplicative => (self.indices[season], 0.0),
            Some(season) => (1.0, self.indices[season]),
        }
    }

    #[inline]
    pub(super) fn apply(&self, position: usize, adjusted: f64) -> f64 {
        let (scale, shift) = self.at(position);
        scale * adjusted + shift
    }

    #[inline]
    pub(super) fn remove(&self, position: usize, value: f64) -> f64 {
        let (scale, shift) = self.at(position);
        (value - shift) / scale
    }
}
