//! A series against the place in its season.

use tsframe::jiff::civil::DateTime;
use tsframe::{Hint, Panel, Timeline};

use super::{one_of, series_or_first};
use crate::axis::Scale;
use crate::chart::{Chart, Key, Point, Shape, Stroke, Swatch};
use crate::style::Ink;
use crate::{Error, Figure, Result};

const MOST_CYCLES: usize = 100;
const MOST_KEYS: usize = 12;
const MOST_SUBSERIES: usize = 100;
const DAY: i64 = 86_400;
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// What the places in a season are on the calendar.
#[derive(Clone, Copy)]
enum Slots {
    Months,
    Quarters,
    Weeks,
    Weekdays(usize),
    /// Steps of that many seconds within a day.
    Clock(i64),
    /// That many positions, counted from the start of the series.
    Numbered(usize),
}

impl Slots {
    fn new(timeline: &Timeline, length: usize) -> Self {
        let time = |position| timeline.time_type().civil(timeline.time(position)?);
        let step =
            time(0).zip(time(1)).map_or(0, |(first, next)| next.duration_since(first).as_secs());
        match (length, step / DAY) {
            _ if step == 0 || length != timeline.freq().season_length() => Self::Numbered(length),
            (12, 28..=31) => Self::Months,
            (4, 89..=92) => Self::Quarters,
            (52, 7) => Self::Weeks,
            (5 | 7, 1..=3) if ["B", "D"].contains(&timeline.freq().to_string().as_str()) => {
                Self::Weekdays(length)
            }
            _ if step >= 60 && step * length as i64 == DAY => Self::Clock(step),
            _ => Self::Numbered(length),
        }
    }

    fn names(self) -> Vec<String> {
        match self {
            Self::Months => MONTHS.map(String::from).into(),
            Self::Quarters => (1..=4).map(|quarter| format!("Q{quarter}")).collect(),
            Self::Weeks => (1..=53).map(|week| format!("W{week}")).collect(),
            Self::Weekdays(days) => WEEKDAYS[..days].iter().map(|&day| day.into()).collect(),
            Self::Clock(step) => (0..DAY / step)
                .map(|slot| format!("{:02}:{:02}", slot * step / 3600, slot * step / 60 % 60))
                .collect(),
            Self::Numbered(length) => (1..=length).map(|slot| slot.to_string()).collect(),
        }
    }

    fn of(self, time: Option<DateTime>, position: usize) -> usize {
        let time = time.unwrap_or_default();
        match self {
            Self::Months => time.month() as usize - 1,
            Self::Quarters => (time.month() as usize - 1) / 3,
            Self::Weeks => (time.day_of_year() as usize - 1) / 7,
            Self::Weekdays(_) => time.weekday().to_monday_zero_offset() as usize,
            Self::Clock(step) => {
                (time.duration_since(time.start_of_day()).as_secs() / step) as usize
            }
            Self::Numbered(length) => position % length,
        }
    }
}

/// A series cut into its cycles, each with a name and its values by slot.
struct Cycles {
    id: String,
    slots: Vec<String>,
    cycles: Vec<(String, Vec<Point>)>,
    notes: Vec<String>,
}

impl Cycles {
    fn new(panel: &Panel, id: Option<&str>, season_length: Option<usize>) -> Result<Self> {
        let series = series_or_first(panel.ids(), id)?;
        let (values, timeline) = (panel.values(series), panel.timeline(series));
        let id = panel.ids().label(series).into_owned();
        let length = season_length.unwrap_or_else(|| panel.freq().season_length());
        if !(2..=values.len()).contains(&length) {
            return Err(Error::InvalidOption(format!(
                "the season of series `{id}` must be from 2 up to its {} observations, but is {length}; set {}",
                values.len(),
                Hint::SeasonLength
            )));
        }
        let slots = Slots::new(timeline, length);
        let mut cycles: Vec<(String, Vec<Point>)> = Vec::new();
        let mut previous = usize::MAX;
        for (position, &value) in values.iter().enumerate() {
            let time = timeline.time(position).and_then(|tick| timeline.time_type().civil(tick));
            let slot = slots.of(time, position);
            if slot < previous {
                let name = match (slots, time) {
                    (Slots::Months | Slots::Quarters | Slots::Weeks, Some(time)) => {
                        time.year().to_string()
                    }
                    (Slots::Clock(_), Some(time)) => time.date().to_string(),
                    _ => format!("From {}", timeline.label(position)),
                };
                cycles.push((name, Vec::new()));
            }
            if let Some((_, points)) = cycles.last_mut() {
                points.push((slot as f64, value));
            }
            previous = slot;
        }
        Ok(Self {
            id,
            slots: slots.names(),
            cycles,
            notes: one_of(panel.len()).into_iter().collect(),
        })
    }

