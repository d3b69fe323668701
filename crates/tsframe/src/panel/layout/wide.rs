//! Wide tables, with a column for each series or for each period.

use super::content::{Content, distinct};
use super::{Layout, Long, lone_id};
use crate::table::{Source, listed};
use crate::text::is_date;
use crate::{Column, Error, Hint, Result, Table, TimeType, names};

/// The columns of a table that has one for each period.
pub(super) struct Periods {
    names: Vec<String>,
    /// The time of each, as it is written.
    labels: Vec<String>,
    /// The column that gives each row's year, if the others are months or quarters.
    year: Option<String>,
}

/// The numbers in names such as `2019`, `V2` or `d_1`, where most names are alike but for those.
fn numbered<'a>(names: &[&'a str]) -> Vec<(&'a str, &'a str)> {
    let split = |name: &'a str| {
        name.split_at(name.trim_end_matches(|character: char| character.is_ascii_digit()).len())
    };
    let (prefix, _) = names.get(names.len() / 2).map_or(("", ""), |name| split(name));
    let alike = names
        .iter()
        .map(|&name| (name, split(name)))
        .filter(|&(_, (start, digits))| start == prefix && !digits.is_empty());
    alike.map(|(name, (_, digits))| (name, digits)).collect()
}

/// The positions of a series without the empty cells that pad its end. An empty one keeps them, so
/// that it is reported rather than lost.
fn filled(ticks: &[i64], value: impl Fn(usize) -> f64) -> impl Iterator<Item = usize> {
    let observed = (0..ticks.len()).filter(|&position| !value(position).is_nan());
    let last = observed.map(|position| ticks[position]).max().unwrap_or(i64::MAX);
    (0..ticks.len()).filter(move |&position| ticks[position] <= last)
}

