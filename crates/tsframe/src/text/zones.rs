//! The time zone of a column: the one that was given, or the one that its offsets imply.

use jiff::tz::AmbiguousOffset;

use super::Reader;
use super::times::Times;
use crate::{Error, Hint, Result, Table, TimeType, TimeUnit, Zone};

/// Many zones share their offsets; these are the ones to name first.
const WELL_KNOWN: [&str; 10] = [
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Sydney",
    "Australia/Adelaide",
    "Pacific/Auckland",
];

fn ticks_per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

impl Reader<'_> {
    /// Wall-clock ticks, each with its offset in seconds, as instants in a zone that has those offsets.
    pub(super) fn with_offsets(
        &mut self,
        name: &str,
        local: Vec<i64>,
        offsets: &[i32],
        unit: TimeUnit,
    ) -> Times {
        let second = ticks_per_second(unit);
        let instants: Vec<_> = local
            .iter()
            .zip(offsets)
            .map(|(tick, &offset)| tick.saturating_sub(i64::from(offset) * second))
            .collect();
        let in_zone = |name: &str| TimeType::Datetime(unit, Zone::new(name).ok());
        let first = offsets.first().copied().unwrap_or(0);
        if self.notation.zone.is_some() || offsets.iter().all(|&offset| offset == first) {
            let (sign, minutes) = (if first < 0 { '-' } else { '+' }, first.abs() / 60);
            let fixed = format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60);
            return (instants, in_zone(if first == 0 { "UTC" } else { &fixed }));
        }
        let fits = |name: &String| {
            let time_type = in_zone(name);
            let offset =
                |tick| Some(time_type.zone()?.to_offset(time_type.timestamp(tick)?).seconds());
            instants.iter().zip(offsets).all(|(&tick, &written)| offset(tick) == Some(written))
        };
        let all = jiff::tz::db().available().map(|zone| zone.to_string());
        let clock = |tick: &i64| tick.rem_euclid(86_400 * second);
        let (times, taken) = match WELL_KNOWN.map(String::from).into_iter().chain(all).find(fits) {
            Some(zone) => {
                ((instants, in_zone(&zone)), format!("as in {zone}, whose rules are used"))
            }
            // Daily data would have no regular step in UTC.
            None if local.iter().all(|tick| clock(tick) == clock(&local[0])) => (
                (local, TimeType::Datetime(unit, None)),
                "as in no known zone, so they are ignored".into(),
            ),
            None => (
                (instants, in_zone("UTC")),
                "as in no known zone, so times are given in UTC".into(),
            ),
        };
        self.warnings.push(format!(
            "the offsets in column `{name}` change {taken}; set {} to choose",
            Hint::TimeZone
        ));
        times
    }

    /// Date-times in the zone that was given, if any. Those without a zone are on its wall clock.
    pub(super) fn in_given_zone(
        &self,
        name: &str,
        times: Times,
        ids: Option<&Table>,
    ) -> Result<Times> {
        let (Some(zone), TimeType::Datetime(unit, written_zone)) = (&self.notation.zone, &times.1)
        else {
            return Ok(times);
        };
        let zoned = TimeType::Datetime(*unit, Some(zone.clone()));
        let (Some(rules), None) = (zoned.zone(), written_zone) else { return Ok((times.0, zoned)) };
        let newest_first = times.0.first() > times.0.last();
        let mut seen = foldhash::HashSet::default();
        let instant = |(row, &tick): (usize, &i64)| {
            let offset =
                match times.1.civil(tick).map(|civil| rules.to_ambiguous_timestamp(civil).offset())
                {
                    Some(AmbiguousOffset::Unambiguous { offset }) => offset,
                    // The hour that comes twice is told apart by the order of the rows.
                    Some(AmbiguousOffset::Fold { before, after }) => {
                        let columns = ids.into_iter().flat_map(Table::columns);
                        let id: Vec<_> = columns.map(|(_, column)| column.label(row)).collect();
                        if seen.insert((id, tick)) == newest_first { after } else { before }
                    }
                    _ => {
                        return Err(Error::Value(format!(
                            "{}, which the clocks of {} never show; correct it or change {}",
                            self.has(name, row, &times.1.format(tick)),
                            zone.name(),
                            Hint::TimeZone
                        )));
                    }
                };
            Ok(tick.saturating_sub(i64::from(offset.seconds()) * ticks_per_second(*unit)))
        };
        let ticks = times.0.iter().enumerate().map(instant).collect::<Result<_>>()?;
        Ok((ticks, zoned))
    }
}
