//! Two hundred days of Google's share price
//!
//! Section 3.3 of the notes and the 2018 workshop share one series, on which they test the naive
//! method's residuals, score three benchmarks and give the drift method's intervals.

use fcplot::{ResidualPlot, SeriesPlot};
use statsforecast_rs::models::{Naive, RandomWalkWithDrift};
use statsforecast_rs::{AnyModel, Model, Request, StatsForecast};
use tsframe::polars::df;
use utilsforecast_rs::{Evaluation, Metric, evaluate, train_test_split};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let prices = data::panel(&data::read("goog200")?)?;
    let run = StatsForecast::new([Naive::new()]).forecast(&prices, Request::new(1).fitted(true))?;
    if let Some(fitted) = &run.fitted {
        let figure = SeriesPlot::new().history(&prices).fitted(fitted).figure()?;
        page.figure("acems-fitted", figure.x_label("Trading day").y_label("US$"))?;
    }

    let fit = Naive::new().fit(prices.values(0))?;
    let residuals = fit.residuals();
    page.figure("fpp2-3.3", ResidualPlot::new(&residuals).figure()?)?;
    let jump = 100.0 * residuals[165] / fit.fitted_values()[165];
    page.frame("fpp2-3.3-jump", df!("day" => [166], "percent" => [jump])?)?;
    let check = fit.check_residuals();
    let tests = [check.box_pierce, check.ljung_box];
    let tests = df!(
        "test" => ["Box-Pierce", "Ljung-Box"],
        "statistic" => tests.map(|test| test.statistic),
        "df" => tests.map(|test| test.df as u32),
        "p" => tests.map(|test| test.p_value),
    )?;
    page.frame("fpp2-3.3-portmanteau", tests)?;

    let (train, test) = train_test_split(&prices, 20)?;
    let engine = StatsForecast::new(AnyModel::parse_list("HistoricAverage,Naive,RWD")?);
    let metrics = Evaluation::new([Metric::RMSE, Metric::MAE, Metric::MAPE_PCT, Metric::MASE]);
    let forecasts = engine.forecast(&train, 20)?.forecasts;
    page.table(
        "acems-goog200-accuracy",
        evaluate(&forecasts, &metrics.actuals(&test).train(&train))?,
    );

    let drift = StatsForecast::new([RandomWalkWithDrift::new()]);
    let forecasts = drift.forecast(&prices, Request::new(10).level([95.0]))?.forecasts;
    page.table("acems-goog200-drift", forecasts.to_table()?);
    Ok(())
}
