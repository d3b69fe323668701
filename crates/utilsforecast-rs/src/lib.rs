//! Forecast accuracy, residual tests, features and splits for panels of time series.
//!
//! | To | Use |
//! |---|---|
//! | score forecasts | [`evaluate`] on panels, or the [`losses`] on slices |
//! | test residuals | [`diagnostics`] |
//! | hold data back | [`train_test_split`], [`Windows`] |
//! | build regressors | [`features`] |
//! | prepare data | [`Adjustment`], [`fill_gaps`] |
//!
//! The crate knows nothing of models, so it scores forecasts from any source:
//!
//! ```
//! use utilsforecast_rs::tsframe::{Column, Forecasts, PanelOptions, Table};
//! use utilsforecast_rs::{By, Evaluation, Metric, evaluate};
//!
//! let table = Table::new([
//!     ("unique_id", Column::from_labels(["a", "a", "b", "b"])),
//!     ("ds", vec![1_i64, 2, 1, 2].into()),
//!     ("y", vec![10.0, 12.0, 5.0, 4.0].into()),
//!     ("Planner", vec![11.0, 11.0, 3.0, 8.0].into()),
//! ])?;
//! let forecasts = Forecasts::from_table(table, &PanelOptions::new())?;
//! let scores = evaluate(&forecasts, &Evaluation::new([Metric::MAE, Metric::BIAS]).by(By::None))?;
//! assert_eq!(scores.floats("Planner")?, [2.0, 0.5]);
//! # Ok::<(), utilsforecast_rs::Error>(())
//! ```

mod adjust;
mod align;
pub mod diagnostics;
mod error;
mod evaluate;
pub mod features;
mod fill;
pub mod losses;
mod splits;

pub use adjust::Adjustment;
pub use error::{Error, Result};
pub use evaluate::{By, Evaluation, Metric, Weights, evaluate};
pub use fill::{Edge, fill_gaps};
pub use splits::{Windows, train_test_split};
pub use tsframe;
