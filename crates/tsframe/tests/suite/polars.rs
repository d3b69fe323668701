//! polars data frames in and out.

use tsframe::polars::prelude::{self as pl, DataType, IntoSeries, NamedFrom, Series, df};
use tsframe::{Column, IntType, Panel, PanelOptions, Table};

#[test]
fn types_and_nulls_survive() {
    let whole = Series::new("x".into(), [Some(3_i64), None]);
    let labels = Series::new("x".into(), [Some("a"), None]);
    let levels = pl::FrozenCategories::new(["unused", "b", "a"]).unwrap();
    let berlin = pl::TimeZone::opt_try_new(Some("Europe/Berlin")).unwrap();
    let all = [
        whole.cast(&DataType::Int32).unwrap(),
        whole.cast(&DataType::UInt64).unwrap(),
        whole.cast(&DataType::Float64).unwrap(),
        whole.cast(&DataType::Int32).unwrap().into_date(),
        whole.clone().into_datetime(pl::TimeUnit::Nanoseconds, berlin),
        labels.cast(&DataType::from_categories(pl::Categories::global())).unwrap(),
        labels.cast(&DataType::from_frozen_categories(levels)).unwrap(),
        labels,
    ];
    for series in all {
        let frame = series.into_frame();
        let back = Table::from_polars(&frame).unwrap().to_polars().unwrap();
        assert_eq!(back.dtypes(), frame.dtypes());
        let cells = |frame: &pl::DataFrame| {
            [0, 1].map(|row| frame.columns()[0].get(row).unwrap().to_string())
        };
        assert_eq!(cells(&back), cells(&frame));
    }
}

#[test]
fn narrow_whole_numbers_leave_whatever_polars_was_built_with() {
    for kind in [IntType::I8, IntType::I16, IntType::U8, IntType::U16] {
        let table = Table::new([("x", Column::Int(vec![7, Column::MISSING], kind))]).unwrap();
        let back = Table::from_polars(&table.to_polars().unwrap()).unwrap();
        let column = back.column("x").unwrap();
        assert_eq!((column.label(0).as_deref(), column.label(1)), (Some("7"), None));
    }
}

#[test]
fn booleans_and_narrow_floats_come_in_and_lists_are_passed_over() {
    let list: pl::ListChunked =
        [[1], [2]].iter().map(|values| Series::new("".into(), values)).collect();
    let frame = df!(
        "ds" => [1, 2], "y" => [0.5_f32, 2.0], "promo" => [true, false], "tags" => list.into_series()
    );
    let options = PanelOptions::new().regressors(["promo"]);
    let panel = Panel::from_polars(&frame.unwrap(), &options).unwrap();
    assert_eq!(panel.values(0), [0.5, 2.0]);
    assert_eq!(panel.regressors(0).get("promo").unwrap(), [1.0, 0.0]);
}
