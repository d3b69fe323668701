//! Forecasting by decomposition
//!
//! Section 5.7 of the book. Robust STL takes the season out of US retail employment, the naive
//! method forecasts what is left, and the last year's season is put back. The bands add the
//! variances of the two parts; the book's listing adds their widths. The residuals are far from
//! white noise, since the naive method misses the changing trend.

use fcplot::{ResidualPlot, SeriesPlot};
use statsforecast_rs::decompose::{self, StlOptions};
use statsforecast_rs::models::{Naive, STL};
use statsforecast_rs::{Request, StatsForecast};
use tsframe::polars::df;
use utilsforecast_rs::diagnostics::ljung_box;

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let retail = data::panel(&data::years(&data::read("us_employment")?, 1992..)?)?;
    let robust = StlOptions::new().robust(true);
    let request = || Request::new(24).level([80.0, 95.0]);

    let parts = decompose::stl(retail.values(0), 12, &robust)?;
    let adjusted = retail.clone().with_values(parts.adjusted().to_vec())?;
    let forecasts = StatsForecast::new([Naive::new()]).forecast(&adjusted, request())?.forecasts;
    let figure = SeriesPlot::new().history(&adjusted).forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.19", figure.title("Seasonally adjusted employment").y_label("Thousands"))?;

    let model = STL::new().trend_forecaster(Naive::new()).stl_kwargs(robust);
    let fits = StatsForecast::new([model]).fit(&retail)?;
    let forecasts = fits.predict(request())?.forecasts;
    let figure = SeriesPlot::new().history(&retail).forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.20", figure.title("Employment").y_label("Thousands"))?;

    let fit = fits.get(0, 0)?;
    let (forecast, steps) = (fit.predict(24)?, [0, 11, 23]);
    let bounds = forecast.interval(95.0)?;
    let table = df!(
        "step" => steps.map(|step| step as u32 + 1),
        "forecast" => steps.map(|step| forecast.points()[step]),
        "half_width_95" => steps.map(|step| bounds[step].1 - forecast.points()[step]),
    )?;
    page.frame("retail-forecasts", table)?;

    let residuals = fit.residuals();
    page.frame("retail-residuals", df!("ljung_box" => [ljung_box(&residuals, 24, 0).statistic])?)?;
    page.figure("fpppy-5.21", ResidualPlot::new(&residuals).timeline(retail.timeline(0)).figure()?)
}
