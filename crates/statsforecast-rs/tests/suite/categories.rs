//! Text regressors in the models that take numbers, and regressors that a backtest lacks.

use statsforecast_rs::tsframe::{Column, Panel, PanelOptions, Table};
use statsforecast_rs::{AnyModel, FittedPanel, Horizon, Request, Series, StatsForecast, Windows};

use crate::support::assert_close;

const MODELS: [&str; 3] = ["LinearRegression", "ARIMA((1,0,0))", "AutoARIMA"];

/// In the order of their codes, the effects lie on no line.
fn level(kind: &str) -> f64 {
    match kind {
        "display" => 220.0,
        "flyer" => 140.0,
        _ => 100.0,
    }
}

/// Rows of an id, a time and a kind of promotion, with sales within 1 of its level.
fn table(rows: &[(&str, i64, &str)]) -> Table {
    let sales = rows.iter().map(|&(_, time, kind)| level(kind) + ((time * time) as f64).sin());
    Table::new([
        ("unique_id", Column::from_labels(rows.iter().map(|row| row.0))),
        ("ds", rows.iter().map(|row| row.1).collect::<Vec<_>>().into()),
        ("y", sales.collect::<Vec<_>>().into()),
        ("kind", Column::from_labels(rows.iter().map(|row| row.2))),
    ])
    .unwrap()
}

fn panel(rows: &[(&str, i64, &str)]) -> Panel {
    let options = PanelOptions::new().regressors(["kind"]).freq("1".parse().unwrap());
    Panel::from_table(table(rows), &options).unwrap()
}

fn history() -> Vec<(&'static str, i64, &'static str)> {
    let kinds = ["", "flyer", "", "", "display", "", "flyer"];
    (1..=60).map(|time| ("a", time, kinds[time as usize % 7])).collect()
}

fn engine(model: &str) -> StatsForecast {
    StatsForecast::new([model.parse::<AnyModel>().unwrap()])
}

#[test]
fn each_label_has_its_effect_whatever_the_codes() {
    let plan = panel(&[("a", 61, "flyer"), ("a", 62, "display")]);
    let request = || Request::new(2).regressors(&plan);
    let mut crowded = history();
    crowded.extend((1..=30).map(|time| ("b", time, ["a", "e", "zebra"][time as usize % 3])));
    crowded.reverse();
    for model in MODELS {
        let fits = engine(model).fit(&panel(&history())).unwrap();
        let points = |fits: &FittedPanel| {
            fits.predict(request()).unwrap().forecasts.models()[0].points()[..2].to_vec()
        };
        let alone = points(&fits);
        assert_close(&alone, &[140.0, 220.0], 0.01, model);
        assert_eq!(points(&engine(model).fit(&panel(&crowded)).unwrap()), alone, "{model}");
        assert_eq!(points(&FittedPanel::from_bytes(&fits.to_bytes().unwrap()).unwrap()), alone);
        let horizon = Horizon::new(2).with_regressors(plan.regressors(0));
        assert_eq!(fits.get(0, 0).unwrap().predict(horizon).unwrap().points(), alone, "{model}");
    }
}

#[test]
fn updates_go_by_label() {
    let newer = [("a", 61, "flyer"), ("a", 62, "coupon")];
    let plan = panel(&[("a", 63, "display"), ("a", 64, "coupon")]);
    for model in MODELS {
        let fits = engine(model).fit(&panel(&history())).unwrap();
        let updated = fits.update(table(&newer), &PanelOptions::new()).unwrap();
        let run = updated.predict(Request::new(2).regressors(&plan)).unwrap();
        assert_close(run.forecasts.models()[0].points(), &[220.0, 100.0], 0.02, model);
        let fit = fits.get(0, 0).unwrap().update(Series::of(&panel(&newer), 0)).unwrap();
        let forecast = fit.predict(Horizon::new(2).with_regressors(plan.regressors(0))).unwrap();
        assert_eq!(forecast.points(), run.forecasts.models()[0].points(), "{model}");
    }
}

#[test]
fn an_absent_row_fails_a_forecast_by_name_but_not_a_backtest() {
    let mut rows = history();
    rows.remove(56);
    let past = panel(&rows);
    for model in MODELS {
        let run = engine(model).cross_validation(&past, Windows::new(7)).unwrap();
        let (actuals, points) =
            (run.forecasts.actuals().unwrap(), run.forecasts.models()[0].points());
        let close =
            actuals.iter().zip(points).filter(|(actual, point)| (*actual - *point).abs() < 3.0);
        assert_eq!(close.count(), 6, "{model}");
    }
    let fit = engine("LinearRegression").fit(&past).unwrap().get(0, 0).unwrap();
    let plan = panel(&[("a", 61, "flyer"), ("a", 63, "")]);
    let error = fit.predict(Horizon::new(3).with_regressors(plan.regressors(0))).unwrap_err();
    insta::assert_snapshot!(error, @"regressor `kind` has no future value for step 2 of 3 (series `a` at 62); supply one for each step");
}

#[test]
fn a_saved_fit_keeps_its_opening_hours() {
    let times = Column::from_labels(["2024-03-29 15:00", "2024-03-29 16:00"]);
    let table = Table::new([("ds", times), ("y", vec![1.0, 2.0].into())]).unwrap();
    let options = PanelOptions::new()
        .freq("Mon-Fri 09:00-17:00 h".parse().unwrap())
        .time_zone(statsforecast_rs::tsframe::Zone::new("Europe/Berlin").unwrap());
    let fits = engine("Naive").fit(&Panel::from_table(table, &options).unwrap()).unwrap();
    let loaded = FittedPanel::from_bytes(&fits.to_bytes().unwrap()).unwrap();
    assert_eq!(loaded.panel().timeline(0).label(2), "2024-04-01T09:00:00+02:00");
}
