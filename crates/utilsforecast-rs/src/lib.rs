//! Forecast accuracy, residual tests, features and splits for panels of time series.

pub mod diagnostics;
mod error;
pub mod features;
mod splits;

pub use error::{Error, Result};
pub use splits::{Windows, train_test_split};
pub use tsframe;
