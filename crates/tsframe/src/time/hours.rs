//! Opening hours, and the counting of the steps that fall within them.

use jiff::Timestamp;

use super::time_type::{NANOS_PER_DAY, TimeType};
use super::weekdays::Weekdays;

pub(super) const NANOS_PER_MINUTE: i64 = 60_000_000_000;
pub(super) const MINUTES_PER_DAY: i64 = 24 * 60;

/// The same stretch of the local clock on some days of the week. It may run past midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hours {
    /// The days on which it opens.
    pub(super) days: Weekdays,
    /// Minutes after midnight.
    pub(super) opens: i64,
    /// How long it stays open: a day at most.
    pub(super) minutes: i64,
}

impl Hours {
    /// Reads a range such as `09:00-17:00` or `22-4`.
    pub(super) fn parse(days: Weekdays, text: &str) -> Option<Self> {
        let minutes = |clock: &str| {
            let (hour, minute) = clock.split_once(':').unwrap_or((clock, "00"));
            let minute = minute.parse::<u8>().ok().filter(|&value| value < 60 && minute.len() == 2);
            let minutes = i64::from(hour.parse::<u8>().ok()?) * 60 + i64::from(minute?);
            (minutes <= MINUTES_PER_DAY).then_some(minutes)
        };
        let (opens, closes) = text.split_once('-')?;
        let opens = minutes(opens).filter(|&opens| opens < MINUTES_PER_DAY)?;
        let minutes = (minutes(closes)? - opens - 1).rem_euclid(MINUTES_PER_DAY) + 1;
        Some(Self { days, opens, minutes })
    }

    /// The times of opening and closing as text; `None` for midnight to midnight.
    pub(super) fn clocks(self) -> Option<[String; 2]> {
        let closes = (self.opens + self.minutes - 1) % MINUTES_PER_DAY + 1;
        let clock = |minutes: i64| format!("{:02}:{:02}", minutes / 60, minutes % 60);
        ((self.opens, closes) != (0, MINUTES_PER_DAY)).then(|| [self.opens, closes].map(clock))
    }

    /// The number of steps of that many nanoseconds that start before closing time.
    pub(super) fn steps_per_day(self, step: i64) -> i64 {
        (self.minutes * NANOS_PER_MINUTE - 1) / step + 1
    }
}

/// Opening hours on a type of time, with their steps numbered in order.
///
/// Each day opens and closes by the local clock, and the steps between follow elapsed time. So a
/// clock change during the hours adds or removes steps, and no time is made up or lost.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Schedule {
    hours: Hours,
    time_type: TimeType,
    /// The ticks in a minute, and in a step.
    minute: i64,
    step: i64,
    steps_per_day: i64,
    /// The index of each open day with a clock change, and the steps gained up to its end.
    changes: Vec<(i64, i64)>,
}

impl Schedule {
    /// `None` unless a step of that many nanoseconds is a whole number of ticks.
    pub(super) fn new(hours: Hours, step: i64, time_type: &TimeType) -> Option<Self> {
        let tick =
            time_type.tick_nanos().filter(|&tick| tick < NANOS_PER_DAY && step % tick == 0)?;
        let mut schedule = Self {
            hours,
            time_type: time_type.clone(),
            minute: NANOS_PER_MINUTE / tick,
            step: step / tick,
            steps_per_day: hours.steps_per_day(step),
            changes: Vec::new(),
        };
        schedule.changes = schedule.clock_changes();
        Some(schedule)
    }

    fn clock_changes(&self) -> Vec<(i64, i64)> {
        /// From 1900 to 2200.
        const COVERED: [Timestamp; 2] =
            [Timestamp::constant(-2_208_988_800, 0), Timestamp::constant(7_258_118_400, 0)];
        let Some(zone) = self.time_type.zone() else { return Vec::new() };
        let mut open_days = Vec::new();
        for change in zone.following(COVERED[0]).take_while(|next| next.timestamp() < COVERED[1]) {
            let day = change.timestamp().as_second().div_euclid(86_400);
            open_days.extend(self.hours.days.index(day - 2)..=self.hours.days.index(day + 1));
        }
        open_days.sort_unstable();
        open_days.dedup();
        let (mut changes, mut gained) = (Vec::new(), 0);
        for open_day in open_days {
            let (Some(opens), Some(closes)) =
                (self.after_opening(open_day, 0), self.after_opening(open_day, self.hours.minutes))
            else {
                continue;
            };
            let steps = ((closes - opens - 1).div_euclid(self.step) + 1).max(0);
            if steps != self.steps_per_day {
                gained += steps - self.steps_per_day;
                changes.push((open_day, gained));
            }
        }
        changes
    }

    /// The tick at which the clock shows that many minutes after opening time.
    fn after_opening(&self, open_day: i64, minutes: i64) -> Option<i64> {
        let clock = (self.hours.opens + minutes) * self.minute;
        self.time_type.join_day(self.hours.days.day(open_day)?, clock)
    }

    fn first_step(&self, open_day: i64) -> Option<i64> {
        let earlier = &self.changes[..self.changes.partition_point(|change| change.0 < open_day)];
        open_day
            .checked_mul(self.steps_per_day)?
            .checked_add(earlier.last().map_or(0, |last| last.1))
    }

    /// The index of the last open day to have opened by `tick`, and the ticks since it did.
    fn last_opening(&self, tick: i64) -> Option<(i64, i64)> {
        let latest = self.hours.days.index(self.time_type.split_day(tick)?.0);
        let since =
            |open_day| Some((open_day, tick.checked_sub(self.after_opening(open_day, 0)?)?));
        since(latest).filter(|(_, ticks)| *ticks >= 0).or_else(|| since(latest - 1))
    }

    /// The step that a time falls in. A closed time counts as the last step before it.
    pub(super) fn index(&self, tick: i64) -> Option<i64> {
        let (open_day, since) = self.last_opening(tick)?;
        let index = self.first_step(open_day)?.checked_add(since / self.step)?;
        Some(index.min(self.first_step(open_day + 1)? - 1))
    }

    /// The time at which a step starts.
    pub(super) fn tick(&self, index: i64) -> Option<i64> {
        let mut open_day = index.div_euclid(self.steps_per_day);
        while self.first_step(open_day)? > index {
            open_day -= 1;
        }
        while self.first_step(open_day.checked_add(1)?)? <= index {
            open_day += 1;
        }
        self.after_opening(open_day, 0)?
            .checked_add((index - self.first_step(open_day)?) * self.step)
    }

    pub(super) fn is_closed(&self, tick: i64) -> bool {
        let closes = |(open_day, _)| self.after_opening(open_day, self.hours.minutes);
        self.last_opening(tick).and_then(closes).is_some_and(|closes| tick >= closes)
    }
}
