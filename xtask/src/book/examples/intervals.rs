//! Prediction intervals
//!
//! Section 5.5 of the book gives three ways to an interval: a normal distribution, sample paths
//! from resampled residuals, and conformal prediction from past errors. The bootstrap here centres
//! its residuals, so its paths lack the upward drift of the book's.

use fcplot::SeriesPlot;
use statsforecast_rs::models::{Bootstrap, Conformal, ConformalMethod, Naive};
use statsforecast_rs::{Innovations, Model, Request, StatsForecast};
use tsframe::{Distribution, polars::df};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let levels = [50., 55., 60., 65., 70., 75., 80., 85., 90., 95., 96., 97., 98., 99.];
    let multipliers = levels.map(|level| Distribution::normal(0.0, 1.0).interval(level).1);
    page.frame("fpppy-5.5-multipliers", df!("level" => levels, "multiplier" => multipliers)?)?;

    let (prices, _) = data::google()?;
    let fit = Naive::new().fit(prices.values(0))?;
    let next = fit.predict(1)?;
    let (wide, narrow) = (next.interval(95.0)?[0], next.interval(80.0)?[0]);
    let one_step = df!(
        "forecast" => next.points(), "sigma" => [fit.sigma()],
        "lo-95" => [wide.0], "hi-95" => [wide.1], "lo-80" => [narrow.0], "hi-80" => [narrow.1],
    )?;
    page.frame("fpppy-5.5-one-step", one_step)?;

    let request = |horizon| Request::new(horizon).level([80.0, 95.0]);
    let history = || SeriesPlot::new().history(&prices);
    let normal = StatsForecast::new([Naive::new()]).forecast(&prices, request(10))?.forecasts;
    page.table("fpppy-5.5-naive-intervals", normal.to_table()?);
    page.figure("fpppy-5.15", history().forecasts(&normal).figure()?.y_label("US$"))?;

    let paths = fit.simulate(30, 5, Innovations::Bootstrap)?;
    page.figure("fpppy-5.16", history().paths("GOOG_Close", paths).figure()?.y_label("US$"))?;
    let bootstrap = StatsForecast::new([Bootstrap::new(Naive::new()).paths(5000)]);
    let resampled = bootstrap.forecast(&prices, request(30))?.forecasts;
    page.figure("fpppy-5.17", history().forecasts(&resampled).figure()?.y_label("US$"))?;

    let conformal = Conformal::new(Naive::new()).h(3).n_windows(60).method(ConformalMethod::Error);
    let calibrated = StatsForecast::new([conformal]).forecast(&prices, request(3))?.forecasts;
    page.table("conformal-intervals", calibrated.to_table()?);
    Ok(())
}
