//! The models of the family as users name them. Each reduces to a [`Plan`].

use super::estimation::{Estimation, InitialStates};
use super::form::Form;
use super::plan::Plan;
use super::system::PHI;
use crate::text::settings;
use crate::{Criterion, Error, Estimates, Fitted, Model, Result, Series};

settings! {
    /// Exponential smoothing in one of its thirty state space forms.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::ETS};
    ///
    /// let model = ETS::new().model("AAN").alpha(0.5).beta(0.25).initial_level(8.0).initial_trend(2.0);
    /// let fit = model.fit(&[10.0, 16.0])?;
    /// assert_eq!(fit.fitted_values(), [10.0, 12.0]);
    /// assert_eq!(fit.predict(2)?.points(), [17.0, 20.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// A form is named by its error (`A` or `M`), trend (`N`, `A`, `Ad`, `M` or `Md`) and season
    /// (`N`, `A` or `M`). The letters stand for none, additive and multiplicative, and `d` for
    /// damped (Hyndman, Koehler, Ord and Snyder, *Forecasting with Exponential Smoothing: The State
    /// Space Approach*, 2008).
    ///
    /// The states are a level `l`, a trend `b`, and the seasonal state `s` of one season ago. The
    /// level and trend give `q`, and `q` with the season gives the prediction `μ`. The value `y`
    /// then corrects the states by its residual `r`, or by `u`, which is `r` without the season:
    ///
    /// ```text
    ///                         prediction     correction
    /// every form                             r = y - μ    l ← q + α u
    /// additive trend          q = l + φ b    b ← φ b + β u
    /// multiplicative trend    q = l b^φ      b ← b^φ + β u / l
    /// additive season         μ = q + s      u = r        s ← s + γ r
    /// multiplicative season   μ = q s        u = r / s    s ← s + γ r / q
    /// ```
    ///
    /// The right side of each arrow uses the states before the correction. Without a trend `q = l`,
    /// without damping `φ = 1`, and without a season `μ = q` and `u = r`. The error that is taken
    /// to be normal is `r` if it is additive, and `r / μ` if it is multiplicative. A missing value
    /// has `r = 0` and is left out of the likelihood.
    ///
    /// Whatever is not given is estimated, within `0 < β < α < 1`, `0 < γ < 1 - α` and
    /// `0.8 ≤ φ ≤ 0.98`. The starting states of a season longer than 60 steps stay at those of a
    /// classical decomposition, and a note says so. A season needs two full cycles of data unless
    /// its states are given, and anything multiplicative needs positive data.
    ///
    /// Intervals are normal, with the exact variance of the book's classes 1 to 3. A multiplicative
    /// trend, or additive errors with a multiplicative season, has none, and gets 5,000 seeded
    /// paths.
    ///
    /// The log-likelihood is the full Gaussian one, so criteria differ from those of R and
    /// statsforecast by a constant. Those two also confine the search to the admissible region.
    /// statsmodels updates a multiplicative season from the new level, and so differs slightly
    /// there.
    pub struct ETS() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The error, trend and season, such as `ANN` or `MAdM`.
        into model: String = "ANN",
        /// Whether the trend is damped; by default, only if `model` says so or `phi` is given.
        optional damped: bool,
        /// Fixes the smoothing of the level.
        optional alpha: f64,
        /// Fixes the smoothing of the trend, which is `alpha` times that of Holt's equations.
        optional beta: f64,
        /// Fixes the smoothing of the season.
        optional gamma: f64,
        /// Fixes the damping of the trend.
        optional phi: f64,
        /// Where starting states that are not given come from: `estimated` or `heuristic`.
        value initial: InitialStates = InitialStates::Estimated,
        /// Fixes the level one step before the first observation.
        optional initial_level: f64,
        /// Fixes the trend one step before the first observation.
        optional initial_trend: f64,
        /// Fixes the seasonal states, from that of the first observation on.
        optional initial_seasons: Vec<f64>,
        /// What is optimised: `likelihood` or `penalized`.
        value estimation: Estimation = Estimation::Likelihood,
    }
    examples: ["ETS", "ETS(4,MAdM)", "ETS(model=AAN,alpha=0.5,initial=heuristic)", "ETS(model=MMdN)"]
}

