//! Lays out the rows that a panel's forecasts will fill.

use std::ops::Range;

use rayon::prelude::*;

use super::{Forecasts, Levels};
use crate::offsets::{offsets_of, split_mut};
use crate::{Column, Error, Panel, Result};

/// The windows of each series of a panel: an origin, and the positions that get a row.
struct Layout<'a, F> {
    panel: &'a Panel,
    windows: F,
    offsets: Vec<usize>,
}

impl<'a, F, I> Layout<'a, F>
where
    F: Fn(usize) -> I + Sync,
    I: IntoIterator<Item = (usize, Range<usize>)>,
{
    fn new(panel: &'a Panel, windows: F) -> Self {
        let rows = |series| windows(series).into_iter().map(|(_, positions)| positions.len()).sum();
        let counts: Vec<usize> = (0..panel.len()).into_par_iter().map(rows).collect();
        Self { panel, offsets: offsets_of(counts.into_iter()), windows }
    }

    /// A column filled window by window, from the series, the origin and the first position.
    fn column<T: Clone + Default + Send>(
        &self,
        fill: impl Fn(usize, usize, usize, &mut [T]) + Sync,
    ) -> Vec<T> {
        let mut column = vec![T::default(); self.offsets[self.panel.len()]];
        split_mut(&mut column, &self.offsets).into_par_iter().enumerate().for_each(
            |(series, mut rows)| {
                for (origin, positions) in (self.windows)(series) {
                    fill(
                        series,
                        origin,
                        positions.start,
                        rows.split_off_mut(..positions.len()).unwrap_or_default(),
                    );
                }
            },
        );
        column
    }

    fn time(&self, series: usize, position: usize) -> i64 {
        self.panel.timeline(series).time(position).unwrap_or(Column::MISSING)
    }

    fn cutoffs(&self) -> Vec<i64> {
        self.column(|series, origin, _, rows| rows.fill(self.time(series, origin.wrapping_sub(1))))
    }

    fn actuals(&self) -> Vec<f64> {
        self.column(|series, _, first, rows| {
            let values = self.panel.values(series).get(first..).unwrap_or_default();
            let (known, unknown) = rows.split_at_mut(values.len().min(rows.len()));
            known.copy_from_slice(&values[..known.len()]);
            unknown.fill(f64::NAN);
        })
    }

    fn forecasts(&self) -> Result<Forecasts> {
        let times =
            self.column(|series, _, first, rows| self.panel.timeline(series).fill(first, rows));
        let overruns = |ends: &[usize]| times[ends[0]..ends[1]].contains(&Column::MISSING);
        if let Some(series) = self.offsets.par_windows(2).position_first(overruns) {
            return Err(Error::Limit(format!(
                "the forecasts of series `{}` would run past the last time that its column can hold; shorten the horizon",
                self.panel.ids().label(series)
            )));
        }
        Ok(Forecasts {
            ids: self.panel.ids().clone(),
            time_name: self.panel.time_name().to_owned(),
            target_name: self.panel.target_name().to_owned(),
            time_type: self.panel.time_type().clone(),
            offsets: self.offsets.clone(),
            times,
            cutoffs: None,
            actuals: None,
            models: Vec::new(),
            levels: Levels::default(),
            from_quantiles: false,
            warnings: Vec::new(),
        })
    }
}

impl Forecasts {
    /// Rows, as yet with no model, for the `steps` after the end of each series.
    pub fn after(panel: &Panel, steps: usize) -> Result<Self> {
        let future = |series| {
            let end = panel.values(series).len();
            [(end, end..end.saturating_add(steps))]
        };
        Layout::new(panel, future).forecasts()
    }

    /// Rows, as yet with no model, for every value of the panel, which become the actual values.
    pub fn within(panel: &Panel) -> Result<Self> {
        let layout = Layout::new(panel, |series| [(0, 0..panel.values(series).len())]);
        Ok(Self { actuals: Some(layout.actuals()), ..layout.forecasts()? })
    }

    /// Rows, as yet with no model, for the `steps` after each origin of each series, with their
    /// cutoffs and actual values. An origin is the number of values known, from 1 up.
    pub fn rolling<I>(
        panel: &Panel,
        steps: usize,
        origins: impl Fn(usize) -> I + Sync,
    ) -> Result<Self>
    where
        I: IntoIterator<Item = usize>,
    {
        Self::windowed(panel, |series| {
            origins(series)
                .into_iter()
                .map(move |origin| (origin, origin..origin.saturating_add(steps)))
        })
    }

    /// As [`rolling`](Self::rolling), where each origin comes with the positions that get a row.
    pub fn windowed<I>(panel: &Panel, windows: impl Fn(usize) -> I + Sync) -> Result<Self>
    where
        I: IntoIterator<Item = (usize, Range<usize>)>,
    {
        let layout = Layout::new(panel, windows);
        Ok(Self {
            cutoffs: Some(layout.cutoffs()),
            actuals: Some(layout.actuals()),
            ..layout.forecasts()?
        })
    }
}
