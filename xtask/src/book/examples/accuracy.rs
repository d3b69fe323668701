//! The accuracy of point forecasts
//!
//! Section 5.8 of the book. Models are fitted to the earlier data and scored on the rest. MASE is
//! scaled by the seasonal naive error in training for beer, and by the naive error for the share
//! price. The book's MAPE is in percent, which is `mape_pct` here.

use fcplot::{Figure, SeriesPlot};
use statsforecast_rs::{AnyModel, StatsForecast};
use utilsforecast_rs::{Evaluation, Metric, evaluate, train_test_split};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    page.figure("fpppy-5.22", Figure::windows(30, [(0..24, 24..30)])?)?;
    let metrics = || Evaluation::new([Metric::RMSE, Metric::MAE, Metric::MAPE_PCT, Metric::MASE]);

    let beer = data::panel(&data::years(&data::read("ausbeer")?, 1992..)?)?;
    let (train, test) = train_test_split(&beer, 10)?;
    let models = AnyModel::parse_list("RWD,HistoricAverage,Naive,SeasonalNaive")?;
    let forecasts = StatsForecast::new(models).forecast(&train, 10)?.forecasts;
    let figure = SeriesPlot::new().history(&beer).forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.23", figure.y_label("Megalitres"))?;
    let scores = evaluate(&forecasts, &metrics().actuals(&test).train(&train))?;
    page.table("fpppy-5.8-beer-accuracy", scores);

    let (prices, january) = data::google()?;
    let engine = StatsForecast::new(AnyModel::parse_list("RWD,HistoricAverage,Naive")?);
    let forecasts = engine.forecast(&prices, january.len())?.forecasts.with_actuals(january)?;
    let figure = SeriesPlot::new().history(&prices).forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.24", figure.y_label("US$"))?;
    let scores = evaluate(&forecasts, &metrics().train(&prices).season_length(1))?;
    page.table("fpppy-5.8-goog-accuracy", scores);
    Ok(())
}
