//! The options that leave periods out of the past, and that bound the future.

use anyhow::Result;
use clap::Args;
use statsforecast_rs::{FittedPanel, Period, StatsForecast};

#[derive(Args)]
pub(crate) struct Exclusions {
    /// Treat this period as missing, such as 2020-03-16..2020-06-30 or 2020-03..2021-02; both
    /// ends count, and it may be repeated
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    pub(crate) exclude: Vec<Period>,
}

impl Exclusions {
    pub(crate) fn add_to(&self, engine: StatsForecast) -> StatsForecast {
        self.exclude.iter().cloned().fold(engine, StatsForecast::exclude)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Let no forecast, bound or path go below this value
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    floor: Option<f64>,

    /// Let no forecast, bound or path go above this value
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    cap: Option<f64>,
}

impl Limits {
    pub(crate) fn add_to(&self, mut engine: StatsForecast) -> Result<StatsForecast> {
        if let Some(floor) = self.floor {
            engine = engine.floor(floor);
        }
        if let Some(cap) = self.cap {
            engine = engine.cap(cap);
        }
        engine.validate()?;
        Ok(engine)
    }

    /// The fits with these limits in place of those that they were saved with.
    pub(crate) fn replace_in(&self, mut fits: FittedPanel) -> Result<FittedPanel> {
        if let Some(floor) = self.floor {
            fits = fits.floor(floor);
        }
        if let Some(cap) = self.cap {
            fits = fits.cap(cap);
        }
        fits.engine().validate()?;
        Ok(fits)
    }
}
