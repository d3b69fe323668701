//! Complex exponential smoothing.

mod fitted;
mod recursion;
mod search;

use tsframe::Hint;

use crate::limits::check_season;
use crate::text::{choices, settings};
use crate::{Error, Estimates, Fitted, Model, Result, Series};
use fitted::CesFit;

settings! {
    /// Complex exponential smoothing, with the form of its season chosen by AICc.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::AutoCES};
    ///
    /// let beer = [
    ///     443.0, 410.0, 420.0, 532.0, 433.0, 421.0, 410.0, 512.0, 449.0, 381.0, 423.0, 531.0,
    ///     426.0, 408.0, 416.0, 520.0, 409.0, 398.0, 398.0, 507.0,
    /// ];
    /// let forecast = AutoCES::new().season_length(4).fit(&beer)?.predict(4)?;
    /// assert!(forecast.points()[3] > forecast.points()[2] + 80.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// A level `l` is paired with a hidden component `c` (Svetunkov, Kourentzes and Ord, *Complex
    /// exponential smoothing*, 2022):
    ///
    /// ```text
    /// y[t] = l[t-1] + ε[t]
    /// l[t] = l[t-1] - (1 - α₁) c[t-1] + (α₀ - α₁) ε[t]
    /// c[t] = l[t-1] + (1 - α₀) c[t-1] + (α₀ + α₁) ε[t]
    /// ```
    ///
    /// Forecasts grow exponentially when `α₁` is above 1, and decay when it is below, so there is
    /// no choice between a level and a trend. [`CesForm`] lists the seasonal forms, which need two
    /// full cycles. Parameters maximise the likelihood, with starting states found by running the
    /// equations backwards. Missing values are skipped.
    ///
    /// Growth is held in check. From `T` values, the forecast for step `h` stays within
    /// `1 + 2 h / T` times their range of the lowest and the highest. A fit that would pass that
    /// bound within two seasons, or twelve steps if that is more, gives way to one without growth,
    /// unless its AICc is better by 10.
    ///
    /// Unlike statsforecast, this gives the model's exact variances rather than simulated
    /// intervals, keeps the parameters where old errors fade away, counts a season's starting
    /// states in the AICc, and adds `300 (α₁ - 1)²` to `-2 log L` while fitting, which restrains
    /// explosive growth on short series.
    pub struct AutoCES() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The season: `N` (none), `S` (simple), `P` (partial), `F` (full), or `Z` to choose.
        value model: CesForm = CesForm::Automatic,
    }
    examples: ["AutoCES(4)", "AutoCES(4,F)"]
}

choices! {
    /// The seasonal form of [`AutoCES`], for a season of `m` steps.
    pub enum CesForm {
        /// Whichever of the others has the least AICc.
        Automatic = "Z",
        /// No season.
        None = "N",
        /// The plain equations at lag `m`, so that each season has its own `l` and `c`.
        Simple = "S",
        /// The plain equations plus an additive season, `g[t] = g[t-m] + β ε[t]`.
        Partial = "P",
        /// The plain equations plus a second pair at lag `m`, with parameters `β₀` and `β₁`.
        Full = "F",
    }
}

impl CesForm {
    /// The names of the smoothing parameters.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Partial => &["alpha_0", "alpha_1", "beta"],
            Self::Full => &["alpha_0", "alpha_1", "beta_0", "beta_1"],
            _ => &["alpha_0", "alpha_1"],
        }
    }

    /// The number of estimated quantities, with the starting states and the variance.
    fn parameters(self, period: usize) -> usize {
        let states = if self == Self::None { 1 } else { period };
        self.names().len() + states + 1
    }
}

impl Model for AutoCES {
    fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
        let period = series.season_or(self.season_length);
        series.require(4, || "complex exponential smoothing".into())?;
        let mut note = None;
        let forms: &[CesForm] = match self.model {
            CesForm::None => &[CesForm::None],
            CesForm::Automatic if period == 1 => &[CesForm::None],
            CesForm::Automatic if series.observed() < 2 * period => {
                note =
                    Some(format!("the season of {period} was left out: it needs two full cycles"));
                &[CesForm::None]
            }
            CesForm::Automatic => {
                &[CesForm::None, CesForm::Simple, CesForm::Partial, CesForm::Full]
            }
            form if period == 1 => {
                return Err(Error::Unsuitable(format!(
                    "form {form} is seasonal, but the series has no season; set {}",
                    Hint::SeasonLength
                )));
            }
            _ => {
                series.require(2 * period, || format!("a season of {period}"))?;
                std::slice::from_ref(&self.model)
            }
        };
        let best = search::best(series.values(), period, forms)?;
        Ok(Box::new(CesFit::over(series, best, None, note)))
    }

    fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(CesFit::restore(estimates, series)?))
    }

    fn validate(&self) -> Result<()> {
        check_season(self.season_length)
    }
}
