//! Finds spikes, passing shocks and lasting shifts.
//!
//! ```
//! use statsforecast_rs::anomalies::{self, Kind};
//!
//! let mut orders = [52.0, 49.0, 51.0, 48.0, 50.0, 53.0, 47.0].repeat(3);
//! orders[9] = 400.0;
//! let found = anomalies::find(&orders)?;
//! assert_eq!((found.len(), found[0].position, found[0].kind), (1, 9, Kind::Spike));
//! assert!((45.0..55.0).contains(&found[0].expected));
//! # Ok::<(), statsforecast_rs::Error>(())
//! ```
//!
//! This is the pass that [`Auto`](crate::models::Auto) and [`Cleaned`] make.
//! A peak that recurs at the same date is a season, and a closed day is no anomaly either.

pub use crate::model::{Anomaly, Kind};
use crate::models::{Cleaned, ZeroModel};
use crate::{Model, Result, Series};

/// The anomalies of a series, in order of time. Give it its seasons and timeline if it has them.
///
/// Fails if a value is infinite, or none is observed.
pub fn find<'a>(series: impl Into<Series<'a>>) -> Result<Vec<Anomaly>> {
    Ok(Cleaned::new(ZeroModel::new()).fit(series)?.anomalies())
}
