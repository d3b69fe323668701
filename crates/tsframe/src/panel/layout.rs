//! Works out which of a table's columns are the ids, the times and the values.

use super::PanelOptions;
use crate::{Column, Result, Table, TimeType};

/// A table in long form, with the role of each column known. Its rows may be in any order.
pub(crate) struct Long {
    pub(crate) ids: Table,
    pub(crate) time_name: String,
    pub(crate) ticks: Vec<i64>,
    pub(crate) time_type: TimeType,
    /// The columns that are neither ids nor times.
    pub(crate) rest: Table,
    pub(crate) target_name: String,
    pub(crate) warnings: Vec<String>,
}

/// Finds the id and time columns, and the name of the target. With `needs_target` false, as for a
/// table of forecasts or future regressors, the table need not have a target.
pub(crate) fn long(mut table: Table, options: &PanelOptions, needs_target: bool) -> Result<Long> {
    let warnings = table.warnings().to_vec();
    let time_name = options.time_col.clone().unwrap_or("ds".into());
    let target_name = options.target_col.clone().unwrap_or("y".into());
    if needs_target {
        table.column(&target_name)?;
    }
    let (ticks, time_type) = table.remove(&time_name)?.into_times(&time_name)?;
    let ids: Vec<_> = match &options.id_cols[..] {
        [] => {
            let lone = || Column::from_labels([&target_name]).spread(&[0, ticks.len()]);
            vec![("unique_id", table.remove("unique_id").unwrap_or_else(|_| lone()))]
        }
        names => names
            .iter()
            .map(|name| Ok((name.as_str(), table.remove(name)?)))
            .collect::<Result<_>>()?,
    };
    Ok(Long {
        ids: Table::new(ids)?,
        time_name,
        ticks,
        time_type,
        rest: table,
        target_name,
        warnings,
    })
}
