//! Forecasts that are given rather than estimated.

use crate::text::settings;
use crate::{Error, Estimates, Fitted, Forecast, Horizon, Model, Parameter, Result, Series};

settings! {
    /// Forecasts a given number, whatever the data.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::ConstantModel};
    ///
    /// assert_eq!(ConstantModel::new(5.0).fit(&[1.0, 9.0])?.predict(2)?.points(), [5.0, 5.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// It has no paper, since it estimates nothing. At every step `h`:
    ///
    /// ```text
    /// forecast[h] = constant
    /// ```
    ///
    /// As in statsforecast, its intervals have no width.
    pub struct ConstantModel(constant: f64) {
        /// The number to forecast.
        value constant: f64,
    }
    examples: ["ConstantModel(1)"]
}

settings! {
    /// Forecasts zero, whatever the data.
    ///
    /// ```
    /// use statsforecast_rs::{Model, models::ZeroModel};
    ///
    /// assert_eq!(ZeroModel::new().fit(&[1.0, 9.0])?.predict(2)?.points(), [0.0, 0.0]);
    /// # Ok::<(), statsforecast_rs::Error>(())
    /// ```
    ///
    /// # Method
    ///
    /// This is [`ConstantModel`] with a constant of 0. At every step `h`:
    ///
    /// ```text
    /// forecast[h] = 0
    /// ```
    pub struct ZeroModel() {}
    examples: ["ZeroModel"]
}

macro_rules! constant_models {
    ($($model:ident: $constant:expr,)+) => {$(
        impl $model {
            const VALUE: fn(&Self) -> f64 = $constant;
        }

        impl Model for $model {
            fn estimate(&self, _series: &Series) -> Result<Box<dyn Fitted>> {
                Ok(Box::new(Constant(Self::VALUE(self))))
            }

            fn restore(&self, _estimates: &Estimates, series: &Series) -> Result<Box<dyn Fitted>> {
                self.estimate(series)
            }

            fn validate(&self) -> Result<()> {
                match Self::VALUE(self) {
                    value if value.is_finite() => Ok(()),
                    value => Err(Error::invalid_setting(
                        "constant",
                        format!("must be a finite number, but is {value}"),
                    )),
                }
            }

            fn quick_points(&self, _: &Series, _: &[usize], _: usize, points: &mut [f64]) -> bool {
                points.fill(Self::VALUE(self));
                true
            }
        }
    )+};
}

constant_models! {
    ConstantModel: |model| model.constant,
    ZeroModel: |_| 0.0,
}

struct Constant(f64);

impl Fitted for Constant {
    fn predict(&self, horizon: &Horizon) -> Result<Forecast> {
        Ok(Forecast::normal(vec![self.0; horizon.steps()], |_| 0.0))
    }

    fn fitted_values(&self, series: &Series) -> Vec<f64> {
        vec![self.0; series.values().len()]
    }

    fn estimates(&self) -> Estimates {
        Estimates::new()
    }

    fn sigma(&self) -> f64 {
        0.0
    }

    fn paths(&self, _horizon: &Horizon, shocks: &[f64]) -> Result<Vec<f64>> {
        Ok(shocks.iter().map(|shock| self.0 + shock).collect())
    }

    fn parameters(&self, _series: &Series) -> Vec<Parameter> {
        vec![Parameter::new("constant", self.0, None)]
    }
}
