//! Sample paths as a long table.

use tsframe::{Column, Forecasts, Table};

use crate::Result;

/// The table of `paths` sample paths per series, from each model's name and values.
pub(super) fn table(
    forecasts: &Forecasts,
    paths: usize,
    models: Vec<(String, Vec<f64>)>,
) -> Result<Table> {
    let (mut offsets, mut ticks, mut samples) = (vec![0], Vec::new(), Vec::new());
    for series in 0..forecasts.ids().len() {
        for sample in 0..paths {
            ticks.extend(&forecasts.times()[forecasts.range(series)]);
            samples.resize(ticks.len(), sample as i64);
        }
        offsets.push(ticks.len());
    }
    let mut columns = forecasts.ids().spread(&offsets);
    columns
        .push((forecasts.time_name().to_owned(), Column::from_times(ticks, forecasts.time_type())));
    columns.push(("sample_id".into(), samples.into()));
    columns.extend(models.into_iter().map(|(name, values)| (name, values.into())));
    Ok(Table::new(columns)?)
}
