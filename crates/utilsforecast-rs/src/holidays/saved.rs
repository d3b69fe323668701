//! The serialised form of [`Holidays`]. Saved fits hold it, so it must keep opening.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tsframe::jiff::civil::Date;

use super::events::Event;
use super::{Contents, Holidays, codes};

#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    codes: Vec<String>,
    events: Vec<SavedEvent>,
}

#[derive(Serialize, Deserialize)]
struct SavedEvent {
    id: Option<String>,
    name: String,
    first: String,
    last: String,
}

impl SavedEvent {
    fn new(id: Option<&String>, event: &Event) -> Self {
        Self {
            id: id.cloned(),
            name: event.name.to_string(),
            first: event.first.to_string(),
            last: event.last.to_string(),
        }
    }
}

impl From<Holidays> for Saved {
    fn from(Holidays(contents): Holidays) -> Self {
        let codes = contents.calendars.iter().map(|calendar| calendar.code.into()).collect();
        let mut events: Vec<_> =
            contents.for_all.iter().map(|event| SavedEvent::new(None, event)).collect();
        for (id, of_series) in &contents.by_id {
            events.extend(of_series.iter().map(|event| SavedEvent::new(Some(id), event)));
        }
        Self { codes, events }
    }
}

impl TryFrom<Saved> for Holidays {
    type Error = String;

    fn try_from(saved: Saved) -> Result<Self, String> {
        let mut contents = Contents::default();
        for code in &saved.codes {
            contents.add_calendar(codes::find(code).map_err(|error| error.to_string())?);
        }
        for SavedEvent { id, name, first, last } in saved.events {
            match (first.parse::<Date>(), last.parse::<Date>()) {
                (Ok(first), Ok(last)) if first <= last => {
                    contents.add_event(id, Event { first, last, name: name.into() });
                }
                _ => return Err(format!("event `{name}` cannot last from `{first}` to `{last}`")),
            }
        }
        Ok(Self(Arc::new(contents)))
    }
}
