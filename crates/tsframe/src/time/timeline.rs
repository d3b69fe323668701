//! The time at each position of one series, past and future.

use std::sync::Arc;

use super::calendar::{Calendar, Place};
use super::{Freq, TimeType};
use crate::integers::MISSING;
use crate::{Error, Result};

/// The time at each position of one series, carrying on into the future. It is cheap to clone.
///
/// ```
/// use tsframe::jiff::civil::date;
/// use tsframe::{TimeType, Timeline};
///
/// let friday = TimeType::Date.tick(date(2024, 1, 5).into()).unwrap();
/// let timeline = Timeline::new("B".parse()?, &TimeType::Date, &[friday])?;
/// assert_eq!(timeline.label(1), "2024-01-08");
/// # Ok::<(), tsframe::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    calendar: Arc<Calendar>,
    /// The times of rows that were taken as consecutive although they are not.
    listed: Option<Arc<[i64]>>,
    /// The place of the last listed time, or else of the first time.
    origin: Place,
    skipped: usize,
}

impl Timeline {
    /// A timeline that runs through `known` times, of which one is enough, and then goes on in
    /// steps of `freq`. Fails unless they increase and suit the frequency.
    pub fn new(freq: Freq, time_type: &TimeType, known: &[i64]) -> Result<Self> {
        if known.is_empty() || !known.is_sorted_by(|a, b| a < b) {
            return Err(Error::Value(
                "a timeline needs one or more times in increasing order".into(),
            ));
        }
        let stamps = super::Stamps {
            ticks: known,
            offsets: &[0, known.len()],
            time_type,
            label: &|_| "1".into(),
        };
        let grid = stamps.grid(Some(freq), true)?;
        Ok(Self::through(&grid.calendar, known, known.len() > 1))
    }

    /// The timeline of times that lie on the calendar. If `listed`, they take consecutive positions.
    pub(crate) fn through(calendar: &Arc<Calendar>, ticks: &[i64], listed: bool) -> Self {
        let first = calendar.origin(ticks).unwrap_or(Place { index: 0, clock: 0 });
        let last = ticks.last().filter(|_| listed).and_then(|&tick| calendar.place(tick));
        let origin = Place { index: last.unwrap_or(first).index, ..first };
        Self {
            calendar: Arc::clone(calendar),
            listed: listed.then(|| ticks.into()),
            origin,
            skipped: 0,
        }
    }

    /// The step between positions.
    pub fn freq(&self) -> Freq {
        self.calendar.freq
    }

    /// What the ticks stand for.
    pub fn time_type(&self) -> &TimeType {
        &self.calendar.time_type
    }

    /// The tick at a position, counted from 0; `None` beyond the range of the time type.
    pub fn time(&self, position: usize) -> Option<i64> {
        let position = position.checked_add(self.skipped)?;
        let listed = self.listed.as_deref().unwrap_or_default();
        match listed.get(position) {
            Some(&tick) => Some(tick),
            None => self
                .calendar
                .step(self.origin, i64::try_from(position - listed.len().saturating_sub(1)).ok()?),
        }
    }

    /// Writes the ticks from position `first` on, with [`Column::MISSING`](crate::Column::MISSING) beyond the time type.
    pub(crate) fn fill(&self, first: usize, ticks: &mut [i64]) {
        let last = first.saturating_add(ticks.len().saturating_sub(1));
        if self.listed.is_none()
            && self.calendar.counts_ticks()
            && let (Some(start), Some(_)) = (self.time(first), self.time(last))
        {
            let stride = self.calendar.stride;
            ticks.iter_mut().zip(0..).for_each(|(tick, steps)| *tick = start + steps * stride);
            return;
        }
        for (tick, position) in ticks.iter_mut().zip(first..) {
            *tick = self.time(position).unwrap_or(MISSING);
        }
    }

    /// The time at a position in ISO form, for messages.
    pub fn label(&self, position: usize) -> String {
        self.time(position)
            .map_or_else(|| "a time out of range".into(), |tick| self.time_type().format(tick))
    }

    /// The position whose time is `tick`, if there is one.
    pub fn position(&self, tick: i64) -> Option<usize> {
        let listed = self.listed.as_deref().unwrap_or_default();
        let position = listed.binary_search(&tick).ok().or_else(|| {
            let steps = self.calendar.place(tick)?.index.checked_sub(self.origin.index)?
                / self.calendar.stride;
            usize::try_from(steps).ok()?.checked_add(listed.len().saturating_sub(1))
        });
        position?.checked_sub(self.skipped).filter(|&position| self.time(position) == Some(tick))
    }

    /// The same timeline, with position 0 moved `positions` later.
    #[must_use]
    pub fn skip(&self, positions: usize) -> Self {
        Self { skipped: self.skipped.saturating_add(positions), ..self.clone() }
    }

    /// The fewest times from which [`new`](Self::new) rebuilds this timeline.
    pub fn known_times(&self) -> Vec<i64> {
        let listed = self.listed.as_ref().map_or(0, |listed| listed.len());
        // A first time that a clock change pushed forward does not show the usual time of day.
        let pushed = self
            .time(0)
            .and_then(|tick| self.calendar.place(tick))
            .is_some_and(|place| place.clock != self.origin.clock);
        (0..listed.saturating_sub(self.skipped).max(1 + usize::from(pushed)))
            .map_while(|position| self.time(position))
            .collect()
    }
}
