//! Compares models by cross-validation, and forecasts with the best.
//!
//! Run it with `cargo run -p statsforecast-rs --example backtest`.

use statsforecast_rs::tsframe::Panel;
use statsforecast_rs::utilsforecast_rs::{By, Evaluation, Metric, evaluate};
use statsforecast_rs::{AnyModel, Request, StatsForecast, Windows};

/// Growth of 2 a quarter, a season, and a wobble that stands for noise.
fn sales(quarter: usize) -> f64 {
    let time = quarter as f64;
    100.0 + 2.0 * time + [15.0, -5.0, -20.0, 10.0][quarter % 4] + 2.0 * (time * time).sin()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let panel = Panel::from_values([("north", (0..40).map(sales).collect::<Vec<_>>())])?;
    let models = AnyModel::parse_list("Naive,SeasonalNaive,AutoETS")?;
    // These times are plain numbers. With dates, the season would come from the frequency.
    let engine = StatsForecast::new(models).season_length([4]);

    // Forecast each of the last three years from the data before it.
    let backtest = engine.cross_validation(&panel, Windows::new(4).count(3).step(4))?;
    let scores = evaluate(&backtest.forecasts, &Evaluation::new([Metric::MAE]).by(By::None))?;
    let mut ranking = Vec::new();
    for name in engine.names()? {
        let mae = scores.floats(&name)?[0];
        println!("{name}: MAE {mae:.2}");
        ranking.push((mae, name));
    }
    ranking.sort_by(|left, right| left.0.total_cmp(&right.0));
    let best = &ranking[0].1;
    assert_eq!(best, "AutoETS", "only this model follows both the growth and the season");

    let run = engine.forecast(&panel, Request::new(4).level([95.0]))?;
    assert_eq!(run.status.failures(), 0);
    let distributions = run.forecasts.model(best)?.distributions().ok_or("no intervals")?;
    for (quarter, distribution) in (40..).zip(distributions) {
        let (low, high) = distribution.interval(95.0);
        println!("quarter {quarter}: {:.1}, from {low:.1} to {high:.1}", distribution.mean());
        assert!((low..high).contains(&sales(quarter)));
    }
    Ok(())
}
