//! Exponential smoothing
//!
//! Section 3 of the lecture, on the airline passengers in place of its unavailable beer data.
//! Simple smoothing forecasts a weighted mean of the past, so a single 1 among zeros reveals each
//! weight. Holt adds a trend, Holt-Winters a season, and the ETS form of either gives intervals.

use fcplot::SeriesPlot;
use statsforecast_rs::models::{ETS, SimpleExponentialSmoothing};
use statsforecast_rs::{AnyModel, Innovations, Model, Request, StatsForecast};
use tsframe::{Column, Table};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let mut weights = vec![("steps_back".to_owned(), Column::from(Vec::from_iter(0..6_i64)))];
    for alpha in [0.2, 0.4, 0.6, 0.8] {
        let weight = |steps_back| -> anyhow::Result<f64> {
            let impulse = [vec![0.0, 1.0], vec![0.0; steps_back]].concat();
            Ok(SimpleExponentialSmoothing::new(alpha).fit(&impulse)?.predict(1)?.points()[0])
        };
        let column = (0..6).map(weight).collect::<Result<Vec<_>, _>>()?;
        weights.push((format!("alpha={alpha}"), column.into()));
    }
    page.table("dsci574-3.1-ses-weights", Table::new(weights)?);

    let train = data::panel(&data::years(&data::read("air_passengers")?, ..=1958)?)?;
    let history = || SeriesPlot::new().history(&train);
    for (id, models) in [
        ("dsci574-3.1", "SES(0.1,alias=Slow),SES(0.8,alias=Quick),SESOpt"),
        ("dsci574-3.2", "Holt(damped=false)"),
        ("dsci574-3.3", "ETS(model=AAdM,alias=HoltWinters)"),
        ("dsci574-3.4", "ETS(model=AAN),ETS(model=AAM)"),
    ] {
        let run = StatsForecast::new(AnyModel::parse_list(models)?).forecast(&train, 24)?;
        page.figure(id, history().forecasts(&run.forecasts).figure()?)?;
    }

    let fits = StatsForecast::new([ETS::new().model("AAM")]).fit(&train)?;
    let forecasts = fits.predict(Request::new(24).level([95.0]))?.forecasts;
    page.figure("dsci574-3.4-interval", history().forecasts(&forecasts).medians(true).figure()?)?;
    let paths = fits.get(0, 0)?.simulate(48, 100, Innovations::Normal)?;
    page.figure("dsci574-3.4-paths", history().paths("AirPassengers", paths).figure()?)
}
