//! The step from one observation to the next.

use super::clock_unit::in_largest_unit;
use super::time_type::NANOS_PER_DAY;

/// The step from one observation to the next. It is parsed from, and printed as, text.
///
/// | Step | pandas | polars | Anchor |
/// |---|---|---|---|
/// | whole numbers | `1`, `5` | `1i` | |
/// | elapsed time | `s`, `15min`, `h` | `15m`, `1h` | |
/// | calendar days | `D` | `1d` | the local time of day |
/// | weekdays | `B` | | |
/// | weeks | `W-MON`, `W` | `1w` | as named, or from the data |
/// | months | `MS`, `ME`, `BMS`, `BME`, `M` | `1mo` | as named, or from the data |
/// | quarters | `QS`, `QE-NOV`, `Q` | `1q` | likewise |
/// | years | `YS`, `YE-JUN`, `Y` | `1y` | likewise |
///
/// Any step takes a multiple (`2W-FRI`). Another day of the month is written `M-15` or `Q-FEB-15`.
///
/// ```
/// let freq: tsframe::Freq = "30min".parse()?;
/// assert_eq!(freq.seasons(), [48, 336]);
/// # Ok::<(), tsframe::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Freq {
    pub(super) unit: Unit,
    /// The number of units in a step.
    pub(super) count: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Integer,
    Nanosecond,
    Day,
    BusinessDay,
    /// The weekday counts from 0 for Monday.
    Week {
        weekday: Option<i64>,
    },
    /// `span` is 1, 3 or 12 months; `month` is one that is stamped, from 0 for January.
    Months {
        span: i64,
        month: Option<i64>,
        day: Option<MonthDay>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MonthDay {
    /// This day, or the last of a month that is too short for it.
    Day(i8),
    Last,
    FirstWeekday,
    LastWeekday,
}

impl Freq {
    /// Consecutive whole numbers.
    pub(crate) const ONE: Self = Self { unit: Unit::Integer, count: 1 };

    /// Whether the step is between plain numbers rather than on a calendar.
    pub(crate) fn counts_numbers(&self) -> bool {
        self.unit == Unit::Integer
    }

    /// The usual season: 12 for months, 4 for quarters, 52 for weeks, 7 for days, 5 for weekdays,
    /// a day for steps from a minute up, an hour for shorter ones, and otherwise 1.
    pub fn season_length(&self) -> usize {
        self.seasons().first().copied().unwrap_or(1)
    }

    /// The usual season, followed by a longer one where such data often has two: a week for steps
    /// within a day, and a year for days. It is empty if there is none.
    pub fn seasons(&self) -> Vec<usize> {
        const MINUTE: i64 = 60_000_000_000;
        let cycles: &[i64] = match self.unit {
            Unit::Integer => &[],
            Unit::Nanosecond if self.count < MINUTE / 60 => &[MINUTE / 60],
            Unit::Nanosecond if self.count < MINUTE => &[60 * MINUTE, NANOS_PER_DAY],
            Unit::Nanosecond => &[NANOS_PER_DAY, 7 * NANOS_PER_DAY],
            Unit::Day if self.count == 1 => &[7, 365],
            Unit::Day => &[364],
            Unit::BusinessDay => &[5],
            Unit::Week { .. } => &[52],
            Unit::Months { span, .. } => &[12 / span],
        };
        let lengths =
            cycles.iter().filter(|&cycle| cycle % self.count == 0).map(|cycle| cycle / self.count);
        lengths
            .filter(|length| (2..=100_000).contains(length))
            .map(|length| length as usize)
            .collect()
    }

    /// The number of days in the whole months of the period that `stamp` stands for, or `None`
    /// unless the step is in months. A month-end stamp closes its period, and any other opens it.
    pub fn days_in_period(&self, stamp: jiff::civil::Date) -> Option<i32> {
        let Unit::Months { span, day, .. } = self.unit else { return None };
        let months = |count: i64| jiff::Span::new().try_months(count).ok();
        let length = span * self.count;
        let closes = matches!(day, Some(MonthDay::Last | MonthDay::LastWeekday));
        let start = stamp
            .first_of_month()
            .checked_sub(months(if closes { length - 1 } else { 0 })?)
            .ok()?;
        Some((start.checked_add(months(length)?).ok()? - start).get_days())
    }

    /// The step in words, such as "monthly" or "every 2 weeks".
    pub fn describe(&self) -> String {
        let (count, single, plural) = match self.unit {
            Unit::Integer => return format!("in steps of {}", self.count),
            Unit::Nanosecond => {
                let (count, unit) = in_largest_unit(self.count);
                return match (count, unit.word) {
                    (1, "hour") => "hourly".into(),
                    (1, word) => format!("every {word}"),
                    (_, word) => format!("every {count} {word}s"),
                };
            }
            Unit::Day => (self.count, "daily", "days"),
            Unit::BusinessDay => (self.count, "every weekday", "weekdays"),
            Unit::Week { .. } => (self.count, "weekly", "weeks"),
            Unit::Months { span: 12, .. } => (self.count, "yearly", "years"),
            Unit::Months { span: 3, .. } => (self.count, "quarterly", "quarters"),
            Unit::Months { .. } => (self.count, "monthly", "months"),
        };
        if count == 1 { single.into() } else { format!("every {count} {plural}") }
    }
}
