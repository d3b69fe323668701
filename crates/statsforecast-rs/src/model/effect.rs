//! The estimated effect of a driver.

/// What one state of a driver does to a series, with a 95% interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// `holidays`, or the name of a regressor.
    pub driver: String,
    /// The state, such as `display`, `Christmas Day` or `3.4 instead of 2.1`.
    pub case: String,
    /// The change: a share such as 0.31 if it is relative, and otherwise in the units of the series.
    pub size: f64,
    /// The lower end of its interval.
    pub low: f64,
    /// The upper end of its interval.
    pub high: f64,
    /// Whether the change is a share of the value.
    pub is_relative: bool,
}
