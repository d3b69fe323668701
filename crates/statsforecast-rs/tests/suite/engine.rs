//! The engine: failures, fallbacks, senseless arguments and cross-validation.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use statsforecast_rs::models::{AutoETS, HistoricAverage, Naive, SeasonalNaive};
use statsforecast_rs::tsframe::Panel;
use statsforecast_rs::{
    AnyModel, Control, Estimates, Fitted, Model, Outcome, Refit, Request, Result, Run, Series,
    StatsForecast, Windows,
};

use crate::support::noise;

fn engine(models: &str) -> StatsForecast {
    StatsForecast::new(AnyModel::parse_list(models).unwrap())
}

fn panel(series: &[(&str, &[f64])]) -> Panel {
    Panel::from_values(series.iter().copied()).unwrap()
}

fn points(run: &Run) -> String {
    format!("{:?}", run.forecasts.models()[0].points())
}

fn outcomes(run: &Run) -> Vec<Outcome> {
    run.status.entries().map(|entry| entry.outcome).collect()
}

#[test]
fn a_large_whole_number_survives_exactly() {
    let run = engine("Naive,HistoricAverage,WindowAverage(3)")
        .forecast(&panel(&[("a", &[123_456_789.0; 3])]), 1)
        .unwrap();
    assert!(run.forecasts.models().iter().all(|model| model.points() == [123_456_789.0]));
}

#[test]
fn one_series_never_sinks_the_others() {
    let long: Vec<_> = noise(1, 30).iter().map(|shock| 50.0 + shock).collect();
    let data = panel(&[
        ("a", &long),
        ("b", &[1.0, 2.0]),
        ("c", &[4.0, 5.0, f64::INFINITY, 7.0]),
        ("d", &[f64::NAN; 2]),
    ]);
    let run = StatsForecast::new([AutoETS::new()]).forecast(&data, 2).unwrap();
    assert_eq!(run.forecasts.rows(), 8);
    assert!(run.forecasts.models()[0].points()[..2].iter().all(|point| (point - 50.0).abs() < 2.0));
    let entries: Vec<_> = run.status.entries().collect();
    assert!(entries[0].fitted.starts_with("ETS("));
    assert_eq!(
        entries[1].outcome == Outcome::Failed,
        run.forecasts.models()[0].points()[2].is_nan()
    );
    assert_eq!(entries[2].message, "the value at 3 is infinite; correct it, or mark it as missing");
    assert_eq!(entries[3].message, "the series has 0 observations; a forecast needs at least 1");
}

#[test]
fn a_series_shorter_than_its_season_fails_or_falls_back_openly() {
    let data = panel(&[("a", &[5.0, 6.0, 7.0]), ("b", &[1.0, 2.0, 3.0, 4.0])]);
    let run = engine("SeasonalNaive(4)").forecast(&data, 1).unwrap();
    assert_eq!((points(&run).as_str(), run.status.failures()), ("[NaN, 1.0]", 1));
    let run = engine("SeasonalNaive(4)").fallback(Naive::new()).forecast(&data, 1).unwrap();
    assert_eq!(
        (points(&run).as_str(), outcomes(&run)),
        ("[7.0, 1.0]", vec![Outcome::Fallback, Outcome::Ok])
    );
    insta::assert_snapshot!(run.status.warnings().join("\n"), @"SeasonalNaive was replaced by the fallback for series `a`: the series has 3 observations; a season of 4 needs at least 4");
}

#[test]
fn a_seasonal_naive_with_no_season_says_so() {
    let run = engine("SeasonalNaive").forecast(&panel(&[("a", &[1.0, 2.0])]), 1).unwrap();
    assert!(run.status.warnings()[0].contains("no season is known"));
}

#[derive(Clone)]
struct Buggy;

impl fmt::Display for Buggy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Buggy")
    }
}

impl Model for Buggy {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        assert!(series.values()[0] > 0.0, "cannot cope");
        Naive::new().estimate(series)
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Naive::new().restore(estimates, series)
    }
}

