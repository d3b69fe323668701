//! The values that results must match. The generator only ever reads them.
//!
//! - `printed.json` is entered from the sources, laid out as the examples' tables are.
//! - `figures.json` holds other software's numbers for figures whose values are not printed.
//! - `lecture.json` is written by `lecture.py`, from statsmodels.

use anyhow::{Result, ensure};
use serde::Deserialize;
use tsframe::{Column, Table};

use super::examples::EXAMPLES;

/// One table of expected values.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Expected {
    pub(super) id: String,
    pub(super) title: String,
    pub(super) example: String,
    /// The software that gave the values, if no source prints them.
    pub(super) peer: Option<String>,
    /// The names of the columns and then each row, with `|` between cells. There are none if the
    /// source's data is not available.
    #[serde(default)]
    cells: Vec<String>,
    #[serde(default)]
    pub(super) errata: Vec<Erratum>,
}

/// A printed value that is wrong.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Erratum {
    /// Counted from 1.
    row: usize,
    column: String,
    pub(super) printed: String,
    pub(super) right: String,
    pub(super) reason: String,
}

pub(super) fn all() -> Result<Vec<Expected>> {
    let mut all = Vec::<Expected>::new();
    for text in
        [include_str!("printed.json"), include_str!("figures.json"), include_str!("lecture.json")]
    {
        all.extend(serde_json::from_str::<Vec<_>>(text)?);
    }
    for table in &all {
        ensure!(
            EXAMPLES.iter().any(|example| example.name == table.example),
            "{} has no example",
            table.id
        );
        let rows = table.rows();
        ensure!(rows.iter().all(|row| row.len() == rows[0].len()), "{} has uneven rows", table.id);
        for Erratum { row, column, printed, .. } in &table.errata {
            let position =
                rows.first().and_then(|names| names.iter().position(|name| name == column));
            let cell = rows.get(*row).zip(position).map(|(cells, position)| cells[position]);
            ensure!(
                cell == Some(printed),
                "an erratum of {} points at no cell with {printed}",
                table.id
            );
        }
    }
    Ok(all)
}

impl Expected {
    fn rows(&self) -> Vec<Vec<&str>> {
        self.cells.iter().map(|row| row.split('|').map(str::trim).collect()).collect()
    }

    pub(super) fn has_values(&self) -> bool {
        !self.cells.is_empty()
    }

    /// A line for each way in which `table` departs from the expected values.
    pub(super) fn mismatches(&self, table: Option<&Table>) -> Vec<String> {
        let (id, rows) = (&self.id, self.rows());
        let Some((names, rows)) = rows.split_first() else { return Vec::new() };
        let Some(table) = table.filter(|table| table.rows() == rows.len()) else {
            return vec![format!("{id}: the example should show a table of {} rows", rows.len())];
        };
        let mut lines = Vec::new();
        for (position, name) in names.iter().enumerate() {
            let Ok(column) = table.column(name) else {
                lines.push(format!("{id}: the column {name} is missing"));
                continue;
            };
            for (row, cells) in rows.iter().enumerate() {
                let erratum = self
                    .errata
                    .iter()
                    .find(|erratum| erratum.row == row + 1 && erratum.column == *name);
                let wanted = erratum.map_or(cells[position], |erratum| &erratum.right);
                let place = format!("{id}, row {}, {name}", row + 1);
                if !agrees(column, row, wanted) {
                    let found = column.label(row).unwrap_or("nothing".into());
                    lines.push(format!("{place}: expected {wanted}, but found {found}"));
                } else if erratum.is_some() && agrees(column, row, cells[position]) {
                    lines.push(format!("{place}: the erratum corrects a value that is right"));
                }
            }
        }
        lines
    }
}

fn agrees(column: &Column, row: usize, wanted: &str) -> bool {
    let found = column.label(row).unwrap_or_default();
    match (found.parse::<f64>(), wanted.strip_prefix(">= ")) {
        (Ok(value), Some(least)) => least.parse().is_ok_and(|least: f64| value >= least),
        (Ok(value), None) => rounds_to(value, wanted),
        (Err(_), _) => found == wanted,
    }
}

/// Whether `value`, rounded to the digits of `printed`, is `printed`.
fn rounds_to(value: f64, printed: &str) -> bool {
    let mantissa = printed.split('e').next().unwrap_or(printed);
    let decimals = mantissa.split_once('.').map_or(0, |parts| parts.1.len());
    let rounded = if mantissa == printed {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.decimals$e}")
    };
    printed.parse::<f64>().is_ok_and(|printed| rounded.parse() == Ok(printed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_printed_digit_counts() {
        assert!(rounds_to(558.7499, "558.7") && !rounds_to(558.7503, "558.7"));
        assert!(rounds_to(26.4998, "26.500") && !rounds_to(26.4994, "26.500"));
        assert!(rounds_to(537_777_811.0, "5.378e+08") && !rounds_to(537_700_000.0, "5.378e+08"));
        assert!(rounds_to(-0.0001, "0.000") && !rounds_to(f64::NAN, "0"));
    }

    #[test]
    fn an_erratum_demands_the_right_value() {
        let all = all().unwrap();
        let lambda = all.iter().find(|table| table.id == "fpp2-3.2-lambda").unwrap();
        let check = |value: f64| {
            lambda.mismatches(Table::new([("lambda", vec![value].into())]).ok().as_ref())
        };
        assert_eq!(check(0.265_407_66), [""; 0]);
        assert_eq!(check(0.265_407_6).len(), 1);
        assert_eq!(lambda.mismatches(None).len(), 1);
    }
}
