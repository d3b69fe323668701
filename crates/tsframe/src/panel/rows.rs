//! The rows of a table on their way to becoming a panel.

use crate::regressors::Categories;
use crate::time::Stamps;
use crate::{Ids, TimeType};

/// Rows in order of id and time.
pub(super) struct Rows {
    pub(super) ids: Ids,
    pub(super) offsets: Vec<usize>,
    pub(super) ticks: Vec<i64>,
    pub(super) time_type: TimeType,
    /// The target, and then the regressors.
    pub(super) columns: Vec<Vec<f64>>,
    /// For each of the columns.
    pub(super) categories: Vec<Categories>,
    pub(super) time_name: String,
    pub(super) target_name: String,
    pub(super) warnings: Vec<String>,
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
}
