//! What a fit from a panel must take along when it is pickled, besides its numbers.

use std::sync::Arc;

use statsforecast_rs::Series;
use tsframe::{Column, Table, Timeline};
use utilsforecast_rs::holidays::Holidays;

use crate::tables::{Input, Output, export, import};
use crate::work::{Failure, Result};

/// The id; the frequency with a table of the times that settle the timeline; the labels of each
/// regressor that holds text; and the holidays as JSON.
pub(crate) type Pickled<Times> =
    (Option<String>, Option<(String, Times)>, Vec<Option<Vec<String>>>, Option<String>);

#[derive(Default)]
pub(crate) struct Context {
    id: Option<String>,
    timeline: Option<Timeline>,
    labels: Vec<Option<Arc<[String]>>>,
    holidays: Option<Holidays>,
}

impl Context {
    pub(crate) fn pickled(series: &Series) -> Result<Pickled<Output>> {
        let mut dates = None;
        if let Some(timeline) = series.timeline().filter(|_| series.date_time(0).is_some()) {
            let times = Column::from_times(timeline.known_times(), timeline.time_type());
            dates = Some((timeline.freq().to_string(), export(Table::new([("times", times)])?)?));
        }
        let regressors = series.regressors();
        let labels =
            regressors.names().iter().map(|name| regressors.categories(name).map(<[_]>::to_vec));
        let holidays = series.holidays().map(serde_json::to_string).transpose()?;
        Ok((series.id().map(String::from), dates, labels.collect(), holidays))
    }

    pub(crate) fn unpickled((id, dates, labels, holidays): Pickled<Input>) -> Result<Self> {
        let mut timeline = None;
        if let Some((freq, times)) = dates {
            let Column::Time(ticks, time_type) = import(times)?.remove("times")? else {
                return Err(Failure::value("the dates of the pickled fit are damaged; fit again"));
            };
            timeline = Some(Timeline::new(freq.parse()?, &time_type, &ticks)?);
        }
        let labels = labels.into_iter().map(|labels| labels.map(Arc::from)).collect();
        let holidays = holidays.as_deref().map(serde_json::from_str).transpose()?;
        Ok(Self { id, timeline, labels, holidays })
    }

    pub(crate) fn add_to<'a>(&'a self, mut series: Series<'a>) -> Series<'a> {
        if let Some(id) = &self.id {
            series = series.with_id(id);
        }
        if let Some(timeline) = &self.timeline {
            series = series.with_timeline(timeline);
        }
        if let Some(holidays) = &self.holidays {
            series = series.with_holidays(holidays);
        }
        series.with_regressors(series.regressors().with_categories(&self.labels))
    }
}
