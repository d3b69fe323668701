//! A calendar adjustment
//!
//! Section 3.2 of the notes. Much of the jaggedness of monthly milk production comes from the
//! lengths of the months, and goes when it is stated per day.

use fcplot::SeriesPlot;
use utilsforecast_rs::Adjustment;

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let monthly = data::panel(&data::MILK.read()?)?;
    let daily = Adjustment::per_day().apply(&monthly)?;
    for (period, milk) in [("month", &monthly), ("day", &daily)] {
        let figure = SeriesPlot::new().history(milk).figure()?;
        let figure = figure.y_label(format!("Pounds per cow per {period}"));
        page.figure(&format!("fpp2-3.2-{period}"), figure)?;
    }
    Ok(())
}
