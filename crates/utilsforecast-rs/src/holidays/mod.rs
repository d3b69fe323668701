//! Public holidays, and events of your own.
//!
//! ```
//! use utilsforecast_rs::holidays::Holidays;
//! use utilsforecast_rs::tsframe::jiff::civil::date;
//! use utilsforecast_rs::tsframe::{Column, Table};
//!
//! let fair = Table::new([
//!     ("date", Column::from_labels(["2024-05-04"])),
//!     ("name", Column::from_labels(["Spring fair"])),
//! ])?;
//! let holidays = Holidays::public("DE-BY")?.and(Holidays::from_table(&fair)?);
//! let days = holidays.between(None, date(2024, 5, 1), date(2024, 5, 9))?;
//! let names: Vec<&str> = days.iter().map(|day| &*day.name).collect();
//! assert_eq!(names, ["Labor Day", "Spring fair", "Ascension Day"]);
//! # Ok::<(), utilsforecast_rs::Error>(())
//! ```
//!
//! The public holidays come from the Python package [holidays](https://github.com/vacanza/holidays),
//! under the MIT licence.

mod codes;
mod events;
mod public;
mod saved;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tsframe::jiff::ToSpan;
use tsframe::jiff::civil::Date;
use tsframe::{Ids, PanelOptions, Table};

use crate::Result;
use events::Event;
use public::Calendar;

/// A day on which a feast or an event falls.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Holiday {
    /// The day.
    pub date: Date,
    /// The name of the feast or event, which is the same in every year.
    pub name: Arc<str>,
    /// Whether it is a day off in a public calendar, and not an event from a table.
    pub is_public: bool,
    /// Whether the day stands in for the feast, as a Monday may for a Sunday, or is given off
    /// beside it in exchange for another day.
    pub is_observed: bool,
}

/// Any number of public calendars and events. The default has none, and a clone is cheap.
///
/// It is serialised with the codes of its calendars, and its events in full.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "saved::Saved", try_from = "saved::Saved")]
pub struct Holidays(Arc<Contents>);

#[derive(Clone, Debug, Default)]
struct Contents {
    /// In order of code, each once.
    calendars: Vec<&'static Calendar>,
    for_all: BTreeSet<Event>,
    by_id: BTreeMap<String, BTreeSet<Event>>,
    warnings: Vec<String>,
}

impl Contents {
    fn add_calendar(&mut self, calendar: &'static Calendar) {
        if let Err(place) = self.calendars.binary_search_by_key(&calendar.code, |known| known.code)
        {
            self.calendars.insert(place, calendar);
        }
    }

    fn add_event(&mut self, id: Option<String>, event: Event) {
        match id {
            Some(id) => self.by_id.entry(id).or_default().insert(event),
            None => self.for_all.insert(event),
        };
    }
}

impl PartialEq for Holidays {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.0, &other.0);
        Arc::ptr_eq(ours, theirs)
            || (ours.calendars == theirs.calendars
                && ours.for_all == theirs.for_all
                && ours.by_id == theirs.by_id)
    }
}

impl Holidays {
    /// The public holidays of a country or region, by its ISO 3166 code in any letter case, such
    /// as `DE` or `AU-VIC`. The error for an unknown code names near ones.
    pub fn public(code: &str) -> Result<Self> {
        Ok(Self(Arc::new(Contents { calendars: vec![codes::find(code)?], ..Contents::default() })))
    }

