//! Regressors that are known for the future as well as the past.

mod calendar;

pub use calendar::TimeFeature;
