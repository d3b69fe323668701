//! Finds the columns that identify a series.

use super::Layout;
use super::content::{Content, distinct, is_in_blocks, is_index, varies};
use crate::table::listed;
use crate::{Column, Error, Hint, Result, names};

type Named<'a> = (&'a str, &'a Column);

fn names_of(columns: &[Named]) -> Vec<String> {
    columns.iter().map(|&(name, _)| name.to_owned()).collect()
}

impl Layout<'_> {
    /// The names of the id columns, which are none for a single series or a wide table.
    pub(super) fn find_ids(&mut self, time: Option<&str>) -> Result<Vec<String>> {
        if !self.options.id_cols.is_empty() {
            return Ok(self.options.id_cols.clone());
        }
        if self.free().any(|(name, _)| name == "unique_id") {
            return Ok(vec!["unique_id".into()]);
        }
        let (ids, warning) = match time {
            Some(time) => self.infer_ids(time)?,
            None => {
                let keys = self.free().filter(|(name, column)| {
                    names::is_key(name) && 2 * distinct(&[column]) <= column.len()
                });
                (names_of(&keys.collect::<Vec<_>>()), None)
            }
        };
        self.reader.warnings.extend(warning);
        Ok(ids)
    }

    fn infer_ids(&self, time: &str) -> Result<(Vec<String>, Option<String>)> {
        let rows = self.table.rows();
        // Our own tables of forecasts have their ids, of any name and type, before the time.
        let leading: Vec<_> =
            self.table.names().take_while(|&name| name != time && !self.needs_target).collect();
        let could_be = |&(name, column): &Named| {
            name != time
                && match column {
                    Column::Float(_) | Column::Time(..) => false,
                    _ if self.options.takes_all && is_index(name, column) => false,
                    _ if names::is_key(name) || leading.contains(&name) => true,
                    Column::Text(text) => {
                        Content::of(column) == Content::Words
                            && text.iter().all(|label| label.is_some())
                    }
                    Column::Int(..) => false,
                }
        };
        let (varying, constant): (Vec<_>, Vec<_>) =
            self.free().filter(could_be).partition(|(_, column)| varies(column));
        let mut times = vec![self.table.column(time)?];
        times.extend(self.table.column("cutoff").ok().filter(|_| !self.needs_target));
        let identify = |columns: &[Named]| {
            distinct(
                &columns
                    .iter()
                    .map(|&(_, column)| column)
                    .chain(times.iter().copied())
                    .collect::<Vec<_>>(),
            ) == rows
        };
        // A column with a value of its own in most rows numbers or describes rows, not series.
        let groups_rows = |&(_, column): &Named| 2 * distinct(&[column]) <= rows;
        let lone = || {
            let keys =
                constant.iter().filter(|(name, _)| names::is_key(name) || leading.contains(name));
            let keys: Vec<_> = keys.copied().collect();
            match keys.iter().find(|(name, _)| names::is_series(name)) {
                Some(&(name, _)) if leading.is_empty() => vec![name.to_owned()],
                _ => names_of(&keys),
            }
        };
        if varying.is_empty() {
            return Ok((lone(), None));
        }
        let grouping: Vec<_> = varying.iter().copied().filter(groups_rows).collect();
        let outright: Vec<_> =
            grouping.iter().copied().filter(|(name, _)| names::is_series(name)).collect();
        if outright.len() == 1 && (varying.len() == 1 || identify(&outright)) {
            return Ok((names_of(&outright), None));
        }
        let as_one = |ignored: &[Named]| {
            let warning = format!(
                "all rows are taken as one series; set {} if {} tells series apart",
                Hint::IdCol,
                listed(names_of(ignored))
            );
            Ok((lone(), (!ignored.is_empty()).then_some(warning)))
        };
        if identify(&[]) {
            let is_plausible = |(name, column): &Named| {
                // Promotions come in blocks too.
                (is_in_blocks(column) && !self.options.takes_all)
                    || names::is_key(name)
                    || leading.contains(name)
            };
            return as_one(&grouping.into_iter().filter(is_plausible).collect::<Vec<_>>());
        }

        let is_one_step = !varies(times[0]) || !self.needs_target;
        let candidates = if grouping.is_empty() && is_one_step { &varying } else { &grouping };
        if identify(candidates) {
            // There is one reading if the columns that cannot be spared are enough by themselves.
            let is_needed = |(name, _): &Named| {
                !identify(
                    &candidates
                        .iter()
                        .copied()
                        .filter(|(other, _)| other != name)
                        .collect::<Vec<_>>(),
                )
            };
            let needed: Vec<_> = candidates.iter().copied().take(16).filter(is_needed).collect();
            let is_plain =
                needed.iter().all(|(name, _)| names::is_key(name) || leading.contains(name));
            // A note beside a corrected row also tells rows apart, but then few times repeat.
            if identify(&needed) && (is_plain || 4 * distinct(&times) <= 3 * rows) {
                let warning = format!(
                    "the series are told apart by {}; set {} if that is wrong",
                    listed(names_of(&needed)),
                    Hint::IdCol
                );
                return Ok((names_of(&needed), (!is_plain).then_some(warning)));
            }
        } else if self.options.aggregate.is_some() {
            return if outright.len() == 1 {
                Ok((names_of(&outright), None))
            } else {
                as_one(&grouping)
            };
        } else if candidates.len() == varying.len()
            && let [only] = candidates[..]
            && names::is_key(only.0)
        {
            // The repeated rows are reported next, by series.
            return Ok((names_of(&[only]), None));
        }
        Err(Error::Column(format!(
            "the times repeat, and the series could be told apart by {}; set {} to one or more of them, or set {} if rows are to be gathered",
            listed(names_of(&varying)),
            Hint::IdCol,
            Hint::Aggregate
        )))
    }
}
