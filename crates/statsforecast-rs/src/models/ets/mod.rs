//! Exponential smoothing in state space form (Hyndman, Koehler, Ord and Snyder, 2008).

mod average;
mod bench;
mod choice;
mod estimation;
mod fitted;
mod form;
mod plan;
mod search;
mod settings;
mod start;
mod system;
mod tuned;
mod variance;

pub use estimation::{Estimation, InitialStates};
pub use settings::{AutoETS, ETS, Holt, HoltWinters};
