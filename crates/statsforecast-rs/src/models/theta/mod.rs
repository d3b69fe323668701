//! The Theta family: exponential smoothing plus a share of the series' linear trend.

mod fitted;
mod recursion;
mod search;
mod season;

pub use crate::decompose::DecompositionType;
use crate::limits::check_season;
use crate::text::{choices, settings};
use crate::{Estimates, Fitted, Model, Result, Series};
use fitted::ThetaFit;

settings! {
    /// The standard Theta method: exponential smoothing with half the linear trend.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::Theta};
    ///
    /// let forecast = Theta::new().fit(&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0])?.predict(2)?;
    /// assert!((forecast.points()[1] - forecast.points()[0] - 1.0).abs() < 1e-9);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The method is that of Assimakopoulos and Nikolopoulos, *The theta model: a decomposition
    /// approach to forecasting*, 2000. It is fitted as [`OptimizedTheta`] with `θ` fixed at 2. With
    /// a level `ℓ`, an error `ε` and `A + B t` the least-squares line through the series:
    ///
    /// ```text
    /// y[t] = ℓ[t-1] + ½ ((1 - α)^(t-1) A + (1 - (1 - α)^t) B / α) + ε[t]
    /// ℓ[t] = α y[t] + (1 - α) ℓ[t-1]
    /// ```
    ///
    /// So each forecast lies `B / 2` above the one before, until the season is put back.
    /// [`OptimizedTheta`] says how the parameters are estimated and the season is removed.
    pub struct Theta() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// How a season is removed: `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
    }
    examples: ["Theta(4)"]
}

settings! {
    /// Exponential smoothing with an estimated share of the linear trend.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::OptimizedTheta};
    ///
    /// let forecast = OptimizedTheta::new().fit(&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0])?.predict(1)?;
    /// assert!((forecast.points()[0] - 14.0).abs() < 1e-6);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// A smoothed level `ℓ` is joined by a share `1 - 1/θ` of the trend (Fiorucci, Pellegrini,
    /// Louzada, Petropoulos and Koehler, *Models for optimising the theta method and their
    /// relationship to state space models*, 2016). With an error `ε` and `A + B t` the
    /// least-squares line through the series:
    ///
    /// ```text
    /// y[t] = ℓ[t-1] + (1 - 1/θ) ((1 - α)^(t-1) A + (1 - (1 - α)^t) B / α) + ε[t]
    /// ℓ[t] = α y[t] + (1 - α) ℓ[t-1]
    /// ```
    ///
    /// Least squares gives the starting level, `α` between 0.1 and 0.99, and `θ` of at least 1. If
    /// the autocorrelation at the seasonal lag is significant at 10%, the season is first removed
    /// by classical decomposition, additively if any value is zero or less, if a seasonal index is
    /// near zero, or if some value moved to the peak of the season would be 2.5 times the largest.
    /// Missing values are interpolated after that. At least four observations are needed.
    ///
    /// A fit's `initial_level` is `ℓ[0] + (1 - 1/θ) A`, since the data cannot tell those two terms
    /// apart.
    ///
    /// Unlike statsforecast, which searches over all three parameters and simulates intervals, this
    /// solves for the level and `θ` exactly and gives the model's exact variances. It also tests
    /// seasons of 2 and 3.
    pub struct OptimizedTheta() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// How a season is removed: `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
    }
    examples: ["OptimizedTheta(4)"]
}

settings! {
    /// The standard Theta method, with its trend line revised at every step.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::DynamicTheta};
    ///
    /// // The series rises by 2 a step, and the forecasts by about half that.
    /// let forecast = DynamicTheta::new().fit(&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0])?.predict(2)?;
    /// assert!((forecast.points()[1] - forecast.points()[0] - 1.0).abs() < 0.1);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`DynamicOptimizedTheta`] with `θ` fixed at 2 (Fiorucci, Pellegrini, Louzada,
    /// Petropoulos and Koehler, *Models for optimising the theta method and their relationship to
    /// state space models*, 2016). With a level `ℓ`, an error `ε`, and `A[t-1]` and `B[t-1]` the
    /// intercept and slope of the least-squares line through the values before `t`:
    ///
    /// ```text
    /// y[t] = ℓ[t-1] + ½ ((1 - α)^(t-1) A[t-1] + (1 - (1 - α)^t) B[t-1] / α) + ε[t]
    /// ℓ[t] = α y[t] + (1 - α) ℓ[t-1]
    /// ```
    pub struct DynamicTheta() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// How a season is removed: `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
    }
    examples: ["DynamicTheta(4,additive)"]
}

