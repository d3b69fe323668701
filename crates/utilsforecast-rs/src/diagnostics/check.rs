//! All the residual tests at once, with what they amount to.

use std::fmt;

use super::{
    Test, acf, acf_bound, box_pierce, default_lags, deviations, heteroskedasticity, jarque_bera,
    kurtosis, ljung_box, mean, mean_test, observed, pacf, skew,
};

const SIGNIFICANCE: f64 = 0.05;
/// With fewer residuals, the tests would pass nearly anything.
const FEWEST_RESIDUALS: usize = 10;

/// Whether residuals look like white noise, by the Ljung-Box test at the 5% level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No autocorrelation was found.
    WhiteNoise,
    /// The residuals hold a pattern that the model missed.
    Autocorrelated,
    /// The residuals do not vary, so there is nothing to test.
    Constant,
    /// There are too few usable residuals to tell.
    TooFew,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::WhiteNoise => "white noise",
            Self::Autocorrelated => "autocorrelated",
            Self::Constant => "constant",
            Self::TooFew => "too few to tell",
        })
    }
}

/// Every test of one model's residuals. It prints as a verdict in plain words.
///
/// ```
/// use utilsforecast_rs::diagnostics::{ResidualCheck, Verdict};
///
/// let missed_season: Vec<f64> = (0..48).map(|t| [3.0, -1.0, -4.0, 2.0][t % 4]).collect();
/// let check = ResidualCheck::new(&missed_season, 4, 0);
/// assert_eq!((check.verdict, check.lags), (Verdict::Autocorrelated, 8));
/// assert!(!check.is_biased());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResidualCheck {
    /// The number of residuals that are not missing.
    pub observations: usize,
    /// Their mean. It is positive when the fitted values are too low.
    pub mean: f64,
    /// The test that their mean is zero.
    pub mean_test: Test,
    /// The autocorrelations from lag 1, as far as is worth plotting.
    pub acf: Vec<f64>,
    /// The partial autocorrelations at the same lags.
    pub pacf: Vec<f64>,
    /// The 95% bound on both for white noise.
    pub bound: f64,
    /// The number of lags in the two portmanteau tests.
    pub lags: usize,
    /// The Ljung-Box test.
    pub ljung_box: Test,
    /// The Box-Pierce test.
    pub box_pierce: Test,
    /// The test of normality.
    pub jarque_bera: Test,
    /// The test of constant variance.
    pub heteroskedasticity: Test,
    /// The skewness.
    pub skew: f64,
    /// The kurtosis, which is 3 for a normal distribution.
    pub kurtosis: f64,
    /// Whether the residuals look like white noise.
    pub verdict: Verdict,
}

impl ResidualCheck {
    /// Tests the innovation residuals of a model with `arma_terms` fitted ARMA coefficients.
    ///
    /// The lags are the [`default_lags`]; for a model with ARMA terms they are raised where
    /// necessary to leave three degrees of freedom, as R's `checkresiduals` does.
    pub fn new(residuals: &[f64], season_length: usize, arma_terms: usize) -> Self {
        let usual = default_lags(observed(residuals).count(), season_length);
        let lags = if arma_terms > 0 { usual.max(arma_terms.saturating_add(3)) } else { usual };
        Self::with_lags(residuals, lags, arma_terms)
    }

    /// As [`new`](Self::new), with the number of lags chosen.
    pub fn with_lags(residuals: &[f64], lags: usize, arma_terms: usize) -> Self {
        let observations = observed(residuals).count();
        let shown = lags.max((10.0 * (observations as f64).log10()) as usize);
        let shown = shown.min(observations.saturating_sub(1));
        let ljung_box = ljung_box(residuals, lags, arma_terms);
        let mean = mean(residuals);
        let verdict = match ljung_box.p_value {
            _ if observations > 1 && mean.is_finite() && deviations(residuals).is_none() => {
                Verdict::Constant
            }
            p if p.is_nan() || observations < FEWEST_RESIDUALS => Verdict::TooFew,
            p if p < SIGNIFICANCE => Verdict::Autocorrelated,
            _ => Verdict::WhiteNoise,
        };
        Self {
            observations,
            mean,
            mean_test: mean_test(residuals),
            acf: acf(residuals, shown),
            pacf: pacf(residuals, shown),
            bound: acf_bound(residuals, 95.0),
            lags,
            ljung_box,
            box_pierce: box_pierce(residuals, lags, arma_terms),
            jarque_bera: jarque_bera(residuals),
            heteroskedasticity: heteroskedasticity(residuals),
            skew: skew(residuals),
            kurtosis: kurtosis(residuals),
            verdict,
        }
    }

    /// Whether the mean differs from zero at the 5% level, or the residuals are a constant that
    /// is not zero.
    pub fn is_biased(&self) -> bool {
        match self.verdict {
            Verdict::Constant => self.mean != 0.0,
            _ => self.mean_test.p_value < SIGNIFICANCE,
        }
    }
}

fn p_value(test: Test) -> String {
    if test.p_value < 0.001 { "p < 0.001".into() } else { format!("p = {:.3}", test.p_value) }
}

/// Three significant digits.
fn rounded(value: f64) -> String {
    let text = format!("{value:.2e}");
    match text.parse::<f64>() {
        Ok(short) if (1e-4..1e9).contains(&short.abs()) => short.to_string(),
        _ => text,
    }
}

impl fmt::Display for ResidualCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let evidence = format!("Ljung-Box {} at lag {}", p_value(self.ljung_box), self.lags);
        let direction = if self.mean > 0.0 { "low" } else { "high" };
        let size = rounded(self.mean.abs());
        match self.verdict {
            Verdict::TooFew => {
                return write!(f, "There are too few residuals to test ({}).", self.observations);
            }
            Verdict::Constant if self.is_biased() => {
                return write!(
                    f,
                    "The residuals are constant: every fitted value is {size} too {direction}."
                );
            }
            Verdict::Constant => return write!(f, "The residuals are all zero: the fit is exact."),
            Verdict::WhiteNoise => write!(f, "The residuals look like white noise ({evidence}).")?,
            Verdict::Autocorrelated => write!(
                f,
                "The residuals do not look like white noise ({evidence}): they hold a pattern that the model missed."
            )?,
        }
        let bias = p_value(self.mean_test);
        if self.is_biased() {
            write!(f, " The fit is biased: it is {size} too {direction} on average ({bias}).")?;
        } else {
            write!(f, " There is no sign of bias ({bias}).")?;
        }
        if self.heteroskedasticity.p_value < SIGNIFICANCE {
            let (change, width) = if self.heteroskedasticity.statistic > 1.0 {
                ("grows", "narrow")
            } else {
                ("shrinks", "wide")
            };
            let evidence = p_value(self.heteroskedasticity);
            write!(
                f,
                " Their spread {change} over time ({evidence}), so intervals may be too {width}."
            )?;
        }
        if self.jarque_bera.p_value < SIGNIFICANCE {
            let evidence = p_value(self.jarque_bera);
            write!(
                f,
                " They are not normal (Jarque-Bera {evidence}), so bootstrap intervals may suit better."
            )?;
        }
        Ok(())
    }
}
