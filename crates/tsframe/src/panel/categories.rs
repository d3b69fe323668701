//! Regressors that hold text: which columns do, and their codes.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::regressors::Categories;
use crate::text::{first_rows, is_date, is_missing, is_number, truth};
use crate::{Column, Result, Text};

/// The label of a cell. What programs write for an empty cell counts as one.
fn label_of(cell: &str) -> &str {
    match cell.trim() {
        "NA" | "NaN" | "nan" | "null" | "NULL" => "",
        label => label,
    }
}

/// Whether text holds categories, rather than numbers or flags with perhaps a slip among them.
/// Each label counts once, so that neither the order nor the number of rows matters.
pub(super) fn holds_categories(text: &Text) -> bool {
    /// Up to this many labels such as `10% off` are categories. More are amounts with a unit.
    const FEW: usize = 12;
    let cells: Vec<_> = first_rows(text).map(|(_, code)| text.labels()[code].trim()).collect();
    let labels: Vec<_> = cells.iter().copied().filter(|cell| !is_missing(cell)).collect();
    if labels.iter().all(|label| truth(label).is_some()) {
        // Where nothing says no, an empty cell does, and a flag would take it as missing.
        let has_empty = labels.len() < cells.len() || text.iter().any(|cell| cell.is_none());
        return has_empty && labels.iter().all(|label| truth(label) == Some(1.0));
    }
    let is_amount = |label: &str| {
        let first = label.split(' ').next().unwrap_or(label);
        labels.len() > FEW && is_number(first.trim_end_matches(char::is_alphabetic))
    };
    let others =
        labels.iter().filter(|label| is_number(label) || is_date(label) || is_amount(label));
    let others = others.count();
    2 * others < labels.len() || (text.is_categorical() && others < labels.len())
}

/// The code of each row, and the labels in alphabetical order.
pub(super) fn coded(column: &Column) -> (Vec<f64>, Arc<[String]>) {
    let Column::Text(text) = column else {
        return coded(&Column::Text((0..column.len()).map(|row| column.label(row)).collect()));
    };
    let mut labels: BTreeSet<_> =
        first_rows(text).map(|(_, code)| label_of(&text.labels()[code])).collect();
    if text.iter().any(|cell| cell.is_none()) {
        labels.insert("");
    }
    let labels: Vec<_> = labels.into_iter().collect();
    let code = |cell: &String| labels.binary_search(&label_of(cell)).unwrap_or(0) as f64;
    let codes: Vec<_> = text.labels().iter().map(code).collect();
    // The empty label comes first.
    let rows = text.codes().iter().map(|&code| codes.get(code as usize).copied().unwrap_or(0.0));
    (rows.collect(), labels.into_iter().map(String::from).collect())
}

/// The values of a regressor. Text that the layout did not turn into numbers holds categories.
pub(super) fn read(name: &str, column: Column, is_known: bool) -> Result<(Vec<f64>, Categories)> {
    if is_known || matches!(column, Column::Text(_)) {
        let (codes, labels) = coded(&column);
        return Ok((codes, Some(labels)));
    }
    Ok((column.into_numbers(name)?, None))
}

/// A warning if two labels differ only in letter case, which is more often a slip than a meaning.
pub(super) fn lookalikes(name: &str, labels: &[String]) -> Option<String> {
    let mut seen = foldhash::HashMap::default();
    labels.iter().find_map(|label| {
        let other = seen.insert(label.to_lowercase(), label)?;
        Some(format!(
            "column `{name}` has both `{other}` and `{label}`, which count as different labels; spell them alike if they are one"
        ))
    })
}

/// The most frequent of some codes, and of equals the one whose label comes last, so that a label
/// beats an empty cell.
pub(super) fn commonest(codes: &[f64], labels: &[String]) -> f64 {
    let mut codes: Vec<_> = codes.iter().copied().filter(|code| !code.is_nan()).collect();
    codes.sort_by(f64::total_cmp);
    let runs = codes.chunk_by(PartialEq::eq);
    runs.max_by_key(|run| (run.len(), &labels[run[0] as usize])).map_or(f64::NAN, |run| run[0])
}

/// Codes as a column of text.
pub(super) fn written(codes: &[f64], labels: &[String]) -> Column {
    let code = |code: &f64| if code.is_nan() { Text::MISSING } else { *code as u32 };
    Column::Text(Text::from_codes(codes.iter().map(code).collect(), labels.to_vec()))
}
