//! The id and the dates of one series, which a fit from a panel must take along when it is pickled.

use statsforecast_rs::Series;
use tsframe::{Column, Table, Timeline};

use crate::tables::{Input, Output, export, import};
use crate::work::{Failure, Result};

/// The id, the frequency, and a table with the times that settle the timeline.
pub(crate) type Pickled<Times> = (Option<String>, String, Times);

pub(crate) struct Context {
    id: Option<String>,
    timeline: Timeline,
}

impl Context {
    /// That of a series, if it has dates.
    pub(crate) fn pickled(series: &Series) -> Result<Option<Pickled<Output>>> {
        let Some(timeline) = series.timeline().filter(|_| series.date_time(0).is_some()) else {
            return Ok(None);
        };
        let times = Column::from_times(timeline.known_times(), timeline.time_type());
        let times = export(Table::new([("times", times)])?)?;
        Ok(Some((series.id().map(String::from), timeline.freq().to_string(), times)))
    }

    pub(crate) fn unpickled((id, freq, times): Pickled<Input>) -> Result<Self> {
        let Column::Time(ticks, time_type) = import(times)?.remove("times")? else {
            return Err(Failure::value("the dates of the pickled fit are damaged; fit again"));
        };
        Ok(Self { id, timeline: Timeline::new(freq.parse()?, &time_type, &ticks)? })
    }

    pub(crate) fn add_to<'a>(&'a self, series: Series<'a>) -> Series<'a> {
        let series = series.with_timeline(&self.timeline);
        self.id.as_ref().map_or(series, |id| series.with_id(id))
    }
}
