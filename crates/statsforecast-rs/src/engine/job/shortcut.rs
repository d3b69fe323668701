//! Forecasts of cheap models, written with no fit.

use tsframe::Distribution;

use super::{Job, Output, Plan};
use crate::engine::attempt::guarded;
use crate::{Refit, Series};

impl Job<'_> {
    /// Fills the output, if the model has a shortcut that serves. `spreads` is room to work in.
    pub(super) fn took_shortcut(
        &self,
        model: usize,
        series: usize,
        origins: &[usize],
        output: &mut Output,
        spreads: &mut Vec<f64>,
    ) -> bool {
        let plain = !self.extras.fitted
            && self.extras.paths.is_none()
            && self.extras.refit == Refit::Always;
        if !plain || matches!(self.plan, Plan::Kept(_)) || !all_finite(self.panel.values(series)) {
            return false;
        }
        let model = self.engine.models[model].inner();
        let series = Series::of(self.panel, series).with_seasons(&self.seasons);
        spreads.resize(output.distributions.len(), 0.0);
        let filled = (spreads.is_empty()
            || self.fill(&series, origins, spreads, |series, origins, places| {
                model.quick_spreads(series, origins, self.steps, places)
            }))
            && self.fill(&series, origins, output.points, |series, origins, places| {
                model.quick_points(series, origins, self.steps, places)
            });
        if filled {
            let normals = output.points.iter().zip(spreads);
            for (slot, (&point, &mut sd)) in output.distributions.iter_mut().zip(normals) {
                *slot = Distribution::normal(point, sd);
            }
        }
        filled
    }

    /// Whether `quick` wrote a finite number for every step of every origin.
    fn fill(
        &self,
        series: &Series,
        origins: &[usize],
        places: &mut [f64],
        quick: impl Fn(&Series, &[usize], &mut [f64]) -> bool,
    ) -> bool {
        let filled = guarded(|| {
            Ok(match self.training(origins[origins.len() - 1]).start {
                0 => quick(series, origins, places),
                _ => origins.iter().zip(places.chunks_mut(self.steps)).all(
                    |(&origin, window_places)| {
                        let training = self.training(origin);
                        quick(&series.slice(training.clone()), &[training.len()], window_places)
                    },
                ),
            })
        });
        filled.unwrap_or(false) && all_finite(places)
    }
}

/// A fold, unlike `all`, has no early exit and so is vectorised.
fn all_finite(values: &[f64]) -> bool {
    values.iter().fold(true, |all, value| all & value.is_finite())
}
