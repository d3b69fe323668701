//! The forecasts of many series by many models.

mod levels;
mod read;

use std::ops::Range;

use rayon::prelude::*;

pub use levels::Levels;

use crate::ids::split_mut;
use crate::panel::offsets_of;
use crate::{Column, Distribution, Error, Ids, Panel, Result, Table, TimeType};

/// One model's forecast for every row of a [`Forecasts`].
#[derive(Clone, Debug)]
pub struct ModelForecasts {
    name: String,
    points: Vec<f64>,
    distributions: Option<Vec<Distribution>>,
}

impl ModelForecasts {
    /// Point forecasts, with NaN where there is none.
    pub fn new(name: impl Into<String>, points: Vec<f64>) -> Self {
        Self { name: name.into(), points, distributions: None }
    }

    /// Adds a distribution for each row. Where there is none, use a normal one with NaN parameters.
    #[must_use]
    pub fn with_distributions(self, distributions: Vec<Distribution>) -> Self {
        Self { distributions: Some(distributions), ..self }
    }

    /// The name of the model's column.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The point forecast of each row.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The distribution of each row, if the model has any.
    pub fn distributions(&self) -> Option<&[Distribution]> {
        self.distributions.as_deref()
    }

    /// One quantile of each row, if the model has distributions.
    pub fn quantile(&self, probability: f64) -> Option<Vec<f64>> {
        Some(Distribution::quantile_of_each(self.distributions()?, probability))
    }
}

/// The forecasts of many series by many models, with rows in order of id, cutoff and time.
///
/// Cross-validation adds each row's cutoff and actual value. Fitted values take this form too.
#[derive(Clone, Debug)]
pub struct Forecasts {
    ids: Ids,
    time_name: String,
    target_name: String,
    time_type: TimeType,
    offsets: Vec<usize>,
    times: Vec<i64>,
    cutoffs: Option<Vec<i64>>,
    actuals: Option<Vec<f64>>,
    models: Vec<ModelForecasts>,
    levels: Levels,
    from_quantiles: bool,
}

impl Forecasts {
    /// Rows, as yet with no model, for the `steps` after the end of each series.
    pub fn after(panel: &Panel, steps: usize) -> Result<Self> {
        Self::laid_out(panel, |series| [panel.values(series).len()], |_| steps, false)
    }

    /// Rows, as yet with no model, for every value of the panel, which become the actual values.
    pub fn within(panel: &Panel) -> Result<Self> {
        let rows = Self::laid_out(panel, |_| [0], |series| panel.values(series).len(), false)?;
        rows.with_actuals(
            (0..panel.len()).flat_map(|series| panel.values(series)).copied().collect(),
        )
    }

    /// Rows, as yet with no model, for the `steps` after each origin of each series, with their
    /// cutoffs and actual values. An origin is the number of values known, from 1 up.
    pub fn rolling<I>(
        panel: &Panel,
        steps: usize,
        origins: impl Fn(usize) -> I + Sync,
    ) -> Result<Self>
    where
        I: IntoIterator<Item = usize, IntoIter: ExactSizeIterator>,
    {
        Self::laid_out(panel, origins, |_| steps, true)
    }

    fn laid_out<I>(
        panel: &Panel,
        origins: impl Fn(usize) -> I + Sync,
        steps: impl Fn(usize) -> usize + Sync,
        rolling: bool,
    ) -> Result<Self>
    where
        I: IntoIterator<Item = usize, IntoIter: ExactSizeIterator>,
    {
        let offsets = offsets_of(
            (0..panel.len()).map(|series| origins(series).into_iter().len() * steps(series)),
        );
        // Fills a column from each row's series, origin and position.
        fn column<T: Clone + Default + Send, I: IntoIterator<Item = usize>>(
            offsets: &[usize],
            origins: &(impl Fn(usize) -> I + Sync),
            steps: &(impl Fn(usize) -> usize + Sync),
            fill: impl Fn(usize, usize, &mut [T]) + Sync,
        ) -> Vec<T> {
            let mut column = vec![T::default(); offsets[offsets.len() - 1]];
            split_mut(&mut column, offsets).into_par_iter().enumerate().for_each(
                |(series, rows)| {
                    for (origin, window) in
                        origins(series).into_iter().zip(rows.chunks_mut(steps(series).max(1)))
                    {
                        fill(series, origin, window);
                    }
                },
            );
            column
        }
        let time = |series: usize, position: usize| {
            panel.timeline(series).time(position).unwrap_or(Column::MISSING)
        };
        let times = column(&offsets, &origins, &steps, |series, origin, window| {
            window
                .iter_mut()
                .zip(origin..)
                .for_each(|(tick, position)| *tick = time(series, position));
        });
        if let Some(row) = times.par_iter().position_first(|&tick| tick == Column::MISSING) {
            let series = offsets.partition_point(|&offset| offset <= row) - 1;
            return Err(Error::Limit(format!(
                "the forecasts of series `{}` would run past the last time that its column can hold; shorten the horizon",
                panel.ids().label(series)
            )));
        }
        let cutoffs = rolling.then(|| {
            column(&offsets, &origins, &steps, |series, origin, window| {
                window.fill(time(series, origin.wrapping_sub(1)))
            })
        });
        let actuals = rolling.then(|| {
            column(&offsets, &origins, &steps, |series, origin, window| {
                let values = panel.values(series);
                window.iter_mut().zip(origin..).for_each(|(own, position)| {
                    *own = values.get(position).copied().unwrap_or(f64::NAN)
                });
            })
        });
        Ok(Self {
            ids: panel.ids().clone(),
            time_name: panel.time_name().to_owned(),
            target_name: panel.target_name().to_owned(),
            time_type: panel.time_type().clone(),
            offsets,
            times,
            cutoffs,
            actuals,
            models: Vec::new(),
            levels: Levels::default(),
            from_quantiles: false,
        })
    }

