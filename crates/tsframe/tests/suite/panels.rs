//! Order, ids, gaps, duplicates, newer rows and future regressors.

use tsframe::{
    Aggregate, Column, Error, FutureRegressors, Gaps, IntType, Overlap, Panel, PanelOptions, Table,
    Text, TimeType, TimeUnit,
};

use crate::calendar::dated;

fn table(rows: &[(&str, i64, f64)]) -> Table {
    Table::new([
        ("unique_id", Column::from_labels(rows.iter().map(|row| row.0))),
        ("ds", rows.iter().map(|row| row.1).collect::<Vec<_>>().into()),
        ("y", rows.iter().map(|row| row.2).collect::<Vec<_>>().into()),
    ])
    .unwrap()
}

fn shown(panel: &Panel) -> String {
    (0..panel.len())
        .map(|series| {
            format!(
                "{}@{} {:?}",
                panel.ids().label(series),
                panel.timeline(series).label(0),
                panel.values(series)
            )
        })
        .collect::<Vec<_>>()
        .join(" ")
}

fn read(rows: &[(&str, i64, f64)], options: &PanelOptions) -> tsframe::Result<Panel> {
    Panel::from_table(table(rows), options)
}

#[test]
fn rows_may_come_in_any_order() {
    let rows = [("b", 3, 30.0), ("a", 2, 2.0), ("b", 1, 10.0), ("a", 1, f64::NAN), ("b", 2, 20.0)];
    assert_eq!(
        shown(&read(&rows, &PanelOptions::new()).unwrap()),
        "a@2 [2.0] b@1 [10.0, 20.0, 30.0]"
    );
}

#[test]
fn gaps_are_reported_and_treated_as_chosen() {
    let rows = [("a", 1, 1.0), ("a", 2, 2.0), ("a", 3, 3.0), ("a", 5, 7.0)];
    let default = read(&rows, &PanelOptions::new()).unwrap();
    assert_eq!(shown(&default), "a@1 [1.0, 2.0, 3.0, NaN, 7.0]");
    insta::assert_snapshot!(default.warnings()[0], @"series `a` has no row for 4; absent times are taken as missing values (set `gaps` to missing, zero, interpolate, consecutive or error)");
    let with = |gaps| read(&rows, &PanelOptions::new().gaps(gaps));
    assert_eq!(with(Gaps::Zero).unwrap().values(0), [1.0, 2.0, 3.0, 0.0, 7.0]);
    assert_eq!(with(Gaps::Interpolate).unwrap().values(0), [1.0, 2.0, 3.0, 5.0, 7.0]);
    let consecutive = with(Gaps::Consecutive).unwrap();
    assert_eq!((consecutive.times(), consecutive.timeline(0).time(4)), (vec![1, 2, 3, 5], Some(6)));
    assert!(consecutive.warnings().is_empty());
    assert!(matches!(with(Gaps::Error), Err(Error::Gap(_))));
}

#[test]
fn a_mistyped_year_is_refused_rather_than_filled() {
    let seconds = TimeType::Datetime(TimeUnit::Second, None);
    let table = dated("2024-01-01T00:00:00 2024-01-01T00:00:01 2025-01-01T00:00:02", &seconds);
    insta::assert_snapshot!(Panel::from_table(table, &PanelOptions::new()).unwrap_err(), @"series `a` has no rows from 2024-01-01T00:00:02 to 2025-01-01T00:00:01 (31622400 times); filling may add at most 5000000 rows in a series, so correct a mistyped time, or set `gaps` to consecutive");
}

#[test]
fn duplicates_are_refused_unless_merged() {
    let rows = [("a", 1, 1.0), ("a", 2, 2.0), ("a", 2, 6.0), ("a", 3, 3.0)];
    insta::assert_snapshot!(read(&rows, &PanelOptions::new()).unwrap_err(), @"series `a` has more than one row for 2; remove the extra rows, name every column that identifies a series in `id_col`, or set `aggregate` (such as sum or mean)");
    for (how, expected) in [
        (Aggregate::Sum, 8.0),
        (Aggregate::Mean, 4.0),
        (Aggregate::Min, 2.0),
        (Aggregate::Last, 6.0),
    ] {
        assert_eq!(
            read(&rows, &PanelOptions::new().aggregate(how)).unwrap().values(0),
            [1.0, expected, 3.0]
        );
    }
}

#[test]
fn transactions_are_gathered_into_periods() {
    let seconds = TimeType::Datetime(TimeUnit::Second, None);
    let sales =
        dated("2024-01-31T09:00 2024-02-01T10:30 2024-02-04T23:59 2024-02-05T00:00", &seconds);
    let sum = |freq: &str| {
        Panel::from_table(
            sales.clone(),
            &PanelOptions::new().freq(freq.parse().unwrap()).aggregate(Aggregate::Sum),
        )
        .unwrap()
    };
    assert_eq!(shown(&sum("M")), "a@2024-01-01T00:00:00 [1.0, 9.0]");
    assert_eq!(shown(&sum("ME")), "a@2024-01-31T00:00:00 [1.0, 9.0]");
    assert_eq!(shown(&sum("W")), "a@2024-01-29T00:00:00 [6.0, 4.0]");
    assert_eq!(shown(&sum("W-SUN")), "a@2024-02-04T00:00:00 [6.0, 4.0]");
    assert!(
        sum("M")
            .warnings()
            .iter()
            .any(|warning| warning.contains("part of the way through its last period"))
    );
}

