//! Models of demand that is often zero. Each forecasts one rate of demand for all steps.

mod aggregated;
pub(super) mod censored;
mod fitted;
pub(crate) mod scatter;
mod smoothing;
mod split;

use crate::limits::check_share;
use crate::text::settings;
use crate::{Estimates, Fitted, Model, Result, Series};
use aggregated::Widths;
use fitted::{DemandFit, Method};
use split::{Croston, Tsb};

settings! {
    /// Croston's method for intermittent demand: the size of a demand over the time between two.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::CrostonClassic};
    ///
    /// let forecast = CrostonClassic::new().fit(&[0.0, 0.0, 6.0, 0.0, 0.0, 6.0])?.predict(1)?;
    /// assert_eq!(forecast.points(), [2.0]);
    /// assert_eq!(forecast.interval(95.0)?[0].0, 0.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The size `z` of a demand and the interval `p` between demands are smoothed apart (Croston,
    /// *Forecasting and stock control for intermittent demands*, 1972). Both change only in a
    /// period with demand. If that demand is `y`, and comes `q` periods after the one before:
    ///
    /// ```text
    /// z ← z + 0.1 (y - z)
    /// p ← p + 0.1 (q - p)
    /// forecast = z / p
    /// ```
    ///
    /// Both start at the first demand, whose interval is counted from the start of the series. A
    /// series without demand has a forecast of zero.
    ///
    /// # What all the intermittent models share
    ///
    /// The forecast is the same at every step. Negative values are refused, and periods with a
    /// missing value are left out.
    ///
    /// The methods imply no distribution, so statsforecast offers only conformal intervals. Here
    /// every step gets the same distribution, whose mean is the forecast: zero, or else a demand of
    /// some size. The chance of a demand and the spread of its size are learnt from the last 256
    /// one-step forecasts. If all values are whole numbers, so are quantiles and sample paths.
    /// An interval always holds the forecast.
    ///
    /// The steps of a path are tied together by the weight of one period in the forecast.
    /// Innovations are the normal scores of the values, times the root mean square error. Where a
    /// value stands for a span of scores, as zero does, one is drawn with a fixed seed.
    ///
    /// A fit saved by version 0.1.0 keeps a normal distribution that is censored at zero.
    pub struct CrostonClassic() {}
    examples: ["CrostonClassic"]
}

settings! {
    /// Croston's method with its two smoothing weights estimated.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::CrostonOptimized};
    ///
    /// // Demand is growing, so its size gets the largest weight: 4, then 5.2, then 7.24.
    /// let fit = CrostonOptimized::new().fit(&[0.0, 4.0, 0.0, 8.0, 0.0, 12.0])?;
    /// assert!((fit.predict(1)?.points()[0] - 7.24 / 2.0).abs() < 1e-9);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`CrostonClassic`] (Croston, *Forecasting and stock control for intermittent
    /// demands*, 1972), with one weight for the size `z` and another for the interval `p`. At a
    /// demand `y` that comes `q` periods after the one before:
    ///
    /// ```text
    /// z ← z + alpha_d (y - z)
    /// p ← p + alpha_i (q - p)
    /// forecast = z / p
    /// ```
    ///
    /// Each weight lies between 0.1 and 0.3, and is chosen by least squares on its own errors:
    /// `y - z` for the size, and `q - p` for the interval.
    pub struct CrostonOptimized() {}
    examples: ["CrostonOptimized"]
}

settings! {
    /// Croston's method with the Syntetos-Boylan correction of its upward bias.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::CrostonSBA};
    ///
    /// let fit = CrostonSBA::new().fit(&[0.0, 0.0, 6.0, 0.0, 0.0, 6.0])?;
    /// assert_eq!(fit.predict(1)?.points(), [1.9]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The size `z` and the interval `p` are smoothed as by [`CrostonClassic`], with the weight
    /// `α = 0.1`. Their ratio is too high on average, so it is scaled down (Syntetos and Boylan,
    /// *The accuracy of intermittent demand estimates*, 2005):
    ///
    /// ```text
    /// forecast = (1 - α/2) z / p = 0.95 z / p
    /// ```
    pub struct CrostonSBA() {}
    examples: ["CrostonSBA"]
}

settings! {
    /// The size of a demand times its probability, which fades when demand stops.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::TSB};
    ///
    /// assert_eq!(TSB::new(0.2, 0.5).fit(&[8.0, 0.0, 0.0])?.predict(1)?.points(), [2.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// The size `z` of a demand is smoothed at each demand, and its probability `p` in every period
    /// (Teunter, Syntetos and Babai, *Intermittent demand: linking forecasting to inventory
    /// obsolescence*, 2011). With `d` equal to 1 if the period's demand `y` is above zero, and 0 if
    /// not:
    ///
    /// ```text
    /// z ← z + alpha_d d (y - z)
    /// p ← p + alpha_p (d - p)
    /// forecast = p z
    /// ```
    ///
    /// `z` starts at the first demand, and `p` at the first period's `d`. [`CrostonClassic`]
    /// describes the intervals.
    pub struct TSB(alpha_d: f64, alpha_p: f64) {
        /// The smoothing weight of the size of a demand, from 0 to 1.
        value alpha_d: f64,
        /// The smoothing weight of the probability of a demand, from 0 to 1.
        value alpha_p: f64,
    }
    examples: ["TSB(0.2,0.2)"]
}

