//! The default model: a few suitable methods, combined, with calibrated intervals.
//!
//! What a saved fit predicts lives partly in code, so each version of the rule keeps a folder of
//! its own, and the `version` entry of the estimates says which one restores them.

mod roots;
mod v1;

use crate::limits::check_season;
use crate::text::settings;
use crate::{Error, Estimates, Fitted, Model, Result, Series};

settings! {
    /// Looks at each series, combines the models that suit it, and widens their intervals for doubt.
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
    /// # Method
    ///
    /// Most series get a weighted mean of [`AutoETS`](super::AutoETS), [`AutoARIMA`](super::AutoARIMA)
    /// and Theta models, some fitted to square roots if all values are positive. A long season
    /// that repeats adds [`MSTL`](super::MSTL). Intermittent demand and very short series get
    /// methods of their own, so one value is enough. Members with smaller errors get more weight
    /// (Bates and Granger, *The combination of forecasts*, 1969).
    ///
    /// With `n` observations, the variance `h` steps ahead is about `v (1 + (8 + h) / n) + d`, where `v` is
    /// that of the leading member and `d` the variance between the members' forecasts. A series that
    /// has never been negative gets no negative forecast, bound or path.
    ///
    /// The fit's description lists the members, and its parameters are their weights. A
    /// member that fails is left out with a note. Regressors are not used.
    pub struct Auto() {
        /// The number of steps in each possible season; by default, those of the data's frequency.
        into season_length: Vec<usize> = Vec::new(),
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
        Ok(Box::new(v1::estimate(series.values(), seasons)?))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        match version(estimates)? {
            1 => Ok(Box::new(v1::Blend::restore(estimates, series.values())?)),
            newer => Err(Error::SavedFit(format!(
                "it holds version {newer} of `Auto`, which this release does not know; upgrade to open it"
            ))),
        }
    }

    fn validate(&self) -> Result<()> {
        self.season_length.iter().try_for_each(|&length| check_season(Some(length)))
    }
}
