//! A borrowed view of one series' explanatory columns.

use std::ops::Range;

/// Named columns of equal length that help to explain one series.
///
/// ```
/// let names = ["price".to_string()];
/// let columns = [vec![9.5, 9.0, 8.0]];
/// let regressors = tsframe::Regressors::new(&names, &columns).unwrap();
/// assert_eq!(regressors.slice(1..3).get("price"), Some(&[9.0, 8.0][..]));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Regressors<'a> {
    names: &'a [String],
    columns: &'a [Vec<f64>],
    start: usize,
    rows: usize,
}

impl<'a> Regressors<'a> {
    /// A view of whole columns, or `None` unless each has one name and all have one length.
    pub fn new(names: &'a [String], columns: &'a [Vec<f64>]) -> Option<Self> {
        let rows = columns.first().map_or(0, Vec::len);
        (names.len() == columns.len() && columns.iter().all(|column| column.len() == rows))
            .then_some(Self { names, columns, start: 0, rows })
    }

    /// The names of the columns.
    pub fn names(&self) -> &'a [String] {
        self.names
    }

    /// Whether there are no columns.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The length of each column.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The column of that name.
    pub fn get(&self, name: &str) -> Option<&'a [f64]> {
        self.iter().find(|(known, _)| *known == name).map(|(_, column)| column)
    }

    /// Each name with its column.
    pub fn iter(&self) -> impl Iterator<Item = (&'a str, &'a [f64])> + use<'a> {
        let rows = self.start..self.start + self.rows;
        let columns = self.columns.iter().map(move |column| &column[rows.clone()]);
        self.names.iter().map(String::as_str).zip(columns)
    }

    /// The same columns, cut to those of `rows` that exist.
    #[must_use]
    pub fn slice(&self, rows: Range<usize>) -> Self {
        let end = rows.end.min(self.rows);
        let start = rows.start.min(end);
        Self { start: self.start + start, rows: end - start, ..*self }
    }
}
