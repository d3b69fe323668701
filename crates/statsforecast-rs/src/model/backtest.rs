//! Forecasts from past origins within one series.
//!
//! Cross-validation, conformal intervals, `BestOf` and `Auto` all take their windows from here, so
//! this is the one place that decides what a model may see of the series.

use std::ops::Range;

use utilsforecast_rs::Windows;

use super::{AnyModel, Fit, Horizon, Series};
use crate::Result;

/// A series with the origins from which it is to be forecast.
#[derive(Clone, Copy)]
pub(crate) struct Backtest<'a> {
    pub(crate) series: Series<'a>,
    /// The number of steps, and how much of the past a model trains on.
    pub(crate) windows: &'a Windows,
    /// The number of values before each forecast, in increasing order.
    pub(crate) origins: &'a [usize],
}

/// One forecast of a backtest.
pub(crate) struct Window<'a> {
    series: &'a Series<'a>,
    /// The positions that a new fit sees. They end at the origin.
    pub(crate) training: Range<usize>,
    steps: usize,
}

impl Backtest<'_> {
    /// Each window, earliest first.
    pub(crate) fn each(&self) -> impl Iterator<Item = Window<'_>> {
        self.origins.iter().map(|&origin| Window {
            series: &self.series,
            training: self.windows.training(origin),
            steps: self.windows.horizon(),
        })
    }

    /// Fills `places`, window after window, by a shortcut such as
    /// [`Model::quick_points`](super::Model::quick_points). Returns false if it declines.
    pub(crate) fn fill_quickly(
        &self,
        places: &mut [f64],
        quick: impl Fn(&Series, &[usize], usize, &mut [f64]) -> bool,
    ) -> bool {
        let Some(&last) = self.origins.last() else { return false };
        let steps = self.windows.horizon();
        // Windows that share their start can share one pass over the series.
        if self.windows.training(last).start == 0 {
            return quick(&self.series, self.origins, steps, places);
        }
        let mut windows = self.each().zip(places.chunks_mut(steps));
        windows
            .all(|(window, places)| quick(&window.past(), &[window.training.len()], steps, places))
    }

    /// For each window, the actual values less their forecasts from a fresh fit.
    pub(crate) fn errors(&self, model: &AnyModel) -> Vec<Result<Vec<f64>>> {
        let steps = self.windows.horizon();
        let mut points = vec![0.0; self.origins.len() * steps];
        let is_complete = self.series.observed() == self.series.values().len();
        if is_complete
            && self.fill_quickly(&mut points, |series, origins, steps, points| {
                model.inner().quick_points(series, origins, steps, points)
            })
        {
            let windows = self.each().zip(points.chunks(steps));
            return windows.map(|(window, points)| Ok(window.misses(points))).collect();
        }
        self.each().map(|window| window.errors(&model.fit(window.past())?)).collect()
    }
}

impl<'a> Window<'a> {
    /// What a new fit sees.
    pub(crate) fn past(&self) -> Series<'a> {
        self.past_since(self.training.start)
    }

    /// What a fit sees that began at `start`, in an earlier window.
    pub(crate) fn past_since(&self, start: usize) -> Series<'a> {
        self.series.slice(start..self.training.end)
    }

    /// The values that the forecast is tested on, with their regressors.
    pub(crate) fn held_back(&self) -> Series<'a> {
        self.series.slice(self.training.end..self.training.end + self.steps)
    }

    /// The steps to forecast. Their regressors count as known in advance.
    pub(crate) fn horizon(&self) -> Horizon<'a> {
        let held_back = self.held_back();
        Horizon::new(self.steps)
            .with_regressors(held_back.regressors())
            .tested_on(held_back.values())
    }

    /// The held-back values less their forecasts by a fit to the [`past`](Self::past).
    pub(crate) fn errors(&self, fit: &Fit) -> Result<Vec<f64>> {
        Ok(self.misses(fit.predict(self.horizon().with_distributions(false))?.points()))
    }

    fn misses(&self, points: &[f64]) -> Vec<f64> {
        let actuals = &self.series.values()[self.training.end..];
        actuals.iter().zip(points).map(|(actual, point)| actual - point).collect()
    }
}
