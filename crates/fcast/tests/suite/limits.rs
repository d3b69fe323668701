//! `--exclude`, `--floor` and `--cap`, on every route.

use crate::support::{Folder, column, rounded};

const MONTHS: &str = "ds,y\n2020-01-01,10\n2020-02-01,12\n2020-03-01,1\n2020-04-01,2\n2020-05-01,14\n2020-06-01,16\n";
const RISING: &str = "ds,y\n1,10\n2,21\n3,29\n4,41\n5,50\n";

fn mean_without(data: &str, periods: &str) -> f64 {
    let command = format!("forecast in.csv -m HistoricAverage -H 1 {periods}");
    column(&Folder::with(&[("in.csv", data)]).ok(&command), "HistoricAverage")[0]
}

#[test]
fn a_period_holds_both_its_ends_however_they_are_written() {
    for periods in [
        "--exclude 2020-03-01..2020-04-01",
        "--exclude 2020-03..2020-04",
        "--exclude 2020-02-02..2020-04-30T23:00",
        "--exclude 2020-03 --exclude 2020-04-01",
    ] {
        assert_eq!(mean_without(MONTHS, periods), 13.0, "{periods}");
    }
    assert_eq!(mean_without(MONTHS, "--exclude ..2020-04"), 15.0);
    assert_eq!(mean_without(RISING, "--exclude -3..2 --exclude 5"), 35.0);
}

#[test]
fn a_date_covers_its_whole_day_on_the_local_clock() {
    let hours =
        "ds,y\n2024-05-01 12:00,1\n2024-05-01 18:00,2\n2024-05-02 00:00,4\n2024-05-02 06:00,8\n";
    for zone in ["", "--time-zone Asia/Tokyo"] {
        assert_eq!(mean_without(hours, &format!("--exclude ..2024-05-01 {zone}")), 6.0);
        assert_eq!(mean_without(hours, &format!("--exclude 2024-05-02 {zone}")), 1.5);
    }
}

#[test]
fn a_period_that_cannot_apply_is_refused_or_named() {
    let folder = Folder::with(&[("months.csv", MONTHS), ("numbers.csv", RISING)]);
    for (arguments, status, words) in [
        ("months.csv --exclude 2021", 0, "--exclude 2021 matches no time of the data"),
        ("months.csv --exclude 3..4", 2, "the times of the data are dates"),
        ("numbers.csv --exclude 2020-03", 2, "the times of the data are plain numbers"),
        ("months.csv --exclude 2020-04..2020-03", 2, "the earlier one first"),
        ("months.csv --exclude 2020-02-30", 2, "must be FROM..TO"),
        ("months.csv --exclude 2020-03..", 2, "must be FROM..TO"),
        ("months.csv --exclude 2020-03-01T00:00+01:00", 2, "with no offset"),
        ("months.csv --exclude 2020", 3, "has 0 observations"),
        ("months.csv --floor 5 --cap 4", 2, "--floor is 5, but must not be above --cap"),
        ("months.csv --cap nan", 2, "--cap must be a finite number"),
    ] {
        let ran = folder.run(&format!("forecast -m Naive {arguments}"));
        assert!(ran.status == status && ran.err.contains(words), "{arguments}: {ran}");
    }
    let ran = folder.run("forecast -q -m Naive months.csv --exclude 2020-06");
    assert_eq!(ran.err, "", "an excluded end is not taken for rows of the future");
}

#[test]
fn a_backtest_neither_scores_nor_scales_by_excluded_values() {
    let folder = Folder::with(&[("in.csv", "ds,y\n1,1\n2,3\n3,900\n4,5\n5,7\n6,500\n7,10\n")]);
    let command = "cv in.csv -m Naive -H 2 --exclude 3 --exclude 6";
    assert_eq!(rounded(&folder.ok(command), "y", 0), "NaN 10");
    // The one error is 10 - 7, and the steps between known neighbours are 2.
    assert_eq!(column(&folder.ok(&format!("{command} --metrics mae,mase")), "Naive"), [3.0, 1.5]);
}

#[test]
fn nothing_passes_the_floor_or_the_cap() {
    let folder = Folder::with(&[("in.csv", RISING)]);
    let limits = "-m RandomWalkWithDrift -H 3 --floor 25 --cap 65";
    let out =
        folder.ok(&format!("forecast in.csv {limits} -l 95 --quantiles 0.9 --fitted fitted.csv"));
    assert_eq!(column(&out, "RWD"), [60.0, 65.0, 65.0]);
    for name in ["RWD-lo-95", "RWD-hi-95", "RWD-q-90"] {
        assert_eq!(column(&out, name)[2], 65.0, "{name}");
    }
    assert!(column(&out, "RWD-lo-95")[0] < 60.0);
    assert_eq!(rounded(&folder.read("fitted.csv"), "RWD", 0), "NaN 25 31 39 51");
    let paths = column(&folder.ok(&format!("forecast in.csv {limits} --paths 20")), "RWD");
    assert_eq!(paths.into_iter().fold(0.0, f64::max), 65.0);
    let tested = folder.ok("cv in.csv -m Naive -H 1 --windows 2 --cap 35");
    assert_eq!(
        (column(&tested, "Naive"), column(&tested, "y")),
        (vec![29.0, 35.0], vec![41.0, 50.0])
    );
}

#[test]
fn limits_are_in_the_units_of_the_data_under_an_adjustment() {
    let folder = Folder::with(&[("in.csv", "ds,y\n2023-11-01,300\n2023-12-01,310\n")]);
    let out = folder.ok("forecast in.csv --freq MS -m Naive -H 2 --per day --floor 295 --cap 305");
    assert_eq!(column(&out, "Naive"), [305.0, 295.0]);
}

#[test]
fn saved_fits_remember_periods_and_limits() {
    let newer = "ds,y\n2020-06-01,16\n2020-07-01,1000\n2020-08-01,18\n";
    let folder = Folder::with(&[("in.csv", MONTHS), ("newer.csv", newer)]);
    let next = |options: &str| {
        let out = folder.ok(&format!("predict in.fit -H 1 {options}"));
        [column(&out, "HistoricAverage")[0], column(&out, "Naive")[0]]
    };
    folder.ok("fit in.csv -m HistoricAverage,Naive --exclude 2020-03..2020-04 --cap 15 -o in.fit");
    assert_eq!(next(""), [13.0, 15.0]);
    assert_eq!(next("--cap 99 --floor 14"), [14.0, 16.0]);
    // January was among the values that the mean was estimated from, so that is done again.
    folder.ok("update in.fit newer.csv --exclude 2020-01 --exclude 2020-07..2020-08 --cap 99");
    assert_eq!(next(""), [14.0, 16.0]);
}

#[test]
fn the_settings_are_saved_as_the_manual_says() {
    let folder = Folder::with(&[("in.csv", RISING)]);
    folder.ok("fit in.csv -m Naive --exclude 2..3 --floor 0 -o in.fit");
    let saved = folder.read("in.fit");
    let opening = r#"{"settings":{"exclude":["2..3"],"floor":0.0,"cap":null"#;
    assert!(saved.starts_with("fcast-fit 2 ") && saved.contains(opening), "{saved}");
}

#[test]
fn a_report_states_its_settings_and_marks_excluded_values() {
    let folder = Folder::with(&[("in.csv", MONTHS)]);
    let page = folder.ok("report in.csv -m Naive -H 1 --exclude 2020-03 --cap 15");
    for words in ["<dt>Excluded</dt><dd>2020-03</dd>", "<dd>at most 15</dd>", "Excluded</text>"] {
        assert!(page.replace('\n', "").contains(words), "{words}");
    }
}