    fn chart(&self) -> Chart {
        Chart::new(&self.id, Scale::Names(self.slots.clone()), Scale::Number)
    }
}

impl Figure {
    /// A seasonal plot: a line for each year, week or day of the series with that id, or else of
    /// the first. The season's length comes from the frequency unless it is given.
    pub fn seasonal(panel: &Panel, id: Option<&str>, season_length: Option<usize>) -> Result<Self> {
        let mut seasons = Cycles::new(panel, id, season_length)?;
        if seasons.cycles.len() > MOST_CYCLES {
            seasons.cycles.drain(..seasons.cycles.len() - MOST_CYCLES);
            seasons.notes.push(format!("Only the last {MOST_CYCLES} cycles are drawn."));
        }
        let (mut chart, mut keys) = (seasons.chart(), Vec::new());
        let last = seasons.cycles.len() - 1;
        let stride = if last < MOST_KEYS { 1 } else { last.div_ceil(6) };
        for (number, (name, points)) in seasons.cycles.into_iter().enumerate() {
            let ink = Ink::Ramp(1.0 - (last - number) as f64 / last.max(1) as f64);
            chart.add(Shape::Line(points, Stroke::Plain), ink);
            if number == 0 || (last - number) % stride == 0 {
                keys.push(Key::new(name, Swatch::Line(Stroke::Bold), ink));
            }
        }
        Ok(Self { notes: seasons.notes, ..Self::of(chart, Self::CHART_HEIGHT).with_keys(keys) })
    }

    /// A subseries plot: each month, weekday or hour over time, with its mean. The arguments are
    /// those of [`seasonal`](Self::seasonal).
    pub fn subseries(
        panel: &Panel,
        id: Option<&str>,
        season_length: Option<usize>,
    ) -> Result<Self> {
        let seasons = Cycles::new(panel, id, season_length)?;
        if seasons.slots.len() > MOST_SUBSERIES {
            return Err(Error::InvalidOption(format!(
                "a subseries plot holds a season of at most {MOST_SUBSERIES}, not {}; draw a seasonal plot",
                seasons.slots.len()
            )));
        }
        let mut subseries = vec![Vec::new(); seasons.slots.len()];
        let last = (seasons.cycles.len() - 1) as f64;
        for (number, (_, points)) in seasons.cycles.iter().enumerate() {
            let shift = 0.8 * (number as f64 - last / 2.0) / last.max(1.0);
            for &(slot, value) in points {
                if let Some(slot_points) = subseries.get_mut(slot as usize) {
                    slot_points.push((slot + shift, value));
                }
            }
        }
        let mut chart = seasons.chart();
        for (slot, points) in subseries.into_iter().enumerate() {
            let known = points.iter().map(|point| point.1).filter(|value| !value.is_nan());
            let mean = known.clone().sum::<f64>() / known.count() as f64;
            let ends = [-0.42, 0.42].map(|side| (slot as f64 + side, mean));
            chart.add(Shape::Line(points, Stroke::Plain), Ink::Series(0));
            chart.add(Shape::Line(ends.into(), Stroke::Bold), Ink::Series(1));
        }
        let keys = vec![
            Key::new("Oldest to newest", Swatch::Line(Stroke::Plain), Ink::Series(0)),
            Key::new("Mean", Swatch::Line(Stroke::Bold), Ink::Series(1)),
        ];
        Ok(Self { notes: seasons.notes, ..Self::of(chart, Self::CHART_HEIGHT).with_keys(keys) })
    }
}
