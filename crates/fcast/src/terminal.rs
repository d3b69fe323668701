//! A table laid out for a person to read.

use tsframe::{Column, Table, printable};
use unicode_width::UnicodeWidthStr;

/// Longer tables show this many rows from each end.
const ROWS_AT_EACH_END: usize = 50;

pub(crate) fn render(table: &Table) -> String {
    let total = table.rows();
    let hidden = total.saturating_sub(2 * ROWS_AT_EACH_END);
    let shown: Vec<_> =
        (0..total.min(ROWS_AT_EACH_END)).chain(ROWS_AT_EACH_END + hidden..total).collect();
    let mut lines = vec![String::new(); shown.len() + 1];
    for (name, column) in table.take(&shown).columns() {
        let cells: Vec<_> = std::iter::once(name.clone())
            .chain(cells(column))
            .map(|cell| printable(&cell).into_owned())
            .collect();
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(&cells) {
            let padding = " ".repeat(width - cell.width());
            *line += &match column {
                Column::Float(_) | Column::Int(..) => format!("{padding}{cell}  "),
                _ => format!("{cell}{padding}  "),
            };
        }
    }
    if hidden > 0 {
        lines.insert(
            ROWS_AT_EACH_END + 1,
            format!("... {hidden} more rows; use -o FILE or a pipe to get them all"),
        );
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn cells(column: &Column) -> Vec<String> {
    let Column::Float(values) = column else {
        return (0..column.len())
            .map(|row| column.label(row).unwrap_or_default().into_owned())
            .collect();
    };
    // One number of decimals for the column, which gives its smallest value four digits.
    let sizes = values.iter().filter(|value| value.is_normal()).map(|value| value.abs());
    let whole = values.iter().all(|value| !value.is_finite() || value.fract() == 0.0);
    let smallest = sizes.filter(|&size| size >= 1e-4).fold(1e3, f64::min);
    let decimals =
        if whole { 0 } else { (3.0 - smallest.log10().floor()).clamp(2.0, 6.0) as usize };
    let cell = |value: &f64| match value.abs() {
        size if size.is_nan() => String::new(),
        0.0 | 1e-4..1e15 => format!("{value:.decimals$}"),
        _ => format!("{value:.3e}"),
    };
    values.iter().map(cell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_and_control_characters_are_escaped() {
        let ids = Column::from_labels(["東京", "a\u{1b}[2J", "b"]);
        let table =
            Table::new([("id", ids), ("y", vec![1234.5678, 2e-9, f64::NAN].into())]).unwrap();
        insta::assert_snapshot!(render(&table), @r"
        id                 y
        東京         1234.57
        a\u{1b}[2J  2.000e-9
        b
        ");
    }

    #[test]
    fn a_long_table_says_what_it_leaves_out() {
        let text =
            render(&Table::new([("n", Column::from((0..250).collect::<Vec<i64>>()))]).unwrap());
        assert!(
            text.contains(" 49\n... 150 more rows; use -o FILE or a pipe to get them all\n200\n")
        );
    }
}
