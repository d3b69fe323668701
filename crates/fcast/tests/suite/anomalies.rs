//! `fcast anomalies`, and the marks of what a forecast cleaned.

use crate::support::{Folder, column};

/// A level of 100 with a wobble, a spike at time 31, and a rise of 60 from time 71.
fn shop() -> Folder {
    let row = |time: u32| {
        let value = 97 + time * time % 7 + 200 * u32::from(time == 31) + 60 * u32::from(time >= 71);
        format!("shop,{time},{value}\nsteady,{time},{}\n", 97 + time * time % 7)
    };
    Folder::with(&[(
        "in.csv",
        &("unique_id,ds,y\n".to_owned() + &(1..=100).map(row).collect::<String>()),
    )])
}

#[test]
fn planted_anomalies_are_listed_and_drawn() {
    let folder = shop();
    let out = folder.ok("anomalies in.csv --plot found.svg");
    let lines: Vec<_> = out.lines().collect();
    assert_eq!(
        (lines[0], column(&out, "ds")),
        ("unique_id,ds,y,expected,kind,score", vec![31.0, 71.0])
    );
    assert!(lines[1].contains(",spike,") && lines[2].contains(",shift,"), "{out}");
    assert!(column(&out, "expected").iter().all(|value| (95.0..105.0).contains(value)), "{out}");
    let figure = folder.read("found.svg");
    assert!(figure.contains("Spike") && figure.contains("Shift") && !figure.contains("steady"));

    assert_eq!(column(&folder.ok("anomalies in.csv --exclude 30..32"), "ds"), [71.0]);
    assert_eq!(folder.ok("anomalies in.csv --ids steady").lines().count(), 1);
}

#[test]
fn a_series_that_cannot_be_searched_is_named() {
    let ran = shop().run("anomalies in.csv --exclude 1..100");
    assert!(ran.status == 3 && ran.err.contains("failed for series `shop`"), "{ran}");
}

#[test]
fn figures_mark_what_the_models_cleaned_and_nothing_else() {
    let folder = shop();
    for (model, is_marked) in
        [("Auto", true), ("Cleaned(Naive)", true), ("Auto(clean=false)", false)]
    {
        folder.ok(&format!("forecast in.csv -m {model} --plot out.svg"));
        assert_eq!(folder.read("out.svg").contains("Spike"), is_marked, "{model}");
    }
    let page = folder.ok("report in.csv --ids shop -m Cleaned(WindowAverage(7))");
    assert!(page.contains("1 spike and 1 shift in 1 series") && page.contains("Spike"));
}

#[test]
fn a_rare_item_has_an_interval_that_holds_its_forecast_on_every_route() {
    let rows: String =
        (1..=200).map(|time| format!("{time},{}\n", u8::from(time * time % 101 < 4))).collect();
    let folder = Folder::with(&[("in.csv", &format!("ds,y\n{rows}"))]);
    let out = folder.ok("forecast in.csv -H 1 -l 50 --quantiles 0.75");
    assert_eq!([column(&out, "Auto-q-75"), column(&out, "Auto-hi-50")], [[0.0], [1.0]], "{out}");
    // Some of the held-back values are 1, which the bare quartiles would miss.
    let scores = folder.ok("cv in.csv -H 101 -l 50 --metrics coverage");
    assert_eq!(column(&scores, "Auto"), [1.0]);
}
