//! The lecture's five baselines
//!
//! Section 2 of the lecture. Its Canadian beer data is not available, so its printed forecasts
//! cannot be reproduced. The same steps are run here on the airline passengers to 1958, and checked
//! against statsmodels. The seasonally adjusted naive is a flat line: the season is not put back.

use fcplot::{Figure, SeriesPlot};
use statsforecast_rs::decompose::{self, DecompositionType, Method};
use statsforecast_rs::{AnyModel, StatsForecast};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let train = data::panel(&data::years(&data::read("air_passengers")?, ..=1958)?)?;
    let parts =
        decompose::panel(&train, &Method::Classical(DecompositionType::Multiplicative), &[12])?;
    page.table("airline-decomposition", parts.table.take(&[6, 7, 8, 113]));
    page.figure("dsci574-2.3", Figure::decomposition(&parts.table, None)?)?;

    let models = "HistoricAverage,Naive,SeasonallyAdjustedNaive,SeasonalNaive,RWD";
    let run = StatsForecast::new(AnyModel::parse_list(models)?).forecast(&train, 24)?;
    page.frame("airline-baselines", run.forecasts.to_polars()?.head(Some(5)))?;
    let figure = SeriesPlot::new().history(&train).forecasts(&run.forecasts).figure()?;
    page.figure("dsci574-2.6", figure.y_label("Thousands of passengers"))
}
