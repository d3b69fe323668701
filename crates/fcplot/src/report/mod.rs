//! A report as one HTML page that loads nothing.
//!
//! All the data is in the markup, escaped; the script only searches, sorts and unfolds rows.

mod effects;
mod overview;
mod series;
mod sparkline;

use std::path::Path;

use utilsforecast_rs::report::Report;

use crate::axis::numbers::{counted, readable};
use crate::text::escape;
use crate::{Error, Result, export};

/// A [`Report`] as a self-contained HTML page, for a screen, a phone or paper.
///
/// The page stays under 10 MB. Series are listed worst first; when there are too many to give each
/// a full figure, or even a row, the page says how many it left out.
///
/// ```
/// use utilsforecast_rs::report::{Report, SeriesResult};
/// use tsframe::{Forecasts, ModelForecasts, Panel};
///
/// // `StatsForecast::report` in statsforecast-rs computes a whole report in one call.
/// let history = Panel::from_values([("north", [3.0, 5.0, 4.0])])?;
/// let forecasts = Forecasts::after(&history, 1)?.with_model(ModelForecasts::new("forecast", vec![4.0]))?;
/// let mut report = Report::new(history, forecasts);
/// report.series.push(SeriesResult::default());
///
/// let html = fcplot::ReportPage::new(&report).title("R&D").to_html()?;
/// assert!(html.contains("<h1>R&amp;D</h1>"));
/// # Ok::<(), fcplot::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReportPage<'a> {
    report: &'a Report,
    title: String,
}

impl<'a> ReportPage<'a> {
    /// The page of this report.
    pub fn new(report: &'a Report) -> Self {
        Self { report, title: "Forecast report".into() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The page. Fails if the parts of the report do not describe the same series.
    pub fn to_html(&self) -> Result<String> {
        let report = self.report;
        report.validate()?;
        Ok(format!(
            include_str!("page.html"),
            title = text(&self.title),
            style = include_str!("page.css"),
            script = include_str!("page.js"),
            summary = overview::summary(report),
            data = overview::data(report),
            models = overview::models(report),
            coverage = overview::coverage(report),
            effects = effects::section(report),
            series = series::table(report)?,
            problems = overview::problems(report),
            baseline = text(&report.baseline),
            version = env!("CARGO_PKG_VERSION"),
        ))
    }

    /// Writes the page. A failure leaves any old file whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Self::check_path(&path)?;
        export::write(path.as_ref(), self.to_html()?.as_bytes())
    }

    /// Checks that the name ends in `.html`, as [`save`](Self::save) requires.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("html") || extension.eq_ignore_ascii_case("htm") {
            return Ok(());
        }
        Err(Error::InvalidOption(format!(
            "a report cannot be saved as `{}`; end the name in `.html`",
            path.display()
        )))
    }
}

/// Any text of the report, made safe and cut to a length that keeps the page small.
fn text(text: &str) -> String {
    const LONGEST: usize = 500;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => escape(&text[..end]) + "…",
        None => escape(text),
    }
}

/// A share as a percentage, or a dash if it is unknown.
fn percent(share: f64) -> String {
    match 100.0 * share {
        value if !value.is_finite() => readable(value, 3),
        value if value.abs() >= 1000.0 => readable(value, 3) + "%",
        value if value.abs() < 0.05 => "0.0%".into(),
        value => format!("{value:.1}%").replace('-', "−"),
    }
}

fn plural(count: usize, thing: &str) -> String {
    format!("{} {thing}{}", counted(count), if count == 1 { "" } else { "s" })
}
