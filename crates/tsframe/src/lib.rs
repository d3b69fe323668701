//! Panels of time series, their calendars, forecast distributions and files.
//!
//! Data goes one way. A file, data frame or record batch becomes a [`Table`]. A table becomes a
//! [`Panel`], which settles order, frequency, gaps and duplicates once. Models turn a panel into
//! [`Forecasts`], which become a table again.
//!
//! ```
//! use tsframe::{Column, Panel, PanelOptions, Table};
//!
//! let table = Table::new([
//!     ("unique_id", Column::from_labels(["b", "a", "a", "a"])),
//!     ("ds", Column::from(vec![1_i64, 4, 1, 2])),
//!     ("y", Column::from(vec![9.0, 7.0, 4.0, 5.0])),
//! ])?;
//! let panel = Panel::from_table(table, &PanelOptions::new())?;
//! assert_eq!(panel.ids().label(0), "a");
//! assert!(panel.values(0)[2].is_nan(), "the gap at time 3 keeps its place");
//! assert_eq!(panel.warnings().len(), 1);
//! # Ok::<(), tsframe::Error>(())
//! ```

#[cfg(feature = "arrow")]
mod arrow;
mod atomic;
mod distribution;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod forecasts;
mod ids;
pub mod limits;
mod panel;
#[cfg(feature = "polars")]
mod polars_frame;
mod regressors;
pub mod report;
mod table;
mod text;
mod time;

pub use atomic::write_atomically;
pub use distribution::{Distribution, ErrorRule};
pub use error::{Error, Result};
pub use forecasts::{Forecasts, Levels, ModelForecasts};
pub use ids::{Groups, Ids};
pub use jiff;
pub use panel::{Aggregate, FutureRegressors, Gaps, Overlap, Panel, PanelOptions};
#[cfg(feature = "polars")]
pub use polars;
pub use regressors::Regressors;
pub use table::{Column, IntType, Table, Text};
pub use text::printable;
pub use time::{Freq, TimeType, TimeUnit, Timeline, Zone};
#[cfg(feature = "arrow")]
pub use {arrow_array, arrow_schema};
