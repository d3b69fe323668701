//! Fits once, saves the fit, and later adds an observation without estimating again.
//!
//! Run it with `cargo run -p statsforecast-rs --example saved_fit`.

use statsforecast_rs::models::RandomWalkWithDrift;
use statsforecast_rs::tsframe::{Column, Panel, PanelOptions, Table};
use statsforecast_rs::{FittedPanel, StatsForecast};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // From January to April, members grew by 10 a month on average.
    let history = Table::new([
        ("month", Column::from_labels(["2024-01", "2024-02", "2024-03", "2024-04"])),
        ("y", Column::from(vec![100.0, 112.0, 118.0, 130.0])),
    ])?;
    let panel = Panel::from_table(history, &PanelOptions::new())?;
    let fits = StatsForecast::new([RandomWalkWithDrift::new()]).fit(&panel)?;
    println!("{}", fits.get(0, 0)?.summary());

    // `save` and `load` do the same with a file.
    let saved = fits.to_bytes()?;
    let loaded = FittedPanel::from_bytes(&saved)?;
    assert_eq!(loaded.predict(2)?.forecasts.model("RWD")?.points(), [140.0, 150.0]);

    // The forecast now starts from May's value, and the drift is still 10.
    let may = Table::new([
        ("month", Column::from_labels(["2024-05"])),
        ("y", Column::from(vec![144.0])),
    ])?;
    let run = loaded.update(may, &PanelOptions::new())?.predict(2)?;
    let points = run.forecasts.model("RWD")?.points();
    println!("June and July: {points:?}");
    assert_eq!(points, [154.0, 164.0]);
    Ok(())
}
