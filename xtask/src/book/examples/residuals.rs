//! Fitted values and residuals
//!
//! Sections 5.3 and 5.4 of the book. A good method leaves residuals that look like white noise.
//! The naive method does so for Google's share price: no p-value is small, though one jump in July
//! gives the histogram a long tail.

use fcplot::{ResidualPart, ResidualPlot, SeriesPlot};
use statsforecast_rs::models::{HistoricAverage, Naive};
use statsforecast_rs::{Model, StatsForecast};
use tsframe::polars::df;
use utilsforecast_rs::diagnostics::{box_pierce, ljung_box};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let beer = data::panel(&data::years(&data::read("ausbeer")?, 1992..=2006)?)?;
    let fits = StatsForecast::new([HistoricAverage::new()]).fit(&beer)?;
    page.frame("fpppy-5.3-beer-fitted", fits.residuals()?.to_polars()?.head(Some(5)))?;

    let (prices, _) = data::google()?;
    page.figure("fpppy-5.10", SeriesPlot::new().history(&prices).figure()?.y_label("US$"))?;
    let fit = Naive::new().fit(prices.values(0))?;
    let residuals = fit.residuals();
    let rises = residuals.iter().zip(fit.fitted_values()).map(|(rise, from)| 100.0 * rise / from);
    page.frame("fpppy-5.4-jump", df!("percent" => [rises.fold(0.0, f64::max)])?)?;

    let plot = || ResidualPlot::new(&residuals).timeline(prices.timeline(0));
    page.figure("fpppy-5.11", plot().only(ResidualPart::Time).figure()?)?;
    page.figure("fpppy-5.12", plot().only(ResidualPart::Histogram).figure()?)?;
    page.figure("fpppy-5.13", plot().only(ResidualPart::Acf).figure()?)?;
    page.figure("fpppy-5.14", plot().bins(20).figure()?.title("Residuals of the naive method"))?;

    let lags = [1_u32, 2, 3, 4, 5, 6, 7, 8, 9, 10];
    let ljung = lags.map(|lag| ljung_box(&residuals, lag as usize, 0));
    let pierce = lags.map(|lag| box_pierce(&residuals, lag as usize, 0));
    let tests = df!(
        "lag" => lags,
        "ljung_box" => ljung.map(|test| test.statistic),
        "ljung_box_p" => ljung.map(|test| test.p_value),
        "box_pierce" => pierce.map(|test| test.statistic),
        "box_pierce_p" => pierce.map(|test| test.p_value),
    )?;
    page.frame("fpppy-5.4-portmanteau", tests)
}
