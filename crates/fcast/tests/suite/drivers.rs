//! Holidays, regressors, explanations and plans, on series with planted effects.

use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::date;

use crate::support::{Folder, column};

/// Within 2% of 1, with no pattern that a model knows.
fn wobble(day: usize) -> f64 {
    0.98 + 0.04 * ((day * day * 7919) % 101) as f64 / 100.0
}

fn day(number: usize) -> String {
    (date(2023, 1, 1) + (number as i64).days()).to_string()
}

fn rows(header: &str, days: std::ops::Range<usize>, cells: impl Fn(usize) -> String) -> String {
    format!(
        "{header}\n{}",
        days.map(|number| format!("{},{}\n", day(number), cells(number))).collect::<String>()
    )
}

const FAIRS: [usize; 6] = [44, 125, 190, 263, 341, 377];

/// 400 days at 100, and at 250 during a fair. The next fair is on the third day ahead.
fn fairs() -> Folder {
    let sales =
        |number| (wobble(number) * if FAIRS.contains(&number) { 250.0 } else { 100.0 }).to_string();
    let events = |days: &[usize], name: &str| {
        format!(
            "date,name\n{}",
            days.iter().map(|&number| format!("{},{name}\n", day(number))).collect::<String>()
        )
    };
    Folder::with(&[
        ("in.csv", &rows("ds,y", 0..400, sales)),
        ("newer.csv", &rows("ds,y", 400..401, sales)),
        ("past.csv", &events(&FAIRS, "fair")),
        ("next.csv", &events(&[402], "fair")),
        ("new.csv", &events(&[402], "concert")),
        ("numbers.csv", "ds,y\n1,5\n2,6\n3,4\n"),
        ("ancient.csv", "ds,y\n1800-01-01,5\n1800-01-02,6\n1800-01-03,4\n"),
    ])
}

/// 200 days at 100, and at 160 with a display. `plan.csv` has one on the second of three days.
fn displays() -> Folder {
    let kind = |is_on: bool| if is_on { "display" } else { "none" };
    let sales = |number: usize| {
        let is_on = number * number % 37 < 6;
        format!("{},{}", wobble(number) * if is_on { 160.0 } else { 100.0 }, kind(is_on))
    };
    let past = rows("ds,y,kind", 0..200, sales);
    let ahead = rows("", 200..203, |number| format!(",{}", kind(number == 201)));
    Folder::with(&[
        ("in.csv", &past),
        ("both.csv", &(past.clone() + ahead.trim_start())),
        ("plan.csv", &rows("ds,kind", 200..203, |number| kind(number == 201).into())),
        ("usual.csv", &rows("ds,kind", 200..203, |_| "none".into())),
    ])
}

#[track_caller]
fn assert_near(csv: &str, name: &str, expected: &[f64]) {
    let found = column(csv, name);
    let is_near =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 10.0);
    assert!(is_near && found.len() == expected.len(), "{name} is not near {expected:?}:\n{csv}");
}

/// The sum of the parts at each time.
fn sums(parts: &str, name: &str) -> Vec<f64> {
    let times = parts.lines().skip(1).map(|line| line.split(',').nth(1));
    let rows: Vec<_> = times.zip(column(parts, name)).collect();
    rows.chunk_by(|a, b| a.0 == b.0).map(|rows| rows.iter().map(|row| row.1).sum()).collect()
}

#[track_caller]
fn assert_adds_up(parts: &str, forecasts: &str, name: &str) {
    let (sums, points) = (sums(parts, name), column(forecasts, name));
    assert_eq!(sums.len(), points.len());
    assert!(
        sums.iter().zip(points).all(|(sum, point)| (sum - point).abs() < 1e-9),
        "{parts}{forecasts}"
    );
}

