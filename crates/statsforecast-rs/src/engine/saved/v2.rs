//! Version 2 of the saved document: that of version 1, with settings that it has no place for.
//! These structs are the format: a released one never changes.

use serde::{Deserialize, Serialize};
use utilsforecast_rs::holidays::Holidays;

use super::v1;
use crate::Result;
use crate::engine::FittedPanel;
use crate::engine::bounds::Bounds;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    pub(super) settings: Settings,
    pub(super) fits: v1::Document,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    exclude: Vec<String>,
    floor: Option<f64>,
    cap: Option<f64>,
    holidays: Option<Holidays>,
    /// False in version 1, whose `Auto` ignored them.
    regressors_for_auto: bool,
}

impl Document {
    pub(super) fn of(fits: &FittedPanel) -> Result<Self> {
        let engine = &fits.engine;
        engine.bounds.validate()?;
        let settings = Settings {
            exclude: engine.excluded.iter().map(ToString::to_string).collect(),
            floor: engine.bounds.floor,
            cap: engine.bounds.cap,
            holidays: engine.holidays.clone(),
            regressors_for_auto: engine.gives_auto_regressors(&fits.panel),
        };
        Ok(Self { settings, fits: v1::Document::of(fits)? })
    }

    pub(super) fn into_fits(self) -> Result<FittedPanel> {
        let Settings { exclude, floor, cap, holidays, regressors_for_auto } = self.settings;
        let mut fits = self.fits.into_fits()?;
        fits.engine.excluded = exclude.iter().map(|text| text.parse()).collect::<Result<_>>()?;
        fits.engine.bounds = Bounds { floor, cap };
        fits.engine.holidays = holidays;
        fits.engine.regressors_for_auto = regressors_for_auto;
        fits.engine.validate()?;
        fits.engine.check_holiday_dates(&fits.panel, 0)?;
        fits.engine.check_excluded(&fits.panel)?;
        Ok(fits)
    }
}
