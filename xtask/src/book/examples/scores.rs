//! The accuracy of distributions
//!
//! Section 5.9 of the book and of the 3rd edition's slides, which score the same forecasts in
//! different ways. The quantile score is twice the quantile loss: the book's text uses the one and
//! its table the other. The slides give the exact CRPS. The book averages over a grid of
//! quantiles, and takes statsforecast's slightly narrower variance for the drift method.

use fcplot::SeriesPlot;
use statsforecast_rs::{AnyModel, Request, StatsForecast};
use tsframe::{Distribution, Forecasts};
use utilsforecast_rs::{Evaluation, Metric, evaluate, losses};

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let (prices, january) = data::google()?;
    let forecast = |models: &str, days: usize| -> anyhow::Result<Forecasts> {
        let engine = StatsForecast::new(AnyModel::parse_list(models)?);
        let run = engine.forecast(&prices, Request::new(days).level([80.0]))?;
        Ok(run.forecasts.with_actuals(january[..days].to_vec())?)
    };
    let score = |forecasts, metric| evaluate(forecasts, &Evaluation::new([metric]));
    let against_naive = |metrics: Vec<Metric>| Evaluation::new(metrics).baseline("Naive");

    let (first_day, month) = (forecast("Naive", 1)?, forecast("Naive", 19)?);
    let figure = SeriesPlot::new().history(&prices).forecasts(&month).figure()?;
    page.figure("fpppy-5.25", figure.y_label("US$"))?;
    page.table(
        "fpppy-5.9-first-quantile-score",
        score(&first_day, Metric::QUANTILE_SCORE.at(0.1))?,
    );
    page.table("fpppy-5.9-quantile-score", score(&month, Metric::QUANTILE_LOSS)?);
    page.table("fpppy-5.9-winkler", score(&first_day, Metric::WINKLER_SCORE)?);

    let book = forecast("RWD(variance=statsforecast),HistoricAverage,Naive", 19)?;
    let on_grid = Metric::custom_probabilistic("grid_crps", crps_on_grid);
    page.table("fpppy-5.9-crps", score(&book, on_grid.clone())?);
    page.table("fpppy-5.9-skill", evaluate(&book, &against_naive(vec![on_grid.skill()]))?);

    let first_scores = Evaluation::new([Metric::QUANTILE_SCORE, Metric::WINKLER_SCORE]);
    page.table("fpp3-5.9-first-day", evaluate(&first_day, &first_scores)?);
    let slides = forecast("RWD,HistoricAverage,Naive", 19)?;
    let exact = against_naive(vec![Metric::CRPS, Metric::CRPS.skill()]);
    page.table("fpp3-5.9-scores", evaluate(&slides, &exact)?);
    for model in ["HistoricAverage", "Naive", "RWD"] {
        let plot = SeriesPlot::new().history(&prices).forecasts(&slides).models([model]);
        let figure = plot.level([80.0, 95.0]).figure()?.y_label("US$");
        page.figure(&format!("fpp3-5.9-{}", model.to_lowercase()), figure)?;
    }
    Ok(())
}

/// The mean quantile score over both ends of the intervals of 0%, 0.1%, ... 99.9%.
fn crps_on_grid(actuals: &[f64], distributions: &[Distribution]) -> f64 {
    let at =
        |p| losses::quantile_score(actuals, &Distribution::quantile_of_each(distributions, p), p);
    let ends =
        (0..1000).map(|tenths| Distribution::interval_probabilities(f64::from(tenths) / 10.0));
    ends.map(|(low, high)| at(low) + at(high)).sum::<f64>() / 2000.0
}
