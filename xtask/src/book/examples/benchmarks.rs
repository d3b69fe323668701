//! Benchmarks side by side
//!
//! Section 5.2 of the book, and 3.1 of the notes on the 2nd edition, set the simple methods against
//! each other. Only the seasonal naive follows beer production, and none follows a share price.

use fcplot::SeriesPlot;
use statsforecast_rs::{AnyModel, StatsForecast};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let production = data::read("ausbeer")?;
    page.frame("fpppy-5.2-production-head", production.head(Some(5)))?;

    let seasonal = StatsForecast::new(AnyModel::parse_list("HistoricAverage,Naive,SeasonalNaive")?);
    let beer = data::panel(&data::years(&production, 1992..)?)?;
    for (id, last_year, horizon) in [("fpppy-5.8", 2006, 14), ("fpp2-3.1-beer", 2007, 11)] {
        let train = data::panel(&data::years(&production, 1992..=last_year)?)?;
        let forecasts = seasonal.forecast(&train, horizon)?.forecasts;
        let figure = SeriesPlot::new().history(&beer).forecasts(&forecasts).figure()?;
        page.figure(id, figure.title("Quarterly beer production").y_label("Megalitres"))?;
    }

    let plain = StatsForecast::new(AnyModel::parse_list("HistoricAverage,Naive,RWD")?);
    let (prices, january) = data::google()?;
    let forecasts = plain.forecast(&prices, january.len())?.forecasts.with_actuals(january)?;
    let figure = SeriesPlot::new().history(&prices).forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.9", figure.title("Google's closing price").y_label("US$"))?;

    let prices = data::panel(&data::read("goog200")?)?;
    let forecasts = plain.forecast(&prices, 40)?.forecasts;
    let figure = SeriesPlot::new().history(&prices).forecasts(&forecasts).figure()?;
    page.figure("fpp2-3.1-google", figure.x_label("Trading day").y_label("US$"))
}
