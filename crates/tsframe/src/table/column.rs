//! One column of a table.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::Source;
use rayon::prelude::*;

use crate::ids::split_mut;
use crate::text::{Notation, Reader};
use crate::{Error, Result, TimeType};

/// A column of one type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers, with NaN for a missing one.
    Float(Vec<f64>),
    /// Whole numbers, with [`Column::MISSING`] for a missing one, and the type they came as.
    Int(Vec<i64>, IntType),
    /// Text.
    Text(Text),
    /// Dates or date-times as ticks of their type, with [`Column::MISSING`] for a missing one.
    Time(Vec<i64>, TimeType),
}

/// The type that whole numbers came as, so that they can go back as the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the primitive type of that name")]
pub enum IntType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    /// Held as the `i64` with the same bits.
    U64,
}

#[cfg(any(feature = "arrow", feature = "polars"))]
impl IntType {
    /// This type if it holds all of `values`, and otherwise `I64`: the future of an 8-bit time
    /// may not fit in 8 bits.
    pub(crate) fn holding(self, values: &[i64]) -> Self {
        let range = match self {
            Self::I64 | Self::U64 => return self,
            Self::I8 => i8::MIN.into()..=i8::MAX.into(),
            Self::I16 => i16::MIN.into()..=i16::MAX.into(),
            Self::I32 => i32::MIN.into()..=i32::MAX.into(),
            Self::U8 => 0..=u8::MAX.into(),
            Self::U16 => 0..=u16::MAX.into(),
            Self::U32 => 0..=u32::MAX.into(),
        };
        let fits = |value: &i64| range.contains(value) || *value == Column::MISSING;
        if values.iter().all(fits) { self } else { Self::I64 }
    }
}

/// Text, held as a code per row into a shared list of labels.
#[derive(Clone, Debug)]
pub struct Text {
    codes: Vec<u32>,
    labels: Arc<Vec<String>>,
    categorical: bool,
    /// Whether the labels are a closed list with an order, as in a polars enum.
    #[cfg_attr(not(any(feature = "arrow", feature = "polars")), allow(dead_code))]
    pub(crate) ordered: bool,
}

impl Text {
    /// The code of a missing value.
    pub const MISSING: u32 = u32::MAX;

    /// Text from codes into `labels`, which may repeat or go unused. A code with no label is missing.
    pub fn from_codes(codes: Vec<u32>, labels: Vec<String>) -> Self {
        Self { codes, labels: Arc::new(labels), categorical: false, ordered: false }
    }

    /// Says whether the column should leave as a categorical or dictionary type.
    #[must_use]
    pub fn with_categorical(self, categorical: bool) -> Self {
        Self { categorical, ..self }
    }

    /// Whether the column came as a categorical or dictionary type.
    pub fn is_categorical(&self) -> bool {
        self.categorical
    }

    /// Each row's position in [`labels`](Self::labels).
    pub fn codes(&self) -> &[u32] {
        &self.codes
    }

    /// The labels that the codes point to.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The text of a row; `None` if it is missing.
    pub fn get(&self, row: usize) -> Option<&str> {
        self.labels.get(*self.codes.get(row)? as usize).map(String::as_str)
    }

    /// The text of each row.
    pub fn iter(&self) -> impl Iterator<Item = Option<&str>> {
        (0..self.codes.len()).map(|row| self.get(row))
    }

    pub(crate) fn with_codes(&self, codes: Vec<u32>) -> Self {
        Self { codes, labels: Arc::clone(&self.labels), ..*self }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.categorical == other.categorical && self.iter().eq(other.iter())
    }
}

impl<S: AsRef<str>> FromIterator<Option<S>> for Text {
    fn from_iter<I: IntoIterator<Item = Option<S>>>(rows: I) -> Self {
        let mut known: HashMap<String, u32> = HashMap::default();
        let mut labels: Vec<String> = Vec::new();
        let mut latest = Self::MISSING;
        let codes = rows.into_iter().map(|row| {
            let Some(label) = row.as_ref().map(AsRef::as_ref) else { return Self::MISSING };
            // Rows of one series usually stand together, which spares most look-ups.
            if labels.get(latest as usize).is_none_or(|known| known != label) {
                latest = known.get(label).copied().unwrap_or_else(|| {
                    known.insert(label.to_owned(), labels.len() as u32);
                    labels.push(label.to_owned());
                    labels.len() as u32 - 1
                });
            }
            latest
        });
        Self::from_codes(codes.collect(), labels)
    }
}

