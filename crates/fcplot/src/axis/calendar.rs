//! Times as places on an axis, with ticks on the local calendar's own boundaries.

use tsframe::jiff::civil::{DateTime, Time};
use tsframe::jiff::{SignedDuration, ToSpan};
use tsframe::{TimeType, Timeline};

use super::Tick;
use super::numbers::round_steps;

/// Places are counted from an origin, since a float cannot tell nanoseconds since 1970 apart.
#[derive(Clone, Debug)]
pub(crate) struct Clock {
    time_type: TimeType,
    origin: i64,
    step: f64,
}

#[derive(Clone, Copy)]
enum Period {
    Years(i16),
    Months(i8),
    /// The 1st and the 15th.
    HalfMonth,
    /// Counted from a Monday.
    Days(i8),
    Millis(i64),
}

fn periods() -> impl Iterator<Item = Period> {
    let years = [2000, 1000, 500, 200, 100, 50, 20, 10, 5, 2, 1].map(Period::Years);
    let hours = [12, 6, 3, 1].map(|hours| hours * 3_600_000);
    let sixtieths = |unit: i64| [30, 15, 5, 2, 1].map(|count| count * unit);
    let within_day = hours.into_iter().chain(sixtieths(60_000)).chain(sixtieths(1000));
    (years.into_iter())
        .chain([6, 3, 2, 1].map(Period::Months))
        .chain([Period::HalfMonth, Period::Days(7), Period::Days(2), Period::Days(1)])
        .chain(within_day.chain([500, 200, 100, 50, 20, 10, 5, 2, 1]).map(Period::Millis))
}

impl Period {
    /// A boundary at or before `time`.
    fn start(self, time: DateTime) -> Option<DateTime> {
        let first = |year, month| DateTime::new(year, month, 1, 0, 0, 0, 0).ok();
        let midnight = time.start_of_day();
        match self {
            Self::Years(years) => first(time.year() - time.year().rem_euclid(years), 1),
            Self::Months(months) => first(time.year(), time.month() - (time.month() - 1) % months),
            Self::HalfMonth => first(time.year(), time.month()),
            Self::Days(_) => {
                midnight.checked_sub(time.weekday().to_monday_zero_offset().days()).ok()
            }
            Self::Millis(millis) => {
                let since = time.time().duration_since(Time::midnight()).as_millis() as i64;
                midnight.checked_add(SignedDuration::from_millis(since - since % millis)).ok()
            }
        }
    }

    fn next(self, time: DateTime) -> Option<DateTime> {
        match self {
            Self::Years(years) => time.checked_add(years.years()),
            Self::Months(months) => time.checked_add(months.months()),
            Self::HalfMonth if time.day() == 1 => time.checked_add(14.days()),
            Self::HalfMonth => time.first_of_month().checked_add(1.month()),
            Self::Days(days) => time.checked_add(days.days()),
            Self::Millis(millis) => time.checked_add(SignedDuration::from_millis(millis)),
        }
        .ok()
    }

    /// The formats of a label and of the line under it.
    fn formats(self) -> (&'static str, &'static str) {
        match self {
            Self::Years(_) => ("%Y", ""),
            Self::Months(_) => ("%b", "%Y"),
            Self::HalfMonth | Self::Days(_) => ("%-d %b", "%Y"),
            Self::Millis(60_000..) => ("%H:%M", "%-d %b %Y"),
            Self::Millis(1000..) => ("%H:%M:%S", "%-d %b %Y"),
            Self::Millis(_) => ("%H:%M:%S%.3f", "%-d %b %Y"),
        }
    }
}

impl Clock {
    /// A clock for times that start with `first`, and then `second` if there is one.
    pub(crate) fn new(time_type: &TimeType, first: i64, second: Option<i64>) -> Self {
        let step = second.map_or(1, |second| second.abs_diff(first).max(1));
        Self { time_type: time_type.clone(), origin: first, step: step as f64 }
    }

    pub(crate) fn of(timeline: &Timeline) -> Self {
        Self::new(timeline.time_type(), timeline.time(0).unwrap_or(0), timeline.time(1))
    }

    pub(crate) fn time_type(&self) -> &TimeType {
        &self.time_type
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(crate) fn place(&self, tick: i64) -> f64 {
        tick.saturating_sub(self.origin) as f64
    }

    /// The place of a position of a timeline; NaN if it has no time.
    pub(crate) fn place_in(&self, timeline: &Timeline, position: usize) -> f64 {
        timeline.time(position).map_or(f64::NAN, |tick| self.place(tick))
    }

    /// Ever finer sets of ticks.
    pub(super) fn ticks(&self, low: f64, high: f64) -> Box<dyn Iterator<Item = Vec<Tick>> + '_> {
        let first = self.origin.saturating_add(low.ceil() as i64);
        let last = self.origin.saturating_add(high.floor() as i64);
        if matches!(self.time_type, TimeType::Integer(_)) {
            let steps = round_steps(high - low).map(|(step, _)| step as i64);
            let steps = steps.filter(|&step| step > 0);
            return Box::new(steps.map(move |step| self.whole_ticks(first, last, step)));
        }
        // The margin may reach past the first or last year that the calendar has.
        let from = self.time_type.civil(first).or_else(|| self.time_type.civil(self.origin));
        let sets = periods().map(move |period| self.calendar_ticks(period, from, first, last));
        // Monthly data gets no daily ticks.
        Box::new(sets.take_while(|ticks| {
            ticks.len() < 3 || ticks[2].at - ticks[0].at >= 0.6 * 2.0 * self.step
        }))
    }

    fn whole_ticks(&self, first: i64, last: i64, step: i64) -> Vec<Tick> {
        let multiples = first.div_euclid(step)..=last.div_euclid(step);
        let ticks = multiples.filter_map(|multiple| multiple.checked_mul(step));
        let ticks = ticks.filter(|&tick| tick >= first);
        ticks.map(|tick| Tick::new(self.place(tick), tick.to_string())).collect()
    }

    fn calendar_ticks(
        &self,
        period: Period,
        from: Option<DateTime>,
        first: i64,
        last: i64,
    ) -> Vec<Tick> {
        const MOST: usize = 200;
        let (label, context) = period.formats();
        let start = from.and_then(|from| period.start(from));
        let times = std::iter::successors(start, |&time| period.next(time)).take(MOST);
        let times = times.filter_map(|time| Some((time, self.time_type.tick(time)?)));
        let (mut ticks, mut shown) = (Vec::new(), String::new());
        for (time, tick) in times.take_while(|&(_, tick)| tick <= last) {
            // A clock change skips some times of day.
            if tick < first || (self.time_type.civil(tick) != Some(time) && time.hour() > 0) {
                continue;
            }
            let mut mark = Tick::new(self.place(tick), time.strftime(label).to_string());
            let context = time.strftime(context).to_string();
            if context != shown {
                mark.context.clone_from(&context);
                shown = context;
            }
            ticks.push(mark);
        }
        ticks
    }
}