settings! {
    /// Chooses the form of exponential smoothing with the best information criterion.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::AutoETS};
    ///
    /// let sales: Vec<f64> = (0..24).map(|t| 50.0 + t as f64 + [4.0, -1.0, -6.0, 3.0][t % 4]).collect();
    /// let fit = AutoETS::new().season_length(4).fit(&sales)?;
    /// assert!((fit.predict(1)?.points()[0] - 78.0).abs() < 1e-6);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// It fits several forms of [`ETS`], whose page has their equations, and compares them (Hyndman
    /// and Khandakar, *Automatic time series forecasting: the forecast package for R*, 2008). For
    /// `n` observations, a likelihood `L` and `k` parameters, which include the starting states and
    /// the variance, the default criterion is:
    ///
    /// ```text
    /// AICc = -2 log L + 2 k n / (n - k - 1)
    /// ```
    ///
    /// The default tries up to fifteen forms. It leaves out multiplicative trends, additive errors
    /// with a multiplicative season, anything multiplicative if a value is zero or less, and forms
    /// that the series is too short for. It needs five observations. A season needs two full
    /// cycles; with less, a note says that it was dropped.
    ///
    /// A season may have any length. One of over 24 steps is tried both with a free state for each
    /// step and as the few sine waves that stand out in it, which count as two parameters each. If
    /// one of over 60 steps loses to a form without a season, a note says so.
    ///
    /// Estimation is [penalized](Estimation::Penalized) by default, so parameters, and at times the
    /// form, differ from those of statsforecast and R.
    ///
    /// With `average`, every form gets a weight in proportion to `exp(-criterion / 2)` (Kolassa,
    /// *Combining exponential smoothing forecasts using Akaike weights*, 2011). The forecast is
    /// then normal with the mean and variance of that mixture, so that disagreement between the
    /// forms widens the intervals.
    pub struct AutoETS() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// The error, trend and season, each `N`, `A`, `M`, or `Z` to have it chosen.
        into model: String = "ZZZ",
        /// Whether the trend is damped; by default, both are tried.
        optional damped: bool,
        /// Fixes the damping of the damped forms.
        optional phi: f64,
        /// The criterion: `aicc`, `aic` or `bic`.
        value ic: Criterion = Criterion::Aicc,
        /// What is optimised: `penalized` or `likelihood`.
        value estimation: Estimation = Estimation::Penalized,
        /// Whether to average the forms by their criteria rather than keep the best.
        value average: bool = false,
    }
    examples: ["AutoETS", "AutoETS(4)", "AutoETS(4,average=true)", "AutoETS(4,ZZA,ic=bic,estimation=likelihood)"]
}

settings! {
    /// Holt's method: exponential smoothing of a level and a linear trend.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::Holt};
    ///
    /// let line: Vec<f64> = (1..=20).map(f64::from).collect();
    /// let forecast = Holt::new().damped(false).fit(&line)?.predict(2)?;
    /// assert!((forecast.points()[1] - 22.0).abs() < 1e-9);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// A level `l` and a trend `b` are both corrected by each residual `r` (Holt, *Forecasting
    /// seasonals and trends by exponentially weighted moving averages*, 1957). A factor `φ` below 1
    /// damps the trend (Gardner and McKenzie, *Forecasting trends in time series*, 1985). With `T`
    /// observations, `h` steps ahead:
    ///
    /// ```text
    /// r[t] = y[t] - (l[t-1] + φ b[t-1])
    /// l[t] = l[t-1] + φ b[t-1] + α r[t]
    /// b[t] = φ b[t-1] + β r[t]
    /// forecast[h] = l[T] + (φ + φ² + ... + φʰ) b[T]
    /// ```
    ///
    /// As in statsforecast, this is [`AutoETS`] confined to `AAN` or `MAN`, so AICc decides whether
    /// the trend is damped unless `damped` is set. Use [`ETS`] to fix parameters.
    pub struct Holt() {
        /// Accepted as in statsforecast; the method has no season.
        optional season_length: usize,
        /// Additive (`A`) or multiplicative (`M`) errors.
        into error_type: String = "A",
        /// Whether the trend is damped; by default, both are tried.
        optional damped: bool,
        /// What is optimised: `penalized` or `likelihood`.
        value estimation: Estimation = Estimation::Penalized,
    }
    examples: ["Holt", "Holt(damped=true)"]
}

