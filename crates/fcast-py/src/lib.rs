//! The native half of the Python package `fcast`. It only converts and calls: the package's
//! Python half gives it statsforecast's signatures, and `_native.pyi` describes it.

mod engine;
mod figures;
mod fit;
mod tables;
mod utilities;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        engine::{Engine, FittedPanel, Request, Run},
        figures::Figure,
        fit::{Fit, describe_model, registry},
        tables::{Forecasts, Panel, air_passengers, read},
        utilities::{check_residuals, evaluate, features, fill_gaps},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