#[test]
fn a_panic_in_a_users_model_is_that_series_failure() {
    let data = panel(&[("a", &[-1.0, 2.0]), ("b", &[1.0, 2.0])]);
    let run = StatsForecast::new([Buggy]).forecast(&data, 1).unwrap();
    assert_eq!(points(&run), "[NaN, 2.0]");
    assert!(run.status.entries().next().unwrap().message.ends_with("panicked: cannot cope"));
    let refusal = StatsForecast::new([Buggy]).fit(&data).unwrap().to_bytes().unwrap_err();
    assert!(refusal.to_string().contains("Buggy, which is not built in"));
}

#[test]
fn senseless_arguments_are_refused_before_fitting() {
    let data = panel(&[("a", &[1.0, 2.0])]);
    let naive = || engine("Naive");
    let results = [
        naive().forecast(&data, 0),
        naive().forecast(&data, 2_000_000),
        naive().forecast(&data, Request::new(1).level([120.0])),
        naive().forecast(&data, Request::new(1).level([0.95])),
        naive().forecast(
            &data,
            Request::new(1000).paths(1_000_000, statsforecast_rs::Innovations::Normal),
        ),
        naive().season_length([0]).forecast(&data, 1),
        StatsForecast::new([SeasonalNaive::new().season_length(0)]).forecast(&data, 1),
        engine("Naive,Naive").forecast(&data, 1),
        naive().cross_validation(&data, Windows::new(1).step(0)),
    ];
    insta::assert_snapshot!(results.map(|result| result.unwrap_err().to_string()).join("\n"), @"
    `horizon` must be at least 1, but is 0
    `horizon` is 2000000, above the limit of 1000000
    `level` must be a percentage above 0 and below 100, but is 120
    `level` is 0.95, but levels are percentages: write 95
    `paths` is 1000000, which over 1000 steps is above the limit of 50000000 simulated values per series; ask for fewer paths or steps
    `season_length` must be at least 1, but is 0
    `season_length` of SeasonalNaive must be at least 1, but is 0
    `models` has two models called Naive; remove one, or give it an alias
    `step` must be at least 1, but is 0
    ");
}

#[test]
fn bounds_nest_whatever_order_the_levels_come_in() {
    let run = engine("Naive")
        .forecast(&panel(&[("a", &[1.0, 3.0, 2.0])]), Request::new(1).level([95.0, 50.0, 80.0]))
        .unwrap();
    let table = run.forecasts.into_table().unwrap();
    assert!(
        table.names().skip(3).map(|name| table.floats(name).unwrap()[0]).is_sorted_by(|a, b| a < b)
    );
    assert_eq!(table.names().count(), 9);
}

#[test]
fn bounds_that_cannot_be_had_or_trusted_are_explained() {
    let run =
        engine("Naive").forecast(&panel(&[("a", &[1.0])]), Request::new(1).level([95.0])).unwrap();
    assert!(run.status.warnings()[0].contains("the bounds are empty"));

    let data = panel(&[("a", &[10.0, 11.0, 13.0, 12.0]), ("b", &[1.0])]);
    let conformal = engine("Conformal(Naive,n_windows=2,h=1)");
    let run = conformal.forecast(&data, Request::new(1).level([99.0])).unwrap();
    assert_eq!(outcomes(&run), [Outcome::Ok, Outcome::Failed]);
    insta::assert_snapshot!(run.status.entries().next().unwrap().message, @"its past errors support a level of at most 66.7%, not 99.0%, which takes 99 of them; add windows or lower the level");
    assert_eq!(
        conformal.forecast(&data, Request::new(3).level([50.0])).unwrap().status.failures(),
        2
    );
}

#[test]
fn models_that_share_a_name_get_their_text_as_columns() {
    assert_eq!(
        engine("SeasonalNaive(4),SeasonalNaive(12),RWD").names().unwrap(),
        ["SeasonalNaive(4)", "SeasonalNaive(12)", "RWD"]
    );
}

#[test]
fn windows_slide_and_a_short_series_is_named() {
    let data =
        panel(&[("a", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]), ("short", &[1.0, 2.0, 3.0])]);
    let (engine, windows) = (
        StatsForecast::new([HistoricAverage::new()]),
        Windows::new(2).count(2).step(2).input_size(3),
    );
    let run = engine.cross_validation(&data, windows).unwrap();
    assert_eq!(run.forecasts.cutoffs().unwrap(), [4, 4, 6, 6]);
    assert_eq!(run.forecasts.actuals().unwrap(), [5.0, 6.0, 7.0, 8.0]);
    assert_eq!(points(&run), "[3.0, 3.0, 5.0, 5.0]");
    insta::assert_snapshot!(run.status.warnings().join("\n"), @"HistoricAverage failed for series `short`: the series has 3 observations; cross-validation with these windows needs at least 5");

    let run = engine
        .cross_validation(&data, Request::rolling(windows).refit(Refit::Never).fitted(true))
        .unwrap();
    assert_eq!(points(&run), "[3.0, 3.0, 3.0, 3.0]");
    assert_eq!(run.fitted.unwrap().times(), [2, 3, 4, 4, 5, 6]);
}

