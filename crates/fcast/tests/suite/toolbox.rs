//! `fcast cv`, `evaluate`, `diagnose` and `decompose`, against the book's printed numbers.

use crate::support::{Folder, rounded};

/// The header and the rows of a bundled data set for which `keep` holds of the time.
fn subset(folder: &Folder, name: &str, keep: impl Fn(&str) -> bool) {
    let data = folder.read("data.csv");
    let lines = data
        .lines()
        .enumerate()
        .filter(|(row, line)| *row == 0 || keep(line.split(',').nth(1).unwrap()));
    std::fs::write(
        folder.path(name),
        lines.map(|(_, line)| format!("{line}\n")).collect::<String>(),
    )
    .unwrap();
}

#[test]
fn evaluate_gives_the_books_accuracy_for_beer() {
    let folder = Folder::with_dataset("ausbeer");
    subset(&folder, "train.csv", |time| ("1992".."2008").contains(&time));
    folder.ok("forecast train.csv --models RWD,SeasonalNaive --horizon 10 -o forecasts.parquet");
    let scores = folder.ok("evaluate forecasts.parquet --actuals data.csv --train train.csv --metrics rmse,mae,mape_pct,mase");
    assert!(scores.starts_with("unique_id,metric,RWD,SeasonalNaive\nausbeer,rmse,"));
    assert_eq!(rounded(&scores, "RWD", 3), "64.901 58.876 14.577 4.117");
    assert_eq!(rounded(&scores, "SeasonalNaive", 3), "14.311 13.400 3.169 0.937");
}

#[test]
fn cv_gives_the_books_rolling_forecasts_for_google() {
    let folder = Folder::with_dataset("goog");
    subset(&folder, "2015.csv", |time| time < "2016");
    let cv = "cv 2015.csv --gaps consecutive --models RWD --horizon 1 --test-size 249";
    folder.ok(&format!("{cv} -o cv.csv"));
    assert!(
        folder
            .read("cv.csv")
            .starts_with("unique_id,ds,cutoff,y,RWD\nGOOG_Close,2015-01-07,2015-01-06,498.35")
    );
    assert!(rounded(&folder.read("cv.csv"), "RWD", 3).starts_with("487.850 490.497 494.427"));
    let scores = folder.ok(&format!("{cv} --metrics rmse,mae"));
    assert_eq!(rounded(&scores, "RWD", 2), "11.27 7.26");
    assert_eq!(folder.ok("evaluate cv.csv --metrics rmse,mae"), scores);
}

#[test]
fn diagnose_gives_the_books_tests_and_a_verdict_in_words() {
    let folder = Folder::with_dataset("goog200");
    let checks = folder.ok("diagnose data.csv --models Naive");
    assert_eq!(
        [rounded(&checks, "ljung_box", 3), rounded(&checks, "box_pierce_p", 4)],
        ["11.031", "0.3886"]
    );
    assert!(checks.contains("The residuals look like white noise"));
    insta::assert_snapshot!(folder.ok("diagnose data.csv --models RWD --summary"), @"
    goog200, RWD: RandomWalkWithDrift, fitted to 200 observations
      parameter            estimate     std. error
      drift                0.696725       0.438407
      sigma                 6.18449
      log-likelihood       -644.454
      AIC                  1292.909
      AICc                 1292.970
      BIC                  1299.495
      HQIC                 1295.574
      The residuals look like white noise (Ljung-Box p = 0.355 at lag 10). There is no sign of bias (p = 1.000). Their spread grows over time (p < 0.001), so intervals may be too narrow. They are not normal (Jarque-Bera p < 0.001), so bootstrap intervals may suit better.
    ");
}

#[test]
fn decompose_finds_a_fixed_season() {
    let rows: String =
        (0..12).map(|t| format!("{t},{}\n", 10 + t + [3, -1, -2][t as usize % 3])).collect();
    let folder = Folder::with(&[("in.csv", &format!("ds,y\n{rows}"))]);
    for method in ["additive", "stl", "mstl"] {
        let parts = folder.ok(&format!("decompose in.csv --season-length 3 --method {method}"));
        assert!(parts.starts_with("unique_id,ds,y,trend,seasonal,remainder,adjusted\n"));
        assert!(rounded(&parts, "seasonal", 1).starts_with("3.0 -1.0 -2.0 3.0"), "{parts}");
    }
    let summary = folder.ok("decompose in.csv --season-length 3 --summary");
    assert_eq!(rounded(&summary, "seasonal_strength", 3), "1.000");
    assert_ne!(folder.run("decompose in.csv").status, 0, "there is no season to take out");
}