    /// Every code that [`public`](Self::public) knows, in order.
    pub fn codes() -> impl Iterator<Item = &'static str> {
        public::all().iter().map(|calendar| calendar.code)
    }

    /// The events in a table with the columns `date` and `name`, or other usual names for them.
    ///
    /// An `end` column gives the last day of an event that spans several. Columns of remarks, such
    /// as `note`, are passed over. Any others hold the id of the series that the event is for,
    /// which is empty for all series. The error for a bad row names it.
    pub fn from_table(table: &Table) -> Result<Self> {
        Self::from_table_with(table, &PanelOptions::new())
    }

    /// As [`from_table`](Self::from_table), with the `day_first` of `options` for dates such as
    /// `03/04/2024`.
    pub fn from_table_with(table: &Table, options: &PanelOptions) -> Result<Self> {
        let read = events::read(table, options)?;
        let mut contents = Contents { warnings: read.warnings, ..Contents::default() };
        for (id, event) in read.events {
            contents.add_event(id, event);
        }
        Ok(Self(Arc::new(contents)))
    }

    /// The days of both.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let (mut both, other) = (Arc::unwrap_or_clone(self.0), Arc::unwrap_or_clone(other.0));
        for calendar in other.calendars {
            both.add_calendar(calendar);
        }
        both.for_all.extend(other.for_all);
        for (id, events) in other.by_id {
            both.by_id.entry(id).or_default().extend(events);
        }
        both.warnings.extend(other.warnings);
        Self(Arc::new(both))
    }

    /// Whether there is no calendar and no event.
    pub fn is_empty(&self) -> bool {
        self.0.calendars.is_empty() && self.0.for_all.is_empty() && self.0.by_id.is_empty()
    }

    /// What the user should know before these days are used for the series `ids`: what was assumed
    /// in reading the events, and the ids among them that match no series.
    pub fn warnings(&self, ids: &Ids) -> Vec<String> {
        const SHOWN: usize = 5;
        let mut unknown: BTreeSet<&str> = self.0.by_id.keys().map(String::as_str).collect();
        for series in 0..ids.len() {
            if unknown.is_empty() {
                break;
            }
            unknown.remove(&*ids.label(series));
        }
        let mut warnings = self.0.warnings.clone();
        if !unknown.is_empty() && !ids.is_empty() {
            let mut listed = quoted(unknown.iter().copied().take(SHOWN));
            if unknown.len() > SHOWN {
                listed += &format!(" and {} more", unknown.len() - SHOWN);
            }
            warnings.push(format!(
                "the events for {listed} match no series and are not used; write an id like `{}`, or leave it empty for all series",
                ids.label(0)
            ));
        }
        warnings
    }

    /// The dates that every calendar covers, which are all dates if there are only events.
    pub fn covered(&self) -> RangeInclusive<Date> {
        let first = self.0.calendars.iter().map(|calendar| calendar.first).max();
        let last = self.0.calendars.iter().map(|calendar| calendar.last).min();
        first.unwrap_or(Date::MIN)..=last.unwrap_or(Date::MAX)
    }

    /// The days from `first` to `last`, both included, for the series whose
    /// [label](Ids::label) is `id`. With no id, events for single series are left out.
    ///
    /// They are in order of date and name, with one entry for each. Fails if a date is not
    /// [`covered`](Self::covered).
    pub fn between(&self, id: Option<&str>, first: Date, last: Date) -> Result<Vec<Holiday>> {
        let mut days = Vec::new();
        if first > last {
            return Ok(days);
        }
        for calendar in &self.0.calendars {
            days.extend_from_slice(calendar.between(first, last)?);
        }
        let of_series = id.and_then(|id| self.0.by_id.get(id));
        for event in self.0.for_all.iter().chain(of_series.into_iter().flatten()) {
            let end = event.last.min(last);
            for date in event.first.max(first).series(1.day()).take_while(|&date| date <= end) {
                let name = Arc::clone(&event.name);
                days.push(Holiday { date, name, is_public: false, is_observed: false });
            }
        }
        // Of two entries for one day and name, the public one stays, and then the feast itself.
        days.sort_by(|a, b| {
            (a.date, &a.name, !a.is_public, a.is_observed).cmp(&(
                b.date,
                &b.name,
                !b.is_public,
                b.is_observed,
            ))
        });
        days.dedup_by(|a, b| a.date == b.date && a.name == b.name);
        Ok(days)
    }
}

/// Names in backticks, for a message.
fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// A name without letter case, spaces or punctuation.
fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
