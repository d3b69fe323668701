//! Regressors as people have them: text, flags, an index, and the future in the same file.

use tsframe::files::{ReadOptions, read_bytes};
use tsframe::{Aggregate, FutureRegressors, Gaps, Panel, PanelOptions, Table};

/// A table from lines that are separated by spaces.
fn table(lines: &str) -> Table {
    read_bytes(lines.replace(' ', "\n").into_bytes(), &ReadOptions::new()).unwrap()
}

fn options() -> PanelOptions {
    PanelOptions::new().regressors(["x"])
}

/// One series whose regressor `x` has these cells, which are separated by commas.
fn panel(cells: &str) -> tsframe::Result<Panel> {
    let rows = cells.split(',').zip(1..).map(|(cell, time)| format!(" {time},7,{cell}"));
    Panel::from_table(table(&format!("ds,y,x{}", rows.collect::<String>())), &options())
}

fn future(lines: &str) -> FutureRegressors {
    FutureRegressors::from_table(table(lines), &PanelOptions::new()).unwrap()
}

/// The values of `x` in the first series: labels in quotes, and numbers bare.
fn shown(panel: &Panel) -> String {
    let regressors = panel.regressors(0);
    let cell = |&value: &f64| match regressors.categories("x") {
        Some(labels) if !value.is_nan() => format!("'{}'", labels[value as usize]),
        _ => value.to_string(),
    };
    regressors.get("x").unwrap().iter().map(cell).collect::<Vec<_>>().join(" ")
}

#[test]
fn words_are_categories_and_a_slip_among_numbers_is_an_error() {
    for (cells, expected) in [
        ("none,flyer,,NA", "'none' 'flyer' '' ''"),
        ("0,0,0,0,a,b,0", "'0' '0' '0' '0' 'a' 'b' '0'"),
        ("yes,No,TRUE,", "1 0 1 NaN"),
        ("yes,,yes", "'yes' '' 'yes'"),
        ("1.5,none,2", "1.5 NaN 2"),
    ] {
        assert_eq!(shown(&panel(cells).unwrap()), expected);
    }
    let warnings = panel("flyer,Flyer,tv").unwrap().warnings().concat();
    assert!(warnings.contains("both `Flyer` and `flyer`"), "{warnings}");
    let error = panel("tbd,tbd,tbd,4.5,5").unwrap_err().to_string();
    assert!(error.contains("`tbd` in column `x`, which is not a number"), "{error}");
}

#[test]
fn labels_outlast_order_gaps_gathering_and_a_table() {
    let read = |lines, options| Panel::from_table(table(lines), &options).unwrap();
    let filled = read("ds,y,x 4,7,a 2,7,c 1,7,b", options().gaps(Gaps::Interpolate));
    assert_eq!(filled.regressors(0).categories("x").unwrap(), ["a", "b", "c"]);
    assert_eq!(shown(&filled), "'b' 'c' NaN 'a'");
    assert_eq!(shown(&filled.select([(0, 3..5)])), "'a' NaN");
    assert_eq!(filled.to_table().unwrap().column("x").unwrap().label(1).unwrap(), "c");
    let gathered = read("ds,y,x 1,7,a 1,7,c 1,7,a 2,7,b", options().aggregate(Aggregate::Sum));
    assert_eq!(shown(&gathered), "'a' 'b'");
}

#[test]
fn the_future_and_newer_rows_are_matched_by_label() {
    let past = panel("none,flyer,,0,no,tv").unwrap();
    // Alone, most of these would be numbers, flags or missing values.
    for label in ["flyer", "none", "", "0", "no"] {
        let ahead = future(&format!("ds,x 7,{label}")).align(&past, 1).unwrap();
        assert_eq!((shown(&ahead), ahead.warnings()), (format!("'{label}'"), &[][..]));
        let longer = past.append(table(&format!("ds,y,x 7,7,{label}")), &PanelOptions::new());
        assert_eq!(shown(&longer.unwrap()), format!("{} '{label}'", shown(&past)));
    }
    let ahead = future("ds,x 7,tv 8,display").align(&past, 2).unwrap();
    assert_eq!(ahead.regressors(0).get("x").unwrap(), [5.0, 6.0]);
    insta::assert_snapshot!(ahead.warnings().concat(), @r#"the future regressors have labels that their series never had, so no effect is known: `x "display" for y at 8`; check the spelling"#);
    let longer = past.append(table("ds,y,x 7,7,display"), &PanelOptions::new()).unwrap();
    assert_eq!(longer.regressors(0).get("x").unwrap(), [4.0, 2.0, 0.0, 1.0, 3.0, 5.0, 6.0]);
}

#[test]
fn a_future_of_numbers_names_what_is_missing_or_text() {
    let past = panel("1,0,1").unwrap();
    let ahead = future("ds,x 4,yes 5,").align(&past, 2).unwrap();
    assert_eq!(shown(&ahead), "1 NaN");
    insta::assert_snapshot!(ahead.warnings().concat(), @"the future regressors have no value of `x for y at 5`; fill in each one");
    insta::assert_snapshot!(future("ds,x 4,tbd").align(&past, 1).unwrap_err(), @"the future of regressor `x` holds text (`tbd`), but its past holds numbers; write both in the same form");
    assert!(past.append(table("ds,y,x 4,7,tbd"), &PanelOptions::new()).is_err());
}

#[test]
fn an_index_is_a_regressor_only_by_name() {
    for index in ["", "index", "__index_level_0__", "Unnamed:0"] {
        let ahead = future(&format!("{index},store,ds,x 40,a,4,1 17,b,4,2"));
        assert_eq!(ahead.names(), ["x"], "{index}");
    }
    let filtered = table(",store,ds,units,x 3,a,1,7,1 9,a,2,8,2");
    assert_eq!(Panel::from_table(filtered, &options()).unwrap().target_name(), "units");
    let named = PanelOptions::new().regressors(["index"]);
    let past = Panel::from_table(table("ds,y,index 1,7,100 2,8,101"), &named).unwrap();
    let ahead = future("ds,index 3,104").align(&past, 1).unwrap();
    assert_eq!(ahead.regressors(0).get("index").unwrap(), [104.0]);
}

#[test]
fn last_rows_with_regressors_and_no_value_are_the_future() {
    let split = |lines, options| Panel::from_table(table(lines), &options).unwrap().split_future();
    let rows = "id,ds,y,x a,1,7,1 a,2,,  a,3,,5 a,4,,6 a,5,, b,1,8,1 b,2,,";
    let (history, ahead) = split(rows, options().gaps(Gaps::ZeroToEnd)).unwrap();
    assert_eq!(format!("{:?}", [history.values(0), history.values(1)]), "[[7.0, NaN], [8.0, NaN]]");
    assert_eq!(ahead.steps(&history), 2);
    assert_eq!(shown(&ahead.align(&history, 2).unwrap()), "5 6");

    let (history, ahead) = split("ds,y,x 1,7,tv 2,8, 3,, 4,,tv 5,,", options()).unwrap();
    assert_eq!(shown(&ahead.align(&history, 3).unwrap()), "'' 'tv' ''");
    assert!(split("ds,y,x 1,7,1 2,,", options()).is_none());
    assert!(split("ds,y,x 1,7,1 2,,3", PanelOptions::new()).is_none());
}
