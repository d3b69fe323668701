//! From a table to a panel: order, duplicates, frequency and gaps are settled here, once.

use rayon::prelude::*;

use super::{Panel, PanelOptions, aggregate, gaps, layout};
use crate::time::Stamps;
use crate::{Error, Groups, Ids, Result, Table, TimeType};

/// Rows in order of id and time.
pub(super) struct Rows {
    pub(super) ids: Ids,
    pub(super) offsets: Vec<usize>,
    pub(super) ticks: Vec<i64>,
    pub(super) time_type: TimeType,
    /// The target, and then the regressors.
    pub(super) columns: Vec<Vec<f64>>,
}

impl Rows {
    pub(super) fn with_stamps<'a, T>(&'a self, f: impl FnOnce(&Stamps<'a, '_>) -> T) -> T {
        let label = |series| self.ids.label(series).into_owned();
        f(&Stamps {
            ticks: &self.ticks,
            offsets: &self.offsets,
            time_type: &self.time_type,
            label: &label,
        })
    }

    fn refuse_duplicates(&self) -> Result<()> {
        let repeated = self.offsets.par_windows(2).enumerate().find_map_first(|(series, ends)| {
            let pair = self.ticks[ends[0]..ends[1]].windows(2).find(|pair| pair[0] == pair[1])?;
            Some((series, pair[0]))
        });
        let Some((series, tick)) = repeated else { return Ok(()) };
        Err(Error::Duplicate(format!(
            "series `{}` has more than one row for {}; remove the extra rows, name every column that identifies a series in `id_col`, or set `aggregate` (such as sum or mean)",
            self.ids.label(series),
            self.time_type.format(tick)
        )))
    }
}

impl Panel {
    /// Understands a table as a panel.
    ///
    /// Rows may come in any order. Missing values at the start of a series are dropped. Fails if
    /// a column cannot be found, a time repeats, or the times fit no frequency.
    pub fn from_table(table: Table, options: &PanelOptions) -> Result<Self> {
        if table.rows() == 0 {
            return Err(Error::Value("the table has no rows".into()));
        }
        let mut long = layout::long(table, options, true)?;
        let groups = Groups::new(&long.ids, &[&long.ticks])?;
        drop(long.ids);
        let names = std::iter::once(&long.target_name).chain(&options.regressors);
        let columns =
            names.map(|name| Ok(groups.arrange(long.rest.remove(name)?.into_numbers(name)?)));
        let mut rows = Rows {
            columns: columns.collect::<Result<_>>()?,
            ids: groups.ids().clone(),
            offsets: groups.offsets().to_vec(),
            ticks: groups.arrange(long.ticks),
            time_type: long.time_type,
        };
        drop(groups);
        let mut warnings = long.warnings;
        match options.aggregate {
            Some(how) => warnings.extend(aggregate::gather(&mut rows, options.freq, how)?),
            None => rows.refuse_duplicates()?,
        }

        let columns = std::mem::take(&mut rows.columns);
        let grid = rows.with_stamps(|stamps| stamps.grid(options.freq))?;
        let mut regular = gaps::settle(&rows, &grid, columns, options)?;
        warnings.extend(regular.warning);
        Ok(Self {
            freq: grid.calendar.freq,
            ids: rows.ids.clone(),
            time_name: long.time_name,
            target_name: long.target_name,
            time_type: rows.time_type.clone(),
            timelines: regular.timelines,
            offsets: regular.offsets,
            values: regular.columns.remove(0),
            regressor_names: options.regressors.clone(),
            regressors: regular.columns,
            gap_rows: regular.gap_rows,
            warnings,
        })
    }
}