settings! {
    /// The optimised Theta method, with its trend line revised at every step.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::DynamicOptimizedTheta};
    ///
    /// let sales = [12.0, 15.0, 14.0, 18.0, 19.0, 18.0, 22.0, 24.0];
    /// let bounds = DynamicOptimizedTheta::new().fit(&sales)?.predict(3)?.interval(95.0)?;
    /// assert!(bounds[0].0 < 24.0 && 24.0 < bounds[0].1);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`OptimizedTheta`], with a line that is fitted again at every step (Fiorucci,
    /// Pellegrini, Louzada, Petropoulos and Koehler, *Models for optimising the theta method and
    /// their relationship to state space models*, 2016). With a level `ℓ`, an error `ε`, and
    /// `A[t-1]` and `B[t-1]` the intercept and slope of the least-squares line through the values
    /// before `t`:
    ///
    /// ```text
    /// y[t] = ℓ[t-1] + (1 - 1/θ) ((1 - α)^(t-1) A[t-1] + (1 - (1 - α)^t) B[t-1] / α) + ε[t]
    /// ℓ[t] = α y[t] + (1 - α) ℓ[t-1]
    /// ```
    ///
    /// A line needs two values, so the first two have no prediction. Forecasts feed back into the
    /// line, which slowly flattens their trend, and the intervals allow for its revisions.
    pub struct DynamicOptimizedTheta() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// How a season is removed: `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
    }
    examples: ["DynamicOptimizedTheta(4)"]
}

settings! {
    /// The best of the four Theta models.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::AutoTheta};
    ///
    /// let fit = AutoTheta::new().fit(&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0])?;
    /// assert_eq!(fit.description(), "OptimizedTheta");
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// It fits [`Theta`], [`OptimizedTheta`], [`DynamicTheta`] and [`DynamicOptimizedTheta`]
    /// (Fiorucci, Pellegrini, Louzada, Petropoulos and Koehler, *Models for optimising the theta
    /// method and their relationship to state space models*, 2016), and keeps the one with the
    /// least AICc. For `n` values, and but for a constant:
    ///
    /// ```text
    /// AICc = n log(mean squared one-step error) + 2 k n / (n - k - 1)
    /// ```
    ///
    /// `k` counts the starting level, `α` and the variance, and also `θ` where it is estimated.
    /// statsforecast compares the mean squared errors alone, by which a free `θ` always beats a
    /// fixed one.
    pub struct AutoTheta() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// How a season is removed: `multiplicative` or `additive`.
        value decomposition_type: DecompositionType = DecompositionType::Multiplicative,
        /// The only form to fit: `STM`, `OTM`, `DSTM` or `DOTM`; by default, all are tried.
        optional model: ThetaForm,
    }
    examples: ["AutoTheta(4)"]
}

choices! {
    /// One of the four Theta models.
    pub enum ThetaForm {
        /// That of [`Theta`].
        Standard = "STM",
        /// That of [`OptimizedTheta`].
        Optimized = "OTM",
        /// That of [`DynamicTheta`].
        Dynamic = "DSTM",
        /// That of [`DynamicOptimizedTheta`].
        DynamicOptimized = "DOTM",
    }
}

impl ThetaForm {
    const ALL: [Self; 4] = [Self::Standard, Self::Optimized, Self::Dynamic, Self::DynamicOptimized];

    fn is_dynamic(self) -> bool {
        matches!(self, Self::Dynamic | Self::DynamicOptimized)
    }

    fn is_optimized(self) -> bool {
        matches!(self, Self::Optimized | Self::DynamicOptimized)
    }

    /// The number of first values without a prediction: a revised line needs two to pass through.
    fn warm_up(self) -> usize {
        if self.is_dynamic() { 2 } else { 0 }
    }

    /// The starting level, alpha and the variance, with theta where it is free.
    fn parameters(self) -> usize {
        3 + usize::from(self.is_optimized())
    }

    fn model_name(self) -> &'static str {
        match self {
            Self::Standard => "Theta",
            Self::Optimized => "OptimizedTheta",
            Self::Dynamic => "DynamicTheta",
            Self::DynamicOptimized => "DynamicOptimizedTheta",
        }
    }
}

macro_rules! theta_models {
    ($($model:ident: $only:expr,)+) => {$(
        impl Model for $model {
            fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
                let only: fn(&Self) -> Option<ThetaForm> = $only;
                let period = series.season_or(self.season_length);
                Ok(Box::new(ThetaFit::estimate(series, period, self.decomposition_type, only(self))?))
            }

            fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
                Ok(Box::new(ThetaFit::restore(estimates, series)?))
            }

            fn validate(&self) -> Result<()> {
                check_season(self.season_length)
            }
        }
    )+};
}

theta_models! {
    Theta: |_| Some(ThetaForm::Standard),
    OptimizedTheta: |_| Some(ThetaForm::Optimized),
    DynamicTheta: |_| Some(ThetaForm::Dynamic),
    DynamicOptimizedTheta: |_| Some(ThetaForm::DynamicOptimized),
    AutoTheta: |settings| settings.model,
}