impl Layout<'_> {
    /// The columns of periods, if that is what the table has in place of the column of `time`.
    pub(super) fn period_columns(&self, time: &Result<Option<String>>) -> Option<Periods> {
        let options = self.options;
        let is_long = self.named_target().is_some_and(|name| self.has(name))
            || !options.regressors.is_empty();
        if !self.needs_target || is_long {
            return None;
        }
        let time = time.as_ref().ok().and_then(Option::as_deref);
        if let Some(parts) = time.and_then(|time| self.parts_of_year(time)) {
            return Some(Periods {
                names: parts.clone(),
                labels: parts,
                year: time.map(Into::into),
            });
        }
        if time.is_some_and(|name| name == "ds" || options.time_col.is_some()) {
            return None;
        }
        let is_first_id = |position: usize, column: &Column| {
            position == 0 && Content::of(column) == Content::Words
        };
        let free = self
            .free()
            .enumerate()
            .filter(|&(position, (_, column))| !is_first_id(position, column));
        let names: Vec<_> = free.map(|(_, (name, _))| name).collect();
        let mut periods: Vec<_> =
            names.iter().filter(|name| is_date(name)).map(|&name| (name, name)).collect();
        if periods.len() < 2 && time.is_none_or(names::is_key) {
            periods = numbered(&names);
            let are_times =
                periods.iter().all(|(name, number)| name == number && number.len() >= 4);
            // Without ids, `s1`, `s2` and so on could as well be series.
            let has_ids = !options.id_cols.is_empty()
                || self.free().any(|(name, column)| {
                    names::is_key(name) || Content::of(column) == Content::Words
                });
            if !are_times && (!has_ids || periods.len() < 4) {
                return None;
            }
        }
        let (names, labels) =
            periods.iter().map(|&(name, label)| (name.into(), label.into())).unzip();
        (periods.len() >= 2).then_some(Periods { names, labels, year: None })
    }

    /// The long form of a table with a column for each period.
    pub(super) fn melt_periods(mut self, periods: Periods) -> Result<Long> {
        match &periods.year {
            Some(year) => self.drop_extra_rows(year)?,
            None => self.drop_extra_series()?,
        }
        let rows = self.table.rows();
        let is_period: foldhash::HashSet<_> = periods.names.iter().collect();
        let source = self.table.source.clone();
        let (columns, others): (Vec<_>, Vec<_>) = std::mem::take(&mut self.table)
            .into_columns()
            .into_iter()
            .partition(|(name, _)| is_period.contains(name));
        self.table = Table::new(others)?;
        self.table.source = source;
        let values = self.reader.numbers(columns)?;
        let id_names = match &periods.year {
            Some(year) => self.find_ids(Some(year))?,
            None => self.row_ids()?,
        };
        let ids = self.take_ids(&id_names)?;
        let mut left_out = self.measures();
        left_out.retain(|name| !names::is_total(name) && Some(name) != periods.year.as_ref());
        if !left_out.is_empty() {
            self.reader.warnings.push(format!(
                "the numbers under {} are left out, since that is not written as a period; correct the header if it is one",
                listed(&left_out)
            ));
        }

        let time_name =
            self.options.time_col.clone().filter(|_| periods.year.is_none()).unwrap_or("ds".into());
        let target_name = self.options.target_col.clone().unwrap_or("y".into());
        let (ticks, time_type) = self.period_times(&periods)?;
        let (mut sources, mut times, mut melted) = (Vec::new(), Vec::new(), Vec::new());
        for (row, ticks) in (0..rows).zip(ticks.chunks(values.len()).cycle()) {
            for period in filled(ticks, |period| values[period].1[row]) {
                sources.push(row);
                times.push(ticks[period]);
                melted.push(values[period].1[row]);
            }
        }
        let ids = match ids {
            Some(ids) => {
                // Reports a missing id while the rows are still those of the file.
                crate::Groups::new(&ids, &[])?;
                Table::new(ids.into_columns())?.take(&sources)
            }
            None if rows == 1 || periods.year.is_some() => lone_id(&target_name, sources.len())?,
            None => {
                Table::new([("unique_id", Column::from((1..=rows as i64).collect::<Vec<_>>()))])?
                    .take(&sources)
            }
        };
        let rest = Table::new([(&target_name, Column::from(melted))])?;
        Ok(Long {
            ids,
            time_name,
            ticks: times,
            time_type,
            rest,
            written: Vec::new(),
            target_name,
            warnings: self.reader.warnings,
        })
    }

    /// The time of each period: once, or for each row in turn if rows are years.
    fn period_times(&mut self, periods: &Periods) -> Result<(Vec<i64>, TimeType)> {
        let (labels, lines): (Vec<_>, Vec<_>) = match &periods.year {
            Some(year) => {
                let years = self.table.column(year)?;
                let cells = (0..years.len())
                    .flat_map(|row| periods.labels.iter().map(move |label| (row, label)));
                cells
                    .map(|(row, label)| {
                        (
                            years.label(row).map(|year| format!("{year} {label}")),
                            self.reader.source.line(row),
                        )
                    })
                    .unzip()
            }
            None => {
                let header = self.reader.source.line(0).saturating_sub(1);
                periods.labels.iter().map(|label| (Some(label.clone()), header)).unzip()
            }
        };
        self.reader.source =
            Source { lines: lines.into_iter().enumerate().collect(), ..self.reader.source.clone() };
        let name = periods.year.as_deref().unwrap_or("header");
        self.reader.times(name, Column::Text(labels.into_iter().collect()), None)
    }

    /// The id columns of a table with a row for each series.
    fn row_ids(&self) -> Result<Vec<String>> {
        if !self.options.id_cols.is_empty() {
            return Ok(self.options.id_cols.clone());
        }
        let could_be = |&(name, column): &(&str, &Column)| {
            names::is_key(name) || Content::of(column) == Content::Words
        };
        let mut candidates: Vec<_> = self.free().filter(could_be).collect();
        if let Some(&series) = candidates.iter().find(|(name, _)| names::is_series(name)) {
            candidates = vec![series];
        }
        if candidates.is_empty() {
            candidates.extend(self.free().take(1).filter(|(name, column)| {
                !names::is_total(name) && !matches!(column, Column::Float(_))
            }));
        }
        let is_unique = |&&(_, column): &&(&str, &Column)| distinct(&[column]) == self.table.rows();
        match candidates.iter().filter(is_unique).collect::<Vec<_>>()[..] {
            [&(name, _)] => Ok(vec![name.into()]),
            [] => Ok(candidates.iter().map(|&(name, _)| name.into()).collect()),
            ref several => Err(Error::Column(format!(
                "several columns could identify the series: {}; set {}",
                listed(several.iter().map(|(name, _)| name)),
                Hint::IdCol
            ))),
        }
    }

    /// The long form of a table with a column for each series.
    pub(super) fn melt_series(
        mut self,
        names: &[String],
        time_name: String,
        (ticks, time_type): (Vec<i64>, TimeType),
    ) -> Result<Long> {
        if self.options.aggregate.is_none()
            && distinct(&[&Column::from(ticks.clone())]) < ticks.len()
        {
            return Err(Error::Column(format!(
                "the times repeat, and {} could each be an id or the values; set {} and {}, or {} if rows are to be gathered",
                listed(names),
                Hint::IdCol,
                Hint::TargetCol,
                Hint::Aggregate
            )));
        }
        let total = names.last().filter(|name| names.len() > 2 && names::is_total(name));
        let names = &names[..names.len() - usize::from(total.is_some())];
        let is_series: foldhash::HashSet<_> = names.iter().collect();
        let (columns, others): (Vec<_>, Vec<_>) =
            self.table.into_columns().into_iter().partition(|(name, _)| is_series.contains(name));
        let left_out = if others.is_empty() {
            String::new()
        } else {
            format!(", leaving out {}", listed(others.iter().map(|(name, _)| name)))
        };
        self.reader.warnings.push(format!(
            "each of the columns {} is taken as a series{left_out}; set {} to forecast one alone",
            listed(names),
            Hint::TargetCol
        ));
        let (mut offsets, mut times, mut melted) = (vec![0], Vec::new(), Vec::new());
        for (_, values) in self.reader.numbers(columns)? {
            for row in filled(&ticks, |row| values[row]) {
                times.push(ticks[row]);
                melted.push(values[row]);
            }
            offsets.push(times.len());
        }
        Ok(Long {
            ids: Table::new([("unique_id", Column::from_labels(names).spread(&offsets))])?,
            time_name,
            ticks: times,
            time_type,
            rest: Table::new([("y", Column::from(melted))])?,
            written: Vec::new(),
            target_name: "y".into(),
            warnings: self.reader.warnings,
        })
    }
}
