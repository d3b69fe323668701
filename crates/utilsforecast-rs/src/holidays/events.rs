//! Reading the user's table of events.

use std::borrow::Cow;
use std::sync::Arc;

use tsframe::jiff::civil::Date;
use tsframe::{Column, Error, PanelOptions, Result, Table};

use super::{plain, quoted};

// The usual names of each column, likeliest first, as `plain` leaves them.
const FIRST_DAY: &str = "date ds start startdate datestart from datefrom fromdate begin firstday first eventdate holidaydate datetime timestamp datum fecha day time";
const LAST_DAY: &str = "end enddate dateend to dateto todate until through lastday last";
const NAME: &str = "eventname holidayname name event holiday title label promotion promo campaign description ereignis feiertag nombre evento nom";
const REMARKS: &str = "note notes comment comments remark remarks description source weekday year index indexlevel0 unnamed0";
/// Prophet's way to make an event span days.
const WINDOWS: &str = "lowerwindow upperwindow";

/// Something that lasts from one day to another, both included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event {
    pub(super) first: Date,
    pub(super) last: Date,
    pub(super) name: Arc<str>,
}

pub(super) struct Read {
    /// Each with the label of its series, unless it is for all.
    pub(super) events: Vec<(Option<String>, Event)>,
    pub(super) warnings: Vec<String>,
}

/// What each column of the table is for.
struct Layout<'a> {
    first: &'a str,
    last: Option<&'a str>,
    name: &'a str,
    ids: Vec<&'a str>,
}

impl<'a> Layout<'a> {
    fn of(table: &'a Table) -> Result<Self> {
        let lacks = |what: &str, name: &str| {
            Error::Column(format!(
                "the events have no column of {what}; call one `{name}` (the columns are {})",
                quoted(table.names())
            ))
        };
        let mut rest: Vec<_> = table.names().collect();
        let last = take(&mut rest, LAST_DAY);
        let first = take(&mut rest, FIRST_DAY).ok_or_else(|| lacks("dates", "date"))?;
        let name = take(&mut rest, NAME).ok_or_else(|| lacks("names", "name"))?;
        if let Some(window) = take(&mut rest, WINDOWS) {
            return Err(Error::Column(format!(
                "the events have a column `{window}`, which is not supported; remove it, and give the last day of a longer event in a column `end`"
            )));
        }
        rest.retain(|name| !name.is_empty() && !REMARKS.split(' ').any(|word| word == plain(name)));
        for &id in &rest {
            if let Column::Time(..) = table.column(id)? {
                return Err(Error::Column(format!(
                    "the events have dates in column `{id}` as well as `{first}`; call it `end` if it holds their last days, or remove it"
                )));
            }
        }
        Ok(Self { first, last, name, ids: rest })
    }
}

/// Removes and returns the name that comes earliest among the `usual` ones.
fn take<'a>(names: &mut Vec<&'a str>, usual: &str) -> Option<&'a str> {
    let position = |word| names.iter().position(|name| plain(name) == word);
    let found = usual.split(' ').find_map(position)?;
    Some(names.remove(found))
}

pub(super) fn read(table: &Table, options: &PanelOptions) -> Result<Read> {
    let layout = Layout::of(table)?;
    let dated: Vec<_> = [layout.first].into_iter().chain(layout.last).collect();
    let dates = table.dates(&dated, options)?;
    let firsts = dates.column(layout.first)?;
    let lasts = dates.column(layout.last.unwrap_or(layout.first))?;
    let names = table.column(layout.name)?;
    let ids = layout.ids.iter().map(|name| table.column(name)).collect::<Result<Vec<_>>>()?;

    let mut events = Vec::with_capacity(table.rows());
    for row in 0..table.rows() {
        if table.columns().iter().all(|(_, column)| filled(column, row).is_none()) {
            continue;
        }
        let fault = |what: String| {
            Error::Value(format!("row {} of the events {what}", table.row_number(row)))
        };
        let lacks = |what: &str, column: &str| {
            fault(format!("has no {what} in column `{column}`; fill it in or remove the row"))
        };
        let first = date_at(firsts, row).ok_or_else(|| lacks("date", layout.first))?;
        let name = filled(names, row).ok_or_else(|| lacks("name", layout.name))?;
        let last = date_at(lasts, row).unwrap_or(first);
        if last < first {
            return Err(fault(format!("ends on {last}, before it starts on {first}; correct it")));
        }
        let parts: Vec<_> = ids.iter().filter_map(|column| filled(column, row)).collect();
        if !parts.is_empty() && parts.len() < ids.len() {
            return Err(fault(format!(
                "has only part of an id; fill in all of {} for one series or none for all series, and remove any column that is no id",
                quoted(layout.ids.iter().copied())
            )));
        }
        let id = (!parts.is_empty()).then(|| parts.join("/"));
        events.push((id, Event { first, last, name: name.trim().into() }));
    }
    let mut warnings = [table.warnings(), dates.warnings()].concat();
    if events.is_empty() {
        warnings.push("the table of events has no rows".into());
    }
    Ok(Read { events, warnings })
}

fn filled(column: &Column, row: usize) -> Option<Cow<'_, str>> {
    column.label(row).filter(|cell| !cell.trim().is_empty())
}

fn date_at(column: &Column, row: usize) -> Option<Date> {
    let Column::Time(ticks, time_type) = column else { return None };
    Some(time_type.civil(ticks[row])?.date())
}
