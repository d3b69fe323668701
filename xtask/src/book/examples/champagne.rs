//! Telling the baselines apart
//!
//! The lecture's quiz shows four forecasts of monthly champagne sales and asks which method made
//! each. Here they are together, with the answers in the legend.

use fcplot::SeriesPlot;
use statsforecast_rs::{AnyModel, StatsForecast};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let sales = data::panel(&data::CHAMPAGNE.read()?)?;
    let models = AnyModel::parse_list("HistoricAverage,RWD,Naive,SeasonalNaive")?;
    let forecasts = StatsForecast::new(models).forecast(&sales, 24)?.forecasts;
    let figure = SeriesPlot::new().history(&sales).forecasts(&forecasts).figure()?;
    page.figure("dsci574-2", figure.y_label("Sales"))
}
