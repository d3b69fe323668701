//! Figures of time series and their forecasts, as SVG or PNG, and a report as one HTML page.
//!
//! [`SeriesPlot`] draws series, forecasts and sample paths, and [`ResidualPlot`] draws residuals.
//! Both give a [`Figure`], whose own constructors make the other kinds. A figure takes a title,
//! labels, a size and a theme, and is then saved. No system library or font is needed.
//! [`ReportPage`] renders a report.
//!
//! ```
//! use fcplot::SeriesPlot;
//! use tsframe::{Distribution, Forecasts, ModelForecasts, Panel};
//!
//! let history = Panel::from_values([("north", [3.0, 5.0, 4.0, 6.0])])?;
//! let spread = vec![Distribution::normal(6.0, 1.0), Distribution::normal(6.0, 1.4)];
//! let naive = ModelForecasts::new("Naive", vec![6.0, 6.0]).with_distributions(spread);
//! let forecasts = Forecasts::after(&history, 2)?.with_model(naive)?;
//!
//! let plot = SeriesPlot::new().history(&history).forecasts(&forecasts).levels([80.0, 95.0]);
//! let svg = plot.figure()?.title("Weekly orders").to_svg()?;
//! assert!(svg.contains(">north<") && svg.contains(">95% interval<"));
//! # Ok::<(), fcplot::Error>(())
//! ```

mod axis;
mod chart;
mod draw;
mod error;
mod figure;
mod kinds;
mod report;
mod style;
mod text;

pub use error::{Error, Result};
pub use figure::Figure;
pub use kinds::{ResidualPart, ResidualPlot, SeriesPlot};
pub use report::ReportPage;
pub use style::Theme;
pub use tsframe;
