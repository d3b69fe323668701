//! Panels of time series, their calendars, forecast distributions and files.

mod distribution;
mod regressors;

pub use distribution::{Distribution, ErrorRule};
pub use regressors::Regressors;
