//! The embedded calendars, which `cargo xtask holidays` writes.
//!
//! A line of `calendars.txt` has five fields between tabs: the code, the names of the place between
//! `|`, the first and last years, and the feasts between spaces. A feast is `NAME=DATES`, or
//! `NAME~DATES` for its observed days, where each part is a line, from 0, of `names.txt` and of
//! `dates.txt`. A line of dates gives, in base 36, the days from each to the next, starting from
//! 1 January 1970. Calendars share most of their lines, which keeps the data small.

use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::{Date, date};

use super::Holiday;
use crate::{Error, Result};

static CALENDARS: LazyLock<Vec<Calendar>> = LazyLock::new(|| {
    let lines = include_str!("data/calendars.txt").lines();
    lines.map(|line| Calendar::parse(line).expect(TESTED)).collect()
});
static NAMES: LazyLock<Vec<&str>> =
    LazyLock::new(|| include_str!("data/names.txt").lines().collect());
static DATES: LazyLock<Vec<&str>> =
    LazyLock::new(|| include_str!("data/dates.txt").lines().collect());

const TESTED: &str = "a test decodes every embedded calendar";

/// Every calendar, in order of code.
pub(super) fn all() -> &'static [Calendar] {
    &CALENDARS
}

/// The public holidays of one place, decoded when they are first needed.
pub(super) struct Calendar {
    pub(super) code: &'static str,
    place_names: &'static str,
    pub(super) first: Date,
    pub(super) last: Date,
    feasts: &'static str,
    days: OnceLock<Vec<Holiday>>,
}

impl Calendar {
    fn parse(line: &'static str) -> Option<Self> {
        let mut fields = line.split('\t');
        Some(Self {
            code: fields.next()?,
            place_names: fields.next()?,
            first: Date::new(fields.next()?.parse().ok()?, 1, 1).ok()?,
            last: Date::new(fields.next()?.parse().ok()?, 12, 31).ok()?,
            feasts: fields.next()?,
            days: OnceLock::new(),
        })
    }

    fn decode(&self) -> Option<Vec<Holiday>> {
        let mut days = Vec::new();
        for feast in self.feasts.split(' ') {
            let (name, dates) = feast.split_once(['=', '~'])?;
            let name: Arc<str> = Arc::from(*NAMES.get(name.parse::<usize>().ok()?)?);
            let is_observed = feast.contains('~');
            let mut date = date(1970, 1, 1);
            for step in DATES.get(dates.parse::<usize>().ok()?)?.split(' ') {
                date = date.checked_add(i32::from_str_radix(step, 36).ok()?.days()).ok()?;
                days.push(Holiday { date, name: Arc::clone(&name), is_public: true, is_observed });
            }
        }
        days.sort_by_key(|day| day.date);
        Some(days)
    }

    /// The name of the place, and then the others that it goes by. A region may have none.
    pub(super) fn place_names(&self) -> impl Iterator<Item = &'static str> {
        self.place_names.split_terminator('|')
    }

    /// The days from `first` to `last`, which must be in order.
    pub(super) fn between(&self, first: Date, last: Date) -> Result<&[Holiday]> {
        if first < self.first {
            let way_out = format!("leave out the rows before {}", self.first.year());
            return Err(self.uncovered(first, &way_out));
        }
        if last > self.last {
            return Err(self.uncovered(last, &format!("go no further than {}", self.last.year())));
        }
        let days = self.days.get_or_init(|| self.decode().expect(TESTED));
        let start = days.partition_point(|day| day.date < first);
        Ok(&days[start..days.partition_point(|day| day.date <= last)])
    }

    fn uncovered(&self, date: Date, way_out: &str) -> Error {
        Error::Unsuitable(format!(
            "the holidays of `{}` are known from {} to {}, but are needed for {date}; {way_out}, or give the holidays as a table of `date,name` in place of the code",
            self.code,
            self.first.year(),
            self.last.year()
        ))
    }
}

impl PartialEq for Calendar {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl fmt::Debug for Calendar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code)
    }
}
