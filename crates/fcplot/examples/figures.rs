//! Saves a forecast with its bands, a seasonal plot and a residual panel.
//!
//! Run it with `cargo run -p fcplot --example figures`. It prints where the files are.

use fcplot::tsframe::{Distribution, Forecasts, ModelForecasts, Panel};
use fcplot::{Figure, ResidualPlot, SeriesPlot, Theme};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sales = [43.0, 31.0, 22.0, 53.0, 45.0, 30.0, 25.0, 51.0, 44.0, 34.0, 23.0, 56.0];
    let history = Panel::from_values([("north", sales)])?;

    // Forecasts may come from any model. These repeat the last year, give or take 3.
    let points = sales[8..].to_vec();
    let distributions = points.iter().map(|&point| Distribution::normal(point, 3.0)).collect();
    let last_year = ModelForecasts::new("Last year", points).with_distributions(distributions);
    let forecasts = Forecasts::after(&history, 4)?.with_model(last_year)?;
    let residuals: Vec<f64> = sales.windows(5).map(|span| span[4] - span[0]).collect();

    let plot = SeriesPlot::new().history(&history).forecasts(&forecasts).level([80.0, 95.0]);
    let forecast = plot.figure()?.title("Quarterly sales").y_label("Units");
    assert!(forecast.to_svg()?.contains(">95% interval<"));

    // The extension chooses the format.
    let folder = std::env::temp_dir().join(format!("fcplot-example-{}", std::process::id()));
    std::fs::create_dir_all(&folder)?;
    forecast.save(folder.join("forecast.png"))?;
    Figure::seasonal(&history, None, Some(4))?
        .theme(Theme::Dark)
        .save(folder.join("season.svg"))?;
    ResidualPlot::new(&residuals).figure()?.save(folder.join("residuals.svg"))?;
    println!("The figures are in {}", folder.display());

    assert!(std::fs::read(folder.join("forecast.png"))?.starts_with(b"\x89PNG"));
    Ok(())
}
