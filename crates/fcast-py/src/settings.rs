//! What is known of the series besides their values; the attributes of Python's `Settings`.

use std::borrow::Cow;

use pyo3::prelude::*;
use statsforecast_rs::{self as library, FittedPanel, Period, StatsForecast};

use crate::work::Result;

#[derive(FromPyObject)]
pub(crate) struct Settings {
    exclude: Vec<String>,
    floor: Option<f64>,
    cap: Option<f64>,
}

impl Settings {
    fn periods(&self) -> library::Result<Vec<Period>> {
        self.exclude.iter().map(|text| text.parse()).collect()
    }

    pub(crate) fn add_to(&self, engine: StatsForecast) -> Result<StatsForecast> {
        let mut engine = self.periods()?.into_iter().fold(engine, StatsForecast::exclude);
        if let Some(floor) = self.floor {
            engine = engine.floor(floor);
        }
        if let Some(cap) = self.cap {
            engine = engine.cap(cap);
        }
        Ok(engine)
    }

    /// The fits with these settings beside their own. They are copied only if there are any.
    pub(crate) fn amend<'a>(&self, fits: &'a FittedPanel) -> Result<Cow<'a, FittedPanel>> {
        let mut fits = Cow::Borrowed(fits);
        if let Some(floor) = self.floor {
            fits = Cow::Owned(fits.into_owned().floor(floor));
        }
        if let Some(cap) = self.cap {
            fits = Cow::Owned(fits.into_owned().cap(cap));
        }
        fits.engine().validate()?;
        if !self.exclude.is_empty() {
            fits = Cow::Owned(fits.exclude(self.periods()?)?);
        }
        Ok(fits)
    }
}