#[test]
fn refits_and_fallbacks_apply_window_by_window() {
    let data = panel(&[("a", &[2.0, 4.0, 6.0, 8.0, 10.0, 12.0])]);
    let request = Request::rolling(Windows::new(1).count(4));
    let run = engine("HistoricAverage")
        .cross_validation(&data, request.clone().refit(Refit::Every(3)))
        .unwrap();
    assert_eq!(points(&run), "[3.0, 3.0, 3.0, 6.0]");

    let run = engine("SeasonalNaive(4)")
        .fallback(Naive::new())
        .cross_validation(&data, request.refit(Refit::Never))
        .unwrap();
    assert_eq!(points(&run), "[4.0, 6.0, 2.0, 4.0]");
    assert_eq!(outcomes(&run), [Outcome::Fallback, Outcome::Fallback, Outcome::Ok, Outcome::Ok]);
    assert_eq!(
        run.status.entries().map(|entry| entry.cutoff.unwrap()).collect::<Vec<_>>(),
        [2, 3, 4, 5]
    );
}

#[test]
fn progress_counts_every_series_under_every_model() {
    let latest = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&latest);
    let control = Control::new().on_progress(move |done, total| {
        assert_eq!(total, 2000);
        seen.fetch_max(done, Ordering::Relaxed);
    });
    let data = Panel::from_values((0..1000).map(|id| (id.to_string(), [1.0, 2.0]))).unwrap();
    assert_eq!(
        engine("Naive,RWD").control(control).forecast(&data, 1).unwrap().forecasts.rows(),
        1000
    );
    assert_eq!(latest.load(Ordering::Relaxed), 2000);
}

#[test]
fn regressors_are_required_by_models_that_use_them_and_said_to_be_ignored_by_others() {
    let price = noise(2, 23);
    let sales: Vec<_> = price.iter().map(|price| 10.0 - 2.0 * price).collect();
    let all = panel(&[("a", &sales)]).with_regressor("price", price).unwrap();
    let (past, future) = (all.select([(0, 0..20)]), all.select([(0, 20..23)]));
    let engine = engine("ARIMA,Naive");
    assert!(
        engine
            .forecast(&past, 3)
            .unwrap_err()
            .to_string()
            .contains("future values of price, which ARIMA uses")
    );
    let run = engine.forecast(&past, Request::new(3).regressors(&future)).unwrap();
    crate::support::assert_close(
        run.forecasts.models()[0].points(),
        &sales[20..],
        1e-6,
        "regression",
    );
    assert!(run.status.warnings()[0].starts_with("the regressors (price) are ignored by Naive"));
    let rolled = engine.cross_validation(&all, Windows::new(3)).unwrap();
    assert_eq!(points(&rolled), points(&run));
}
