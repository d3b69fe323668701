//! Adjusted forecasts and the usual conformal settings, against values worked out by hand.

use statsforecast_rs::models::{Conformal, LinearRegression, Naive};
use statsforecast_rs::tsframe::{Column, Levels, Panel, PanelOptions, Table};
use statsforecast_rs::utilsforecast_rs::Adjustment;
use statsforecast_rs::{Innovations, Model, Request, StatsForecast};

#[test]
fn a_forecast_per_day_follows_the_lengths_of_the_months() {
    let months = Column::from_labels(["2024-01-01", "2024-02-01", "2024-03-01"]);
    let table = Table::new([("ds", months), ("y", vec![31.0, 58.0, 93.0].into())]).unwrap();
    let panel = Panel::from_table(table, &PanelOptions::new()).unwrap();
    let (engine, per_day) = (StatsForecast::new([Naive::new()]), Adjustment::per_day());
    let request = Request::new(2).level([95.0]).fitted(true);
    let run = engine.forecast_adjusted(&panel, request, &per_day).unwrap();

    // The daily rates are 1, 2 and 3, so each error is 1.
    assert_eq!(run.fitted.unwrap().model("Naive").unwrap().points()[1..], [29.0, 62.0]);
    let table = run.forecasts.into_table().unwrap();
    assert_eq!(table.floats("Naive").unwrap(), [90.0, 93.0]);
    assert!((table.floats("Naive-hi-95").unwrap()[0] - 30.0 * (3.0 + 1.959_964)).abs() < 1e-4);

    let paths = Request::new(2).paths(5, Innovations::Normal);
    let refusal = engine.forecast_adjusted(&panel, paths, &per_day).unwrap_err();
    assert!(refusal.to_string().starts_with("`paths` cannot be drawn"), "{refusal}");
}

#[test]
fn models_get_the_other_regressors_but_not_the_divisor() {
    let price = vec![1.0, 4.0, 2.0, 5.0, 3.0, 6.0];
    let people = vec![10.0, 12.0, 15.0, 11.0, 14.0, 13.0];
    let sales: Vec<_> =
        price.iter().zip(&people).map(|(price, people)| (20.0 - 2.0 * price) * people).collect();
    let with = |panel: Panel, price, people| {
        panel.with_regressor("price", price).unwrap().with_regressor("people", people).unwrap()
    };
    let panel = with(Panel::from_values([("a", sales)]).unwrap(), price, people);
    let future = with(panel.select([(0, 6..7)]), vec![7.0], vec![50.0]);
    let (engine, per_head) =
        (StatsForecast::new([LinearRegression::new()]), Adjustment::per("people"));

    let run = engine.forecast_adjusted(&panel, Request::new(1).regressors(&future), &per_head);
    assert!((run.unwrap().forecasts.models()[0].points()[0] - 300.0).abs() < 1e-8);

    let no_future = StatsForecast::new([Naive::new()]).forecast_adjusted(&panel, 1, &per_head);
    assert!(no_future.unwrap_err().to_string().starts_with("`people` has no value for"));
}

#[test]
fn conformal_windows_grow_with_the_level() {
    // The naive errors are 1, 2, ..., 120, and the last value is their sum.
    let values: Vec<_> = (0..=120).map(|step| f64::from(step * (step + 1) / 2)).collect();
    let upper = |level: f64| {
        let model = Conformal::for_levels(Naive::new(), 1, &Levels::new(&[level], &[]).unwrap());
        model.fit(&values[..]).unwrap().predict(1).unwrap().interval(level).unwrap()[0].1 - 7260.0
    };
    // Rank ceil(41 * 0.8) = 33 among 81 to 120, and rank 99 among 22 to 120.
    assert_eq!((upper(80.0), upper(99.0)), (113.0, 120.0));
}
