//! Each kind of figure, as the charts that it is made of.

mod accuracy;
mod decomposition;
mod diagrams;
pub(crate) mod effects;
mod residuals;
mod seasonal;
mod series;

pub use residuals::{ResidualPart, ResidualPlot};
pub use series::SeriesPlot;

use crate::axis::numbers::counted;

/// The note on a figure that draws one series out of several.
fn one_of(series: usize) -> Option<String> {
    (series > 1).then(|| format!("Showing 1 of {} series.", counted(series)))
}

/// The position of the series with that id, or else of the first.
fn series_or_first(ids: &tsframe::Ids, id: Option<&str>) -> crate::Result<usize> {
    match id {
        Some(id) => Ok(ids.find(&[id])?[0]),
        None if ids.is_empty() => {
            Err(crate::Error::Unsuitable("there is no series to draw".into()))
        }
        None => Ok(0),
    }
}
