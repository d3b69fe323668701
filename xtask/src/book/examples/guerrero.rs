//! Choosing a Box-Cox transformation
//!
//! Section 3.2 of the notes. The seasonal swings of Australian electricity production grow with
//! its level. Guerrero's method finds the power that evens them out.

use fcplot::SeriesPlot;
use statsforecast_rs::transform::{box_cox, guerrero};
use tsframe::polars::df;

use crate::book::{Page, data};

pub(super) fn run(page: &mut Page) -> anyhow::Result<()> {
    let electricity = data::panel(&data::ELEC.read()?)?;
    let lambda = guerrero(electricity.values(0), 12)?;
    page.frame("fpp2-3.2-lambda", df!("lambda" => [lambda])?)?;

    let values = box_cox(electricity.values(0), lambda)?;
    let transformed = electricity.with_values(values)?;
    let figure = SeriesPlot::new().history(&transformed).figure()?;
    page.figure("fpp2-3.2", figure.title("Electricity production after the transformation"))
}