#[test]
fn ids_keep_their_type_and_stay_distinct() {
    let ids_of = |ids: Column| {
        let table = Table::new([
            ("unique_id", ids),
            ("ds", vec![1_i64, 1].into()),
            ("y", vec![1.0, 2.0].into()),
        ]);
        Panel::from_table(table.unwrap(), &PanelOptions::new()).unwrap().ids().table().columns()[0]
            .1
            .clone()
    };
    assert_eq!(ids_of(Column::from_labels(["7", "007"])), Column::from_labels(["007", "7"]));
    assert_eq!(
        ids_of(Column::Int(vec![10, 2], IntType::U8)),
        Column::Int(vec![2, 10], IntType::U8)
    );
    let levels = ["unused", "b", "a"].map(String::from).to_vec();
    let expected: Text = [Some("a"), Some("b")].into_iter().collect();
    assert_eq!(
        ids_of(Column::Text(Text::from_codes(vec![1, 2], levels).with_categorical(true))),
        Column::Text(expected.with_categorical(true))
    );
}

#[test]
fn newer_rows_meet_overlaps_gaps_and_new_series_explicitly() {
    let panel = read(&[("b", 1, 1.0), ("b", 2, 2.0)], &PanelOptions::new()).unwrap();
    let append = |rows: &[_], options: &PanelOptions| panel.append(table(rows), options);
    let grown =
        append(&[("b", 2, 2.0), ("b", 4, 4.0), ("a", 9, 9.0)], &PanelOptions::new()).unwrap();
    assert_eq!(shown(&grown), "a@9 [9.0] b@1 [1.0, 2.0, NaN, 4.0]");
    insta::assert_snapshot!(grown.warnings().join("\n"), @"
    new series: `a`
    rows that repeat a known value: 1
    series `b` has no row for 3; absent times are taken as missing values (set `gaps` to missing, zero, interpolate, consecutive or error)
    ");

    let revised = [("b", 2, 5.0), ("b", 3, 3.0)];
    insta::assert_snapshot!(append(&revised, &PanelOptions::new()).unwrap_err(), @"series `b` at 2 was 2 and is now 5; set `overlap` to replace or keep");
    assert_eq!(
        append(&revised, &PanelOptions::new().overlap(Overlap::Replace)).unwrap().values(0),
        [1.0, 5.0, 3.0]
    );
    assert_eq!(
        append(&revised, &PanelOptions::new().overlap(Overlap::Keep)).unwrap().values(0),
        [1.0, 2.0, 3.0]
    );
    assert!(append(&[("b", 0, 5.0)], &PanelOptions::new()).is_err());

    let zeroed = read(&[("b", 1, 1.0)], &PanelOptions::new().gaps(Gaps::Zero)).unwrap();
    assert_eq!(
        zeroed.append(table(&[("b", 3, 3.0)]), &PanelOptions::new()).unwrap().values(0),
        [1.0, 0.0, 3.0]
    );
}

#[test]
fn future_regressors_are_matched_by_name_id_and_time() {
    let panel = read(&[("a", 1, 1.0), ("b", 1, 1.0)], &PanelOptions::new()).unwrap();
    let panel = panel
        .with_regressor("price", vec![0.0; 2])
        .unwrap()
        .with_regressor("promo", vec![0.0; 2])
        .unwrap();
    let future = |ids: [&str; 3], times: [i64; 3], name: &str| {
        let columns = [
            ("unique_id", Column::from_labels(ids)),
            ("ds", times.to_vec().into()),
            (name, vec![1.0, 2.0, 3.0].into()),
            ("price", vec![7.0, 8.0, 9.0].into()),
        ];
        FutureRegressors::from_table(Table::new(columns).unwrap(), &PanelOptions::new())
            .unwrap()
            .align(&panel, 2)
    };
    let aligned = future(["b", "a", "a"], [2, 3, 2], "promo").unwrap();
    assert_eq!(aligned.regressors(0).get("price"), Some(&[9.0, 8.0][..]));
    assert_eq!(aligned.regressors(0).get("promo"), Some(&[3.0, 2.0][..]));
    assert!(aligned.warnings()[0].ends_with("have none for `b at 3`"));
    assert!(
        future(["b", "a", "a"], [7, 8, 7], "promo")
            .unwrap_err()
            .to_string()
            .contains("`a at 2`, `b at 2`")
    );
    assert!(
        future(["b", "a", "a"], [2, 3, 2], "offer")
            .unwrap_err()
            .to_string()
            .contains("lack `promo`")
    );
}
