//! What several subjects share.

use serde_json::Value;
use tsframe::{Column, Panel, PanelOptions, Table, TimeType};

/// A JSON list of numbers, with NaN for null.
pub(crate) fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap_or(f64::NAN)).collect()
}

/// Equal to 1e-10, relative above 1: the same formula, summed in another order. NaN equals NaN.
#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| {
        (a - b).abs() <= 1e-10 * b.abs().max(1.0) || (a.is_nan() && b.is_nan())
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "found {found:?}, expected {expected:?}"
    );
}

/// A part of what `reference/losses.py` wrote.
pub(crate) fn reference(name: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../reference/losses.json")).unwrap()[name].take()
}

/// A table from a JSON list of names and values.
pub(crate) fn table(columns: &Value) -> Table {
    let column = |values: &Vec<Value>| match &values[0] {
        Value::String(_) => Column::from_labels(values.iter().map(|label| label.as_str().unwrap())),
        first if first.is_i64() => {
            values.iter().map(|number| number.as_i64().unwrap()).collect::<Vec<_>>().into()
        }
        _ => numbers(&values.clone().into()).into(),
    };
    let pairs = columns.as_array().unwrap().iter();
    Table::new(pairs.map(|pair| (pair[0].as_str().unwrap(), column(pair[1].as_array().unwrap()))))
        .unwrap()
}

pub(crate) fn panel(table: Table) -> Panel {
    Panel::from_table(table, &PanelOptions::new()).unwrap()
}

/// Dates such as `2024-01-31`.
pub(crate) fn dates(texts: &[&str]) -> Column {
    let tick = |text: &&str| TimeType::Date.tick(text.parse().unwrap()).unwrap();
    Column::Time(texts.iter().map(tick).collect(), TimeType::Date)
}

/// The same columns and rows in the same order, with numbers [close](assert_close).
#[track_caller]
pub(crate) fn assert_same(found: &Table, expected: &Table) {
    assert_eq!(found.names().collect::<Vec<_>>(), expected.names().collect::<Vec<_>>());
    for ((name, found), (_, expected)) in found.columns().iter().zip(expected.columns()) {
        match (found, expected) {
            (Column::Float(found), Column::Float(expected)) => assert_close(found, expected),
            _ => assert_eq!(found, expected, "column {name}"),
        }
    }
}
