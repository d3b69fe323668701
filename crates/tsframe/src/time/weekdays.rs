//! Sets of days of the week, and the counting of days that fall on them.

use std::fmt;

const NAMES: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// From 0 for Monday. Day 0 was a Thursday.
pub(super) fn weekday(day: i64) -> i64 {
    (day.rem_euclid(7) + 3) % 7
}

/// One or more days of the week, as bits from the lowest for Monday.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Weekdays(u8);

impl Weekdays {
    pub(super) const ALL: Self = Self(0b111_1111);
    pub(super) const BUSINESS: Self = Self(0b1_1111);

    /// The set of these weekdays; `None` if there are none.
    pub(super) fn new(weekdays: impl IntoIterator<Item = i64>) -> Option<Self> {
        let bits = weekdays.into_iter().fold(0, |bits, weekday| bits | 1 << weekday.rem_euclid(7));
        (bits != 0).then_some(Self(bits))
    }

    /// Reads names and ranges, such as `Sun-Thu` or `Mon,Wed-Friday`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let named = |word: &str| {
            let is_it = |name: &&str| {
                name.get(..word.len().max(3)).is_some_and(|start| start.eq_ignore_ascii_case(word))
            };
            NAMES.iter().position(is_it).map(|position| position as i64)
        };
        let mut weekdays = Vec::new();
        for range in text.split(',') {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let (first, last) = (named(first)?, named(last)?);
            weekdays.extend(first..=first + (last - first).rem_euclid(7));
        }
        Self::new(weekdays)
    }

    pub(super) fn count(self) -> i64 {
        self.0.count_ones().into()
    }

    pub(super) fn has(self, weekday: i64) -> bool {
        self.0 >> weekday.rem_euclid(7) & 1 == 1
    }

    pub(super) fn iter(self) -> impl Iterator<Item = i64> {
        (0..7).filter(move |&weekday| self.has(weekday))
    }

    /// The count of these days since a Monday. Any other day counts as the last of them before it.
    pub(super) fn index(self, day: i64) -> i64 {
        let so_far = (self.0 & ((2 << weekday(day)) - 1)).count_ones();
        day.saturating_add(3).div_euclid(7) * self.count() + i64::from(so_far) - 1
    }

    /// The inverse of [`index`](Self::index).
    pub(super) fn day(self, index: i64) -> Option<i64> {
        let weekday = self.iter().nth(index.rem_euclid(self.count()) as usize)?;
        index.div_euclid(self.count()).checked_mul(7)?.checked_add(weekday - 3)
    }

    /// The first and last of the days, if there are three or more and they follow each other.
    fn run(self) -> Option<(usize, usize)> {
        let first = self.iter().find(|weekday| !self.has(weekday - 1)).unwrap_or(0);
        let last = first + self.count() - 1;
        let is_run = self.count() > 2 && (first..=last).all(|weekday| self.has(weekday));
        is_run.then_some((first as usize, last as usize % 7))
    }

    /// The days in words, such as "Monday to Saturday".
    pub(super) fn describe(self) -> String {
        if let Some((first, last)) = self.run() {
            return format!("{} to {}", NAMES[first], NAMES[last]);
        }
        let names: Vec<_> = self.iter().map(|weekday| NAMES[weekday as usize]).collect();
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }
}

impl fmt::Display for Weekdays {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |weekday: usize| &NAMES[weekday][..3];
        if let Some((first, last)) = self.run() {
            return write!(f, "{}-{}", short(first), short(last));
        }
        let names: Vec<_> = self.iter().map(|weekday| short(weekday as usize)).collect();
        f.write_str(&names.join(","))
    }
}
