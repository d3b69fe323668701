//! One series' explanatory columns, borrowed or owned.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use crate::{Error, Result};

/// The labels of a column that holds text; `None` if it holds numbers.
pub(crate) type Categories = Option<Arc<[String]>>;

/// Named columns of equal length that help to explain one series. One that came as text holds
/// codes, which are not amounts: see [`categories`](Self::categories).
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
    categories: &'a [Categories],
    start: usize,
    rows: usize,
}

impl<'a> Regressors<'a> {
    /// A view of whole columns, or `None` unless each has one name and all have one length.
    pub fn new(names: &'a [String], columns: &'a [Vec<f64>]) -> Option<Self> {
        let rows = columns.first().map_or(0, Vec::len);
        (names.len() == columns.len() && columns.iter().all(|column| column.len() == rows))
            .then_some(Self { names, columns, categories: &[], start: 0, rows })
    }

    /// Gives, for each column in turn, the labels whose positions it holds, or `None` for numbers.
    #[must_use]
    pub fn with_categories(self, categories: &'a [Option<Arc<[String]>>]) -> Self {
        Self { categories, ..self }
    }

    /// The labels of a column that came as text; `None` for numbers and flags.
    ///
    /// Its values are positions in this list, or NaN where there was no row. An empty cell has the
    /// empty label. The list is that of the whole panel, so a result should go by the labels that
    /// its series has, and not by their codes or their number.
    ///
    /// ```
    /// use tsframe::{Column, Panel, PanelOptions, Table};
    ///
    /// let kind = Column::from_labels(["flyer", "", "display"]);
    /// let table = Table::new([("y", vec![14.0, 10.0, 22.0].into()), ("kind", kind)])?;
    /// let panel = Panel::from_table(table, &PanelOptions::new().regressors(["kind"]))?;
    /// assert_eq!(panel.regressors(0).categories("kind").unwrap(), ["", "display", "flyer"]);
    /// assert_eq!(panel.regressors(0).get("kind").unwrap(), [2.0, 0.0, 1.0]);
    /// # Ok::<(), tsframe::Error>(())
    /// ```
    pub fn categories(&self, name: &str) -> Option<&'a [String]> {
        self.categories.get(self.names.iter().position(|known| known == name)?)?.as_deref()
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

/// An owned copy of [`Regressors`].
#[derive(Clone, Debug, Default)]
pub struct RegressorColumns {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    categories: Vec<Categories>,
}

impl From<Regressors<'_>> for RegressorColumns {
    fn from(view: Regressors) -> Self {
        let mut categories = view.categories.to_vec();
        categories.resize(view.names.len(), None);
        let columns = view.iter().map(|(_, column)| column.to_vec()).collect();
        Self { names: view.names.to_vec(), columns, categories }
    }
}

impl RegressorColumns {
    /// A view of all the rows.
    pub fn view(&self) -> Regressors<'_> {
        let view = Regressors::new(&self.names, &self.columns).unwrap_or_default();
        view.with_categories(&self.categories)
    }

    /// Each name with its column, whose values can be changed.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&str, &mut [f64])> {
        self.names.iter().map(String::as_str).zip(self.columns.iter_mut().map(Vec::as_mut_slice))
    }

    /// A copy of `other` whose categories have the codes that their labels have here. A label that
    /// is unknown here gets a code past the known ones.
    ///
    /// Fails if a column holds numbers on one side and categories on the other.
    pub fn matched(&self, other: Regressors) -> Result<Self> {
        let mut matched = Self::from(other);
        for (position, name) in other.names.iter().enumerate() {
            let Some(ours) = self.names.iter().position(|known| known == name) else { continue };
            match (&self.categories[ours], &mut matched.categories[position]) {
                (Some(known), Some(labels)) => {
                    *labels = recode(&mut matched.columns[position], labels, known);
                }
                (None, None) => {}
                (known, _) => {
                    let [earlier, later] =
                        if known.is_some() { ["text", "numbers"] } else { ["numbers", "text"] };
                    return Err(Error::Column(format!(
                        "regressor `{name}` held {earlier}, but now holds {later}; give it in the same form"
                    )));
                }
            }
        }
        Ok(matched)
    }

    /// Adds the rows of `newer`, [`matched`](Self::matched) by name and label.
    ///
    /// Fails, and changes nothing, if a column is absent or of the other kind.
    pub fn append(&mut self, newer: Regressors) -> Result<()> {
        let newer = self.matched(newer)?;
        let source = |name: &String| {
            newer.names.iter().position(|given| given == name).ok_or_else(|| {
                Error::Column(format!("the newer rows have no regressor `{name}`; add it"))
            })
        };
        let sources = self.names.iter().map(source).collect::<Result<Vec<_>>>()?;
        for (position, source) in sources.into_iter().enumerate() {
            self.columns[position].extend(&newer.columns[source]);
            self.categories[position].clone_from(&newer.categories[source]);
        }
        Ok(())
    }
}

/// Turns `codes` into `labels` into codes into the result: `known`, and then those it lacks.
pub(crate) fn recode(
    codes: &mut [f64],
    labels: &Arc<[String]>,
    known: &Arc<[String]>,
) -> Arc<[String]> {
    if Arc::ptr_eq(labels, known) || labels.starts_with(known) {
        return Arc::clone(labels);
    }
    let positions: HashMap<_, _> = known.iter().zip(0_usize..).collect();
    let mut merged = known.to_vec();
    let mut position = |label: &String| {
        positions.get(label).copied().unwrap_or_else(|| {
            merged.push(label.clone());
            merged.len() - 1
        })
    };
    let moved: Vec<_> = labels.iter().map(|label| position(label) as f64).collect();
    for code in codes.iter_mut().filter(|code| !code.is_nan()) {
        *code = moved.get(*code as usize).copied().unwrap_or(f64::NAN);
    }
    merged.into()
}
