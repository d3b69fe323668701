//! What the calendar and clock say about a time.

use std::fmt;
use std::str::FromStr;

use tsframe::jiff::civil::DateTime;
use tsframe::{TimeType, Timeline};

use crate::{Error, Result};

/// Declares the features, each with the names that it is parsed from and its formula.
macro_rules! time_features {
    ($($(#[$doc:meta])* $variant:ident = $name:literal $(| $other:literal)*, |$time:ident| $value:expr;)+) => {
        /// A number read from the local calendar or clock, named and counted as in pandas.
        ///
        /// ```
        /// use tsframe::jiff::civil::date;
        /// use utilsforecast_rs::features::TimeFeature;
        ///
        /// let feature: TimeFeature = "day_of_week".parse()?;
        /// assert_eq!(feature.of(date(2024, 1, 5).into()), 4.0, "a Friday");
        /// # Ok::<(), utilsforecast_rs::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum TimeFeature { $($(#[$doc])* $variant,)+ }

        impl TimeFeature {
            /// Every feature.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name of the feature and of its column.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// The feature's value at a local time.
            pub fn of(self, time: DateTime) -> f64 {
                match self { $(Self::$variant => { let $time = time; f64::from($value) })+ }
            }
        }

        impl FromStr for TimeFeature {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                match name.to_ascii_lowercase().as_str() {
                    $($name $(| $other)* => Ok(Self::$variant),)+
                    _ => Err(Error::InvalidOption(format!(
                        "there is no time feature `{name}`; the features are {}",
                        [$($name),+].join(", ")
                    ))),
                }
            }
        }
    };
}

time_features! {
    /// The year.
    Year = "year", |t| t.year();
    /// The quarter, from 1 to 4.
    Quarter = "quarter", |t| (t.month() + 2) / 3;
    /// The month, from 1 to 12.
    Month = "month", |t| t.month();
    /// The ISO week, from 1 to 53.
    Week = "week" | "weekofyear" | "week_of_year", |t| t.date().iso_week_date().week();
    /// The day of the month, from 1.
    Day = "day", |t| t.day();
    /// The day of the week, from 0 for Monday.
    DayOfWeek = "day_of_week" | "dayofweek" | "weekday", |t| t.weekday().to_monday_zero_offset();
    /// The day of the year, from 1.
    DayOfYear = "day_of_year" | "dayofyear" | "ordinal_day", |t| t.day_of_year();
    /// The hour, from 0 to 23.
    Hour = "hour", |t| t.hour();
    /// The minute, from 0 to 59.
    Minute = "minute", |t| t.minute();
    /// The second, from 0 to 59.
    Second = "second", |t| t.second();
    /// The number of days in the month.
    DaysInMonth = "days_in_month" | "daysinmonth", |t| t.days_in_month();
    /// 1 on Saturday and Sunday, and otherwise 0.
    IsWeekend = "is_weekend", |t| t.weekday().to_monday_zero_offset() > 4;
    /// 1 on the first day of a month.
    IsMonthStart = "is_month_start", |t| t.day() == 1;
    /// 1 on the last day of a month.
    IsMonthEnd = "is_month_end", |t| t.day() == t.days_in_month();
    /// 1 on the first day of a quarter.
    IsQuarterStart = "is_quarter_start", |t| t.day() == 1 && t.month() % 3 == 1;
    /// 1 on the last day of a quarter.
    IsQuarterEnd = "is_quarter_end", |t| t.day() == t.days_in_month() && t.month() % 3 == 0;
    /// 1 on 1 January.
    IsYearStart = "is_year_start", |t| t.day_of_year() == 1;
    /// 1 on 31 December.
    IsYearEnd = "is_year_end", |t| t.day_of_year() == t.days_in_year();
    /// 1 throughout a leap year.
    IsLeapYear = "is_leap_year", |t| t.in_leap_year();
}

impl TimeFeature {
    /// Whether the values name recurring classes, such as months, rather than measure an amount.
    /// A regression wants a dummy for each class of such a feature.
    pub fn is_categorical(self) -> bool {
        use TimeFeature::*;
        matches!(
            self,
            Quarter | Month | Week | Day | DayOfWeek | DayOfYear | Hour | Minute | Second
        )
    }

    /// The feature's value at each of some positions on a timeline, past or future.
    ///
    /// Fails if the times are plain numbers, or run beyond the calendar.
    pub fn along(
        self,
        timeline: &Timeline,
        positions: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<f64>> {
        let time_type = timeline.time_type();
        if matches!(time_type, TimeType::Integer(_)) {
            return Err(Error::Unsuitable(format!(
                "the time feature `{self}` needs dates, but the times are whole numbers; convert them to dates"
            )));
        }
        let value = |position| Some(self.of(time_type.civil(timeline.time(position)?)?));
        positions.into_iter().map(value).collect::<Option<_>>().ok_or_else(|| {
            Error::Unsuitable(
                "the times run past the end of the calendar; shorten the horizon".into(),
            )
        })
    }
}

impl fmt::Display for TimeFeature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
