//! The default model: a few suitable methods, combined, with calibrated intervals.
//!
//! What a saved fit predicts lives partly in code, so each version of the rule keeps a folder of
//! its own, and the `version` entry of the estimates says which one restores them.

mod members;
mod roots;
mod v1;
mod v2;

use crate::limits::check_season;
use crate::text::settings;
use crate::{Error, Estimates, Fitted, Model, Result, Series};

settings! {
    /// Looks at each series, cleans it, forecasts it in a way that suits it, and calibrates the intervals.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::Auto};
    ///
    /// let beer = [
    ///     443.0, 410.0, 420.0, 532.0, 433.0, 421.0, 410.0, 512.0, 449.0, 381.0, 423.0, 531.0,
    ///     426.0, 408.0, 416.0, 520.0, 409.0, 398.0, 398.0, 507.0,
    /// ];
    /// let fit = Auto::new().season_length([4]).fit(&beer)?;
    /// let (low, high) = fit.predict(4)?.interval(95.0)?[3];
    /// assert!(450.0 < low && high < 580.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// One value is enough. The fit's description says what was chosen, and its notes what was left
    /// out. A series that has never been negative gets no negative forecast, bound or path.
    ///
    /// # Method
    ///
    /// The effects of any regressors and holidays are learnt as in [`Regressed`](super::Regressed).
    /// They, closed times, special dates and [`anomalies`](crate::anomalies) are taken out first. What is
    /// left is forecast in one of three ways:
    ///
    /// - Monthly, quarterly, yearly and short series get a weighted mean of
    ///   [`AutoETS`](super::AutoETS), [`AutoARIMA`](super::AutoARIMA) and Theta models (Bates and
    ///   Granger, *The combination of forecasts*, 1969).
    /// - Longer weekly, daily and finer series get a regression for each step ahead, on their own
    ///   levels, seasonal profiles and earlier years.
    /// - Intermittent demand gets a smoothed rate, and a distribution of counts.
    ///
    /// The spread and shape of the intervals come from the errors that the same method made at
    /// earlier origins. The manual's page on `Auto` has the whole rule.
    pub struct Auto() {
        /// The number of steps in each possible season; by default, those of the data's frequency, or else any that show in the values.
        into season_length: Vec<usize> = Vec::new(),
        /// Whether to look for spikes, shocks and shifts, and keep them out of the forecast.
        value clean: bool = true,
    }
    examples: ["Auto", "Auto(4)", "Auto((2,6))"]
}

/// The version of the rule that made these estimates. Version 1 writes no entry.
fn version(estimates: &Estimates) -> Result<usize> {
    if estimates.contains("version") { estimates.count("version", 1..=usize::MAX) } else { Ok(1) }
}

impl Model for Auto {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let given = &self.season_length[..];
        let seasons = if given.is_empty() { series.seasons() } else { given };
        Ok(Box::new(v2::AutoFit::estimate(series, seasons, self.clean)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        match version(estimates)? {
            1 => Ok(Box::new(v1::Blend::restore(estimates, series.values())?)),
            v2::VERSION => Ok(Box::new(v2::AutoFit::restore(estimates, series, self.clean)?)),
            newer => Err(Error::SavedFit(format!(
                "it holds version {newer} of `Auto`, which this release does not know; upgrade to open it"
            ))),
        }
    }

    fn takes_drivers(&self) -> bool {
        true
    }

    fn validate(&self) -> Result<()> {
        self.season_length.iter().try_for_each(|&length| check_season(Some(length)))
    }
}
