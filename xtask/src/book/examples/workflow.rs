//! A forecasting workflow
//!
//! Section 5.1 of the book goes from a table to a forecast: compute GDP per person, look at
//! Sweden's, fit a straight line and extend it by three years. The bands use Student's
//! distribution, and so are about 2% wider than the book's normal ones.

use fcplot::{Figure, SeriesPlot};
use statsforecast_rs::{Request, StatsForecast, models::LinearTrend};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let steps = [
        ("Tidy", 0, 1),
        ("Visualise", 1, 1),
        ("Specify", 2, 0),
        ("Estimate", 3, 1),
        ("Evaluate", 2, 2),
        ("Forecast", 4, 1),
    ];
    let arrows = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 1), (3, 5)];
    page.figure("fpppy-5.1", Figure::flow(&steps, &arrows)?)?;

    let mut economy = data::ECONOMY.read()?.select(["unique_id", "ds", "GDP", "Population"])?;
    let per_person = (&economy["GDP"] / &economy["Population"])?;
    economy.with_column(per_person.with_name("y".into()))?;
    page.frame("fpppy-5.1-gdp-head", economy.head(Some(5)))?;

    let sweden = data::panel(&data::only(&economy, "Sweden")?)?;
    let history = || SeriesPlot::new().history(&sweden);
    page.figure("fpppy-5.2", history().figure()?.title("GDP per person").y_label("US$"))?;

    let fits = StatsForecast::new([LinearTrend::new()]).fit(&sweden)?;
    let forecasts = fits.predict(Request::new(3).level([80.0, 95.0]))?.forecasts;
    page.table("sweden-trend", forecasts.to_table()?);
    let figure = history().forecasts(&forecasts).figure()?;
    page.figure("fpppy-5.3", figure.title("GDP per person").y_label("US$"))
}
