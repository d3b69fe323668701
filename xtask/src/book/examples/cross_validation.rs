//! Time series cross-validation
//!
//! Section 5.10 of the book. The drift method is fitted afresh before each of 249 trading days.
//! Its true forecasts are a little worse than its residuals suggest, and worsen with the horizon.
//! As in the book, MASE is scaled by the whole year; by default, each window would use only its
//! own past.

use fcplot::Figure;
use statsforecast_rs::{Request, StatsForecast, Windows, models::RandomWalkWithDrift};
use tsframe::polars::df;
use utilsforecast_rs::{Evaluation, Metric, evaluate, losses};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    for (id, ahead) in [("fpppy-5.26", 0), ("fpppy-5.27", 3)] {
        let windows = (6..18).map(|origin| (0..origin, origin + ahead..origin + ahead + 1));
        page.figure(id, Figure::windows(22, windows)?)?;
    }

    let (prices, _) = data::google()?;
    let engine = StatsForecast::new([RandomWalkWithDrift::new()]);
    let rolling = engine.cross_validation(&prices, Windows::new(1).test_size(249))?.forecasts;
    page.frame("fpppy-5.10-cv-head", rolling.to_polars()?.head(Some(5)))?;

    let metrics = Evaluation::new([Metric::RMSE, Metric::MAE, Metric::MAPE_PCT, Metric::MASE]);
    let metrics = metrics.train(&prices).season_length(1).scale_by_all_training(true);
    page.table("fpppy-5.10-cv-accuracy", evaluate(&rolling, &metrics)?);
    if let Some(fitted) = engine.forecast(&prices, Request::new(1).fitted(true))?.fitted {
        page.table("fpppy-5.10-training-accuracy", evaluate(&fitted, &metrics)?);
    }

    // Each horizon gets every origin that it can, and only its last step is scored.
    let mut rmse = Vec::new();
    for steps in 1..=8 {
        let run = engine.cross_validation(&prices, Windows::new(steps).test_size(249))?;
        let last =
            |all: &[f64]| all.chunks(steps).map(|window| window[steps - 1]).collect::<Vec<_>>();
        let actuals = last(run.forecasts.actuals().unwrap_or_default());
        rmse.push(losses::rmse(&actuals, &last(run.forecasts.model("RWD")?.points())));
    }
    page.frame("rmse-by-horizon", df!("step" => Vec::from_iter(1..=8), "rmse" => &rmse)?)?;
    page.figure("fpppy-5.28", Figure::by_horizon([("RWD", rmse)])?.y_label("RMSE"))
}
