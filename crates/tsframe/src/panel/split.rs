//! Parts a panel into its history and the future regressors in its last rows.

use super::{FutureRegressors, Panel};

impl Panel {
    /// The history, and the regressors of the rows after each series' last value; `None` if no
    /// such row has a regressor's value.
    ///
    /// A series' future starts at the first of those rows that has one. Empty rows before it stay
    /// in the history as missing values, as do all of them in a series with no future.
    ///
    /// ```
    /// let panel = tsframe::Panel::from_values([("a", [20.0, 25.0, f64::NAN])])?;
    /// let panel = panel.with_regressor("price", vec![5.0, 4.0, 3.0])?;
    /// let (history, future) = panel.split_future().unwrap();
    /// assert_eq!(history.values(0), [20.0, 25.0]);
    /// assert_eq!(future.align(&history, 1)?.regressors(0).get("price"), Some(&[3.0][..]));
    /// # Ok::<(), tsframe::Error>(())
    /// ```
    pub fn split_future(&self) -> Option<(Self, FutureRegressors)> {
        let columns = || self.regressors.iter().zip(&self.categories);
        let is_filled = |row: usize| {
            columns().any(|(column, labels)| {
                let is_empty_label = |labels: &[String]| labels[column[row] as usize].is_empty();
                !column[row].is_nan() && !labels.as_deref().is_some_and(is_empty_label)
            })
        };
        let tail = |series: usize| {
            let rows = self.range(series);
            let last = rows.clone().rfind(|&row| !self.values[row].is_nan());
            last.map_or(rows.end, |last| last + 1)..rows.end
        };
        if !(0..self.len()).flat_map(tail).any(is_filled) {
            return None;
        }
        // With nothing but text, a row of empty cells is a plan too: that of no promotion.
        let is_all_text = self.categories.iter().all(Option::is_some);
        let is_planned =
            |&row: &usize| is_filled(row) || (is_all_text && !self.regressors[0][row].is_nan());
        let (mut past, mut future) = (Vec::new(), Vec::new());
        for series in 0..self.len() {
            let rows = self.range(series);
            let first = tail(series).find(is_planned).unwrap_or(rows.end) - rows.start;
            let end = tail(series).rfind(is_planned).map_or(first, |last| last + 1 - rows.start);
            past.push((series, 0..first));
            future.push((series, first..end));
        }
        let history =
            Self { gap_rows: self.gap_rows, warnings: self.warnings.clone(), ..self.select(past) };
        Some((history, (&self.select(future)).into()))
    }
}