#[test]
fn events_reach_the_model_on_every_route() {
    let folder = fairs();
    let direct = folder.ok("forecast in.csv -H 3 --holidays past.csv --holidays next.csv");
    assert_near(&direct, "Auto", &[100.0, 100.0, 250.0]);
    let tested = folder.ok("cv in.csv -H 23 --holidays past.csv");
    assert_near(&tested, "Auto", &column(&tested, "y"));

    folder.ok("fit in.csv --holidays past.csv --holidays next.csv -o all.fit");
    assert_eq!(folder.ok("predict all.fit -H 3"), direct);
    folder.ok("fit in.csv --holidays past.csv -o in.fit");
    assert_near(&folder.ok("predict in.fit -H 3"), "Auto", &[100.0; 3]);
    assert_near(
        &folder.ok("predict in.fit -H 3 --holidays next.csv"),
        "Auto",
        &[100.0, 100.0, 250.0],
    );
    folder.ok("update in.fit newer.csv --holidays next.csv");
    assert_near(&folder.ok("predict in.fit -H 2"), "Auto", &[100.0, 250.0]);
}

#[test]
fn holidays_that_cannot_work_are_refused_or_named() {
    let folder = fairs();
    folder.ok("fit numbers.csv -o plain.fit");
    for (arguments, status, words) in [
        ("forecast in.csv --holidays UK-ENGLAND", 2, "GB"),
        ("forecast in.csv --holidays DE -m Naive", 2, "as in Regressed(Naive)"),
        ("forecast numbers.csv --holidays DE", 2, "--holidays needs dates"),
        ("cv ancient.csv --holidays DE", 1, "reaches 1800-01-01"),
        ("fit ancient.csv --holidays DE -o old.fit", 1, "reaches 1800-01-01"),
        ("forecast in.csv --holidays DE -H 90000", 1, "are known only from"),
        ("predict plain.fit --holidays DE", 2, "were made with none"),
        ("forecast in.csv --holidays past.csv -o past.csv", 2, "is an input"),
        ("forecast in.csv --holidays new.csv -H 3", 0, "concert"),
        ("forecast in.csv --holidays DE -m Auto,Naive", 0, "holidays are ignored by Naive"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.status == status && ran.err.contains(words), "{arguments}: {ran}");
    }
}

#[test]
fn regressors_alone_keep_their_default_model_and_point_to_auto() {
    let folder = displays();
    let ran = folder.run("forecast in.csv --exog plan.csv");
    assert!(ran.out.contains("AutoARIMA") && ran.err.contains("try --models Auto"), "{ran}");
    assert_near(
        &folder.ok("forecast in.csv --exog plan.csv --holidays JP"),
        "Auto",
        &[100.0, 160.0, 100.0],
    );
    let ran = folder.run("cv in.csv -m Auto --regressors kind -H 3");
    assert!(ran.err.contains("as known in advance: kind"), "{ran}");
}

#[test]
fn auto_does_without_regressors_whose_future_is_not_given() {
    let folder = displays();
    folder.ok("fit both.csv -m Auto --regressors kind -o in.fit");
    for command in ["forecast in.csv -m Auto --regressors kind -H 3", "predict in.fit -H 3"] {
        let ran = folder.run(command);
        assert!(ran.status == 0 && ran.err.contains("`kind` has no future values"), "{ran}");
        assert!(
            column(&ran.out, "Auto").iter().all(|point| (95.0..130.0).contains(point)),
            "{ran}"
        );
    }
    let planned = folder.ok("predict in.fit --exog plan.csv");
    assert_near(&planned, "Auto", &[100.0, 160.0, 100.0]);
    assert_eq!(folder.ok("forecast both.csv -m Auto --regressors kind"), planned);
}

#[test]
fn a_regressor_that_no_fit_reads_is_not_demanded() {
    let folder = Folder::with(&[
        ("in.csv", "ds,y,price\n1,5,2\n2,6,1\n3,4,3\n4,8,1\n"),
        ("newer.csv", "ds,y\n5,7\n"),
    ]);
    folder.ok("fit in.csv -m Naive --regressors price -o naive.fit");
    folder.ok("update naive.fit newer.csv");
    assert_eq!(column(&folder.ok("predict naive.fit -H 1"), "Naive"), [7.0]);
    folder.ok("fit in.csv -m LinearRegression --regressors price -o line.fit");
    let ran = folder.run("update line.fit newer.csv");
    assert!(ran.status == 1 && ran.err.contains("price"), "{ran}");
}

