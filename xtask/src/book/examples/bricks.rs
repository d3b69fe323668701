//! Four simple methods
//!
//! Section 5.2 of the book introduces the mean, naive, seasonal naive and drift methods on
//! Australia's quarterly output of clay bricks. The season of 4 comes from the dates.

use fcplot::SeriesPlot;
use statsforecast_rs::{AnyModel, StatsForecast};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let bricks = data::only(&data::PRODUCTION.read()?, "Bricks")?;
    let bricks = data::panel(&data::years(&bricks, 1970..=2004)?)?;

    let models = AnyModel::parse_list("HistoricAverage,Naive,SeasonalNaive,RandomWalkWithDrift")?;
    let forecasts = StatsForecast::new(models).forecast(&bricks, 20)?.forecasts;
    for (model, number) in forecasts.models().iter().zip(4..) {
        let plot = SeriesPlot::new().history(&bricks).forecasts(&forecasts).models([model.name()]);
        page.figure(&format!("fpppy-5.{number}"), plot.figure()?.y_label("Millions of bricks"))?;
    }
    Ok(())
}
