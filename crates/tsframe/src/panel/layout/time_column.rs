//! Finds the column of times, or puts it together from its parts.

use super::Layout;
use super::content::{Content, counts_up, varies};
use crate::table::listed;
use crate::text::{compact_dates, month};
use crate::{Column, Error, Groups, Hint, Result, Table, Text, names};

/// Something that a column, given with its name, may satisfy.
type Test<'a> = &'a dyn Fn(&str, &Column) -> bool;

const YEAR: &str = "year yr jahr año année";
const MONTH: &str = "month monat mes mois";

impl Layout<'_> {
    /// The name of the column of times, or of their first part; `None` if there seems to be none.
    pub(super) fn find_time(&self) -> Result<Option<String>> {
        if let Some(name) = &self.options.time_col {
            return self.table.column(name).map(|_| Some(name.clone()));
        }
        if self.free().any(|(name, _)| name == "ds") {
            return Ok(Some("ds".into()));
        }
        let those = |test: Test| -> Vec<_> {
            self.free()
                .filter(|&(name, column)| !names::is_series(name) && test(name, column))
                .collect()
        };
        let is_compact = |name: &str, column: &Column| matches!(column, Column::Int(values, _) if values.first() > Some(&10_000_000) && compact_dates(name, values).is_some());
        let tests: [Test; 6] = [
            &|name, column| {
                Content::of(column) == Content::Dates && (names::is_time(name) || varies(column))
            },
            &|name, _| names::is_one_of(name, "date datetime timestamp datum fecha"),
            &|name, _| names::is_one_of(name, YEAR),
            &|name, _| names::is_time(name),
            &is_compact,
            &|_, column| Content::of(column) == Content::Dates,
        ];
        let mut found =
            tests.into_iter().map(those).find(|columns| !columns.is_empty()).unwrap_or_default();
        let is_named = |(name, column): &(&str, &Column)| names::is_time(name) && varies(column);
        if found.iter().filter(|candidate| is_named(candidate)).count() == 1 {
            found.retain(is_named);
        }
        match found[..] {
            [(name, _)] => Ok(Some(name.into())),
            // A first column that counts the rows can serve, if something is left to forecast.
            [] => Ok((self.free().next())
                .filter(|(name, column)| {
                    let has_target = self.named_target().is_some()
                        || self.measures().iter().any(|measure| measure != name);
                    column.len() > 2 && counts_up(column) && has_target
                })
                .map(|(name, _)| name.into())),
            _ => Err(Error::Column(format!(
                "several columns could hold the times: {}; set {}",
                listed(found.iter().map(|(name, _)| name)),
                Hint::TimeCol
            ))),
        }
    }

    fn free_named(&self, list: &str) -> Option<String> {
        self.free().map(|(name, _)| name).find(|name| names::is_one_of(name, list)).map(Into::into)
    }

    /// Joins a year to its month, quarter or week and so on, and a date to its time of day.
    pub(super) fn join_time_parts(&mut self, time: Option<String>) -> Result<Option<String>> {
        let Some(first) =
            time.clone().filter(|name| self.options.time_col.is_none() && name != "ds")
        else {
            return Ok(time);
        };
        let column = self.table.column(&first)?;
        // Each further part, with what is written before and after it.
        let mut parts = Vec::new();
        let mut has_day = Content::of(column) == Content::Dates
            && !column.label(0).is_some_and(|label| label.contains(':'));
        if names::is_one_of(&first, YEAR) && !has_day {
            let within = [(MONTH, "-"), ("week", "-W"), ("quarter qtr", "-Q")];
            parts.extend(
                within
                    .iter()
                    .find_map(|&(list, before)| Some((self.free_named(list)?, before, ""))),
            );
            let day = self.free_named("day tag").filter(|_| self.free_named(MONTH).is_some());
            has_day = day.is_some();
            parts.extend(day.map(|name| (name, "-", "")));
        }
        if has_day {
            let clock = self.free().find(|(name, column)| {
                names::is_time(name) && Content::of(column) == Content::Clocks
            });
            match (clock, self.free_named("hour hr"), self.free_named("minute")) {
                (Some((name, _)), ..) => parts.push((name.into(), " ", "")),
                (None, Some(hour), Some(minute)) => {
                    parts.extend([(hour, " ", ""), (minute, ":", "")])
                }
                (None, Some(hour), None) => parts.push((hour, " ", ":00")),
                (None, None, _) => {}
            }
        }
        if parts.is_empty() {
            return Ok(time);
        }
        parts.insert(0, (first, "", ""));
        let position =
            self.table.names().position(|name| parts.iter().any(|(part, ..)| part == name));
        let columns =
            self.take_columns(&parts.iter().map(|(name, ..)| name.clone()).collect::<Vec<_>>())?;
        let joined = (0..columns[0].1.len()).map(|row| {
            parts.iter().zip(&columns).try_fold(
                String::new(),
                |joined, ((_, before, after), (_, column))| {
                    let label = column.label(row)?;
                    // A quarter may be written `Q1` already.
                    let before = if label.starts_with(char::is_alphabetic) { " " } else { before };
                    Some(format!("{joined}{before}{label}{after}"))
                },
            )
        });
        self.table.insert(
            position.unwrap_or(0),
            "ds".into(),
            Column::Text(joined.collect::<Text>()),
        );
        Ok(Some("ds".into()))
    }

    /// Whether the table has a row per year and a column per month or quarter, and if so those columns.
    pub(super) fn parts_of_year(&self, time: &str) -> Option<Vec<String>> {
        let is_part = |name: &&str| {
            month(name).is_some() || names::is_one_of(name, "q1 q2 q3 q4 qtr1 qtr2 qtr3 qtr4")
        };
        let parts: Vec<_> =
            self.free().map(|(name, _)| name).filter(is_part).map(String::from).collect();
        let is_year = Content::of(self.table.column(time).ok()?) == Content::Numbers;
        (is_year && parts.len() >= 4).then_some(parts)
    }

    /// Times 1, 2, 3 and so on within each series, for values that stand alone.
    pub(super) fn row_counts(&mut self, ids: Option<&Table>, rows: usize) -> Result<Vec<i64>> {
        // Any other column might be times that were not recognised, and then order would matter.
        let unexplained =
            self.free().filter(|(_, column)| Content::of(column) != Content::Nothing).count();
        if !self.needs_target || unexplained > usize::from(self.named_target().is_none()) {
            return Err(Error::Column(format!(
                "no column seems to hold dates or times (the columns are {}); set {}",
                listed(ids.into_iter().flat_map(Table::names).chain(self.table.names())),
                Hint::TimeCol
            )));
        }
        self.reader.warnings.push("there is no column of times, so the rows are taken as steps 1, 2, 3 and so on, oldest first".into());
        let Some(ids) = ids else { return Ok((1..=rows as i64).collect()) };
        let groups = Groups::new(ids, &[])?;
        let (order, mut ticks) = (groups.arrange((0..rows).collect()), vec![0; rows]);
        for ends in groups.offsets().windows(2) {
            order[ends[0]..ends[1]].iter().zip(1..).for_each(|(&row, tick)| ticks[row] = tick);
        }
        Ok(ticks)
    }
}
