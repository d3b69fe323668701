//! Holds back the last year of a series, scores two forecasts of it, and tests residuals.
//!
//! Run it with `cargo run -p utilsforecast-rs --example score`.

use utilsforecast_rs::diagnostics::ljung_box;
use utilsforecast_rs::tsframe::{Forecasts, ModelForecasts, Panel};
use utilsforecast_rs::{Evaluation, Metric, evaluate, train_test_split};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Five years of quarters, each 2 above the same quarter of the year before.
    let sales: Vec<f64> =
        (0..5).flat_map(|year| [40, 30, 20, 50].map(|base| f64::from(base + 2 * year))).collect();
    let (train, test) = train_test_split(&Panel::from_values([("north", &sales)])?, 4)?;

    // The forecasts may come from anywhere: here, a planner and a copy of the year before.
    let forecasts = Forecasts::after(&train, 4)?
        .with_model(ModelForecasts::new("Planner", vec![49.0, 37.0, 29.0, 57.0]))?
        .with_model(ModelForecasts::new("LastYear", sales[12..16].to_vec()))?;

    // MASE divides the MAE by the mean change from year to year in the training data.
    let metrics = Evaluation::new([Metric::MAE, Metric::MASE]);
    let scores = evaluate(&forecasts, &metrics.actuals(&test).train(&train).season_length(4))?;
    for model in ["Planner", "LastYear"] {
        println!("{model}: MAE and MASE are {:?}", scores.floats(model)?);
    }
    assert_eq!(scores.floats("Planner")?, [1.0, 0.5]);
    assert_eq!(scores.floats("LastYear")?, [2.0, 1.0]);

    // Forecasting each quarter by the one before leaves the season in the residuals.
    let residuals: Vec<f64> = sales.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let p_value = ljung_box(&residuals, 4, 0).p_value;
    println!("Ljung-Box p-value of the naive method: {p_value:.4}");
    assert!(p_value < 0.01, "the residuals are not white noise");
    Ok(())
}
