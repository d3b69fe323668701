//! Forecasting through a transformation
//!
//! Section 5.6 of the book, and 3.2 of the notes. Drift on the logarithm keeps the price of eggs
//! positive. Transforming the forecast back gives its median; the mean lies above that, and the
//! further ahead, the more so.

use fcplot::SeriesPlot;
use statsforecast_rs::models::{BoxCox, RandomWalkWithDrift};
use statsforecast_rs::{Model, Request, StatsForecast};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let eggs = data::panel(&data::read("eggs")?)?;
    let logged = BoxCox::new(RandomWalkWithDrift::new()).lambda(0.0);
    let models = [logged.clone().alias("Median"), logged.bias_adjust(true).alias("Drift")];
    let run = StatsForecast::new(models).forecast(&eggs, Request::new(50).level([80.0]))?;
    page.table("eggs-forecasts", run.forecasts.to_table()?.take(&[0, 9, 49]));

    let plot = SeriesPlot::new().history(&eggs).forecasts(&run.forecasts).models(["Drift"]);
    let figure = plot.medians(true).figure()?.title("The price of a dozen eggs");
    page.figure("fpppy-5.18", figure.y_label("US cents, adjusted for inflation"))
}