settings! {
    /// The Holt-Winters method: exponential smoothing of a level, a linear trend and a season.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::HoltWinters};
    ///
    /// let sales: Vec<f64> = (0..24).map(|t| (50.0 + t as f64) * [1.2, 0.8][t % 2]).collect();
    /// let fit = HoltWinters::new().season_length(2).error_type("M").fit(&sales)?;
    /// assert_eq!(fit.description(), "ETS(M,A,M)");
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This adds a seasonal state `s` to the level `l` and trend `b` of [`Holt`] (Winters,
    /// *Forecasting sales by exponentially weighted moving averages*, 1960). With a season of `m`
    /// steps, a residual `r` and `q = l[t-1] + φ b[t-1]`:
    ///
    /// ```text
    /// additive (A)                   multiplicative (M)
    /// r = y[t] - (q + s[t-m])        r = y[t] - q s[t-m]
    /// l[t] = q + α r                 l[t] = q + α r / s[t-m]
    /// b[t] = φ b[t-1] + β r          b[t] = φ b[t-1] + β r / s[t-m]
    /// s[t] = s[t-m] + γ r            s[t] = s[t-m] + γ r / q
    /// ```
    ///
    /// A forecast is that of [`Holt`], plus or times the latest state of its step of the season.
    /// These are the equations of [`ETS`]; Winters corrects the season from the new level instead
    /// of `q`.
    ///
    /// As in statsforecast, this is [`AutoETS`] confined to `AAA` or `MAM`, so AICc decides whether
    /// the trend is damped unless `damped` is set. It fails without two full seasons of data.
    pub struct HoltWinters() {
        /// The number of steps in a season; by default, that of the data's frequency.
        optional season_length: usize,
        /// Additive (`A`) or multiplicative (`M`) errors and season.
        into error_type: String = "A",
        /// Whether the trend is damped; by default, both are tried.
        optional damped: bool,
        /// What is optimised: `penalized` or `likelihood`.
        value estimation: Estimation = Estimation::Penalized,
    }
    examples: ["HoltWinters(4)", "HoltWinters(4,M,damped=true)"]
}

impl ETS {
    fn plan(&self) -> Result<Plan<'_>> {
        let mut form = Form::named(&self.model, self.damped)?;
        form.damped |= form.has_trend() && self.damped.is_none() && self.phi.is_some();
        Ok(Plan {
            given: [
                self.alpha,
                self.beta,
                self.gamma,
                self.phi,
                self.initial_level,
                self.initial_trend,
            ],
            given_seasons: self.initial_seasons.as_deref(),
            initial: self.initial,
            estimation: self.estimation,
            ..Plan::new(vec![form], self.season_length)
        })
    }
}

impl AutoETS {
    pub(super) fn plan(&self) -> Result<Plan<'_>> {
        let mut plan = Plan::new(Form::matching(&self.model, self.damped)?, self.season_length);
        plan.given[PHI] = self.phi;
        Ok(Plan { estimation: self.estimation, criterion: self.ic, average: self.average, ..plan })
    }
}

impl Holt {
    fn plan(&self) -> Result<Plan<'_>> {
        let forms = Form::matching(by_error(&self.error_type, "AAN", "MAN")?, self.damped)?;
        Ok(Plan { estimation: self.estimation, ..Plan::new(forms, self.season_length) })
    }
}

impl HoltWinters {
    fn plan(&self) -> Result<Plan<'_>> {
        let forms = Form::matching(by_error(&self.error_type, "AAA", "MAM")?, self.damped)?;
        Ok(Plan { estimation: self.estimation, ..Plan::new(forms, self.season_length) })
    }
}

fn by_error<'a>(error_type: &str, additive: &'a str, multiplicative: &'a str) -> Result<&'a str> {
    match error_type {
        "A" | "a" => Ok(additive),
        "M" | "m" => Ok(multiplicative),
        other => {
            Err(Error::invalid_setting("error_type", format!("must be A or M, but is `{other}`")))
        }
    }
}

macro_rules! model_by_plan {
    ($($model:ident),+) => {$(
        impl Model for $model {
            fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
                self.plan()?.estimate(series)
            }

            fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
                self.plan()?.restore(estimates, series)
            }

            fn validate(&self) -> Result<()> {
                self.plan()?.validate()
            }
        }
    )+};
}

model_by_plan!(ETS, AutoETS, Holt, HoltWinters);