settings! {
    /// Smooths intermittent demand in buckets as wide as the mean time between demands.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::ADIDA};
    ///
    /// assert_eq!(ADIDA::new().fit(&[0.0, 4.0, 4.0, 0.0, 0.0, 4.0])?.predict(1)?.points(), [2.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// Demand is added up in buckets, whose totals are seldom zero (Nikolopoulos, Syntetos, Boylan,
    /// Petropoulos and Assimakopoulos, *An aggregate-disaggregate intermittent demand approach
    /// (ADIDA) to forecasting*, 2011). A level `l` starts at the first total and is smoothed over
    /// each later total `Y`. It is then spread evenly over a bucket:
    ///
    /// ```text
    /// k = the mean number of periods between demands, rounded
    /// l ← l + α (Y - l)
    /// forecast = l / k
    /// ```
    ///
    /// Each bucket holds `k` periods, and the last ends at the last value. `α` is chosen by least
    /// squares between 0.1 and 0.3. [`CrostonClassic`] describes the intervals.
    ///
    /// Fitted values keep the width and weight of the whole series; statsforecast estimates them
    /// again at every step.
    pub struct ADIDA() {}
    examples: ["ADIDA"]
}

settings! {
    /// Averages forecasts of intermittent demand over many widths of bucket.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::IMAPA};
    ///
    /// // Single periods give a rate of 1.788, and buckets of two a rate of 2.
    /// let fit = IMAPA::new().fit(&[0.0, 4.0, 0.0, 4.0])?;
    /// assert!((fit.predict(1)?.points()[0] - 1.894).abs() < 1e-9);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is the mean of what [`ADIDA`] would forecast with each width of bucket from 1 up to its
    /// own, `K` (Petropoulos and Kourentzes, *Forecast combinations for intermittent demand*,
    /// 2015). With `l[k]` the smoothed total of the buckets of `k` periods:
    ///
    /// ```text
    /// forecast = (l[1] / 1 + l[2] / 2 + ... + l[K] / K) / K
    /// ```
    ///
    /// Each width has its own smoothing weight. Widths above 1,000 are left out, with a note.
    pub struct IMAPA() {}
    examples: ["IMAPA"]
}

/// How a model turns complete, non-negative demand into forecasts.
trait Demand {
    fn method(&self, values: &[f64]) -> Method;

    /// Calls `emit` with the forecast from each origin, or returns `false` to decline.
    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool;

    fn check(&self) -> Result<()> {
        Ok(())
    }
}

impl Demand for CrostonClassic {
    fn method(&self, _values: &[f64]) -> Method {
        Method::Croston(Croston::CLASSIC)
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool {
        Croston::CLASSIC.rates_at(values, origins.iter().copied(), emit);
        true
    }
}

impl Demand for CrostonSBA {
    fn method(&self, _values: &[f64]) -> Method {
        Method::Croston(Croston::CORRECTED)
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool {
        Croston::CORRECTED.rates_at(values, origins.iter().copied(), emit);
        true
    }
}

impl Demand for CrostonOptimized {
    fn method(&self, values: &[f64]) -> Method {
        let mut found = Croston::CLASSIC;
        Croston::optimize_at(values, &[values.len()], |croston, _| found = croston);
        Method::Croston(found)
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], mut emit: impl FnMut(f64)) -> bool {
        Croston::optimize_at(values, origins, |_, rate| emit(rate));
        true
    }
}

impl TSB {
    fn weights(&self) -> Tsb {
        Tsb { size_alpha: self.alpha_d, probability_alpha: self.alpha_p }
    }
}

impl Demand for TSB {
    fn method(&self, _values: &[f64]) -> Method {
        Method::Tsb(self.weights())
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool {
        self.weights().rates_at(values, origins.iter().copied(), emit);
        true
    }

    fn check(&self) -> Result<()> {
        check_share("alpha_d", self.alpha_d).and(check_share("alpha_p", self.alpha_p))
    }
}

impl Demand for ADIDA {
    fn method(&self, values: &[f64]) -> Method {
        Method::Aggregated(Widths::Widest.estimate(values))
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool {
        Widths::Widest.rates_at(values, origins, emit)
    }
}

impl Demand for IMAPA {
    fn method(&self, values: &[f64]) -> Method {
        Method::Aggregated(Widths::All.estimate(values))
    }

    fn rates_at(&self, values: &[f64], origins: &[usize], emit: impl FnMut(f64)) -> bool {
        Widths::All.rates_at(values, origins, emit)
    }
}

macro_rules! demand_models {
    ($($model:ident),+) => {$(
        impl Model for $model {
            fn estimate(&self, series: &Series) -> Result<Box<dyn Fitted>> {
                Ok(Box::new(DemandFit::estimate(series, |values| self.method(values))?))
            }

            fn restore(&self, estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
                Ok(Box::new(DemandFit::restore(estimates, series)?))
            }

            fn validate(&self) -> Result<()> {
                self.check()
            }

            fn quick_points(
                &self,
                series: &Series,
                origins: &[usize],
                steps: usize,
                points: &mut [f64],
            ) -> bool {
                let values = &series.values()[..origins.last().copied().unwrap_or(0)];
                let mut windows = points.chunks_mut(steps);
                let emit = |rate| windows.next().unwrap_or_default().fill(rate);
                let negative = values.iter().fold(false, |found, &value| found | (value < 0.0));
                !negative && self.rates_at(values, origins, emit)
            }
        }
    )+};
}

demand_models!(CrostonClassic, CrostonOptimized, CrostonSBA, TSB, ADIDA, IMAPA);