    fn check_length(&self, name: &str, length: usize) -> Result<()> {
        if length == self.rows() {
            return Ok(());
        }
        Err(Error::Column(format!(
            "`{name}` has {length} values, but the forecasts have {} rows",
            self.rows()
        )))
    }

    /// Adds a model, or replaces the one of that name. It needs a forecast for each row.
    pub fn with_model(mut self, model: ModelForecasts) -> Result<Self> {
        self.check_length(&model.name, model.points.len())?;
        self.check_length(&model.name, model.distributions().map_or(self.rows(), <[_]>::len))?;
        match self.models.iter_mut().find(|own| own.name == model.name) {
            Some(own) => *own = model,
            None => self.models.push(model),
        }
        Ok(self)
    }

    /// Sets the actual value of each row, with NaN where it is not known.
    pub fn with_actuals(self, actuals: Vec<f64>) -> Result<Self> {
        self.check_length(&self.target_name, actuals.len())?;
        Ok(Self { actuals: Some(actuals), ..self })
    }

    /// Sets the intervals and quantiles that the table shows.
    #[must_use]
    pub fn with_levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }

    /// The ids of the series.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    /// The name of the column of times.
    pub fn time_name(&self) -> &str {
        &self.time_name
    }

    /// The name of the column of actual values.
    pub fn target_name(&self) -> &str {
        &self.target_name
    }

    /// What the ticks of times and cutoffs stand for.
    pub fn time_type(&self) -> &TimeType {
        &self.time_type
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.times.len()
    }

    /// The rows of one series.
    ///
    /// # Panics
    /// If there is no such series.
    pub fn range(&self, series: usize) -> Range<usize> {
        self.offsets[series]..self.offsets[series + 1]
    }

    /// The tick of each row.
    pub fn times(&self) -> &[i64] {
        &self.times
    }

    /// For rolling forecasts, the tick of the last value known to each row.
    pub fn cutoffs(&self) -> Option<&[i64]> {
        self.cutoffs.as_deref()
    }

    /// The actual value of each row, if they are known.
    pub fn actuals(&self) -> Option<&[f64]> {
        self.actuals.as_deref()
    }

    /// Every model's forecasts.
    pub fn models(&self) -> &[ModelForecasts] {
        &self.models
    }

    /// The forecasts of the model of that name. The error lists the models that there are.
    pub fn model(&self, name: &str) -> Result<&ModelForecasts> {
        self.models.iter().find(|model| model.name == name).ok_or_else(|| {
            let names = crate::table::listed(self.models.iter().map(ModelForecasts::name));
            Error::Column(format!("there are no forecasts by `{name}`; the models are {names}"))
        })
    }

    /// The intervals and quantiles that the table shows.
    pub fn levels(&self) -> &Levels {
        &self.levels
    }

    /// Whether the distributions were rebuilt from a table, and so are exact only at its
    /// [`levels`](Self::levels).
    pub fn is_approximate(&self) -> bool {
        self.from_quantiles
    }

    /// The forecasts as a long table: ids, time, any cutoff and actual value, and then each
    /// model's points, lower bounds, upper bounds and quantiles.
    ///
    /// Fails if a model has the name of another column.
    pub fn to_table(&self) -> Result<Table> {
        self.clone().into_table()
    }

    /// As [`to_table`](Self::to_table), without copying.
    pub fn into_table(self) -> Result<Table> {
        let mut columns = self.ids.spread(&self.offsets);
        columns.push((self.time_name, Column::from_times(self.times, &self.time_type)));
        columns.extend(
            self.cutoffs.map(|ticks| ("cutoff".into(), Column::from_times(ticks, &self.time_type))),
        );
        columns.extend(self.actuals.map(|values| (self.target_name, values.into())));
        let wanted = self.levels.columns();
        for model in self.models {
            let bound = |(suffix, probability): &(String, f64)| {
                Some((format!("{}{suffix}", model.name), model.quantile(*probability)?.into()))
            };
            let bounds: Vec<_> = wanted.par_iter().filter_map(bound).collect();
            columns.push((model.name, model.points.into()));
            columns.extend(bounds);
        }
        Table::new(columns)
    }
}