/// Applies one generic expression to the values of any kind of column.
macro_rules! rearranged {
    ($column:expr, |$values:ident| $body:expr) => {
        match $column {
            Column::Float($values) => Column::Float($body),
            Column::Int($values, kind) => Column::Int($body, *kind),
            Column::Time($values, kind) => Column::Time($body, kind.clone()),
            Column::Text(text) => {
                let $values = &text.codes;
                Column::Text(text.with_codes($body))
            }
        }
    };
}

impl Column {
    /// The mark of a missing whole number or time.
    pub const MISSING: i64 = i64::MIN;

    /// A column of text.
    pub fn from_labels<S: AsRef<str>>(labels: impl IntoIterator<Item = S>) -> Self {
        Self::Text(labels.into_iter().map(Some).collect())
    }

    /// A column of times: whole numbers or dates, as `time_type` says.
    pub fn from_times(ticks: Vec<i64>, time_type: &TimeType) -> Self {
        match time_type {
            TimeType::Integer(kind) => Self::Int(ticks, *kind),
            _ => Self::Time(ticks, time_type.clone()),
        }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        match self {
            Self::Float(values) => values.len(),
            Self::Int(values, _) | Self::Time(values, _) => values.len(),
            Self::Text(text) => text.codes.len(),
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A row's value as text, with times in ISO form; `None` if it is missing.
    pub fn label(&self, row: usize) -> Option<Cow<'_, str>> {
        let present =
            |values: &[i64]| values.get(row).copied().filter(|&value| value != Self::MISSING);
        Some(match self {
            Self::Text(text) => text.get(row)?.into(),
            Self::Float(values) => {
                values.get(row).filter(|value| !value.is_nan())?.to_string().into()
            }
            Self::Int(values, IntType::U64) => present(values)?.cast_unsigned().to_string().into(),
            Self::Int(values, _) => present(values)?.to_string().into(),
            Self::Time(values, time_type) => time_type.format(present(values)?).into(),
        })
    }

    /// The given rows, in the given order.
    ///
    /// # Panics
    /// If a row does not exist.
    #[must_use]
    pub fn take(&self, rows: &[usize]) -> Self {
        rearranged!(self, |values| rows.iter().map(|&row| values[row]).collect())
    }

    /// Each row repeated to fill the span between two neighbouring `offsets`.
    pub(crate) fn spread(&self, offsets: &[usize]) -> Self {
        rearranged!(self, |values| {
            let mut spread = vec![Default::default(); offsets.last().copied().unwrap_or(0)];
            let parts = split_mut(&mut spread, offsets).into_par_iter();
            parts.zip(&values[..]).for_each(|(rows, &value)| rows.fill(value));
            spread
        })
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Float(_) => "numbers",
            Self::Int(..) => "whole numbers",
            Self::Text(_) => "text",
            Self::Time(..) => "dates",
        }
    }

    /// The values as numbers. Text is read as people write it, such as `1.234,5 €`. An error uses
    /// the column's `name`.
    pub fn into_numbers(self, name: &str) -> Result<Vec<f64>> {
        match self {
            Self::Float(values) => Ok(values),
            Self::Int(values, kind) => Ok((values.into_iter())
                .map(|value| match value {
                    Self::MISSING => f64::NAN,
                    _ if kind == IntType::U64 => value.cast_unsigned() as f64,
                    _ => value as f64,
                })
                .collect()),
            Self::Text(_) => {
                let notation = Notation::default();
                let mut reader = Reader::new(Source::default(), &notation);
                Ok(reader.numbers(vec![(name.into(), self)])?.remove(0).1)
            }
            other => {
                let example = (0..other.len()).find_map(|row| Some((row, other.label(row)?)));
                let Some((row, label)) = example else { return Ok(vec![f64::NAN; other.len()]) };
                Err(Error::Column(format!(
                    "column `{name}` must hold numbers, but holds {} (row {} is `{label}`); convert it or choose another column",
                    other.kind(),
                    row + 1
                )))
            }
        }
    }

    /// The values as ticks of a time type, none of them missing. Text is read as people write it,
    /// such as `Jan 2020`. An error uses the column's `name`.
    pub fn into_times(self, name: &str) -> Result<(Vec<i64>, TimeType)> {
        match self {
            Self::Int(ticks, kind) if !ticks.contains(&Self::MISSING) => {
                Ok((ticks, TimeType::Integer(kind)))
            }
            other => Reader::new(Source::default(), &Notation::default()).times(name, other, None),
        }
    }
}

impl From<Vec<f64>> for Column {
    fn from(values: Vec<f64>) -> Self {
        Self::Float(values)
    }
}

impl From<Vec<i64>> for Column {
    fn from(values: Vec<i64>) -> Self {
        Self::Int(values, IntType::I64)
    }
}
