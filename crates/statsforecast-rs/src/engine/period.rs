//! A stretch of time, and the positions of a series that lie in it.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use tsframe::jiff::civil::{Date, DateTime, Time};
use tsframe::{Hint, TimeType, Timeline};

use crate::{Error, Result};

/// A stretch of time that holds both its ends, written `FROM..TO`.
///
/// An end is a year, a month, a date or a time on the clock of the data, and covers all of that
/// year, month or day. Where times are plain numbers it is a number. One end alone is a period too,
/// and `..TO` starts with the data.
///
/// ```
/// use statsforecast_rs::Period;
///
/// for text in ["2020-03-16..2020-06-30", "2020-03..2021", "2024-05-01T09:30", "..12"] {
///     assert_eq!(text.parse::<Period>()?.to_string(), text);
/// }
/// assert!("2021..2020".parse::<Period>().is_err());
/// # Ok::<(), statsforecast_rs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    text: String,
    from: Option<End>,
    to: End,
}

/// What an end stands for among plain numbers and among dates. `2020` has a meaning in both.
#[derive(Clone, Copy, Debug, PartialEq)]
struct End {
    number: Option<i64>,
    /// The first and the last instant that it covers.
    clock: Option<(DateTime, DateTime)>,
}

fn whole_days(first: Date, last: Date) -> (DateTime, DateTime) {
    (first.to_datetime(Time::MIN), last.to_datetime(Time::MAX))
}

impl End {
    fn parse(text: &str) -> Option<Self> {
        let number = text.parse().ok();
        let clock = match text.len() {
            4 => {
                format!("{text}-01-01").parse().ok().map(|day| whole_days(day, day.last_of_year()))
            }
            _ if number.is_some() => None,
            7 => format!("{text}-01").parse().ok().map(|day| whole_days(day, day.last_of_month())),
            10 => text.parse().ok().map(|day| whole_days(day, day)),
            // The parser would drop an offset or a zone without a word.
            _ if text.get(10..)?.contains(['+', '-', '[']) => None,
            _ => text.parse().ok().map(|time| (time, time)),
        };
        (number.is_some() || clock.is_some()).then_some(Self { number, clock })
    }

    /// Whether this start comes no later than `last`, which must be of its kind.
    fn leads_to(self, last: Self) -> bool {
        match (self.number.zip(last.number), self.clock.zip(last.clock)) {
            (Some((from, to)), _) => from <= to,
            (None, Some((from, to))) => from.0 <= to.1,
            (None, None) => false,
        }
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |problem: &str| {
            Error::invalid_option(Hint::Exclude, format!("is `{text}`, but {problem}"))
        };
        let end = |end: &str| {
            End::parse(end.trim()).ok_or_else(|| {
                refuse("must be FROM..TO, where each end is written as 2020, 2020-03, 2020-03-16, 2020-03-16T09:30 (with no offset) or a whole number")
            })
        };
        let (from, to) = text.split_once("..").unwrap_or((text, text));
        let to = end(to)?;
        let from = if from.trim().is_empty() { None } else { Some(end(from)?) };
        if from.is_some_and(|from| !from.leads_to(to)) {
            return Err(refuse("its ends must be of one kind, with the earlier one first"));
        }
        Ok(Self { text: text.trim().into(), from, to })
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Period {
    /// Fails if the ends are numbers and the times are dates, or the other way round.
    pub(super) fn check(&self, time_type: &TimeType) -> Result<()> {
        let mut ends = self.from.iter().chain([&self.to]);
        let problem = match time_type {
            TimeType::Integer(_) if ends.any(|end| end.number.is_none()) => {
                "plain numbers; give it as numbers too, such as 5..8"
            }
            TimeType::Integer(_) => return Ok(()),
            _ if ends.any(|end| end.clock.is_none()) => {
                "dates; give it as dates too, such as 2020-03-16..2020-06-30"
            }
            _ => return Ok(()),
        };
        let problem = format!("is `{self}`, but the times of the data are {problem}");
        Err(Error::invalid_option(Hint::Exclude, problem))
    }

    /// Those of the first `length` positions whose times lie in the period.
    pub(super) fn positions(&self, timeline: &Timeline, length: usize) -> Range<usize> {
        let time_type = timeline.time_type();
        let is_before = |tick: i64| match (self.from, time_type.civil(tick)) {
            (None, _) => false,
            (Some(from), Some(time)) => from.clock.is_some_and(|(first, _)| time < first),
            (Some(from), None) => from.number.is_some_and(|first| tick < first),
        };
        let is_not_after = |tick: i64| match time_type.civil(tick) {
            Some(time) => self.to.clock.is_some_and(|(_, last)| time <= last),
            None => self.to.number.is_some_and(|last| tick <= last),
        };
        let start = leading(timeline, length, is_before);
        start..leading(timeline, length, is_not_after).max(start)
    }
}

/// The number of positions at the start for whose ticks `holds` is true, by bisection.
fn leading(timeline: &Timeline, length: usize, holds: impl Fn(i64) -> bool) -> usize {
    let (mut low, mut high) = (0, length);
    while low < high {
        let middle = low.midpoint(high);
        if timeline.time(middle).is_some_and(&holds) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}
