//! Times, the steps between them, and each series' place on the calendar.

mod calendar;
mod clock_unit;
mod freq;
mod freq_text;
mod infer;
mod period;
mod time_type;
mod timeline;

pub(crate) use calendar::Calendar;
pub use freq::Freq;
pub(crate) use infer::{Grid, Stamps};
pub use time_type::{TimeType, TimeUnit, Zone};
pub use timeline::Timeline;