#[test]
fn a_value_far_beyond_the_history_gets_a_note() {
    let past = "ds,y,price\n1,20,5\n2,25,4\n3,19,5\n4,31,3\n5,24,4\n6,15,6\n";
    let folder = Folder::with(&[("in.csv", past), ("plan.csv", "ds,price\n7,6\n8,40\n")]);
    let ran = folder.run("forecast in.csv -m LinearRegression --exog plan.csv");
    assert!(ran.err.contains("`price` is 40 at 8, far outside the 3 to 6 of the history"), "{ran}");
}

#[test]
fn parts_add_up_under_limits_and_adjustments() {
    let folder = displays();
    let out =
        folder.ok("forecast in.csv -m Auto,Naive --exog plan.csv --cap 130 --explain parts.csv");
    let parts = folder.read("parts.csv");
    assert!(parts.starts_with("unique_id,ds,part,Auto,Naive\n"), "{parts}");
    for model in ["Auto", "Naive"] {
        assert_adds_up(&parts, &out, model);
    }
    let part = |name: &str| {
        let lines = parts.lines().filter(|line| line.contains(name) || line.contains("part"));
        lines.collect::<Vec<_>>().join("\n")
    };
    assert_near(&part(",limits,"), "Auto", &[0.0, -30.0, 0.0]);
    let kind = column(&part(",kind,"), "Auto");
    assert!((kind[1] - kind[0] - 60.0).abs() < 6.0, "{parts}");

    let folder = Folder::with_dataset("air_passengers");
    let out = folder.ok("forecast data.csv --per day --floor 450 --explain parts.csv");
    assert_adds_up(&folder.read("parts.csv"), &out, "Auto");
}

#[test]
fn effects_are_tabled_drawn_and_reported() {
    let folder = displays();
    folder
        .ok("forecast in.csv -m Auto --exog plan.csv --effects effects.csv --effects effects.svg");
    let effects = folder.read("effects.csv");
    assert!(
        effects
            .starts_with("unique_id,model,driver,case,effect,low,high,unit\ny,Auto,kind,display,"),
        "{effects}"
    );
    // A display adds 60 to 100, which is 60 in either unit.
    assert_near(&effects, "effect", &[60.0]);
    assert!(folder.read("effects.svg").contains("kind: display"));
    let page = folder.ok("report in.csv -m Auto --exog plan.csv");
    for words in ["What the drivers do", "<th>kind: display</th><td>adds ", "taken as known"] {
        assert!(page.contains(words), "{words}");
    }
    let ran = folder.run("forecast in.csv -m Naive --effects none.csv");
    assert!(ran.status == 0 && ran.err.contains("there are no effects"), "{ran}");
}

#[test]
fn two_plans_are_compared_from_one_fit() {
    let folder = displays();
    folder.ok("fit in.csv -m Auto --regressors kind -o in.fit");
    let out = folder.ok("predict in.fit --exog usual.csv --exog plan.csv -l 80 --explain parts.csv --plot plans.svg");
    assert_near(&out, "Auto-plan-minus-usual", &[0.0, 60.0, 0.0]);
    let alone = folder.ok("predict in.fit --exog plan.csv -l 80");
    assert_eq!(column(&out, "Auto-plan-hi-80"), column(&alone, "Auto-hi-80"));
    for name in ["Auto-usual", "Auto-plan", "Auto-plan-minus-usual"] {
        assert_adds_up(&folder.read("parts.csv"), &out, name);
    }
    let figure = folder.read("plans.svg");
    assert!(figure.contains("Auto-usual") && !figure.contains("minus"));
    for (arguments, words) in [
        ("predict in.fit --exog plan.csv --exog ./plan.csv", "two plans called `plan`"),
        ("predict in.fit --exog plan.csv --exog usual.csv --paths 2", "two plans at once"),
        ("forecast in.csv --exog plan.csv --exog usual.csv", "give both to `fcast predict`"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.status == 2 && ran.err.contains(words), "{arguments}: {ran}");
    }
}
