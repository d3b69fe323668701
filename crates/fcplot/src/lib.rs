#![doc = include_str!("../README.md")]

mod axis;
mod chart;
mod draw;
mod error;
mod export;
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
