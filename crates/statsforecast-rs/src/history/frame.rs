//! The part of a series that counts, with its seasons and calendar.

use tsframe::Timeline;

use super::{Calendar, Cycles, Dated, are_counts, closed, cycles, ramp};
use crate::limits::MAX_SEASON_LENGTH;
use crate::{Error, Estimates, Result, Series};

pub(crate) struct Frame {
    /// The number of first values that are left out, as the time before a launch and the climb
    /// after it.
    pub(crate) start: usize,
    /// The number of values from there on.
    pub(crate) length: usize,
    pub(crate) cycles: Cycles,
    /// Whether the seasons were found in the values, since none was offered.
    were_found: bool,
    are_counts: bool,
    timeline: Option<Timeline>,
}

impl Frame {
    /// The frame of a series that may have seasons of these `lengths`, and its calendar.
    pub(crate) fn new(series: &Series, lengths: &[usize]) -> (Self, Calendar) {
        let start = closed::launch(series.values());
        let values = &series.values()[start..];
        let were_found = lengths.is_empty();
        let lengths = if were_found { cycles::found_in(values) } else { lengths.to_vec() };
        Self::over(series, start, &lengths, values.len(), were_found)
    }

    /// The same frame without the climb of a launch that has levelled off.
    pub(crate) fn after_ramp(self, series: &Series, calendar: Calendar) -> (Self, Calendar) {
        match ramp::length(self.of(series).values(), self.cycles.period()) {
            0 => (self, calendar),
            climb => {
                let (start, count) = (self.start + climb, self.length - climb);
                Self::over(series, start, &self.cycles.possible, count, self.were_found)
            }
        }
    }

    fn over(
        series: &Series,
        start: usize,
        lengths: &[usize],
        count: usize,
        were_found: bool,
    ) -> (Self, Calendar) {
        let kept = series.slice(start..usize::MAX);
        let (length, timeline) = (kept.values().len(), kept.timeline());
        let calendar = Calendar::new(timeline.as_ref(), length, 0);
        let cycles = Cycles::new(lengths, count, &calendar);
        (
            Self {
                start,
                length,
                cycles,
                were_found,
                are_counts: are_counts(kept.values()),
                timeline,
            },
            calendar,
        )
    }

    /// Seasons keep the parts that they had when the estimates were made.
    pub(crate) fn restore(estimates: &Estimates, series: &Series) -> Result<(Self, Calendar)> {
        let saved = estimates.count("start", 0..=usize::MAX)?;
        let later = series.values().iter().skip(saved).position(|value| !value.is_nan());
        let lengths: Vec<_> =
            estimates.numbers("seasons")?.iter().map(|&length| length as usize).collect();
        if lengths.iter().any(|&length| length > MAX_SEASON_LENGTH) {
            return Err(Error::SavedFit("its `seasons` are too long".into()));
        }
        let (count, were_found) =
            (estimates.count("values", 1..=usize::MAX)?, estimates.count("found", 0..=1)? == 1);
        Ok(Self::over(series, later.map_or(0, |later| saved + later), &lengths, count, were_found))
    }

    pub(crate) fn store(&self) -> Estimates {
        let lengths: Vec<_> = self.cycles.possible.iter().map(|&length| length as f64).collect();
        Estimates::new()
            .with_count("start", self.start)
            .with_count("values", self.cycles.count)
            .with_count("found", usize::from(self.were_found))
            .with_numbers("seasons", lengths)
    }

    /// The calendar of the values, and of so many steps `ahead`.
    pub(crate) fn calendar(&self, ahead: usize) -> Calendar {
        Calendar::new(self.timeline.as_ref(), self.length, ahead)
    }

    /// The part of the whole `series` that counts.
    pub(crate) fn of<'a>(&self, series: &Series<'a>) -> Series<'a> {
        series.slice(self.start..usize::MAX)
    }

    /// Values for the part that counts, with their time.
    pub(crate) fn dated<'a>(&'a self, values: &'a [f64], calendar: &'a Calendar) -> Dated<'a> {
        Dated { values, are_counts: self.are_counts, cycles: &self.cycles, calendar }
    }

    /// Values for the part that counts, as values for the whole series.
    pub(crate) fn padded(&self, values: Vec<f64>) -> Vec<f64> {
        std::iter::repeat_n(f64::NAN, self.start).chain(values).collect()
    }

    pub(crate) fn notes(&self, series: &Series) -> Vec<String> {
        let mut notes = Vec::new();
        if self.start > 0 {
            let had_demand = series.values()[..self.start].iter().any(|value| value.abs() > 0.0);
            let when = if had_demand {
                "from before the series levelled off"
            } else {
                "all before any demand"
            };
            notes.push(format!("the first {} values, {when}, were left out", self.start));
        }
        if self.were_found {
            let found = |length| format!("a season of {length} was found in the data");
            notes.extend(self.cycles.possible.iter().map(found));
        }
        notes
    }
}
