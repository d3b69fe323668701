//! Models that are built on other models.

mod backtest;
mod best_of;
mod bias;
mod bootstrap;
mod box_cox;
mod conformal;
mod decomposition;
pub(crate) mod ensemble;
pub(crate) mod reseasonalised;

pub use best_of::{BestOf, SelectionMetric};
pub use bias::BiasCorrected;
pub use bootstrap::Bootstrap;
pub use box_cox::BoxCox;
pub use conformal::{Conformal, ConformalMethod};
pub use decomposition::{ClassicalDecomposition, MSTL, STL, SeasonallyAdjustedNaive};
pub use ensemble::{Mean, Median};

use crate::{AnyModel, Error, Estimates, Result};

/// Implements the named methods of `Fitted` by asking the `Fit` in `self.inner`.
macro_rules! pass_on {
    ($($method:ident),+) => { $(pass_on!(@ $method);)+ };
    (@ predict) => {
        fn predict(&self, horizon: &$crate::Horizon) -> $crate::Result<$crate::Forecast> {
            self.inner.predict(horizon)
        }
    };
    (@ paths) => {
        fn paths(&self, horizon: &$crate::Horizon, shocks: &[f64]) -> $crate::Result<Vec<f64>> {
            self.inner.inner().paths(horizon, shocks)
        }
    };
    (@ fitted_values) => { pass_on!(@ over_series fitted_values f64); };
    (@ innovations) => { pass_on!(@ over_series innovations f64); };
    (@ parameters) => { pass_on!(@ over_series parameters $crate::Parameter); };
    (@ sigma) => { pass_on!(@ plain sigma f64); };
    (@ notes) => { pass_on!(@ plain notes Vec<String>); };
    (@ likelihood) => { pass_on!(@ plain likelihood Option<$crate::Likelihood>); };
    (@ arma_terms) => { pass_on!(@ plain arma_terms usize); };
    (@ over_series $method:ident $item:ty) => {
        fn $method(&self, _series: &$crate::Series) -> Vec<$item> {
            self.inner.$method()
        }
    };
    (@ plain $method:ident $result:ty) => {
        fn $method(&self) -> $result {
            self.inner.$method()
        }
    };
}
pub(crate) use pass_on;

/// Checks a list of models to combine or choose from.
fn check_models(models: &[AnyModel]) -> Result<()> {
    if models.is_empty() {
        return Err(Error::invalid_setting("models", "must hold at least one model"));
    }
    models.iter().try_for_each(AnyModel::validate)
}

/// A saved number that must be finite.
fn finite(estimates: &Estimates, name: &str) -> Result<f64> {
    let value = Some(estimates.number(name)?).filter(|value| value.is_finite());
    value.ok_or_else(|| Error::SavedFit(format!("its estimate `{name}` should be finite")))
}
