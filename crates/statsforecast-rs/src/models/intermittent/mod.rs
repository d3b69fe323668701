//! Models of demand that is often zero. Each forecasts one rate of demand for all steps.

mod aggregated;
pub(super) mod censored;
mod fitted;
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
    /// Sizes and intervals are smoothed apart, each from its first value, with a weight of 0.1
    /// (Croston, *Forecasting and stock control for intermittent demands*, 1972).
    ///
    /// # What all the intermittent models share
    ///
    /// Negative values are refused, and periods with a missing value are left out. The methods
    /// imply no distribution, so statsforecast offers only conformal intervals. Here each step gets
    /// a normal distribution censored at zero, whose mean is the forecast and whose variance is
    /// `σ² (1 + w² (h - 1))`: `σ²` is the mean squared one-step error, and `w` is roughly the weight
    /// of one period in the forecast. Innovations are on the scale of that uncensored normal.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::CrostonClassic};
    ///
    /// let forecast = CrostonClassic::new().fit(&[0.0, 0.0, 6.0, 0.0, 0.0, 6.0])?.predict(1)?;
    /// assert_eq!(forecast.points(), [2.0]);
    /// assert_eq!(forecast.interval(95.0)?[0].0, 0.0);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct CrostonClassic() {}
    examples: ["CrostonClassic"]
}

settings! {
    /// Croston's method with its two smoothing weights estimated.
    ///
    /// Each is chosen by least squares between 0.1 and 0.3; all else is as in [`CrostonClassic`].
    pub struct CrostonOptimized() {}
    examples: ["CrostonOptimized"]
}

settings! {
    /// Croston's method with the Syntetos-Boylan correction of its upward bias.
    ///
    /// The forecast is 0.95 times that of [`CrostonClassic`] (Syntetos and Boylan, *The accuracy of
    /// intermittent demand estimates*, 2005).
    pub struct CrostonSBA() {}
    examples: ["CrostonSBA"]
}

settings! {
    /// The size of a demand times its probability, which fades when demand stops.
    ///
    /// The size is smoothed at each demand, and the probability in every period (Teunter, Syntetos
    /// and Babai, *Intermittent demand: linking forecasting to inventory obsolescence*, 2011).
    /// [`CrostonClassic`] describes the intervals.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::TSB};
    ///
    /// assert_eq!(TSB::new(0.2, 0.5).fit(&[8.0, 0.0, 0.0])?.predict(1)?.points(), [2.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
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
    /// The buckets end at the last value. Their totals are smoothed with a weight chosen by least
    /// squares between 0.1 and 0.3, and the result is spread evenly over a bucket (Nikolopoulos,
    /// Syntetos, Boylan, Petropoulos and Assimakopoulos, *An aggregate-disaggregate intermittent
    /// demand approach to forecasting*, 2011). [`CrostonClassic`] describes the intervals.
    ///
    /// Fitted values keep the width and weight of the whole series; statsforecast estimates them
    /// again at every step.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::ADIDA};
    ///
    /// assert_eq!(ADIDA::new().fit(&[0.0, 4.0, 4.0, 0.0, 0.0, 4.0])?.predict(1)?.points(), [2.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    pub struct ADIDA() {}
    examples: ["ADIDA"]
}

settings! {
    /// Averages forecasts of intermittent demand over many widths of bucket.
    ///
    /// This is the mean of what [`ADIDA`] would forecast with each width from 1 up to its own
    /// (Petropoulos and Kourentzes, *Forecast combinations for intermittent demand*, 2015). Widths
    /// above 1,000 are left out, with a note.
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
