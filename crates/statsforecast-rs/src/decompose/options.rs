//! The settings of STL, under the names that statsmodels gives them.

use super::loess::Loess;
use crate::limits::{MAX_SEASON_LENGTH, check_count};
use crate::text::{Setting, Value};
use crate::{Error, Result};

const MOST_ITERATIONS: usize = 1000;
/// A wider smoother is so slow, and its result so smooth, that by default it skips points.
const WIDE_WINDOW: usize = 1000;

macro_rules! options {
    ($($(#[$help:meta])+ $name:ident: $type:ty,)+) => {
        /// The settings of [`stl`](super::stl) and [`mstl`](super::mstl), with statsmodels' names
        /// and defaults. In model text they are written `(robust=true,seasonal_deg=0)`.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct StlOptions {
            $(pub(crate) $name: Option<$type>,)+
        }

        impl StlOptions {
            $(
                $(#[$help])+
                #[must_use]
                pub fn $name(self, $name: $type) -> Self {
                    Self { $name: Some($name), ..self }
                }
            )+
        }

        impl Setting for StlOptions {
            fn from_value(name: &str, value: &Value) -> Result<Self> {
                let mismatch = || {
                    let names = [$(stringify!($name)),+].join(", ");
                    value.mismatch(name, &format!("a list such as (robust=true) that names any of {names} once"))
                };
                let items = match value {
                    Value::None => &[][..],
                    Value::Call(head, items) if head.is_empty() => items,
                    _ => return Err(mismatch()),
                };
                let mut options = Self::new();
                for (key, item) in items {
                    match key.as_deref() {
                        $(Some(key @ stringify!($name)) if options.$name.is_none() => {
                            options.$name = Setting::from_value(key, item)?;
                        })+
                        _ => return Err(mismatch()),
                    }
                }
                Ok(options)
            }

            fn to_value(&self) -> Value {
                let all = [$((Some(stringify!($name).to_owned()), self.$name.to_value())),+];
                let set: Vec<_> = all.into_iter().filter(|setting| setting.1 != Value::None).collect();
                if set.is_empty() { Value::None } else { Value::Call(String::new(), set) }
            }
        }
    };
}

options! {
    /// The odd number of cycles over which each season is smoothed: 7 for STL, and 11, 15, 19...
    /// for the seasons of MSTL. A wider window gives a steadier pattern.
    seasonal: usize,
    /// The odd window of the trend; by default, `1.5 m / (1 - 1.5 / seasonal)` rounded up.
    trend: usize,
    /// The odd window of the low-pass filter; by default, the first above the season length.
    low_pass: usize,
    /// The degree of the seasonal smoother: 0, or by default 1.
    seasonal_deg: usize,
    /// The degree of the trend smoother: 0, or by default 1.
    trend_deg: usize,
    /// The degree of the low-pass smoother: 0, or by default 1.
    low_pass_deg: usize,
    /// Whether outliers lose weight, and so stay in the remainder. By default they do not.
    robust: bool,
    /// The step between seasonal estimates, with straight lines in between; by default 1.
    seasonal_jump: usize,
    /// The step between trend estimates; by default 1, or a hundredth of a window above 1,000.
    trend_jump: usize,
    /// The step between low-pass estimates, with the same default.
    low_pass_jump: usize,
    /// The passes over season and trend for each set of weights: 5, or 2 if robust.
    inner_iter: usize,
    /// How often the robustness weights are renewed: 0, or 15 if robust.
    outer_iter: usize,
}

impl std::str::FromStr for StlOptions {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match &crate::text::parse(text)?[..] {
            [value] => Self::from_value("stl_kwargs", value),
            _ => Err(Error::ModelText("expected one list, such as (robust=true)".into())),
        }
    }
}

/// [`StlOptions`] with every default filled in for one season length.
pub(super) struct Plan {
    pub(super) seasonal: Loess,
    pub(super) trend: Loess,
    pub(super) low_pass: Loess,
    pub(super) passes: usize,
    pub(super) reweightings: usize,
}

impl StlOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let check = |name, value: Option<usize>, valid: fn(usize) -> bool, needed: &str| match value
            .filter(|&value| !valid(value))
        {
            Some(value) => {
                Err(Error::invalid_setting(name, format!("must be {needed}, but is {value}")))
            }
            None => Ok(()),
        };
        let window = |name, value: Option<usize>| {
            check(name, value, |window| window >= 3 && window % 2 == 1, "an odd number from 3 up")?;
            check_count(name, value.unwrap_or(1), 10 * MAX_SEASON_LENGTH)
        };
        let degree = |name, value| check(name, value, |degree| degree <= 1, "0 or 1");
        let jump = |name, value| check(name, value, |jump| jump >= 1, "at least 1");
        window("seasonal", self.seasonal)?;
        window("trend", self.trend)?;
        window("low_pass", self.low_pass)?;
        degree("seasonal_deg", self.seasonal_deg)?;
        degree("trend_deg", self.trend_deg)?;
        degree("low_pass_deg", self.low_pass_deg)?;
        jump("seasonal_jump", self.seasonal_jump)?;
        jump("trend_jump", self.trend_jump)?;
        jump("low_pass_jump", self.low_pass_jump)?;
        check_count("inner_iter", self.inner_iter.unwrap_or(1), MOST_ITERATIONS)?;
        check_count("outer_iter", self.outer_iter.unwrap_or(1).max(1), MOST_ITERATIONS)
    }

    pub(super) fn plan(&self, period: usize, default_seasonal: usize) -> Plan {
        let loess = |window: usize, degree: Option<usize>, jump: Option<usize>| Loess {
            window,
            linear: degree != Some(0),
            jump: jump.unwrap_or(if window > WIDE_WINDOW { window / 100 } else { 1 }),
        };
        let seasonal = self.seasonal.unwrap_or(default_seasonal);
        let trend = (1.5 * period as f64 / (1.0 - 1.5 / seasonal as f64)).ceil() as usize | 1;
        let low_pass = self.low_pass.unwrap_or((period + 1) | 1);
        let robust = self.robust == Some(true);
        Plan {
            seasonal: loess(seasonal, self.seasonal_deg, self.seasonal_jump),
            trend: loess(self.trend.unwrap_or(trend), self.trend_deg, self.trend_jump),
            low_pass: loess(low_pass, self.low_pass_deg, self.low_pass_jump),
            passes: self.inner_iter.unwrap_or(if robust { 2 } else { 5 }),
            reweightings: self.outer_iter.unwrap_or(if robust { 15 } else { 0 }),
        }
    }
}
