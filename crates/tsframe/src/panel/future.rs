//! The future values of regressors, and their matching to a panel.

use std::ops::Range;

use super::rows::Rows;
use super::{Aggregate, Panel, PanelOptions, aggregate, layout};
use crate::table::listed;
use crate::{Error, Groups, Hint, Ids, Result, Table, TimeType, Timeline};

/// Values of regressors by id and time, for the steps to be forecast.
#[derive(Clone, Debug)]
pub struct FutureRegressors {
    /// `None` if the same rows serve every series.
    ids: Option<Ids>,
    offsets: Vec<usize>,
    ticks: Vec<i64>,
    time_type: TimeType,
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    warnings: Vec<String>,
    is_part: bool,
}

impl FutureRegressors {
    /// Reads a long table in which every column but the ids, the time and the target is a
    /// regressor. A table with no ids serves every series. With an aggregation in `options`, the
    /// rows of each period are averaged, as the regressors of a panel are.
    pub fn from_table(table: Table, options: &PanelOptions) -> Result<Self> {
        let given: Vec<_> = table.names().map(str::to_owned).collect();
        let long = layout::long(table, options, false)?;
        let groups = Groups::new(&long.ids, &[&long.ticks])?;
        let has_ids = long
            .ids
            .names()
            .any(|name| given.iter().any(|column| column.eq_ignore_ascii_case(name)));
        let regressors =
            long.rest.into_columns().into_iter().filter(|(name, _)| *name != long.target_name);
        let regressors = regressors.map(|(name, column)| {
            column.into_numbers(&name).map(|values| (name, groups.arrange(values)))
        });
        let (names, columns): (Vec<_>, _) = regressors.collect::<Result<_>>()?;
        if names.is_empty() {
            return Err(Error::Column(
                "the table of future regressors has no column beside its ids and times".into(),
            ));
        }
        let mut rows = Rows {
            ids: groups.ids().clone(),
            offsets: groups.offsets().to_vec(),
            ticks: groups.arrange(long.ticks),
            time_type: long.time_type,
            columns,
            time_name: long.time_name,
            target_name: long.target_name,
            warnings: long.warnings,
        };
        if options.aggregate.is_some() && !rows.ticks.is_empty() {
            aggregate::gather(&mut rows, options.freq, Aggregate::Mean)?;
        }
        let Rows { ids, offsets, ticks, time_type, columns, warnings, .. } = rows;
        let ids = (has_ids || ids.len() > 1).then_some(ids);
        Ok(Self { ids, offsets, ticks, time_type, names, columns, warnings, is_part: false })
    }

    /// Marks these rows as one part of a larger table, so that it is no error if none matches.
    #[must_use]
    pub fn part(self, is_part: bool) -> Self {
        Self { is_part, ..self }
    }

    /// The names of the regressors.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The most steps past the end of a series of `panel` for which there are rows.
    pub fn steps(&self, panel: &Panel) -> usize {
        let steps = |(series, rows): (usize, Range<usize>)| {
            let future = panel.timelines[series].skip(panel.values(series).len());
            rows.filter(|&row| self.step_of(row, &future).is_some()).count()
        };
        self.rows(panel).enumerate().map(steps).max().unwrap_or(0)
    }

    /// The rows that belong to each series of `panel`.
    fn rows(&self, panel: &Panel) -> impl Iterator<Item = Range<usize>> {
        let groups = self
            .ids
            .as_ref()
            .map_or_else(|| vec![Some(0); panel.len()], |ids| panel.ids.positions_in(ids));
        groups.into_iter().map(|group| {
            group
                .and_then(|group| self.offsets.get(group..group + 2))
                .map_or(0..0, |ends| ends[0]..ends[1])
        })
    }

    fn step_of(&self, row: usize, future: &Timeline) -> Option<usize> {
        future.position(self.time_type.convert(self.ticks[row], future.time_type())?)
    }

    fn is_after_start(&self, row: usize, future: &Timeline) -> bool {
        let start = future.time(0);
        match (future.time_type(), &self.time_type) {
            (theirs, ours) if theirs == ours => start < Some(self.ticks[row]),
            (theirs, ours) => {
                start.and_then(|tick| theirs.civil(tick)) < ours.civil(self.ticks[row])
            }
        }
    }

    /// What the user should know about how the table was understood.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The `steps` after each series of `panel`, with its regressors matched by name, id and time.
    ///
    /// A value that is not found is missing, and the warnings say where. Fails if a regressor has
    /// no column, a row repeats, or no row matches at all.
    pub fn align(&self, panel: &Panel, steps: usize) -> Result<Panel> {
        let sources: Vec<_> = panel
            .regressor_names
            .iter()
            .map(|name| self.names.iter().position(|known| known == name).ok_or(name))
            .collect();
        let lacking: Vec<_> = sources.iter().filter_map(|source| source.err()).collect();
        if !lacking.is_empty() {
            return Err(Error::Column(format!(
                "the future regressors lack {}; their columns are {}",
                listed(lacking),
                listed(&self.names)
            )));
        }
        let ends = (0..panel.len()).map(|series| (series, panel.values(series).len()));
        let mut future = panel.select(ends.map(|(series, end)| (series, end..end + steps)));
        let (mut absent, mut matched, mut stray) = (Vec::new(), 0, None);
        for (series, rows) in self.rows(panel).enumerate().take(future.len()) {
            let timeline = future.timelines[series].clone();
            let mut found = vec![false; steps];
            for row in rows {
                let step = self.step_of(row, &timeline);
                if step.is_none() && stray.is_none() && self.is_after_start(row, &timeline) {
                    stray = Some(self.time_type.format(self.ticks[row]));
                }
                let Some(step) = step.filter(|&step| step < steps) else { continue };
                if std::mem::replace(&mut found[step], true) {
                    return Err(Error::Duplicate(format!(
                        "the future regressors have more than one row for series `{}` at {}; remove the extra rows",
                        panel.ids.label(series),
                        timeline.label(step)
                    )));
                }
                for (column, &source) in future.regressors.iter_mut().zip(sources.iter().flatten())
                {
                    column[series * steps + step] = self.columns[source][row];
                }
                matched += 1;
            }
            let first_absent = found.iter().position(|found| !found);
            absent
                .extend(first_absent.map(|step| {
                    format!("{} at {}", panel.ids.label(series), timeline.label(step))
                }));
        }
        if !absent.is_empty() {
            let message = format!(
                "the future regressors need a row for each of {steps} steps, but have none for {}",
                listed(absent)
            );
            if matched == 0 && !self.is_part {
                return Err(Error::Value(format!("{message}; check their ids and times")));
            }
            future.warnings.push(message);
        }
        future.warnings.extend(stray.map(|time| {
            format!(
                "future regressors at times such as {time} lie between the steps ({}), and are left out; to average them, set {} and {}",
                panel.freq.describe(),
                Hint::Freq,
                Hint::Aggregate
            )
        }));
        Ok(future)
    }
}

impl From<&Panel> for FutureRegressors {
    fn from(panel: &Panel) -> Self {
        Self {
            ids: Some(panel.ids.clone()),
            offsets: panel.offsets.clone(),
            ticks: panel.times(),
            time_type: panel.time_type.clone(),
            names: panel.regressor_names.clone(),
            columns: panel.regressors.clone(),
            warnings: Vec::new(),
            is_part: false,
        }
    }
}
